//! When compiling is worth its cost.
//!
//! Each stretch of interpreting is charged to the site where it began. That is mostly the body
//! of a hot loop, or else the place where native code keeps leaving off.

use std::time::{Duration, Instant};

use rustc_hash::FxHashMap;

use super::Site;

/// What a site must be charged before its piece is compiled, and what each instruction adds.
const HOT: Duration = Duration::from_micros(100);
const HOT_PER_INSTRUCTION: Duration = Duration::from_micros(4);

/// The compiler has a thread of its own, but perhaps no core. So it may use this much time, plus a
/// share of the time interpreted, plus the time that native code has run and so at least saved.
const ADVANCE: Duration = Duration::from_millis(5);
const SHARE: u32 = 16;

struct Account {
    charged: Duration,
    needed: Duration,
}

pub(super) struct Heat {
    accounts: FxHashMap<Site, Account>,
    noted: Instant,
    allowed: Duration,
    spent: Duration,
}

impl Heat {
    pub(super) fn new() -> Heat {
        Heat {
            accounts: FxHashMap::default(),
            noted: Instant::now(),
            allowed: ADVANCE,
            spent: Duration::ZERO,
        }
    }

    fn lap(&mut self) -> Duration {
        let before: Instant = std::mem::replace(&mut self.noted, Instant::now());
        self.noted - before
    }

    pub(super) fn note_native(&mut self) {
        let time: Duration = self.lap();
        self.allowed += time;
    }

    pub(super) fn note_interpreted(&mut self, site: Site) {
        let time: Duration = self.lap();
        self.allowed += time / SHARE;
        self.accounts
            .entry(site)
            .or_insert(Account { charged: Duration::ZERO, needed: HOT })
            .charged += time;
    }

    pub(super) fn note_compiled(&mut self, time: Duration) {
        self.spent += time;
    }

    /// Native code is not to be had.
    pub(super) fn give_up(&mut self) {
        self.spent = Duration::MAX;
    }

    pub(super) fn is_hot(&self, site: Site) -> bool {
        self.spent <= self.allowed
            && self.accounts.get(&site).is_some_and(|account| account.charged >= account.needed)
    }

    /// Whether the site is still hot, now that the size of its piece is known.
    pub(super) fn repays(&mut self, site: Site, size: usize) -> bool {
        let needed: Duration =
            if size == 0 { Duration::MAX } else { HOT + HOT_PER_INSTRUCTION * size as u32 };
        self.accounts.entry(site).and_modify(|account| account.needed = needed);
        self.is_hot(site)
    }
}
