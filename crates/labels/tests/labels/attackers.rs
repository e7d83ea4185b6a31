//! Attackers and observers against every pair of sets that the paper's definitions allow.

use std::collections::BTreeSet;

use fastrand::Rng;
use nmpl_labels::{Attacker, Label, Observer};

use crate::naive::{Order, Pair, World};
use crate::rounds;

fn downsets(order: &Order) -> Vec<u32> {
    let mut sets = BTreeSet::from([0]);
    for top in order.all() {
        let below: u32 = order.all().filter(|&a| order.le(a, top)).map(|a| 1 << a).sum();
        sets.extend(sets.clone().iter().map(|set| set | below));
    }
    sets.into_iter().collect()
}

fn has(set: u32, member: usize) -> bool {
    set >> member & 1 == 1
}

fn samples() -> impl Iterator<Item = (World, Vec<Pair>, Vec<Label>)> {
    (0..rounds(80)).map(|seed| {
        let mut rng = Rng::with_seed(seed);
        let mut world = match seed % 4 {
            0 => World::default_model(),
            1 => World::tags(&mut rng, 3),
            2 => World::principals(&mut rng, 3),
            _ => World::declared(&mut rng),
        };
        let pairs: Vec<Pair> = (0..rng.usize(..6)).map(|_| world.random_pair(&mut rng)).collect();
        let labels = pairs.iter().map(|&pair| world.label(pair)).collect();
        (world, pairs, labels)
    })
}

#[test]
fn every_attacker_is_listed_once() {
    for (mut world, pairs, labels) in samples() {
        let mut expected = BTreeSet::new();
        let trusted_sets = downsets(&world.trust);
        for public in downsets(&world.secrecy) {
            for &trusted in &trusted_sets {
                if world.trust.all().all(|i| has(trusted, i) || has(public, world.view[i])) {
                    let split = pairs.iter().map(|&(c, i)| (has(public, c), has(trusted, i)));
                    expected.insert(split.collect::<Vec<_>>());
                }
            }
        }
        let model = &mut world.model;
        assert_eq!(Attacker::enumerate(model, &labels, expected.len() - 1), None);
        let attackers = Attacker::enumerate(model, &labels, expected.len()).unwrap();
        assert!(attackers.iter().all(|attacker| attacker.is_valid(model)));
        let mut found: Vec<Vec<(bool, bool)>> = (attackers.iter())
            .map(|a| {
                labels.iter().map(|&l| (a.is_public(model, l), a.is_trusted(model, l))).collect()
            })
            .collect();
        found.sort();
        assert_eq!(found, Vec::from_iter(expected));
    }
}

#[test]
fn the_attacker_of_a_label_is_as_defined() {
    for (world, pairs, labels) in samples() {
        for (&(reads, writes), &label) in pairs.iter().zip(&labels) {
            let attacker = Attacker::new(label);
            let mut untrusted = world.trust.all().filter(|&i| world.trust.le(writes, i));
            let valid = untrusted.all(|i| world.secrecy.le(world.view[i], reads));
            assert_eq!(attacker.is_valid(&world.model), valid);
            for (&(c, i), &other) in pairs.iter().zip(&labels) {
                assert_eq!(attacker.is_public(&world.model, other), world.secrecy.le(c, reads));
                assert_eq!(attacker.is_trusted(&world.model, other), !world.trust.le(writes, i));
            }
        }
    }
}

#[test]
fn an_observer_sees_what_flows_to_its_labels_and_parses_back() {
    for (mut world, pairs, labels) in samples() {
        for count in 0..=pairs.len() {
            let observer = Observer::below(labels[..count].to_vec());
            for (&pair, &label) in pairs.iter().zip(&labels) {
                let seen = pairs[..count].iter().any(|&top| world.flows(pair, top));
                assert_eq!(observer.sees(&world.model, label), seen);
            }
            assert_eq!(world.model.parse_observer(&observer.spell(&world.model)), Ok(observer));
        }
    }
}
