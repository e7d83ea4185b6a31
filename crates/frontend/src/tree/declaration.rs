//! Variables, functions and procedures.

use std::ops::Range;
use std::sync::Arc;

use cranelift_entity::entity_impl;
use nmpl_labels::Label;
use nmpl_source::Span;

use super::StatementId;

#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct VariableId(u32);
entity_impl!(VariableId, "variable");

#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct RoutineId(u32);
entity_impl!(RoutineId, "routine");

#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Variable {
    pub name: Arc<str>,
    /// Its name in its declaration.
    pub span: Span,
    pub role: Role,
    /// Where no label is stated, ⊥ until inference sets it.
    pub label: Label,
    /// Where its label is stated, if it is.
    pub label_span: Option<Span>,
    /// The number of cells of an array; `None` for a scalar.
    pub length: Option<u32>,
    pub initial: u64,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Role {
    /// Top-level with a label: the paper's memory.
    Input,
    /// Memory with an initial value, and so no input.
    Initialised,
    /// Top-level without a label.
    Temporary,
    /// A parameter or local.
    Local(RoutineId),
}

impl Role {
    /// Whether assignments are events.
    #[inline]
    pub fn is_memory(self) -> bool {
        matches!(self, Role::Input | Role::Initialised)
    }
}

#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Routine {
    pub name: Arc<str>,
    /// Its name in its declaration.
    pub span: Span,
    pub kind: RoutineKind,
    /// Its [`Kind::Define`](super::Kind::Define).
    pub definition: StatementId,
    /// The indices of its parameters, then its locals.
    pub variables: Range<u32>,
    pub parameter_count: u32,
    /// The label that its file was imported at, and where the import says so.
    pub imported_at: Option<(Label, Span)>,
    /// For a function, the join of the labels that it and all it calls were imported at.
    pub origin: Label,
    /// Whether it, or anything that it calls, has a `while`.
    pub loops: bool,
    /// Whether it, or anything that it calls, has a `declassify` or an `endorse`.
    pub downgrades_data: bool,
    /// The most statements on a path through it that passes no loop, if there is such a path.
    pub(crate) steps: Option<u64>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum RoutineKind {
    Function,
    Procedure,
}

impl Routine {
    pub fn parameters(&self) -> impl Iterator<Item = VariableId> + use<> {
        self.variables.clone().take(self.parameter_count as usize).map(VariableId::from_u32)
    }
}
