//! Labels as numbers for pairs of levels.

use foldhash::HashMap;

use crate::levels::{Level, Levels, Side};

/// A pair of a confidentiality and an integrity level, meaningful within one [`crate::Model`] and
/// its later clones. Equal labels have equal numbers. `Ord` is not the flows-to order.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Label(pub(crate) u32);

impl Label {
    /// `(public, trusted)`
    pub const BOTTOM: Label = Label(0);
    /// `(secret, untrusted)`
    pub const TOP: Label = Label(SECRET | UNTRUSTED);

    /// A small number for side tables: a model numbers its labels from 0 as it meets them.
    #[inline]
    pub fn index(self) -> usize {
        self.0 as usize
    }
}

/// In the default model a label is these two bits. Other models number their corners alike.
pub(crate) const SECRET: u32 = 1;
pub(crate) const UNTRUSTED: u32 = 2;

/// Confidentiality, then integrity.
pub(crate) type Pair = [Level; 2];

/// Empty for the default model.
#[derive(Clone, Debug, Default)]
pub(crate) struct Table {
    pairs: Vec<Pair>,
    labels: HashMap<(Level, Level), Label>,
}

impl Table {
    pub(crate) fn new(levels: &Levels) -> Table {
        let [public, secret]: [Level; 2] = levels.ends(Side::Confidentiality);
        let [trusted, untrusted]: [Level; 2] = levels.ends(Side::Integrity);
        let pairs: Vec<Pair> =
            vec![[public, trusted], [secret, trusted], [public, untrusted], [secret, untrusted]];
        // Corners coincide if a lattice has one level. The two constants then win.
        let labels = [Label(SECRET), Label(UNTRUSTED), Label::TOP, Label::BOTTOM]
            .map(|label| (pairs[label.index()].into(), label));
        Table { pairs, labels: labels.into_iter().collect() }
    }

    pub(crate) fn pairs(&self) -> &[Pair] {
        &self.pairs
    }

    #[inline]
    pub(crate) fn pair(&self, label: Label) -> Pair {
        if self.pairs.is_empty() {
            return [label.0 & SECRET, Level::from(label.0 & UNTRUSTED == 0)];
        }
        self.pairs[label.index()]
    }

    pub(crate) fn label(&mut self, pair: Pair) -> Label {
        if self.pairs.is_empty() {
            return Label(pair[0] * SECRET + (1 - pair[1]) * UNTRUSTED);
        }
        *self.labels.entry(pair.into()).or_insert_with(|| {
            self.pairs.push(pair);
            Label(self.pairs.len() as u32 - 1)
        })
    }
}
