//! The observers that stand for every downward-closed set of labels.
//!
//! Suppose two runs part for D, with events labelled a and b. They also part for the observer just below
//! a and b: it lies within D, so their inputs and all before still look the same to it, and it sees both
//! events. If one run falls silent or stops instead, one label will do, or none. So although there are
//! exponentially many D, it is enough to try those below at most two labels of events.

use nmpl_labels::{Label, Model, Observer};
use rustc_hash::FxHashSet;

use crate::subject::{Subject, distinct};

/// No two of them see the same labels in use. `None` if there are more than `limit`.
pub(crate) fn every(subject: &Subject<'_>, limit: usize) -> Option<Vec<Observer>> {
    let (model, labels): (&Model, &[Label]) = (&subject.model, &subject.event_labels);
    // These add no case, but come first: a witness reads best if its observer is simply a reader.
    let readers = subject.roles.iter().map(|roles| roles.reader);
    let readers: Vec<Label> = distinct(readers.chain([subject.weakest_reader]));
    let mut readers: Vec<Observer> =
        readers.into_iter().map(|label| Observer::below([label])).collect();
    readers.sort_by_cached_key(|reader| {
        subject.labels.iter().filter(|&&label| reader.sees(model, label)).count()
    });
    let singles = labels.iter().map(|&label| Observer::below([label]));

    let mut seen: FxHashSet<Vec<bool>> = FxHashSet::default();
    let mut observers: Vec<Observer> =
        readers.into_iter().chain(singles).chain([Observer::none()]).collect();
    observers.retain(|observer| {
        seen.insert(subject.labels.iter().map(|&l| observer.sees(model, l)).collect())
    });
    for (at, &a) in labels.iter().enumerate() {
        let apart = labels[..at].iter().filter(|&&b| !model.flows(a, b) && !model.flows(b, a));
        observers.extend(apart.map(|&b| Observer::below([b, a])));
        if observers.len() > limit {
            return None;
        }
    }
    Some(observers)
}

pub(crate) fn random(subject: &Subject<'_>, random: &mut fastrand::Rng) -> Observer {
    Observer::below(
        (0..random.usize(1..=2)).filter_map(|_| random.choice(&subject.event_labels).copied()),
    )
}
