//! The paper's attackers (P, T), as coalitions of labels.
//!
//! P and T are any downward-closed sets with view(¬T) ⊆ P, so one label cannot always name them: an
//! attacker may read what alice reads and what bob reads, yet not what takes them both.

use nmpl_labels::{Attacker, Label, Model, Observer};

use crate::subject::{Subject, distinct};
use crate::{Error, Excess};

/// Reads what any member reads and writes what any member writes.
#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) struct Coalition(pub Vec<Label>);

/// The weakest members that can read a label, and write it.
#[derive(Clone, Copy)]
pub(crate) struct Roles {
    pub reader: Label,
    writer: Label,
}

impl Roles {
    pub(crate) fn of(model: &mut Model, label: Label) -> Roles {
        let reflection: Label = model.reflect(label);
        Roles { reader: model.pair(label, Label::TOP), writer: model.pair(reflection, label) }
    }
}

impl Coalition {
    pub(crate) fn is_public(&self, model: &Model, label: Label) -> bool {
        self.0.iter().any(|&member| Attacker::new(member).is_public(model, label))
    }

    pub(crate) fn is_trusted(&self, model: &Model, label: Label) -> bool {
        self.0.iter().all(|&member| Attacker::new(member).is_trusted(model, label))
    }

    /// As one label, if one makes the same labels in use public and trusted.
    pub(crate) fn spell(&self, subject: &Subject<'_>) -> String {
        let mut model: Model = subject.model.clone();
        let writes: Label =
            self.0.iter().fold(Label::TOP, |meet, &member| model.meet(meet, member));
        let view: Label = model.reflect(writes);
        let reads: Label = self.0.iter().fold(view, |join, &member| model.join(join, member));
        let single: Coalition = Coalition(vec![model.pair(reads, writes)]);
        let class = |of: &Coalition, label: Label| {
            [of.is_public(&model, label), of.is_trusted(&model, label)]
        };
        if !model.overflowed()
            && subject.labels.iter().all(|&label| class(self, label) == class(&single, label))
        {
            return model.spell(single.0[0]);
        }
        spell_list(&subject.model, &self.0)
    }

    /// An observer of just the public, or just the trusted, labels in use.
    pub(crate) fn spell_side(&self, subject: &Subject<'_>, public: bool) -> String {
        let mut model: Model = subject.model.clone();
        let side: Vec<Label> = if public {
            self.0.iter().map(|&member| model.pair(member, Label::TOP)).collect()
        } else {
            let trusted =
                subject.labels.iter().filter(|&&label| self.is_trusted(&subject.model, label));
            trusted.map(|&label| model.pair(Label::TOP, label)).collect()
        };
        Observer::below(greatest(side, |a, b| model.flows(a, b))).spell(&model)
    }
}

fn spell_list(model: &Model, labels: &[Label]) -> String {
    labels.iter().map(|&label| model.spell(label)).collect::<Vec<String>>().join(", ")
}

/// Those that lie below no other, each once.
fn greatest(
    labels: impl IntoIterator<Item = Label>,
    below: impl Fn(Label, Label) -> bool,
) -> Vec<Label> {
    let mut kept: Vec<Label> = Vec::new();
    for label in labels {
        if !kept.iter().any(|&other| below(label, other)) {
            kept.retain(|&other| !below(other, label));
            kept.push(label);
        }
    }
    kept
}

/// The paper's definition of an attacker: the view of each untrusted level is public.
pub(crate) fn check(model: &mut Model, members: &[Label]) -> Result<(), Error> {
    let coalition: Coalition = Coalition(members.to_vec());
    for &member in members {
        let reflection: Label = model.reflect(member);
        if !coalition.is_public(model, reflection) {
            return Err(Error::NotAnAttacker {
                attacker: spell_list(model, members),
                integrity: model.spell_integrity(member),
                confidentiality: model.spell_confidentiality(reflection),
            });
        }
    }
    Ok(())
}

/// One for each way in which an attacker who writes any can split the labels in use.
pub(crate) fn every(
    subject: &Subject<'_>,
    runs: u64,
    limit: usize,
) -> Result<Vec<Coalition>, Excess> {
    let mut model: Model = subject.model.clone();
    let attackers: Vec<Attacker> = Attacker::enumerate(&mut model, &subject.labels, limit)
        .ok_or(Excess::Attackers { runs, limit })?;
    let model: &Model = &model;
    let coalition = |attacker: &Attacker| -> Coalition {
        let roles = || subject.labels.iter().copied().zip(&subject.roles);
        let writers = roles()
            .filter(|&(label, _)| !attacker.is_trusted(model, label))
            .map(|(_, roles)| roles.writer);
        let writing: Coalition = Coalition(greatest(writers, |a, b| model.integrity_flows(b, a)));
        let readers = roles().filter(|&(label, _)| {
            attacker.is_public(model, label) && !writing.is_public(model, label)
        });
        let readers: Vec<Label> =
            greatest(readers.map(|(_, roles)| roles.reader), |a, b| model.flows(a, b));
        Coalition([writing.0, readers].concat())
    };
    // One who writes nothing breaks no property. No coalition is that weak, since each member writes `untrusted`.
    let writes = |attacker: &&Attacker| {
        subject.labels.iter().any(|&label| !attacker.is_trusted(model, label))
    };
    let coalitions: Vec<Coalition> = attackers.iter().filter(writes).map(coalition).collect();
    if model.overflowed() { Err(Excess::Formulas) } else { Ok(coalitions) }
}

pub(crate) fn random(subject: &Subject<'_>, random: &mut fastrand::Rng) -> Coalition {
    let (writers, readers): (usize, usize) = (random.usize(1..=2), random.usize(0..=2));
    let member = |at: usize| -> Option<Label> {
        random
            .choice(&subject.roles)
            .map(|roles| if at < writers { roles.writer } else { roles.reader })
    };
    Coalition(distinct((0..writers + readers).filter_map(member)))
}
