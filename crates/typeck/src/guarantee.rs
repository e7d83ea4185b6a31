//! What a well-typed program promises to one observer.

use nmpl_labels::{Model, Observer};

use crate::{Downgrade, DowngradeKind, Judgement};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Guarantee {
    /// Progress-insensitive noninterference: no data downgrade crosses into the observer's view.
    pub pini: bool,
    /// Progress-sensitive noninterference: no downgrade at all does, and the observer sees `nt`.
    pub psni: bool,
}

impl Downgrade {
    /// Whether it can run, and moves something that the observer cannot see to where it can.
    pub fn crosses_into(&self, observer: &Observer, model: &Model) -> bool {
        self.reachable && observer.sees(model, self.to) && !observer.sees(model, self.from)
    }
}

impl Judgement {
    pub fn guarantee(&self, observer: &Observer, model: &Model) -> Guarantee {
        let crossing = || self.downgrades.iter().filter(|each| each.crosses_into(observer, model));
        let is_well_typed: bool = self.violations.is_empty();
        Guarantee {
            pini: is_well_typed && crossing().all(|each| each.kind == DowngradeKind::Progress),
            psni: is_well_typed && crossing().next().is_none() && observer.sees(model, self.nt),
        }
    }
}
