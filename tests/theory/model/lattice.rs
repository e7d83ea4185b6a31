//! The four label models as explicit tables. Joins, meets and the voice are found by search.

use std::collections::BTreeSet;
use std::sync::{Arc, LazyLock};

use fastrand::Rng;

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) struct Label {
    pub confidentiality: usize,
    pub integrity: usize,
}

/// One half of a label: a finite lattice with the spelling of each level.
#[derive(Debug)]
struct Levels {
    names: Vec<String>,
    below: Vec<Vec<bool>>,
    join: Vec<Vec<usize>>,
    meet: Vec<Vec<usize>>,
    least: usize,
    greatest: usize,
}

impl Levels {
    fn new(names: Vec<String>, order: impl Fn(usize, usize) -> bool) -> Levels {
        let all = 0..names.len();
        let below: Vec<Vec<bool>> =
            all.clone().map(|a| all.clone().map(|b| order(a, b)).collect()).collect();
        let least_of =
            |set: Vec<usize>| *set.iter().find(|&&a| set.iter().all(|&b| below[a][b])).unwrap();
        let greatest_of =
            |set: Vec<usize>| *set.iter().find(|&&a| set.iter().all(|&b| below[b][a])).unwrap();
        let table = |entry: &dyn Fn(usize, usize) -> usize| -> Vec<Vec<usize>> {
            all.clone().map(|a| all.clone().map(|b| entry(a, b)).collect()).collect()
        };
        let join =
            table(&|a, b| least_of(all.clone().filter(|&x| below[a][x] && below[b][x]).collect()));
        let meet = table(&|a, b| {
            greatest_of(all.clone().filter(|&x| below[x][a] && below[x][b]).collect())
        });
        let (least, greatest) =
            (least_of(all.clone().collect()), greatest_of(all.clone().collect()));
        Levels { names, below, join, meet, least, greatest }
    }

    fn from_chains(names: &[&str], chains: &[&[usize]]) -> Levels {
        let count = chains.iter().flat_map(|chain| chain.iter()).max().unwrap() + 1;
        fn reaches(chains: &[&[usize]], a: usize, b: usize) -> bool {
            let mut steps = chains.iter().flat_map(|chain| chain.windows(2));
            a == b || steps.any(|step| step[0] == a && reaches(chains, step[1], b))
        }
        Levels::new(names[..count].iter().map(|name| name.to_string()).collect(), |a, b| {
            reaches(chains, a, b)
        })
    }

    fn len(&self) -> usize {
        self.names.len()
    }

    /// Every downward-closed set, as bits.
    fn downward_closed(&self) -> Vec<u32> {
        let mut sets = vec![0];
        for level in 0..self.len() {
            let below: u32 = (0..self.len()).map(|a| u32::from(self.below[a][level]) << a).sum();
            sets.extend(sets.clone().into_iter().map(|set| set | below));
            sets.sort();
            sets.dedup();
        }
        sets
    }
}

#[derive(Debug)]
pub(crate) struct Lattice {
    /// The source text that declares this model.
    pub declaration: String,
    confidentiality: Levels,
    integrity: Levels,
    view: Vec<usize>,
    voice: Vec<usize>,
}

/// Chains, a diamond, and the two smallest lattices that are not distributive.
const SHAPES: [&[&[usize]]; 6] = [
    &[&[0, 1]],
    &[&[0, 1, 2]],
    &[&[0, 1, 2, 3]],
    &[&[0, 1, 3], &[0, 2, 3]],
    &[&[0, 1, 2, 4], &[0, 3, 4]],
    &[&[0, 1, 4], &[0, 2, 4], &[0, 3, 4]],
];

static FIXED: LazyLock<[Arc<Lattice>; 5]> = LazyLock::new(|| {
    [
        Lattice::four_point(),
        Lattice::tags(2),
        Lattice::tags(3),
        Lattice::principals(2),
        Lattice::principals(3),
    ]
    .map(Arc::new)
});

/// The voice that makes an antitone Galois connection with `view`, if there is one.
fn voice_of(confidentiality: &Levels, integrity: &Levels, view: &[usize]) -> Option<Vec<usize>> {
    let adjoint = |c: usize, voice: usize| {
        (0..integrity.len()).all(|i| integrity.below[i][voice] == confidentiality.below[c][view[i]])
    };
    (0..confidentiality.len())
        .map(|c| (0..integrity.len()).find(|&voice| adjoint(c, voice)))
        .collect()
}

fn members<'a>(names: &[&'a str], set: usize) -> Vec<&'a str> {
    (0..names.len()).filter(|member| set >> member & 1 == 1).map(|member| names[member]).collect()
}

