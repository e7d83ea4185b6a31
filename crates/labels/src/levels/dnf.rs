//! Monotone formulas as their shortest `|` of `&` terms, with a bound on the work spent on them.
//!
//! A formula is a run of terms, and a term is a set of principals, `width` words long. In normal
//! form no term contains another, and the terms stand in the order in which they print.

use std::cmp::Ordering;
use std::slice::ChunksExact;
use std::sync::atomic::{AtomicU64, Ordering::Relaxed};

use super::bits;
use crate::MAX_TERMS;

/// Word operations that one model may spend on large formulas: a few seconds.
const MAX_WORK: u64 = 1 << 31;
/// A step this small is free, so a long program of small formulas never runs out.
const FREE_WORK: usize = 1 << 10;
/// What making and sorting a word costs, against comparing one.
const SORTING_WORK: usize = 64;
/// The most words in a product before it is shortened.
const MAX_PRODUCT_WORDS: usize = 1 << 21;

#[derive(Clone, Copy, Debug)]
pub(crate) struct TooLarge;

#[derive(Debug)]
pub(crate) struct Dnf {
    width: usize,
    work: AtomicU64,
}

impl Clone for Dnf {
    fn clone(&self) -> Dnf {
        Dnf { width: self.width, work: AtomicU64::new(self.work.load(Relaxed)) }
    }
}

impl Dnf {
    pub(super) fn new(principals: usize) -> Dnf {
        Dnf { width: bits::words_for(principals), work: AtomicU64::new(0) }
    }

    pub(super) fn width(&self) -> usize {
        self.width
    }

    pub(super) fn terms<'a>(&self, formula: &'a [u64]) -> ChunksExact<'a, u64> {
        formula.chunks_exact(self.width)
    }

    pub(crate) fn principal(&self, index: usize) -> Vec<u64> {
        let mut term: Vec<u64> = vec![0; self.width];
        bits::insert(&mut term, index);
        term
    }

    pub(super) fn is_exhausted(&self) -> bool {
        self.work.load(Relaxed) > MAX_WORK
    }

    pub(super) fn exhaust(&self) {
        self.work.fetch_max(MAX_WORK + 1, Relaxed);
    }

    fn charge(&self, work: usize) -> Result<(), TooLarge> {
        if work <= FREE_WORK {
            return Ok(());
        }
        self.work.fetch_add(work as u64, Relaxed);
        if self.is_exhausted() { Err(TooLarge) } else { Ok(()) }
    }

    /// Whether comparing every term of one with every term of the other is free.
    pub(super) fn is_small(&self, a: &[u64], b: &[u64]) -> bool {
        self.comparisons(a, b) <= FREE_WORK
    }

    fn comparisons(&self, a: &[u64], b: &[u64]) -> usize {
        (a.len() / self.width).saturating_mul(b.len())
    }

    /// Whether `term` implies `formula`, so that `term | formula` is `formula`.
    #[inline]
    fn absorbs(&self, formula: &[u64], term: &[u64]) -> bool {
        match *term {
            [term] => formula.iter().any(|&other| other & !term == 0),
            _ => self.terms(formula).any(|other| bits::is_subset(other, term)),
        }
    }

    pub(super) fn implies(&self, a: &[u64], b: &[u64]) -> Result<bool, TooLarge> {
        self.charge(self.comparisons(a, b))?;
        Ok(self.terms(a).all(|term| self.absorbs(b, term)))
    }

    /// Adds terms to a sum that is normalised only when it has grown long.
    pub(crate) fn add(&self, sum: &mut Vec<u64>, terms: &[u64]) -> Result<(), TooLarge> {
        sum.extend_from_slice(terms);
        if sum.len() > 2 * MAX_TERMS * self.width {
            *sum = self.normalise(sum)?;
        }
        Ok(())
    }

    pub(super) fn or(&self, a: &[u64], b: &[u64]) -> Result<Vec<u64>, TooLarge> {
        self.normalise(&[a, b].concat())
    }

    pub(crate) fn and(&self, a: &[u64], b: &[u64]) -> Result<Vec<u64>, TooLarge> {
        if a.len() == self.width && b.len() == self.width {
            return Ok(a.iter().zip(b).map(|(a, b)| a | b).collect());
        }
        self.charge(self.comparisons(a, b).saturating_mul(2))?;
        // A term that implies the other formula stands for all of its own products.
        let mut product: Vec<u64> = Vec::new();
        let [left, right]: [Vec<&[u64]>; 2] = [(a, b), (b, a)].map(|(own, other)| {
            let (settled, open): (Vec<&[u64]>, Vec<&[u64]>) =
                self.terms(own).partition(|term| self.absorbs(other, term));
            product.extend(settled.into_iter().flatten());
            open
        });
        if (left.len() * right.len()).saturating_mul(self.width) > MAX_PRODUCT_WORDS {
            return Err(TooLarge);
        }
        for left in left {
            for &right in &right {
                product.extend(left.iter().zip(right).map(|(left, right)| left | right));
            }
        }
        self.normalise(&product)
    }

    pub(crate) fn normalise(&self, formula: &[u64]) -> Result<Vec<u64>, TooLarge> {
        if formula.len() <= self.width {
            return Ok(formula.to_vec());
        }
        if formula.len() > 64 * self.width {
            self.charge(formula.len().saturating_mul(SORTING_WORK))?;
        }
        let mut terms: Vec<(u32, &[u64])> =
            self.terms(formula).map(|term| (bits::count(term), term)).collect();
        terms.sort_unstable_by(|a, b| a.0.cmp(&b.0).then_with(|| alphabetical(a.1, b.1)));
        terms.dedup();
        let mut kept: Vec<u64> = Vec::new();
        for equally_long in terms.chunk_by(|a, b| a.0 == b.0) {
            let shorter: usize = kept.len();
            for batch in equally_long.chunks(FREE_WORK) {
                self.charge(batch.len() * shorter)?;
                for &(_, term) in batch {
                    if !self.absorbs(&kept[..shorter], term) {
                        kept.extend_from_slice(term);
                    }
                }
                if kept.len() > MAX_TERMS * self.width {
                    return Err(TooLarge);
                }
            }
        }
        Ok(kept)
    }
}

/// Of two equally long terms, the first is the one with the earliest principal that the other lacks.
fn alphabetical(a: &[u64], b: &[u64]) -> Ordering {
    match a.iter().zip(b).find(|(a, b)| a != b) {
        None => Ordering::Equal,
        Some((a, b)) if a >> (a ^ b).trailing_zeros() & 1 == 1 => Ordering::Less,
        Some(_) => Ordering::Greater,
    }
}
