//! How many programs a property sees, and a tally that shows they were worth seeing.

use std::collections::BTreeMap;
use std::ops::Range;

fn setting(name: &str) -> Option<u64> {
    let text = std::env::var(name).ok()?;
    Some(text.parse().unwrap_or_else(|_| panic!("{name} must be a number, not {text:?}")))
}

/// `quick` seeds, times `NMPL_LONG`, starting from `NMPL_SEED`.
pub(crate) fn seeds(quick: u64) -> Range<u64> {
    let first = setting("NMPL_SEED").unwrap_or(0);
    first..first + quick * setting("NMPL_LONG").unwrap_or(1).max(1)
}

#[derive(Default)]
pub(crate) struct Tally(BTreeMap<&'static str, u64>);

impl Tally {
    pub(crate) fn count(&mut self, what: &'static str, happened: bool) {
        *self.0.entry(what).or_default() += u64::from(happened);
    }

    /// Fails if something that was counted hardly happened, since the property then says little.
    pub(crate) fn finish(self, title: &str) {
        if setting("NMPL_LONG").is_some() {
            let counts: Vec<String> =
                self.0.iter().map(|(what, n)| format!("{n} {what}")).collect();
            println!("{title}: {}", counts.join(", "));
        }
        assert!(
            !self.0.is_empty() && self.0.values().all(|&n| n >= 3),
            "{title} is starved: {:?}",
            self.0
        );
    }
}
