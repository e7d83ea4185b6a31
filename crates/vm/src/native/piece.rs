//! A piece of register code with its calls unfolded: all that the compiler's thread needs to know.

use crate::code::{Address, Op, Slot};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Operand {
    Slot(Slot),
    Constant(u64),
}

/// Where control goes: an index into a piece's nodes, or into its exits.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Place {
    Node(usize),
    Exit(usize),
}

/// An instruction. Calls, returns and ticks have become jumps.
#[derive(Clone, Copy, Debug)]
pub(super) struct Node {
    pub(super) op: Op,
    /// The slot that is written, or an event's tag.
    pub(super) a: u32,
    pub(super) left: Operand,
    pub(super) right: Operand,
    /// The cells that are indexed or filled.
    pub(super) cells: Cells,
    /// Where a conditional jump goes if it is taken.
    pub(super) taken: Option<Place>,
    /// Where control goes otherwise, unless the program halts.
    pub(super) next: Option<Place>,
}

#[derive(Clone, Copy, Debug, Default)]
pub(super) struct Cells {
    pub(super) first: Slot,
    pub(super) length: u32,
}

#[derive(Debug)]
pub(super) struct Exit {
    pub(super) resume: Resume,
    /// The slots in registers that may have changed and may yet be read.
    pub(super) saved: Vec<Slot>,
    /// The links of the unfolded calls that have not returned.
    pub(super) links: Vec<(Slot, Address)>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(super) enum Resume {
    At(Address),
    /// At the address in this link, since the routine in which the piece began has returned.
    Through(Slot),
    /// At the start of the next segment of the main code.
    NextSegment,
}

/// A slot that is held in a register.
#[derive(Clone, Copy, Debug)]
pub(super) struct Held {
    pub(super) slot: Slot,
    /// Whether its value at the start of the piece may be read.
    pub(super) is_live: bool,
}

#[derive(Debug)]
pub(super) struct Piece {
    /// The first is the entry. Only the entries of loop bodies go backwards.
    pub(super) nodes: Vec<Node>,
    pub(super) exits: Vec<Exit>,
    pub(super) held: Vec<Held>,
    pub(super) counts_fuel: bool,
}

impl Node {
    pub(super) fn successors(&self) -> impl Iterator<Item = Place> + use<> {
        self.taken.into_iter().chain(self.next)
    }

    /// If this node, the one with that number, ends a round of a loop: where the next starts.
    pub(super) fn loop_head(&self, number: usize) -> Option<usize> {
        match self.taken {
            Some(Place::Node(head)) if head <= number => Some(head),
            _ => None,
        }
    }

    /// The scalars that it reads or writes.
    pub(super) fn slots(&self) -> impl Iterator<Item = Slot> + use<> {
        let read = [self.left, self.right].into_iter().filter_map(|operand| match operand {
            Operand::Slot(slot) => Some(slot),
            Operand::Constant(_) => None,
        });
        read.chain(self.op.is_value().then_some(self.a))
    }
}
