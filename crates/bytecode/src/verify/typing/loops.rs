//! The `pc` of loops, without iterating to a fixed point.
//!
//! Only the While rule looks ahead: a loop's `pc` must cover the `nt` of its body. That `nt` is a
//! fixed label, perhaps joined with the `pc`, so one pass over an outermost loop finds the `pc` of
//! every loop in it. If any was higher than assumed, a second pass checks the bodies at those.

use nmpl_labels::Lattice;

use super::Breach;

/// The outermost loop around the walk.
pub(super) struct Nest<V> {
    /// The index of its `Loop`.
    start: usize,
    open: usize,
    entered: usize,
    /// The `pc` of each loop in it, as far as it is known.
    pcs: Vec<V>,
    raised: bool,
    is_second_pass: bool,
}

impl<V: Copy + Eq> Nest<V> {
    pub(super) fn new() -> Nest<V> {
        Nest {
            start: 0,
            open: 0,
            entered: 0,
            pcs: Vec::new(),
            raised: false,
            is_second_pass: false,
        }
    }

    /// Notes a `Loop` instruction.
    #[inline]
    pub(super) fn approach(&mut self, index: usize) {
        if self.open == 0 {
            self.start = index;
        }
    }

    /// The number of the loop whose body comes next.
    #[inline]
    pub(super) fn next_number(&self) -> usize {
        self.entered
    }

    /// Enters that body, and gives the `pc` to check it at, which is at least `pc`.
    #[inline]
    pub(super) fn enter(&mut self, pc: V, lattice: &mut impl Lattice<Value = V>) -> V {
        let number: usize = self.entered;
        self.entered += 1;
        self.open += 1;
        if self.is_second_pass {
            self.pcs[number] = lattice.join(pc, self.pcs[number]);
        } else {
            self.pcs.push(pc);
        }
        self.pcs[number]
    }

    /// Leaves a body, after which the `pc` is `pc`. Gives the index to go back to, if there is need.
    #[inline]
    pub(super) fn leave(&mut self, number: usize, pc: V) -> Result<Option<usize>, Box<Breach>> {
        self.raised |= self.pcs[number] != pc;
        self.pcs[number] = pc;
        self.open -= 1;
        if self.open > 0 {
            return Ok(None);
        }
        if self.raised && self.is_second_pass {
            return Err(Box::new(Breach::Unsettled));
        }
        self.entered = 0;
        self.is_second_pass = std::mem::take(&mut self.raised);
        if !self.is_second_pass {
            self.pcs.clear();
        }
        Ok(self.is_second_pass.then_some(self.start))
    }
}
