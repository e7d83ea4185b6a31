//! Labels, their two halves, and the words for them.

use std::cell::{Ref, RefCell};

use nmpl_labels::{Label, Model};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Half {
    Secrecy,
    Integrity,
}

/// A model of our own, since asking about labels makes new ones.
pub(crate) struct Labels(RefCell<Model>);

impl Labels {
    pub(crate) fn new(model: Model) -> Labels {
        Labels(RefCell::new(model))
    }

    pub(crate) fn model(&self) -> Ref<'_, Model> {
        self.0.borrow()
    }

    pub(crate) fn flows(&self, from: Label, to: Label) -> bool {
        self.model().flows(from, to)
    }

    pub(crate) fn is_compromised(&self, label: Label) -> bool {
        self.model().is_compromised(label)
    }

    pub(crate) fn join(&self, a: Label, b: Label) -> Label {
        self.0.borrow_mut().join(a, b)
    }

    pub(crate) fn meet(&self, a: Label, b: Label) -> Label {
        self.0.borrow_mut().meet(a, b)
    }

    pub(crate) fn reflect(&self, label: Label) -> Label {
        self.0.borrow_mut().reflect(label)
    }

    /// The limit that asks what `limit` asks of one half, and nothing of the other.
    pub(crate) fn only(&self, half: Half, limit: Label) -> Label {
        match half {
            Half::Secrecy => self.0.borrow_mut().pair(limit, Label::TOP),
            Half::Integrity => self.0.borrow_mut().pair(Label::TOP, limit),
        }
    }

    pub(crate) fn failing_halves(&self, from: Label, to: Label) -> Vec<Half> {
        let halves = [Half::Secrecy, Half::Integrity].into_iter();
        halves.filter(|&half| !self.flows(from, self.only(half, to))).collect()
    }

    /// The halves of `from` that do not flow to `to`, with ⊥ for one that does.
    pub(crate) fn excess(&self, from: Label, to: Label) -> Label {
        let halves: Vec<Half> = self.failing_halves(from, to);
        let part = |half: Half| if halves.contains(&half) { from } else { Label::BOTTOM };
        self.0.borrow_mut().pair(part(Half::Secrecy), part(Half::Integrity))
    }

    pub(crate) fn spell(&self, label: Label) -> String {
        self.model().spell(label)
    }

    /// In backquotes, by the program's own name for it if there is one.
    pub(crate) fn show(&self, label: Label) -> String {
        match self.model().name_of(label) {
            Some(name) => format!("`{name}`"),
            None => format!("`{}`", self.spell(label)),
        }
    }

    /// One half as the program spells it, in backquotes.
    pub(crate) fn level(&self, half: Half, label: Label) -> String {
        match half {
            Half::Secrecy => format!("`{}`", self.model().spell_confidentiality(label)),
            Half::Integrity => format!("`{}`", self.model().spell_integrity(label)),
        }
    }

    /// One half as what follows "is". `only` goes before a level that is not one of the four words.
    pub(crate) fn quality(&self, half: Half, label: Label, only: &str) -> String {
        let level: String = self.level(half, label);
        match (level.trim_matches('`'), half) {
            ("public" | "secret" | "trusted" | "untrusted", _) => level,
            ("{}", Half::Secrecy) => "`public`".to_owned(),
            ("{}", Half::Integrity) => "`untrusted`".to_owned(),
            (_, Half::Secrecy) => format!("{only}as secret as {level}"),
            (_, Half::Integrity) => format!("{only}as trusted as {level}"),
        }
    }
}
