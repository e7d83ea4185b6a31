//! Multiplying out a formula as it is read, with a stack in place of recursion.

use std::mem::take;

use crate::levels::{Dnf, TooLarge};

/// The most words that the unfinished parentheses may hold together.
const MAX_PENDING_WORDS: usize = 1 << 23;

/// `sum | product`, where an empty `product` is one that has not begun.
#[derive(Default)]
struct Group {
    sum: Vec<u64>,
    product: Vec<u64>,
}

#[derive(Default)]
pub(super) struct Builder {
    current: Group,
    outer: Vec<Group>,
    pending_words: usize,
}

impl Builder {
    pub(super) fn depth(&self) -> usize {
        self.outer.len()
    }

    pub(super) fn open(&mut self) -> Result<(), TooLarge> {
        self.pending_words += self.current.sum.len() + self.current.product.len();
        self.outer.push(take(&mut self.current));
        if self.pending_words > MAX_PENDING_WORDS { Err(TooLarge) } else { Ok(()) }
    }

    pub(super) fn close(&mut self, dnf: &Dnf) -> Result<(), TooLarge> {
        let inner: Vec<u64> = self.finish(dnf)?;
        self.current = self.outer.pop().unwrap_or_default();
        self.pending_words -= self.current.sum.len() + self.current.product.len();
        self.and(dnf, inner)
    }

    pub(super) fn and(&mut self, dnf: &Dnf, factor: Vec<u64>) -> Result<(), TooLarge> {
        let product: &mut Vec<u64> = &mut self.current.product;
        *product = if product.is_empty() { factor } else { dnf.and(product, &factor)? };
        Ok(())
    }

    pub(super) fn or(&mut self, dnf: &Dnf) -> Result<(), TooLarge> {
        dnf.add(&mut self.current.sum, &take(&mut self.current.product))
    }

    /// The innermost group in normal form.
    pub(super) fn finish(&mut self, dnf: &Dnf) -> Result<Vec<u64>, TooLarge> {
        if self.current.sum.is_empty() {
            return Ok(take(&mut self.current.product));
        }
        self.or(dnf)?;
        dnf.normalise(&take(&mut self.current.sum))
    }
}
