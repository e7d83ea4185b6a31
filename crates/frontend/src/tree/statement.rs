//! One statement, in sixteen bytes.

use cranelift_entity::entity_impl;

use super::{LabelId, RoutineId, VariableId};

#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct StatementId(u32);
entity_impl!(StatementId, "statement");

impl StatementId {
    /// The statement that starts next: the first child, if there is one.
    #[inline]
    pub fn next(self) -> StatementId {
        StatementId(self.0 + 1)
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Kind {
    Skip,
    Assign(VariableId),
    /// Its expressions are the index, then the value.
    AssignCell(VariableId),
    Declassify(VariableId),
    Endorse(VariableId),
    Call(RoutineId),
    /// The last statement in the block of a function.
    Return,
    /// Its children are the `then` branch and, if there is one, the `else` branch.
    If,
    /// This and the next three have one child.
    While,
    At(LabelId),
    PDownTo(LabelId),
    /// Written without `to`.
    PDown(LabelId),
    Block,
    /// Stands where the routine is declared and does nothing there. Its one child is the body: a
    /// block, inside an `At` for a procedure imported at a label.
    Define(RoutineId),
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Statement {
    /// The kind's tag in the low bits, then whether it calls a function, then the kind's id.
    head: u32,
    nodes_end: u32,
    end: StatementId,
    offset: u32,
}

const TAG: u32 = 0xf;
const CALLS: u32 = 0x10;
const ID_SHIFT: u32 = 5;

impl Statement {
    #[inline]
    pub(crate) fn new(
        kind: Kind,
        calls: bool,
        nodes_end: u32,
        end: StatementId,
        offset: u32,
    ) -> Self {
        let (tag, id): (u32, u32) = match kind {
            Kind::Skip => (0, 0),
            Kind::Assign(id) => (1, id.as_u32()),
            Kind::AssignCell(id) => (2, id.as_u32()),
            Kind::Declassify(id) => (3, id.as_u32()),
            Kind::Endorse(id) => (4, id.as_u32()),
            Kind::Call(id) => (5, id.as_u32()),
            Kind::Return => (6, 0),
            Kind::If => (7, 0),
            Kind::While => (8, 0),
            Kind::At(id) => (9, id.as_u32()),
            Kind::PDownTo(id) => (10, id.as_u32()),
            Kind::PDown(id) => (11, id.as_u32()),
            Kind::Block => (12, 0),
            Kind::Define(id) => (13, id.as_u32()),
        };
        let head: u32 = id << ID_SHIFT | if calls { CALLS } else { 0 } | tag;
        Statement { head, nodes_end, end, offset }
    }

    #[inline(always)]
    pub fn kind(&self) -> Kind {
        let id: u32 = self.head >> ID_SHIFT;
        match self.head & TAG {
            0 => Kind::Skip,
            1 => Kind::Assign(VariableId::from_u32(id)),
            2 => Kind::AssignCell(VariableId::from_u32(id)),
            3 => Kind::Declassify(VariableId::from_u32(id)),
            4 => Kind::Endorse(VariableId::from_u32(id)),
            5 => Kind::Call(RoutineId::from_u32(id)),
            6 => Kind::Return,
            7 => Kind::If,
            8 => Kind::While,
            9 => Kind::At(LabelId::from_u32(id)),
            10 => Kind::PDownTo(LabelId::from_u32(id)),
            11 => Kind::PDown(LabelId::from_u32(id)),
            12 => Kind::Block,
            _ => Kind::Define(RoutineId::from_u32(id)),
        }
    }

    /// Whether its own expressions call a function.
    #[inline]
    pub fn calls_function(&self) -> bool {
        self.head & CALLS != 0
    }

    /// Where its expressions end, and those of the next statement begin.
    #[inline]
    pub fn nodes_end(&self) -> u32 {
        self.nodes_end
    }

    /// The first statement after it and all that it contains.
    #[inline]
    pub fn end(&self) -> StatementId {
        self.end
    }

    /// Where its first character is.
    #[inline]
    pub fn offset(&self) -> u32 {
        self.offset
    }

    #[inline]
    pub(crate) fn set_end(&mut self, end: StatementId) {
        self.end = end;
    }
}

impl Kind {
    /// The variable that it writes.
    #[inline]
    pub fn target(self) -> Option<VariableId> {
        match self {
            Kind::Assign(id) | Kind::AssignCell(id) | Kind::Declassify(id) | Kind::Endorse(id) => {
                Some(id)
            }
            _ => None,
        }
    }
}
