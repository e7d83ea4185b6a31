//! What is asked of the type checker, and what it answers.

use cranelift_entity::PrimaryMap;
use nmpl_frontend::{RoutineId, StatementId, Tree};
use nmpl_labels::{Label, Lattice, LatticeVisitor, Model};

use crate::rules::Checker;
use crate::{Gamma, Violation};

#[derive(Clone, Copy, Debug)]
pub struct Question {
    pub pc: Label,
    /// Whether the bare judgement is enough, with any `nt`.
    pub allow_compromised: bool,
    /// Whether to fill [`Judgement::statements`].
    pub each_statement: bool,
}

#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Judgement {
    /// The program is well typed just when there is none.
    pub violations: Vec<Violation>,
    pub nt: Label,
    /// The first top-level statement after which `nt` is compromised.
    pub compromised_by: Option<StatementId>,
    /// In the order of the tree.
    pub downgrades: Vec<Downgrade>,
    /// Empty unless asked for. A procedure's statements are typed from ⊥; a function's have ⊥ throughout.
    pub statements: PrimaryMap<StatementId, Typing>,
    /// For each procedure, the highest `pc` from which it can be called; ⊤ for a function.
    pub bounds: PrimaryMap<RoutineId, Label>,
}

/// The least labels of one statement, inside any `pdown` that inference put around it.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Typing {
    pub pc: Label,
    /// The `pc` without what earlier code adds to it by perhaps hanging.
    pub guards: Label,
    /// ℓ, of its own expressions together.
    pub operands: Label,
    pub nt: Label,
}

impl Typing {
    pub(crate) const BOTTOM: Typing = Typing {
        pc: Label::BOTTOM,
        guards: Label::BOTTOM,
        operands: Label::BOTTOM,
        nt: Label::BOTTOM,
    };
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Downgrade {
    /// The written downgrade, or the statement that an inferred one wraps.
    pub statement: StatementId,
    pub kind: DowngradeKind,
    pub inferred: bool,
    /// The `nt` of a `pdown`'s body, or the label of the downgraded expression.
    pub from: Label,
    pub to: Label,
    /// False in a procedure that no chain of calls from the main code reaches.
    pub reachable: bool,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum DowngradeKind {
    Progress,
    Declassify,
    Endorse,
}

impl DowngradeKind {
    pub fn as_str(self) -> &'static str {
        match self {
            DowngradeKind::Progress => "progress",
            DowngradeKind::Declassify => "declassify",
            DowngradeKind::Endorse => "endorse",
        }
    }
}

/// Judges a tree in which every variable and every `pdown` has its label.
///
/// The answer means nothing if the model has [overflowed](Model::overflowed) afterwards.
pub fn judge(tree: &Tree, model: &mut Model, question: Question) -> Judgement {
    model.with_lattice(Judge { tree, question })
}

struct Judge<'t> {
    tree: &'t Tree,
    question: Question,
}

impl LatticeVisitor for Judge<'_> {
    type Output = Judgement;

    fn visit<L: Lattice>(self, lattice: L) -> Judgement {
        Checker::new(Gamma::new(self.tree, lattice), self.question).program()
    }
}
