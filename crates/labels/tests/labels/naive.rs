//! Random labels of each model, with meanings worked out from the definitions alone.

use fastrand::Rng;
use nmpl_labels::{DeclaredSpec, Label, Model, ModelSpec};

use crate::numbered;

/// A finite order as a table.
#[derive(Clone)]
pub(crate) struct Order(pub(crate) Vec<Vec<bool>>);

impl Order {
    fn of<T>(items: &[T], at_most: impl Fn(&T, &T) -> bool) -> Order {
        Order(items.iter().map(|a| items.iter().map(|b| at_most(a, b)).collect()).collect())
    }

    pub(crate) fn all(&self) -> std::ops::Range<usize> {
        0..self.0.len()
    }

    pub(crate) fn le(&self, a: usize, b: usize) -> bool {
        self.0[a][b]
    }

    fn reversed(&self) -> Order {
        Order::of(&self.all().collect::<Vec<_>>(), |&a, &b| self.le(b, a))
    }

    pub(crate) fn join(&self, a: usize, b: usize) -> Option<usize> {
        let bounds: Vec<_> = self.all().filter(|&c| self.le(a, c) && self.le(b, c)).collect();
        bounds.iter().copied().find(|&c| bounds.iter().all(|&d| self.le(c, d)))
    }

    pub(crate) fn meet(&self, a: usize, b: usize) -> Option<usize> {
        let bounds: Vec<_> = self.all().filter(|&c| self.le(c, a) && self.le(c, b)).collect();
        bounds.iter().copied().find(|&c| bounds.iter().all(|&d| self.le(d, c)))
    }

    pub(crate) fn is_lattice(&self) -> bool {
        let bounded = |a, b| self.join(a, b).is_some() && self.meet(a, b).is_some();
        self.all().all(|a| self.all().all(|b| bounded(a, b)))
    }

    /// Random sets ordered by inclusion. Closing them under intersection makes a lattice.
    pub(crate) fn random(rng: &mut Rng, lattice: bool) -> Order {
        let mut sets: Vec<u8> = (0..rng.usize(1..5)).map(|_| rng.u8(0..15)).collect();
        if lattice || rng.bool() {
            sets.push(15);
        }
        if lattice {
            for index in 0..sets.len() {
                sets.extend(sets.clone().iter().map(|set| set & sets[index]).collect::<Vec<_>>());
            }
        } else if rng.bool() {
            sets.extend([0, 1, 2]);
        }
        sets.sort_unstable();
        sets.dedup();
        rng.shuffle(&mut sets);
        Order::of(&sets, |a, b| a & !b == 0)
    }

    /// Each level alone, then each step that no third level lies within, in random order.
    pub(crate) fn chains(&self, prefix: &str, rng: &mut Rng) -> Vec<Vec<String>> {
        let mut chains: Vec<Vec<String>> = Vec::new();
        for a in self.all() {
            chains.push(vec![format!("{prefix}{a}")]);
            for b in self.all() {
                if self.all().filter(|&c| self.le(a, c) && self.le(c, b)).count() == 2 {
                    chains.push(vec![format!("{prefix}{a}"), format!("{prefix}{b}")]);
                }
            }
        }
        rng.shuffle(&mut chains);
        chains
    }
}

/// The voice that makes an antitone Galois connection with `view`, by search.
pub(crate) fn voice_for(secrecy: &Order, trust: &Order, view: &[usize]) -> Option<Vec<usize>> {
    let fits = |c, voice| trust.all().all(|i| trust.le(i, voice) == secrecy.le(c, view[i]));
    secrecy.all().map(|c| trust.all().find(|&voice| fits(c, voice))).collect()
}

pub(crate) fn entries(from: &str, to: &str, map: &[usize]) -> Vec<(String, String)> {
    map.iter().enumerate().map(|(a, b)| (format!("{from}{a}"), format!("{to}{b}"))).collect()
}

/// A model, or a part of it that is closed under the operations, with every level listed.
pub(crate) struct World {
    pub(crate) model: Model,
    pub(crate) secrecy: Order,
    pub(crate) trust: Order,
    pub(crate) view: Vec<usize>,
    pub(crate) voice: Vec<usize>,
    /// A way to write each level of each side.
    texts: [Vec<String>; 2],
}

pub(crate) type Pair = (usize, usize);

impl World {
    pub(crate) fn each(rng: &mut Rng) -> Vec<World> {
        let mut worlds = vec![World::default_model(), World::declared(rng), World::declared(rng)];
        worlds.extend([3, 64, 65, 256].map(|count| World::tags(rng, count)));
        worlds.extend([3, 16, 256].map(|count| World::principals(rng, count)));
        worlds
    }

