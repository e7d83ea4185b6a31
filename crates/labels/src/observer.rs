//! Observers: downward-closed sets of labels.

use foldhash::HashSet;

use crate::{Label, Model};

/// Every label that flows to one of a list. It need not have a greatest element.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Observer {
    generators: Vec<Label>,
}

impl Observer {
    pub fn all() -> Observer {
        Observer { generators: vec![Label::TOP] }
    }

    pub fn none() -> Observer {
        Observer { generators: Vec::new() }
    }

    pub fn below(labels: impl IntoIterator<Item = Label>) -> Observer {
        let generators: Vec<Label> = distinct(labels);
        if generators.contains(&Label::TOP) { Observer::all() } else { Observer { generators } }
    }

    #[must_use]
    pub fn union(self, other: &Observer) -> Observer {
        Observer::below(self.generators.into_iter().chain(other.generators.iter().copied()))
    }

    pub fn generators(&self) -> &[Label] {
        &self.generators
    }

    pub fn sees(&self, model: &Model, label: Label) -> bool {
        self.generators.iter().any(|&generator| model.flows(label, generator))
    }

    /// Text that parses back to this observer.
    pub fn spell(&self, model: &Model) -> String {
        match self.generators[..] {
            [] => "none".to_owned(),
            [Label::TOP] => "all".to_owned(),
            _ => {
                let labels = self.generators.iter().map(|&label| model.spell(label));
                labels.collect::<Vec<String>>().join(", ")
            }
        }
    }
}

/// In order of first appearance, which does not depend on how the model numbered them.
pub(crate) fn distinct(labels: impl IntoIterator<Item = Label>) -> Vec<Label> {
    let mut seen: HashSet<Label> = HashSet::default();
    labels.into_iter().filter(|&label| seen.insert(label)).collect()
}
