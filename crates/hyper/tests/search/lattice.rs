//! Three small label models, with levels as sets of bits.

use nmpl_labels::{DeclaredSpec, Label, Model, ModelSpec};

/// A label: the tags that keep it secret, and the tags that trust it.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) struct Pair(pub u8, pub u8);

impl Pair {
    pub(crate) fn flows(self, to: Pair) -> bool {
        self.0 & !to.0 == 0 && to.1 & !self.1 == 0
    }
}

/// A set of labels, as a bit for each.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) struct Set(pub u16);

impl Set {
    pub(crate) fn of(labels: impl IntoIterator<Item = Pair>) -> Set {
        Set(labels.into_iter().fold(0, |bits, label| bits | 1 << (label.0 * 4 + label.1)))
    }

    pub(crate) fn has(self, label: Pair) -> bool {
        self.0 & Set::of([label]).0 != 0
    }
}

/// With one tag this is the default model.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Lattice {
    pub tags: u8,
    /// The tags that every writer may read. If there are any, the model is a declared one.
    pub common: u8,
}

impl Lattice {
    fn levels(self) -> std::ops::Range<u8> {
        0..1 << self.tags
    }

    pub(crate) fn view(self, integrity: u8) -> u8 {
        integrity | self.common
    }

    pub(crate) fn labels(self) -> Vec<Pair> {
        self.levels().flat_map(|c| self.levels().map(move |i| Pair(c, i))).collect()
    }

    /// Every downward-closed set of labels.
    pub(crate) fn observers(self) -> Vec<Set> {
        let labels: Vec<Pair> = self.labels();
        let mut sets: Vec<Set> = vec![Set(0)];
        for &top in &labels {
            let below: Set = Set::of(labels.iter().copied().filter(|label| label.flows(top)));
            sets.extend(sets.clone().into_iter().map(|set| Set(set.0 | below.0)));
            sets.sort();
            sets.dedup();
        }
        sets
    }

    /// Every (P, T): downward-closed sets of levels with view(¬T) ⊆ P.
    pub(crate) fn attackers(self) -> Vec<(Set, Set)> {
        let has = |set: u16, level: u8| set >> level & 1 == 1;
        let closed = |set: u16, below: fn(u8, u8) -> bool| {
            self.levels()
                .all(|a| self.levels().all(|b| !has(set, b) || !below(a, b) || has(set, a)))
        };
        let sets = || 0..1u16 << self.levels().len();
        let mut attackers: Vec<(Set, Set)> = Vec::new();
        for p in sets().filter(|&p| closed(p, |a, b| a & !b == 0)) {
            for t in sets().filter(|&t| closed(t, |a, b| b & !a == 0)) {
                if self.levels().all(|i| has(t, i) || has(p, self.view(i))) {
                    let public: Set =
                        Set::of(self.labels().into_iter().filter(|label| has(p, label.0)));
                    attackers.push((
                        public,
                        Set::of(self.labels().into_iter().filter(|label| has(t, label.1))),
                    ));
                }
            }
        }
        attackers
    }

    pub(crate) fn model(self) -> Model {
        let chains = |levels: [&str; 2]| {
            levels.map(|chain| chain.split('<').map(str::to_owned).collect()).to_vec()
        };
        let spec: ModelSpec = match (self.tags, self.common) {
            (1, _) => ModelSpec::Default,
            (_, 0) => ModelSpec::Tags(vec!["a".into(), "b".into()]),
            _ => ModelSpec::Declared(DeclaredSpec {
                confidentiality: chains(["c0<c1<c3", "c0<c2<c3"]),
                integrity: chains(["i3<i1<i0", "i3<i2<i0"]),
                view: Some(
                    self.levels()
                        .map(|i| (format!("i{i}"), format!("c{}", self.view(i))))
                        .collect(),
                ),
                voice: None,
            }),
        };
        Model::new(spec).unwrap()
    }

    pub(crate) fn spell(self, Pair(c, i): Pair) -> String {
        let (c, i): (usize, usize) = (c.into(), i.into());
        let sets: [&str; 4] = ["{}", "{a}", "{b}", "{a, b}"];
        match self.tags {
            1 => format!("({}, {})", ["public", "secret"][c], ["untrusted", "trusted"][i]),
            _ if self.common != 0 => format!("(c{c}, i{i})"),
            _ => format!("({}, {})", sets[c], sets[i]),
        }
    }

    pub(crate) fn intern(self, model: &mut Model, label: Pair) -> Label {
        model.parse_label(&self.spell(label)).unwrap()
    }
}