    fn of_authority(spec: ModelSpec, secrecy: Order, texts: [Vec<String>; 2]) -> World {
        let identity: Vec<usize> = secrecy.all().collect();
        let (model, trust) = (Model::new(spec).unwrap(), secrecy.reversed());
        World { model, secrecy, trust, view: identity.clone(), voice: identity, texts }
    }

    pub(crate) fn default_model() -> World {
        let texts = ["public secret", "untrusted trusted"].map(crate::words);
        World::of_authority(ModelSpec::Default, Order::of(&[0, 1], |a, b| a <= b), texts)
    }

    /// The unions of three blocks that share out all the tags.
    pub(crate) fn tags(rng: &mut Rng, count: usize) -> World {
        let mut names = numbered("t", count);
        let spec = ModelSpec::Tags(names.clone());
        rng.shuffle(&mut names);
        let sets: Vec<usize> = (0..8).collect();
        let text = |set: &usize| {
            let chosen = names.iter().enumerate().filter(|(at, _)| set >> (at % 3) & 1 == 1);
            format!("{{{}}}", chosen.map(|(_, name)| format!("{name},")).collect::<String>())
        };
        let texts: Vec<String> = sets.iter().map(text).collect();
        World::of_authority(spec, Order::of(&sets, |a, b| a & !b == 0), [texts.clone(), texts])
    }

    /// The twenty monotone truth tables over three of the principals, each written as the `&` of
    /// its clauses, which is not how it prints.
    pub(crate) fn principals(rng: &mut Rng, count: usize) -> World {
        let mut names = numbered("p", count);
        let spec = ModelSpec::Principals(names.clone());
        rng.shuffle(&mut names);
        let holds = |table: u8, row: u8| table >> row & 1 == 1;
        let tables: Vec<u8> = (0..=255)
            .filter(|&t| (0..8).all(|a| (0..8).all(|b| !holds(t, a) || holds(t, a | b))))
            .collect();
        assert_eq!(tables.len(), 20);
        let clause = |row: u8| {
            let absent = (0..3).filter(|at| row >> at & 1 == 0).map(|at| names[at].as_str());
            format!("({})", absent.collect::<Vec<_>>().join(" | "))
        };
        let texts = [["secret", "public"], ["trusted", "untrusted"]].map(|[never, always]| {
            let text = |&table: &u8| match table {
                0 => never.to_owned(),
                255 => always.to_owned(),
                _ => {
                    let clauses = (0..8).filter(|&row| !holds(table, row)).map(clause);
                    clauses.collect::<Vec<_>>().join(" & ")
                }
            };
            tables.iter().map(text).collect()
        });
        World::of_authority(spec, Order::of(&tables, |a, b| b & !a == 0), texts)
    }

    pub(crate) fn declared(rng: &mut Rng) -> World {
        loop {
            let (secrecy, trust) = (Order::random(rng, true), Order::random(rng, true));
            for _ in 0..200 {
                let view: Vec<usize> = trust.all().map(|_| rng.usize(secrecy.all())).collect();
                let Some(voice) = voice_for(&secrecy, &trust, &view) else { continue };
                let given = rng.u8(1..4);
                let spec = ModelSpec::Declared(DeclaredSpec {
                    confidentiality: secrecy.chains("c", rng),
                    integrity: trust.chains("i", rng),
                    view: (given & 1 != 0).then(|| entries("i", "c", &view)),
                    voice: (given & 2 != 0).then(|| entries("c", "i", &voice)),
                });
                let texts = [numbered("c", voice.len()), numbered("i", view.len())];
                let model = Model::new(spec).unwrap();
                return World { model, secrecy, trust, view, voice, texts };
            }
        }
    }

    pub(crate) fn random_pair(&self, rng: &mut Rng) -> Pair {
        (rng.usize(self.secrecy.all()), rng.usize(self.trust.all()))
    }

    pub(crate) fn label(&mut self, (c, i): Pair) -> Label {
        self.model.parse_label(&format!("({}, {})", self.texts[0][c], self.texts[1][i])).unwrap()
    }

    pub(crate) fn flows(&self, a: Pair, b: Pair) -> bool {
        self.secrecy.le(a.0, b.0) && self.trust.le(a.1, b.1)
    }

    pub(crate) fn reflect(&self, (c, i): Pair) -> Pair {
        (self.view[i], self.voice[c])
    }
}
