//! The levels of the tags model: subsets of the declared tags.

use std::sync::Arc;

use super::pool::Pool;
use super::{ALL_AUTHORITY, Level, bits};
use crate::MAX_NAMES;

#[derive(Clone, Debug)]
pub(crate) struct Sets {
    tags: Arc<[String]>,
    pool: Pool,
    overflowed: bool,
}

impl Sets {
    pub(crate) fn new(tags: &[String]) -> Sets {
        let full: Vec<u64> = bits::full(tags.len());
        let pool: Pool = Pool::with_ends(&vec![0; full.len()], &full);
        Sets { tags: tags.into(), pool, overflowed: false }
    }

    pub(crate) fn words(&self, level: Level) -> &[u64] {
        self.pool.get(level)
    }

    /// The set of all tags, if it fits one word.
    pub(crate) fn single_word(&self) -> Option<u64> {
        <[u64; 1]>::try_from(self.words(ALL_AUTHORITY)).ok().map(|[word]| word)
    }

    /// `None` if the set is new and there is no room for it.
    pub(crate) fn try_intern(&mut self, words: &[u64]) -> Option<Level> {
        self.pool.intern(words)
    }

    /// Without room, the model has overflowed and the level means nothing.
    pub(crate) fn intern(&mut self, words: &[u64]) -> Level {
        self.try_intern(words).unwrap_or_else(|| {
            self.overflowed = true;
            ALL_AUTHORITY
        })
    }

    pub(super) fn decode(&mut self, words: &[u64]) -> Option<Level> {
        let full: &[u64] = self.words(ALL_AUTHORITY);
        (words.len() == full.len() && bits::is_subset(words, full)).then(|| self.intern(words))
    }

    pub(super) fn contains(&self, large: Level, small: Level) -> bool {
        bits::is_subset(self.words(small), self.words(large))
    }

    pub(super) fn combine(&mut self, a: Level, b: Level, op: impl Fn(u64, u64) -> u64) -> Level {
        let mut result: [u64; MAX_NAMES / 64] = [0; MAX_NAMES / 64];
        let (a, b): (&[u64], &[u64]) = (self.words(a), self.words(b));
        for (word, (&a, &b)) in result.iter_mut().zip(a.iter().zip(b)) {
            *word = op(a, b);
        }
        self.intern(&result[..a.len()])
    }

    pub(super) fn overflowed(&self) -> bool {
        self.overflowed
    }

    pub(super) fn spell(&self, level: Level) -> String {
        format!("{{{}}}", bits::spell(self.words(level), &self.tags, ", "))
    }
}
