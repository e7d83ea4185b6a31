//! What to search for, and word of how far a search has come.

use nmpl_labels::{Label, Observer};

use crate::{Property, Values};

/// Labels are those of the program's model.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Options {
    pub properties: Vec<Property>,
    /// What each input, and each cell of an input array, ranges over.
    pub values: Values,
    /// Inputs, by name, that have a range of their own. The last for a name counts.
    pub ranges: Vec<(String, Values)>,
    /// `None` is every downward-closed set of labels.
    pub observer: Option<Observer>,
    /// One who reads up to the confidentiality of any of these labels, and writes from the integrity of
    /// any of them on. `None` is every attacker.
    pub attacker: Option<Vec<Label>>,
    /// The most that one run may use. With `None`, unfinished runs get more for as long as that is cheap.
    pub fuel: Option<u64>,
    /// Search only this many random groups of inputs.
    pub sample: Option<u64>,
    pub seed: u64,
    /// 0 is one for each core.
    pub threads: usize,
}

impl Default for Options {
    fn default() -> Options {
        Options {
            properties: vec![Property::Psnmif],
            values: Values::default(),
            ranges: Vec::new(),
            observer: None,
            attacker: None,
            fuel: None,
            sample: None,
            seed: 0,
            threads: 0,
        }
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Progress {
    pub stage: Stage,
    pub done: u64,
    pub total: u64,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Stage {
    /// Counts runs.
    Running { fuel: u64 },
    /// Counts observers, and each attacker once for each half of NMIF.
    Comparing,
    /// Counts groups of inputs.
    Sampling,
}