impl Lattice {
    /// A random model of at most `most_labels` labels.
    pub(crate) fn random(rng: &mut Rng, most_labels: usize) -> Arc<Lattice> {
        loop {
            let lattice = match rng.usize(..12) {
                0..4 => FIXED[0].clone(),
                fixed @ 4..8 => FIXED[fixed - 3].clone(),
                _ => Arc::new(Lattice::declared(rng)),
            };
            if lattice.len() <= most_labels {
                return lattice;
            }
        }
    }

    fn with_identity_view(
        declaration: String,
        confidentiality: Levels,
        integrity: Levels,
    ) -> Lattice {
        let view: Vec<usize> = (0..integrity.len()).collect();
        let voice = voice_of(&confidentiality, &integrity, &view).unwrap();
        Lattice { declaration, confidentiality, integrity, view, voice }
    }

    pub(crate) fn four_point() -> Lattice {
        let confidentiality = Levels::new(vec!["public".into(), "secret".into()], |a, b| a <= b);
        let integrity = Levels::new(vec!["untrusted".into(), "trusted".into()], |a, b| a >= b);
        Lattice::with_identity_view(String::new(), confidentiality, integrity)
    }

    fn tags(count: usize) -> Lattice {
        let tags = &["health", "billing", "travel"][..count];
        let names: Vec<String> =
            (0..1 << count).map(|set| format!("{{{}}}", members(tags, set).join(", "))).collect();
        let confidentiality = Levels::new(names.clone(), |a, b| a & b == a);
        let integrity = Levels::new(names, |a, b| a & b == b);
        Lattice::with_identity_view(
            format!("tags {};", tags.join(", ")),
            confidentiality,
            integrity,
        )
    }

    /// A formula is the set of groups of principals that satisfy it.
    fn principals(count: usize) -> Lattice {
        let principals = &["carol", "alice", "bob"][..count];
        let groups = 0..1usize << count;
        let has = |formula: usize, group: usize| formula >> group & 1 == 1;
        let monotone = |f: &usize| {
            groups.clone().all(|g| groups.clone().all(|more| !has(*f, g) || has(*f, g | more)))
        };
        let formulas: Vec<usize> = (0..1 << groups.len()).filter(monotone).collect();
        let spell = |formula: usize, anyone: &str, no_one: &str| {
            let minimal =
                |&g: &usize| groups.clone().all(|part| has(formula, g & part) == (g & part == g));
            let mut terms: Vec<usize> = groups.clone().filter(minimal).collect();
            terms.sort_by_key(|term| (term.count_ones(), std::cmp::Reverse(term.reverse_bits())));
            match terms[..] {
                [] => no_one.to_string(),
                [0] => anyone.to_string(),
                _ => terms
                    .iter()
                    .map(|&term| members(principals, term).join(" & "))
                    .collect::<Vec<_>>()
                    .join(" | "),
            }
        };
        let names = |anyone, no_one| {
            formulas.iter().map(|&formula| spell(formula, anyone, no_one)).collect()
        };
        let implies = |a: usize, b: usize| formulas[a] & formulas[b] == formulas[a];
        let confidentiality = Levels::new(names("public", "secret"), |a, b| implies(b, a));
        let integrity = Levels::new(names("untrusted", "trusted"), implies);
        Lattice::with_identity_view(
            format!("principals {};", principals.join(", ")),
            confidentiality,
            integrity,
        )
    }

    /// Two unrelated lattices and a random view, which is seldom a bijection.
    fn declared(rng: &mut Rng) -> Lattice {
        let shapes = [SHAPES[rng.usize(..SHAPES.len())], SHAPES[rng.usize(..SHAPES.len())]];
        let confidentiality =
            Levels::from_chains(&["open", "staff", "board", "partner", "vault"], shapes[0]);
        let integrity =
            Levels::from_chains(&["kernel", "office", "branch", "vendor", "network"], shapes[1]);
        let (view, voice) = loop {
            let mut view: Vec<usize> =
                (0..integrity.len()).map(|_| rng.usize(..confidentiality.len())).collect();
            view[integrity.least] = confidentiality.greatest;
            if rng.usize(..4) > 0 {
                view[integrity.greatest] = confidentiality.least;
            }
            if let Some(voice) = voice_of(&confidentiality, &integrity, &view) {
                break (view, voice);
            }
        };
        let order = |word: &str, levels: &Levels, chains: &[&[usize]]| {
            let chain = |chain: &&[usize]| {
                chain.iter().map(|&a| &*levels.names[a]).collect::<Vec<_>>().join(" < ")
            };
            format!("{word} {{ {}; }}", chains.iter().map(chain).collect::<Vec<_>>().join("; "))
        };
        let map = |word: &str, from: &Levels, to: &Levels, map: &[usize]| {
            let pairs: Vec<String> = from
                .names
                .iter()
                .zip(map)
                .map(|(a, &b)| format!("{a} -> {};", to.names[b]))
                .collect();
            format!("{word} {{ {} }}", pairs.join(" "))
        };
        let mut lines = vec![
            order("confidentiality", &confidentiality, shapes[0]),
            order("integrity", &integrity, shapes[1]),
        ];
        let given = rng.usize(..3);
        if given != 0 {
            lines.push(map("view", &integrity, &confidentiality, &view));
        }
        if given != 1 {
            lines.push(map("voice", &confidentiality, &integrity, &voice));
        }
        Lattice { declaration: lines.join("\n"), confidentiality, integrity, view, voice }
    }

