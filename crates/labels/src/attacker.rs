//! Attackers: the paper's pairs (P, T) of public and trusted labels.

use crate::downsets::Poset;
use crate::levels::{Level, Side};
use crate::observer::distinct;
use crate::{Label, Model};

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Attacker {
    /// P is every label whose confidentiality flows to that of one of these.
    reads: Vec<Label>,
    /// T is every label to whose integrity that of none of these flows.
    writes: Vec<Label>,
}

impl Attacker {
    /// One who reads up to the label's confidentiality, and writes from its integrity on.
    pub fn new(label: Label) -> Attacker {
        Attacker { reads: vec![label], writes: vec![label] }
    }

    /// The label that names this attacker, if one does.
    pub fn label(&self) -> Option<Label> {
        match (&self.reads[..], &self.writes[..]) {
            (&[reads], &[writes]) if reads == writes => Some(reads),
            _ => None,
        }
    }

    /// Whether the label is in P: the attacker can read it.
    pub fn is_public(&self, model: &Model, label: Label) -> bool {
        self.reads.iter().any(|&read| model.confidentiality_flows(label, read))
    }

    /// Whether the label is in T: the attacker cannot write it.
    pub fn is_trusted(&self, model: &Model, label: Label) -> bool {
        !self.writes.iter().any(|&written| model.integrity_flows(written, label))
    }

    /// The paper's condition: the view of every untrusted integrity level is public.
    pub fn is_valid(&self, model: &Model) -> bool {
        self.writes.iter().all(|&written| {
            let integrity: Level = model.level(Side::Integrity, written);
            let view: Level = model.levels.across(Side::Integrity, integrity);
            self.reads.iter().any(|&read| {
                let limit: Level = model.level(Side::Confidentiality, read);
                model.levels.flows(Side::Confidentiality, view, limit)
            })
        })
    }

    /// One valid attacker for each way in which any attacker can split `used` into public or not
    /// and trusted or not. Those that a label names come first. `None` if there are more than `limit`.
    pub fn enumerate(model: &mut Model, used: &[Label], limit: usize) -> Option<Vec<Attacker>> {
        let used: &[Label] = &distinct(used.iter().copied());
        let readable: Vec<Label> = distinct(used.iter().map(|&l| model.pair(l, Label::BOTTOM)));
        let writable: Vec<Label> = distinct(used.iter().map(|&l| model.pair(Label::BOTTOM, l)));
        let split: usize = readable.len();
        let powers: Vec<Label> = [readable, writable].concat();
        // One power is below another if every attacker who has the second has the first.
        let order: Poset = Poset::new(powers.len(), limit, |a, b| match (a < split, b < split) {
            (true, true) => model.confidentiality_flows(powers[a], powers[b]),
            (false, false) => model.integrity_flows(powers[b], powers[a]),
            (true, false) => model.levels.writers_read(
                model.level(Side::Confidentiality, powers[a]),
                model.level(Side::Integrity, powers[b]),
            ),
            (false, true) => false,
        })?;
        let mut attackers: Vec<Attacker> = Vec::new();
        for set in order.downsets(limit)? {
            let [mut reads, writes]: [Vec<Label>; 2] = [0..split, split..powers.len()]
                .map(|range| order.maximal(&set, range).map(|index| powers[index]).collect());
            for &written in &writes {
                let view: Label = model.reflect(written);
                if !reads.iter().any(|&read| model.confidentiality_flows(view, read)) {
                    reads.retain(|&read| !model.confidentiality_flows(read, view));
                    reads.push(view);
                }
            }
            attackers.push(Attacker { reads, writes }.simplified(model, used));
        }
        attackers.sort_by_key(|attacker| attacker.label().is_none());
        Some(attackers)
    }

    /// The attacker of one label who splits `used` in the same way, if there is one, since that
    /// one can be given on the command line.
    fn simplified(self, model: &mut Model, used: &[Label]) -> Attacker {
        let writes: Label = self.writes.iter().fold(Label::TOP, |all, &l| model.meet(all, l));
        let view: Label = model.reflect(writes);
        let reads: Label = self.reads.iter().fold(view, |all, &label| model.join(all, label));
        let single: Attacker = Attacker::new(model.pair(reads, writes));
        let agrees = |&label: &Label| {
            single.is_public(model, label) == self.is_public(model, label)
                && single.is_trusted(model, label) == self.is_trusted(model, label)
        };
        if used.iter().all(agrees) { single } else { self }
    }
}
