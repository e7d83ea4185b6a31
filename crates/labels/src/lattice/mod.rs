//! The operations on labels without dispatch, for the passes that visit every statement.

mod cached;
mod tag_bits;
mod two_bits;

use std::fmt::{self, Debug};

use crate::levels::Levels;
use crate::{Label, Model};

/// One model's labels in their fastest form. Each method is that of [`Model`].
pub trait Lattice {
    /// Equal exactly when the labels are.
    type Value: Copy + Eq + Debug;

    fn bottom(&self) -> Self::Value;
    fn top(&self) -> Self::Value;
    fn value(&self, label: Label) -> Self::Value;
    fn label(&mut self, value: Self::Value) -> Label;
    fn join(&mut self, a: Self::Value, b: Self::Value) -> Self::Value;
    fn meet(&mut self, a: Self::Value, b: Self::Value) -> Self::Value;
    fn reflect(&mut self, a: Self::Value) -> Self::Value;
    fn flows(&mut self, from: Self::Value, to: Self::Value) -> bool;
    fn confidentiality_flows(&mut self, from: Self::Value, to: Self::Value) -> bool;
    fn integrity_flows(&mut self, from: Self::Value, to: Self::Value) -> bool;
    fn is_compromised(&mut self, a: Self::Value) -> bool;
}

/// A pass that is compiled once for each kind of [`Lattice`].
pub trait LatticeVisitor {
    type Output;

    fn visit<L: Lattice>(self, lattice: L) -> Self::Output;
}

impl Model {
    pub fn with_lattice<V: LatticeVisitor>(&mut self, visitor: V) -> V::Output {
        match &mut self.levels {
            Levels::Default => visitor.visit(two_bits::TwoBits),
            Levels::Tags(sets) if sets.single_word().is_some() => {
                visitor.visit(tag_bits::TagBits::new(sets, &mut self.table, &mut self.caches.tags))
            }
            _ => {
                let mut results: cached::Results = self.caches.results.take().unwrap_or_default();
                let output: V::Output = visitor.visit(cached::Cached::new(self, &mut results));
                self.caches.results = Some(results);
                output
            }
        }
    }
}

/// What one pass leaves for the next. A clone starts empty.
#[derive(Default)]
pub(crate) struct Caches {
    tags: tag_bits::Known,
    results: Option<cached::Results>,
}

impl Clone for Caches {
    fn clone(&self) -> Caches {
        Caches::default()
    }
}

impl Debug for Caches {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        formatter.debug_struct("Caches").finish_non_exhaustive()
    }
}