    pub(crate) fn len(&self) -> usize {
        self.confidentiality.len() * self.integrity.len()
    }

    /// The position of a label in `labels()`.
    pub(crate) fn index(&self, label: Label) -> usize {
        label.confidentiality * self.integrity.len() + label.integrity
    }

    pub(crate) fn label(&self, index: usize) -> Label {
        Label {
            confidentiality: index / self.integrity.len(),
            integrity: index % self.integrity.len(),
        }
    }

    pub(crate) fn labels(&self) -> Vec<Label> {
        (0..self.len()).map(|index| self.label(index)).collect()
    }

    pub(crate) fn bottom(&self) -> Label {
        Label { confidentiality: self.confidentiality.least, integrity: self.integrity.least }
    }

    pub(crate) fn top(&self) -> Label {
        Label { confidentiality: self.confidentiality.greatest, integrity: self.integrity.greatest }
    }

    pub(crate) fn confidentiality_flows(&self, a: Label, b: Label) -> bool {
        self.confidentiality.below[a.confidentiality][b.confidentiality]
    }

    pub(crate) fn integrity_flows(&self, a: Label, b: Label) -> bool {
        self.integrity.below[a.integrity][b.integrity]
    }

    pub(crate) fn flows(&self, a: Label, b: Label) -> bool {
        self.confidentiality_flows(a, b) && self.integrity_flows(a, b)
    }

    pub(crate) fn join(&self, a: Label, b: Label) -> Label {
        Label {
            confidentiality: self.confidentiality.join[a.confidentiality][b.confidentiality],
            integrity: self.integrity.join[a.integrity][b.integrity],
        }
    }

    pub(crate) fn meet(&self, a: Label, b: Label) -> Label {
        Label {
            confidentiality: self.confidentiality.meet[a.confidentiality][b.confidentiality],
            integrity: self.integrity.meet[a.integrity][b.integrity],
        }
    }

    pub(crate) fn reflect(&self, a: Label) -> Label {
        Label { confidentiality: self.view[a.integrity], integrity: self.voice[a.confidentiality] }
    }

    pub(crate) fn compromised(&self, a: Label) -> bool {
        !self.flows(a, self.reflect(a))
    }

    pub(crate) fn spell(&self, a: Label) -> String {
        format!(
            "({}, {})",
            self.confidentiality.names[a.confidentiality], self.integrity.names[a.integrity]
        )
    }

    /// The inverse of `spell`.
    pub(crate) fn parse(&self, spelling: &str) -> Option<Label> {
        let pair = spelling.strip_prefix('(')?.strip_suffix(')')?;
        self.confidentiality.names.iter().enumerate().find_map(|(confidentiality, name)| {
            let rest = pair.strip_prefix(name)?.strip_prefix(", ")?;
            Some(Label {
                confidentiality,
                integrity: self.integrity.names.iter().position(|name| name == rest)?,
            })
        })
    }

    /// Each attacker (P, T), as the public and the trusted ones among `labels`.
    pub(crate) fn attackers(&self, labels: &[Label]) -> BTreeSet<[Vec<Label>; 2]> {
        let has = |set: u32, level: usize| set >> level & 1 == 1;
        let those = |keep: &dyn Fn(Label) -> bool| {
            labels.iter().copied().filter(|&label| keep(label)).collect()
        };
        let (mut attackers, trusted_sets) = (BTreeSet::new(), self.integrity.downward_closed());
        for public in self.confidentiality.downward_closed() {
            for &trusted in &trusted_sets {
                if (0..self.integrity.len()).all(|i| has(trusted, i) || has(public, self.view[i])) {
                    attackers.insert([
                        those(&|label| has(public, label.confidentiality)),
                        those(&|label| has(trusted, label.integrity)),
                    ]);
                }
            }
        }
        attackers
    }

    /// Whether the observer that these labels generate sees `label`.
    pub(crate) fn sees(&self, observer: &[Label], label: Label) -> bool {
        observer.iter().any(|&generator| self.flows(label, generator))
    }
}
