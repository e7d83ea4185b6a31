//! At most 64 tags: a label is two words.

use foldhash::HashMap;

use super::Lattice;
use crate::Label;
use crate::levels::{Level, Sets};
use crate::table::Table;

/// Integrity is held as the tags that it lacks, so that both words grow along flows-to.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(super) struct Bits {
    secret: u64,
    untrusted: u64,
}

/// Both directions between labels and their bits.
#[derive(Default)]
pub(super) struct Known {
    bits: Vec<Bits>,
    labels: HashMap<Bits, Label>,
}

pub(super) struct TagBits<'a> {
    all: u64,
    sets: &'a mut Sets,
    table: &'a mut Table,
    known: &'a mut Known,
}

impl<'a> TagBits<'a> {
    pub(super) fn new(sets: &'a mut Sets, table: &'a mut Table, known: &'a mut Known) -> Self {
        let all: u64 = sets.single_word().unwrap_or_default();
        let mut lattice: TagBits = TagBits { all, sets, table, known };
        lattice.learn_new_labels();
        lattice
    }

    fn learn_new_labels(&mut self) {
        for &pair in &self.table.pairs()[self.known.bits.len()..] {
            let [secret, trusted]: [u64; 2] = pair.map(|level| self.sets.words(level)[0]);
            let bits: Bits = Bits { secret, untrusted: self.all ^ trusted };
            self.known.labels.insert(bits, Label(self.known.bits.len() as u32));
            self.known.bits.push(bits);
        }
    }

    #[cold]
    fn new_label(&mut self, bits: Bits) -> Label {
        let pair: [Level; 2] =
            [bits.secret, self.all ^ bits.untrusted].map(|word| self.sets.intern(&[word]));
        let label: Label = self.table.label(pair);
        self.learn_new_labels();
        label
    }
}

impl Lattice for TagBits<'_> {
    type Value = Bits;

    #[inline]
    fn bottom(&self) -> Bits {
        Bits { secret: 0, untrusted: 0 }
    }

    #[inline]
    fn top(&self) -> Bits {
        Bits { secret: self.all, untrusted: self.all }
    }

    #[inline]
    fn value(&self, label: Label) -> Bits {
        self.known.bits[label.index()]
    }

    #[inline]
    fn label(&mut self, value: Bits) -> Label {
        self.known.labels.get(&value).copied().unwrap_or_else(|| self.new_label(value))
    }

    #[inline]
    fn join(&mut self, a: Bits, b: Bits) -> Bits {
        Bits { secret: a.secret | b.secret, untrusted: a.untrusted | b.untrusted }
    }

    #[inline]
    fn meet(&mut self, a: Bits, b: Bits) -> Bits {
        Bits { secret: a.secret & b.secret, untrusted: a.untrusted & b.untrusted }
    }

    #[inline]
    fn reflect(&mut self, a: Bits) -> Bits {
        Bits { secret: self.all ^ a.untrusted, untrusted: self.all ^ a.secret }
    }

    #[inline]
    fn flows(&mut self, from: Bits, to: Bits) -> bool {
        (from.secret & !to.secret) | (from.untrusted & !to.untrusted) == 0
    }

    #[inline]
    fn confidentiality_flows(&mut self, from: Bits, to: Bits) -> bool {
        from.secret & !to.secret == 0
    }

    #[inline]
    fn integrity_flows(&mut self, from: Bits, to: Bits) -> bool {
        from.untrusted & !to.untrusted == 0
    }

    #[inline]
    fn is_compromised(&mut self, a: Bits) -> bool {
        a.secret & a.untrusted != 0
    }
}
