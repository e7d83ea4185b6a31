//! Truth values that are still jumps, so that a guard never computes a 0 or 1.

use super::Loader;
use super::assembler::Jumps;
use crate::code::{Op, Slot, Test};

/// A comparison not yet emitted, and the jumps already taken where `&&` or `||` decided earlier.
#[derive(Clone, Copy)]
pub(super) struct Condition {
    test: Test,
    left: Slot,
    right: Slot,
    when_true: Jumps,
    when_false: Jumps,
}

impl Condition {
    #[inline]
    pub(super) fn new(test: Test, left: Slot, right: Slot) -> Condition {
        Condition { test, left, right, when_true: Jumps::NONE, when_false: Jumps::NONE }
    }

    #[inline]
    pub(super) fn negated(self) -> Condition {
        Condition {
            test: [Test::Ne, Test::Eq, Test::Le, Test::Lt][self.test as usize],
            left: self.right,
            right: self.left,
            when_true: self.when_false,
            when_false: self.when_true,
        }
    }
}

impl Loader<'_> {
    /// Takes the top of the stack as a truth value.
    #[inline]
    pub(super) fn pop_condition(&mut self) -> Condition {
        Condition::new(Test::Ne, self.pop(), self.constants.slot(0))
    }

    /// Gives the jumps that are taken if the condition holds; otherwise control goes on from here.
    #[inline]
    pub(super) fn jump_if(&mut self, condition: Condition) -> Jumps {
        let last: Jumps =
            self.assembler.jump(condition.test.jump(), condition.left, condition.right);
        self.assembler.land(condition.when_false);
        self.assembler.merge(condition.when_true, last)
    }

    /// Ends `||`, given its right side.
    pub(super) fn close_or(&mut self, mut right: Condition) -> Condition {
        let decided: Jumps = self.brackets.pop().expect("brackets nest");
        right.when_true = self.assembler.merge(decided, right.when_true);
        right
    }

    /// Pushes the condition as 0 or 1.
    #[inline]
    pub(super) fn push_condition(&mut self, condition: Condition) {
        let result: Slot = self.push_partial();
        self.assembler.emit(condition.test.value(), result, condition.left, condition.right);
        let mut done: Jumps = Jumps::NONE;
        for (jumps, value) in [(condition.when_false, 0), (condition.when_true, 1)] {
            if !jumps.is_empty() {
                let skip: Jumps = self.assembler.jump(Op::Jump, 0, 0);
                done = self.assembler.merge(done, skip);
                self.assembler.land(jumps);
                self.assembler.emit(Op::Move, result, self.constants.slot(value), 0);
            }
        }
        self.assembler.land(done);
    }
}
