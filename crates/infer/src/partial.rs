//! The paper's partial commands, which `pd-place` hands to `pd-lab-set`.

use nmpl_frontend::StatementId;

/// What a partial command adds to one statement of the tree. The marks of a body lie in the order
/// of the tree, and a statement that cannot hang and holds no `pdown` has none.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Mark<V> {
    pub(crate) statement: StatementId,
    pub(crate) end: StatementId,
    /// How far the `pc` rises for its children: the auxiliary label of `if` and `while`.
    pub(crate) inside: V,
    /// How far the `pc` rises for the rest of its list: the auxiliary label of `;`.
    pub(crate) after: V,
    /// Whether an inferred `pdown` stands around it.
    pub(crate) is_wrapped: bool,
    /// Whether it is a `pdown` that was written without a label.
    pub(crate) wants_label: bool,
}
