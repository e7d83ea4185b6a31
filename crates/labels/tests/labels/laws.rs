//! Every operation, through `Model` and through `Lattice`, against the naive definitions.

use fastrand::Rng;
use nmpl_labels::{Label, Lattice, LatticeVisitor, Model};

use crate::naive::World;
use crate::rounds;

/// Join, meet and reflection; flows-to whole and by halves, and whether the first is compromised.
type Answers = ([Label; 3], [bool; 4]);

fn ask(model: &mut Model, a: Label, b: Label) -> Answers {
    let labels = [model.join(a, b), model.meet(a, b), model.reflect(a)];
    let halves = (model.confidentiality_flows(a, b), model.integrity_flows(a, b));
    (labels, [model.flows(a, b), halves.0, halves.1, model.is_compromised(a)])
}

struct Ask(Label, Label);

impl LatticeVisitor for Ask {
    type Output = Answers;

    fn visit<L: Lattice>(self, mut lattice: L) -> Answers {
        assert_eq!(lattice.value(Label::BOTTOM), lattice.bottom());
        assert_eq!(lattice.value(Label::TOP), lattice.top());
        let (a, b) = (lattice.value(self.0), lattice.value(self.1));
        assert_eq!(a == b, self.0 == self.1);
        let values = [lattice.join(a, b), lattice.meet(a, b), lattice.reflect(a)];
        let labels = values.map(|value| lattice.label(value));
        assert_eq!(labels.map(|label| lattice.value(label)), values);
        let halves = (lattice.confidentiality_flows(a, b), lattice.integrity_flows(a, b));
        (labels, [lattice.flows(a, b), halves.0, halves.1, lattice.is_compromised(a)])
    }
}

#[test]
fn operations_agree_with_the_definitions() {
    for seed in 0..rounds(6) {
        let mut rng = Rng::with_seed(seed);
        for mut world in World::each(&mut rng) {
            for _ in 0..60 {
                let (x, y) = (world.random_pair(&mut rng), world.random_pair(&mut rng));
                let (a, b) = (world.label(x), world.label(y));
                assert_eq!(a == b, x == y, "seed {seed}");
                let fast = world.model.with_lattice(Ask(a, b));
                let (secrecy, trust) = (&world.secrecy, &world.trust);
                let pairs = [
                    (secrecy.join(x.0, y.0).unwrap(), trust.join(x.1, y.1).unwrap()),
                    (secrecy.meet(x.0, y.0).unwrap(), trust.meet(x.1, y.1).unwrap()),
                    world.reflect(x),
                ];
                let facts = [
                    world.flows(x, y),
                    secrecy.le(x.0, y.0),
                    trust.le(x.1, y.1),
                    !world.flows(x, world.reflect(x)),
                ];
                let expected = (pairs.map(|pair| world.label(pair)), facts);
                assert_eq!(fast, expected, "seed {seed}");
                assert_eq!(ask(&mut world.model, a, b), expected, "seed {seed}");
                assert_eq!(world.model.pair(a, b), world.label((x.0, y.1)), "seed {seed}");
            }
        }
    }
}

/// Labels grown from single names, so that formulas range over more principals than the naive
/// tables do, and the caches fill until slots are shared.
#[test]
fn lattice_and_galois_laws_hold() {
    let list = |count| crate::numbered("n", count).join(" ");
    let models = [
        (Model::default(), crate::words("secret untrusted")),
        (crate::office(), crate::words("staff board partner office network")),
        (crate::principals(&list(6)), crate::numbered("n", 6)),
        (crate::principals(&list(70)), crate::words("n0 n1 n63 n64 n69")),
        (crate::tags(&list(64)), (0..64).map(|n| format!("{{n{n}}}")).collect()),
        (crate::tags(&list(300)), (0..300).map(|n| format!("{{n{n}}}")).collect()),
    ];
    let mut rng = Rng::with_seed(1);
    for (mut model, atoms) in models {
        let mut pool: Vec<Label> = atoms.iter().map(|a| model.parse_label(a).unwrap()).collect();
        for _ in 0..rounds(1500) {
            let [a, b, c] = [0; 3].map(|_| pool[rng.usize(..pool.len())]);
            let answers = ask(&mut model, a, b);
            assert_eq!(model.with_lattice(Ask(a, b)), answers);
            let ([join, meet, mirror], [flows, .., compromised]) = answers;
            assert!(model.flows(Label::BOTTOM, a) && model.flows(a, Label::TOP));
            assert_eq!(model.flows(join, c), model.flows(a, c) && model.flows(b, c));
            assert_eq!(model.flows(c, meet), model.flows(c, a) && model.flows(c, b));
            assert_eq!((model.meet(a, join), model.join(a, meet)), (a, a));
            assert_eq!((model.join(b, a), model.meet(b, a)), (join, meet));
            assert_eq!((flows, flows), (join == b, meet == a));
            let right = model.join(b, c);
            assert_eq!(model.join(join, c), model.join(a, right));
            let other = model.reflect(b);
            assert_eq!(model.flows(a, other), model.flows(b, mirror));
            assert_eq!(model.reflect(join), model.meet(mirror, other));
            assert_eq!(compromised, !model.flows(a, mirror));
            assert_eq!(model.parse_label(&model.spell(join)), Ok(join));
            pool.push([join, meet, mirror][rng.usize(..3)]);
        }
        assert!(!model.overflowed());
    }
}

#[test]
fn models_can_be_shared_between_threads() {
    let mut model = crate::principals("a b");
    let label = model.parse_label("a | b").unwrap();
    let spelled = std::thread::scope(|scope| scope.spawn(|| model.spell(label)).join().unwrap());
    assert_eq!(spelled, "(a | b, a | b)");
}
