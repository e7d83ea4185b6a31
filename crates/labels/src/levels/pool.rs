//! Numbers for the distinct levels that a program has produced.

use std::sync::Arc;

use foldhash::HashMap;

use super::Level;

/// 256 MiB in all, or little enough for a unit test to fill.
const MAX_WORDS: usize = if cfg!(test) { 1 << 10 } else { 1 << 25 };
/// What the tables spend on a level, beside its own words.
const OVERHEAD_WORDS: usize = 8;

#[derive(Clone, Debug, Default)]
pub(super) struct Pool {
    levels: Vec<Arc<[u64]>>,
    numbers: HashMap<Arc<[u64]>, Level>,
    words: usize,
}

impl Pool {
    pub(super) fn with_ends(no_authority: &[u64], all_authority: &[u64]) -> Pool {
        let mut pool: Pool = Pool::default();
        pool.intern(no_authority);
        pool.intern(all_authority);
        pool
    }

    #[inline]
    pub(super) fn get(&self, level: Level) -> &[u64] {
        &self.levels[level as usize]
    }

    /// `None` if the level is new and the pool is full.
    pub(super) fn intern(&mut self, words: &[u64]) -> Option<Level> {
        if let Some(&level) = self.numbers.get(words) {
            return Some(level);
        }
        if self.words + words.len() > MAX_WORDS {
            return None;
        }
        self.words += words.len() + OVERHEAD_WORDS;
        let level: Level = self.levels.len() as Level;
        let shared: Arc<[u64]> = words.into();
        self.levels.push(Arc::clone(&shared));
        self.numbers.insert(shared, level);
        Some(level)
    }
}

#[cfg(test)]
mod tests {
    use crate::{Model, ModelSpec, SyntaxErrorKind};

    /// A stranger's labels can fill the pool before the host's observer is read.
    #[test]
    fn an_observer_that_finds_the_pool_full_is_refused_and_not_widened() {
        let names: Vec<String> = (0..16).map(|n| format!("n{n}")).collect();
        for (spec, [open, between, close]) in [
            (ModelSpec::Tags(names.clone()), ["{", ", ", "}"]),
            (ModelSpec::Principals(names.clone()), ["(", " & ", ")"]),
        ] {
            let mut model = Model::new(spec).unwrap();
            let secret = model.parse_label("secret").unwrap();
            let refusal = (1..1 << 10).find_map(|set: usize| {
                let members = (0..10).filter(|bit| set >> bit & 1 == 1);
                let members: Vec<&str> = members.map(|bit| names[bit].as_str()).collect();
                let observer =
                    model.parse_observer(&[open, &members.join(between), close].concat());
                observer.map(|observer| assert!(!observer.sees(&model, secret), "{set}")).err()
            });
            assert_eq!(refusal.unwrap().kind, SyntaxErrorKind::TooLarge);
        }
    }
}
