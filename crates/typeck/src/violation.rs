//! Premises that do not hold, as data. Putting them into words is left to others.

use nmpl_frontend::StatementId;
use nmpl_labels::Label;

/// Where a flow is wanted, `from` does not flow to `to`. Where a label must not be compromised,
/// that label is both `from` and `to`.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Violation {
    pub statement: StatementId,
    pub premise: Premise,
    pub from: Label,
    pub to: Label,
    /// Whether the premise would hold if no earlier code could hang. Inference mends such a fault,
    /// so only the type checker reports one.
    pub by_progress: bool,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Premise {
    /// `pc ⊔ ℓ ⊑ Γ(x)` for an assignment, and `pc ⊑ Γ(x)` for a data downgrade.
    Write,
    /// The argument at this position flows to its parameter.
    Argument(u32),
    /// The `pc` of a procedure's body flows to the body's bound.
    CallBound,
    /// That `pc` is not compromised, because the body downgrades or, for inference, loops.
    CallContext,
    /// Only inference asks this: the `nt` of a loop, or of a call that loops, is not compromised.
    Hang,
    /// A data downgrade leaves the other half of the label alone.
    OtherHalf,
    /// `pc ⊔ ℓ` of a data downgrade is not compromised.
    Nonmalleable,
    /// `pc` flows to the label of a `pdown`.
    PDownContext,
    /// Only inference asks this: the label of a `pdown` is not compromised.
    PDownLabel,
    /// The `nt` of the body of a `pdown` is not compromised.
    PDownBody,
    /// The `nt` of the program is not compromised. The statement is the one that makes it so.
    ProgramNt,
}
