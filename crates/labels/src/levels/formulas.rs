//! The levels of the principals model: the free distributive lattice, with both bounds.
//!
//! A formula has more authority than those it implies. No authority is the formula that is always
//! true (one empty term), and all authority the one that is never true (no term).

use std::sync::{Arc, Mutex, MutexGuard, PoisonError};

use foldhash::HashMap;

use super::pool::Pool;
use super::{ALL_AUTHORITY, Dnf, Level, NO_AUTHORITY, TooLarge, bits};

/// A formula must also print in reasonable space, however long its names are.
const MAX_SPELLING_BYTES: usize = 1 << 22;
/// Remembered results are dropped when there are this many.
const MAX_REMEMBERED: usize = 1 << 22;

type Implications = HashMap<(Level, Level), bool>;

#[derive(Debug)]
pub(crate) struct Formulas {
    principals: Arc<[String]>,
    dnf: Dnf,
    pool: Pool,
    combined: HashMap<(bool, Level, Level), Level>,
    /// Answers for large formulas, so that asking again is not charged again.
    implications: Mutex<Implications>,
}

impl Clone for Formulas {
    fn clone(&self) -> Formulas {
        Formulas {
            principals: Arc::clone(&self.principals),
            dnf: self.dnf.clone(),
            pool: self.pool.clone(),
            combined: self.combined.clone(),
            implications: Mutex::new(self.implications().clone()),
        }
    }
}

impl Formulas {
    pub(crate) fn new(principals: &[String]) -> Formulas {
        let dnf: Dnf = Dnf::new(principals.len());
        Formulas {
            principals: principals.into(),
            pool: Pool::with_ends(&vec![0; dnf.width()], &[]),
            dnf,
            combined: HashMap::default(),
            implications: Mutex::default(),
        }
    }

    fn implications(&self) -> MutexGuard<'_, Implications> {
        self.implications.lock().unwrap_or_else(PoisonError::into_inner)
    }

    pub(crate) fn dnf(&self) -> &Dnf {
        &self.dnf
    }

    pub(super) fn words(&self, level: Level) -> &[u64] {
        self.pool.get(level)
    }

    /// Takes a formula in normal form.
    pub(crate) fn intern(&mut self, formula: &[u64]) -> Result<Level, TooLarge> {
        let mut bytes: usize = 0;
        for principal in self.dnf.terms(formula).flat_map(bits::members) {
            bytes += self.principals[principal].len() + " & ".len();
            if bytes > MAX_SPELLING_BYTES {
                return Err(TooLarge);
            }
        }
        self.pool.intern(formula).ok_or(TooLarge)
    }

    pub(super) fn decode(&mut self, words: &[u64]) -> Option<Level> {
        let everyone: Vec<u64> = bits::full(self.principals.len());
        if !words.len().is_multiple_of(self.dnf.width())
            || !self.dnf.terms(words).all(|term| bits::is_subset(term, &everyone))
        {
            return None;
        }
        let level: Result<Level, TooLarge> = match words.len() / self.dnf.width() {
            0..=crate::MAX_TERMS => self.dnf.normalise(words).and_then(|terms| self.intern(&terms)),
            _ => Err(TooLarge),
        };
        level.inspect_err(|_| self.dnf.exhaust()).ok()
    }

    /// False, which permits nothing, once the work has run out.
    pub(super) fn implies(&self, a: Level, b: Level) -> bool {
        if a == b || a == ALL_AUTHORITY || b == NO_AUTHORITY {
            return true;
        }
        let (left, right): (&[u64], &[u64]) = (self.words(a), self.words(b));
        let decide = || self.dnf.implies(left, right).unwrap_or(false);
        if self.dnf.is_small(left, right) {
            return decide();
        }
        *self.implications().entry((a, b)).or_insert_with(decide)
    }

    /// `a & b` if `together`, else `a | b`.
    pub(super) fn combine(&mut self, together: bool, a: Level, b: Level) -> Level {
        let (a, b): (Level, Level) = (a.min(b), a.max(b));
        if a <= ALL_AUTHORITY {
            return if together == (a == ALL_AUTHORITY) { a } else { b };
        }
        if let Some(&level) = self.combined.get(&(together, a, b)) {
            return level;
        }
        if self.overflowed() {
            return ALL_AUTHORITY;
        }
        let (left, right): (&[u64], &[u64]) = (self.words(a), self.words(b));
        let formula: Result<Vec<u64>, TooLarge> =
            if together { self.dnf.and(left, right) } else { self.dnf.or(left, right) };
        let Ok(level) = formula.and_then(|formula| self.intern(&formula)) else {
            self.dnf.exhaust();
            return ALL_AUTHORITY;
        };
        if self.combined.len() == MAX_REMEMBERED {
            self.combined.clear();
        }
        self.combined.insert((together, a, b), level);
        level
    }

    pub(super) fn overflowed(&self) -> bool {
        self.dnf.is_exhausted()
    }

    pub(super) fn spell(&self, level: Level) -> String {
        let terms = self.dnf.terms(self.words(level));
        terms.map(|term| bits::spell(term, &self.principals, " & ")).collect::<Vec<_>>().join(" | ")
    }
}
