//! Storing a model, loading one that may be damaged, and moving labels between models.

use fastrand::Rng;
use nmpl_labels::{Label, Model, Observer, StoredModel};

use crate::naive::World;
use crate::{office, principals, rounds, tags};

#[test]
fn labels_survive_storing_and_importing() {
    for seed in 0..rounds(4) {
        let mut rng = Rng::with_seed(seed);
        for mut world in World::each(&mut rng) {
            let pairs: Vec<_> = (0..12).map(|_| world.random_pair(&mut rng)).collect();
            let mut twin = world.model.clone();
            let used: Vec<Label> = pairs.iter().map(|&pair| world.label(pair)).collect();
            let mut imported: Vec<Label> =
                used.iter().rev().map(|&label| twin.import_label(&world.model, label)).collect();
            imported.reverse();
            for (model, used) in [(&mut world.model, &used), (&mut twin, &imported)] {
                model.declare_label("first", used[0]).unwrap();
                model.declare_observer("some", Observer::below(used[1..4].to_vec())).unwrap();
            }
            let (stored, indices) = world.model.store(&used[3..]);
            assert_eq!(twin.store(&imported[3..]), (stored.clone(), indices.clone()));

            let (mut loaded, labels) = Model::load(stored).unwrap();
            assert!(loaded.same_lattice(&world.model));
            for (&label, index) in used[3..].iter().zip(indices) {
                assert_eq!(loaded.spell(labels[index as usize]), world.model.spell(label));
            }
            let [own, theirs] = [&mut world.model, &mut loaded]
                .map(|model| model.parse_observer("some, first").unwrap().spell(model));
            assert_eq!(own, theirs);
        }
    }
}

fn with_level(model: &Model, words: &[u64]) -> StoredModel {
    let (mut stored, _) = model.store(&[Label::BOTTOM]);
    stored.labels[0].0 = words.to_vec();
    stored
}

#[test]
fn levels_are_stored_as_documented() {
    for (model, words, spelled) in [
        (Model::default(), &[1][..], "secret"),
        (tags("a b c"), &[0b101], "{a, c}"),
        (principals("a b c"), &[0b111, 0b011, 0b100, 0b100], "c | a & b"),
        (principals("a b c"), &[], "secret"),
        (office(), &[4], "partner"),
    ] {
        let (model, labels) = Model::load(with_level(&model, words)).unwrap();
        assert_eq!(model.spell_confidentiality(labels[0]), spelled);
    }
}

#[test]
fn what_is_not_in_the_model_is_refused() {
    let wide = principals(&crate::numbered("p", 65).join(" "));
    for (model, words) in [
        (Model::default(), &[2][..]),
        (Model::default(), &[]),
        (tags("a b"), &[4]),
        (tags("a b"), &[1, 0]),
        (principals("a b"), &[1, 4]),
        (wide, &[1, 0, 1]),
        (office(), &[5]),
        (office(), &[1 << 32]),
    ] {
        let error = Model::load(with_level(&model, words)).unwrap_err();
        assert_eq!(error.message, "label 0 is not in the model");
    }
    let (sound, _) = office().store(&[Label::TOP]);
    for (name, index) in [("fine", 1), ("staff", 0), ("public", 0), ("\u{1b}c", 0), ("", 0)] {
        let named_labels = vec![(name.to_owned(), index)];
        assert!(Model::load(StoredModel { named_labels, ..sound.clone() }).is_err());
        let named_observers = vec![(name.to_owned(), vec![index])];
        assert!(Model::load(StoredModel { named_observers, ..sound.clone() }).is_err());
    }
}
