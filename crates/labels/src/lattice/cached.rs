//! Any model: labels are their numbers, and recent results lie in direct-mapped caches.
//!
//! A hit is one multiplication, one load and one well-predicted branch. Short cuts for ⊥ and for
//! equal labels would be branches that are hard to predict, so they wait until a miss.

use super::Lattice;
use crate::{Label, Model};

const SLOT_BITS: u32 = 14;

/// Slots of a key and a result. They start as zeroes, which the system hands out without touching
/// the pages, and which say that the result for `(⊥, ⊥)` is 0.
struct Cache(Box<[[u32; 3]; 1 << SLOT_BITS]>);

impl Default for Cache {
    fn default() -> Cache {
        Cache(vec![[0; 3]; 1 << SLOT_BITS].try_into().expect("the lengths are equal"))
    }
}

impl Cache {
    #[inline(always)]
    fn get(&mut self, a: Label, b: Label, compute: impl FnOnce() -> u32) -> u32 {
        let key: u64 = u64::from(a.0) | u64::from(b.0) << 32;
        let hash: u64 = key.wrapping_mul(0x9e37_79b9_7f4a_7c15) >> (64 - SLOT_BITS);
        let slot: &mut [u32; 3] = &mut self.0[hash as usize];
        if u64::from(slot[0]) | u64::from(slot[1]) << 32 != key {
            fill(slot, a, b, compute);
        }
        slot[2]
    }
}

#[cold]
#[inline(never)]
fn fill(slot: &mut [u32; 3], a: Label, b: Label, compute: impl FnOnce() -> u32) {
    *slot = [a.0, b.0, compute()];
}

#[derive(Default)]
pub(super) struct Results {
    joins: Cache,
    meets: Cache,
    /// 1 if the first label does not flow to the second.
    refusals: Cache,
    /// Keyed by a label and ⊤, since the reflection of ⊥ is not 0.
    reflections: Cache,
    compromised: Cache,
}

pub(super) struct Cached<'a> {
    model: &'a mut Model,
    results: &'a mut Results,
}

impl<'a> Cached<'a> {
    pub(super) fn new(model: &'a mut Model, results: &'a mut Results) -> Cached<'a> {
        Cached { model, results }
    }
}

impl Lattice for Cached<'_> {
    type Value = Label;

    #[inline]
    fn bottom(&self) -> Label {
        Label::BOTTOM
    }

    #[inline]
    fn top(&self) -> Label {
        Label::TOP
    }

    #[inline]
    fn value(&self, label: Label) -> Label {
        label
    }

    #[inline]
    fn label(&mut self, value: Label) -> Label {
        value
    }

    #[inline]
    fn join(&mut self, a: Label, b: Label) -> Label {
        let model: &mut Model = self.model;
        Label(self.results.joins.get(a, b, move || model.join(a, b).0))
    }

    #[inline]
    fn meet(&mut self, a: Label, b: Label) -> Label {
        let model: &mut Model = self.model;
        Label(self.results.meets.get(a, b, move || model.meet(a, b).0))
    }

    #[inline]
    fn reflect(&mut self, a: Label) -> Label {
        let model: &mut Model = self.model;
        Label(self.results.reflections.get(a, Label::TOP, move || model.reflect(a).0))
    }

    #[inline]
    fn flows(&mut self, from: Label, to: Label) -> bool {
        let model: &Model = self.model;
        self.results.refusals.get(from, to, move || (!model.flows(from, to)).into()) == 0
    }

    #[inline]
    fn confidentiality_flows(&mut self, from: Label, to: Label) -> bool {
        self.model.confidentiality_flows(from, to)
    }

    #[inline]
    fn integrity_flows(&mut self, from: Label, to: Label) -> bool {
        self.model.integrity_flows(from, to)
    }

    #[inline]
    fn is_compromised(&mut self, a: Label) -> bool {
        let model: &Model = self.model;
        self.results.compromised.get(a, Label::BOTTOM, move || model.is_compromised(a).into()) != 0
    }
}
