//! Which declared models are lawful, and what the others are told.

use fastrand::Rng;
use nmpl_labels::{DeclaredSpec, Model, ModelSpec};

use crate::naive::{Order, entries, voice_for};
use crate::{OFFICE_LEVELS, OFFICE_TRUST, OFFICE_VIEW, office, rounds, spec, words};

#[test]
fn exactly_the_lawful_models_are_accepted() {
    let mut verdicts = [0; 3];
    for seed in 0..rounds(3000) {
        let mut rng = Rng::with_seed(seed);
        let [secrecy, trust] = [seed % 3 != 0, seed % 3 != 1].map(|l| Order::random(&mut rng, l));
        let view: Vec<usize> = trust.all().map(|_| rng.usize(secrecy.all())).collect();
        let lattices = secrecy.is_lattice() && trust.is_lattice();
        let lawful = lattices && voice_for(&secrecy, &trust, &view).is_some();
        let (a, b) = (secrecy.chains("c", &mut rng), trust.chains("i", &mut rng));
        let map = Some(entries("i", "c", &view));
        // The laws are symmetric, so the same data also serves as a voice.
        for (confidentiality, integrity, view, voice) in
            [(a.clone(), b.clone(), map.clone(), None), (b, a, None, map)]
        {
            let spec = DeclaredSpec { confidentiality, integrity, view, voice };
            let result = Model::new(ModelSpec::Declared(spec));
            assert_eq!(result.is_ok(), lawful, "seed {seed}: {:?}", result.err());
            if let Err(error) = result {
                assert_eq!(error.message.contains("not a lattice"), !lattices, "seed {seed}");
                assert!(error.names.len() >= 2);
                assert!(error.names.iter().all(|n| error.message.contains(&format!("`{n}`"))));
            }
        }
        verdicts[usize::from(lattices) + usize::from(lawful)] += 1;
    }
    assert!(verdicts.iter().all(|&count| count > 100), "{verdicts:?}");
}

#[test]
fn a_refusal_names_the_levels_that_show_it() {
    let two = "trusted secret; untrusted public";
    let voice = "open network; staff office; board kernel; partner office; vault kernel";
    for (spec, names, fault) in [
        (spec("a b c a", "", two, ""), "a b c", "cycle: `a < b < c < a`"),
        (spec("z a; a a", "", two, ""), "a", "cycle: `a < a`"),
        (spec("a c; b c", "", two, ""), "a b", "no level is below both"),
        (spec("", "a b; a c", two, ""), "b c", "no level is above both"),
        (spec("o a c z; o b d z; a d; b c", "", two, ""), "a b c d", "no least upper bound"),
        (spec("a public", "", two, ""), "public", "least confidentiality"),
        (spec("a secret b", "", two, ""), "secret", "greatest confidentiality"),
        (spec("trusted a", "", two, ""), "trusted", "least integrity"),
        (spec("a b", "b c", two, ""), "b", "both a confidentiality and an integrity"),
        (spec("a all", "", two, ""), "all", "already an observer"),
        (spec("a b", "", "", ""), "", "needs a `view` or a `voice`"),
        (spec("a b", "", "trusted b", ""), "untrusted", "does not map"),
        (spec("a b", "", "b trusted", ""), "b", "is no integrity level"),
        (spec("a b", "", "trusted b; trusted a", ""), "trusted b a", "to both"),
        (spec("a b", "", "trusted a; untrusted b", ""), "trusted untrusted a b", "at or below"),
        (spec("a b", "", "trusted a; untrusted a", ""), "trusted b a", "map to the greatest"),
        (spec("a b", "w x z; w y z", "w b; x b; y b; z a", ""), "z x y b a", "the join of"),
        (
            spec(OFFICE_LEVELS, OFFICE_TRUST, OFFICE_VIEW, voice),
            "partner office kernel",
            "disagree",
        ),
        (ModelSpec::Principals(words("a b a")), "a", "already declared as a principal"),
        (ModelSpec::Tags(words("caf\u{e9} cafe\u{301}")), "caf\u{e9}", "already declared as a tag"),
        (ModelSpec::Tags(words("secret")), "secret", "already a confidentiality level"),
        (ModelSpec::Tags(words("")), "", "at least one"),
        (ModelSpec::Tags(words("a\u{1b}[2J")), "", "`a\\u{1b}[2J` is not a name"),
    ] {
        let error = Model::new(spec).unwrap_err();
        assert!(error.message.contains(fault), "{error}");
        assert_eq!(error.names, words(names), "{error}");
        assert!(!error.too_large);
    }
}

#[test]
fn the_same_lattice_may_be_written_in_other_ways() {
    let voice = "open network; staff office; board kernel; partner kernel; vault kernel";
    let levels = "partner vault; board vault; open partner; open staff board";
    let mut other = Model::new(spec(levels, OFFICE_TRUST, "", voice)).unwrap();
    let mut model = office();
    assert!(model.same_lattice(&other));
    let theirs = other.parse_label("(partner, office)").unwrap();
    let own = model.import_label(&other, theirs);
    assert_eq!(model.spell(own), "(partner, office)");

    for different in [
        spec(OFFICE_LEVELS, OFFICE_TRUST, "kernel vault; office board; network open", ""),
        spec("open staff board partner vault", OFFICE_TRUST, OFFICE_VIEW, ""),
        spec("open staff vault; open partner vault", OFFICE_TRUST, OFFICE_VIEW, ""),
        ModelSpec::Default,
    ] {
        let different = Model::new(different).unwrap();
        assert!(!model.same_lattice(&different) && !different.same_lattice(&model));
    }
    assert!(!crate::principals("a b").same_lattice(&crate::tags("a b")));
    assert!(!crate::principals("a b").same_lattice(&crate::principals("b a")));
}
