//! Where each value of the bytecode's stack is.
//!
//! Naming a variable is as good as copying it, since no expression assigns one that its caller can
//! read.

use crate::code::Slot;

/// Unused entries below the stack, so that there are always two to read.
pub(super) const FLOOR: usize = 2;

pub(super) struct Stack {
    pub(super) slots: Box<[Slot]>,
    /// How many values there are.
    pub(super) height: usize,
}

impl Stack {
    pub(super) fn new(deepest: usize) -> Stack {
        Stack { slots: vec![0; FLOOR + deepest + 1].into(), height: 0 }
    }

    #[inline]
    pub(super) fn push(&mut self, slot: Slot) {
        self.slots[FLOOR + self.height] = slot;
        self.height += 1;
    }

    #[inline]
    pub(super) fn top(&self) -> Slot {
        self.slots[FLOOR + self.height - 1]
    }
}
