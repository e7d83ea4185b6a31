//! The two halves of a label: confidentiality levels, integrity levels, voice and view.

pub(crate) mod bits;
mod declared;
mod dnf;
mod formulas;
mod order;
mod pool;
mod sets;

use std::sync::Arc;

pub(crate) use declared::Declared;
pub(crate) use dnf::{Dnf, TooLarge};
pub(crate) use formulas::Formulas;
pub(crate) use sets::Sets;

/// A level of either side. What the number means is up to the model.
pub(crate) type Level = u32;

/// Where voice and view are the identity, both sides draw on one lattice of authority: more
/// authority is more secret and more trusted. These are its ends.
pub(crate) const NO_AUTHORITY: Level = 0;
pub(crate) const ALL_AUTHORITY: Level = 1;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Side {
    Confidentiality,
    Integrity,
}

impl Side {
    pub(crate) const BOTH: [Side; 2] = [Side::Confidentiality, Side::Integrity];

    pub(crate) fn other(self) -> Side {
        Side::BOTH[1 - self as usize]
    }

    pub(crate) fn name(self) -> &'static str {
        ["confidentiality", "integrity"][self as usize]
    }

    /// The words for the least and the greatest level.
    pub(crate) fn words(self) -> [&'static str; 2] {
        [["public", "secret"], ["trusted", "untrusted"]][self as usize]
    }

    /// Which of the four words this is: its side, and its place in [`Side::words`].
    pub(crate) fn of_word(name: &str) -> Option<(Side, usize)> {
        Side::BOTH
            .into_iter()
            .find_map(|side| Some((side, side.words().iter().position(|&word| word == name)?)))
    }
}

#[derive(Clone, Debug, Default)]
pub(crate) enum Levels {
    #[default]
    Default,
    Tags(Box<Sets>),
    Principals(Box<Formulas>),
    Declared(Arc<Declared>),
}

impl Levels {
    /// The least and the greatest level.
    pub(crate) fn ends(&self, side: Side) -> [Level; 2] {
        match (self, side) {
            (Levels::Declared(declared), _) => declared.order(side).ends(),
            (_, Side::Confidentiality) => [NO_AUTHORITY, ALL_AUTHORITY],
            (_, Side::Integrity) => [ALL_AUTHORITY, NO_AUTHORITY],
        }
    }

    pub(crate) fn flows(&self, side: Side, from: Level, to: Level) -> bool {
        let (weaker, stronger): (Level, Level) = match side {
            Side::Confidentiality => (from, to),
            Side::Integrity => (to, from),
        };
        match self {
            Levels::Default => weaker <= stronger,
            Levels::Tags(sets) => sets.contains(stronger, weaker),
            Levels::Principals(formulas) => formulas.implies(stronger, weaker),
            Levels::Declared(declared) => declared.order(side).flows(from, to),
        }
    }

    pub(crate) fn join(&mut self, side: Side, a: Level, b: Level) -> Level {
        match self {
            Levels::Declared(declared) => declared.order(side).join(a, b),
            _ => self.combine_authority(side == Side::Confidentiality, a, b),
        }
    }

    pub(crate) fn meet(&mut self, side: Side, a: Level, b: Level) -> Level {
        match self {
            Levels::Declared(declared) => declared.order(side).meet(a, b),
            _ => self.combine_authority(side == Side::Integrity, a, b),
        }
    }

    /// The authority of both together, or else what they have in common.
    fn combine_authority(&mut self, together: bool, a: Level, b: Level) -> Level {
        match self {
            _ if a == b => a,
            Levels::Tags(sets) if together => sets.combine(a, b, |x, y| x | y),
            Levels::Tags(sets) => sets.combine(a, b, |x, y| x & y),
            Levels::Principals(formulas) => formulas.combine(together, a, b),
            _ => Level::from(together),
        }
    }

    /// The voice of a confidentiality level, or the view of an integrity level.
    pub(crate) fn across(&self, from: Side, level: Level) -> Level {
        match self {
            Levels::Declared(declared) => declared.across(from, level),
            _ => level,
        }
    }

    /// Whether everyone who can write at `integrity` can read at `confidentiality`.
    pub(crate) fn writers_read(&self, confidentiality: Level, integrity: Level) -> bool {
        self.flows(Side::Confidentiality, confidentiality, self.across(Side::Integrity, integrity))
    }

    pub(crate) fn overflowed(&self) -> bool {
        match self {
            Levels::Tags(sets) => sets.overflowed(),
            Levels::Principals(formulas) => formulas.overflowed(),
            Levels::Default | Levels::Declared(_) => false,
        }
    }

    pub(crate) fn spell(&self, side: Side, level: Level) -> String {
        match self {
            Levels::Tags(sets) => sets.spell(level),
            Levels::Declared(declared) => declared.order(side).name(level).to_owned(),
            Levels::Principals(formulas) if level > ALL_AUTHORITY => formulas.spell(level),
            _ => side.words()[usize::from(level == self.ends(side)[1])].to_owned(),
        }
    }

    /// The level as [`crate::StoredModel`] holds it.
    pub(crate) fn encode(&self, side: Side, level: Level) -> Vec<u64> {
        match self {
            Levels::Default => vec![level.into()],
            Levels::Tags(sets) => sets.words(level).to_vec(),
            Levels::Principals(formulas) => formulas.words(level).to_vec(),
            Levels::Declared(declared) => vec![declared.order(side).mention(level).into()],
        }
    }

    /// The inverse of [`Levels::encode`]; `None` if the words are no level or are past a limit.
    pub(crate) fn decode(&mut self, side: Side, words: &[u64]) -> Option<Level> {
        match (self, words) {
            (Levels::Default, &[level @ (0 | 1)]) => Some(level as Level),
            (Levels::Tags(sets), _) => sets.decode(words),
            (Levels::Principals(formulas), _) => formulas.decode(words),
            (Levels::Declared(declared), &[mention]) => declared.order(side).mentioned(mention),
            _ => None,
        }
    }
}
