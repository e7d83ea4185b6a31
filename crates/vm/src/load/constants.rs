//! The slots that hold constants.

use crate::code::Slot;
use crate::reciprocal::Reciprocal;

/// Each number below this has a slot from the start.
pub(super) const SMALL: u32 = 1024;

const REMEMBERED: usize = 64;

pub(super) struct Constants {
    first: Slot,
    values: Vec<u64>,
    /// Recent divisors. Forgetting one only costs a second copy.
    divisors: [Slot; REMEMBERED],
}

impl Constants {
    pub(super) fn new(first: Slot) -> Constants {
        Constants { first, values: (0..SMALL.into()).collect(), divisors: [first; REMEMBERED] }
    }

    pub(super) fn values(&self) -> &[u64] {
        &self.values
    }

    pub(super) fn truncate(&mut self, count: usize) {
        self.values.truncate(count);
        self.divisors = [self.first; REMEMBERED];
    }

    #[inline]
    pub(super) fn slot(&mut self, value: u64) -> Slot {
        if value < SMALL.into() { self.first + value as u32 } else { self.append(&[value]) }
    }

    #[inline]
    pub(super) fn value(&self, slot: Slot) -> Option<u64> {
        self.values.get(slot.checked_sub(self.first)? as usize).copied()
    }

    /// The slot of a divisor that is neither 0 nor a power of two, followed by its long reciprocal.
    pub(super) fn divisor(&mut self, divisor: u64) -> Slot {
        let bucket: usize = (divisor % REMEMBERED as u64) as usize;
        if self.value(self.divisors[bucket]) != Some(divisor) {
            let Reciprocal { multiplier, shift } = Reciprocal::long(divisor);
            self.divisors[bucket] = self.append(&[divisor, multiplier, shift.into()]);
        }
        self.divisors[bucket]
    }

    #[inline]
    fn append(&mut self, values: &[u64]) -> Slot {
        let slot: Slot = self.first.wrapping_add(self.values.len() as u32);
        self.values.extend_from_slice(values);
        slot
    }
}
