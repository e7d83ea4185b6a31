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

    /// One half in backquotes. The empty set of tags says little, so it gets its plain word too.
    pub(crate) fn level(&self, half: Half, label: Label) -> String {
        let (level, if_empty): (String, &str) = match half {
            Half::Secrecy => (self.model().spell_confidentiality(label), "public"),
            Half::Integrity => (self.model().spell_integrity(label), "untrusted"),
        };
        match level.as_str() {
            "{}" => format!("`{{}}` ({if_empty})"),
            "public" | "secret" | "trusted" | "untrusted" => format!("`{level}`"),
            _ if half == Half::Secrecy => format!("secret to `{level}`"),
            _ => format!("trusted as `{level}`"),
        }
    }
}
