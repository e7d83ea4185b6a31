//! What must agree, on arbitrary programs.

use nmpl_bytecode::Verified;
use nmpl_hyper::{
    Channel, End, Family, Options, Property, Report, Values, Verdict, Witness, verify,
};
use nmpl_labels::{Attacker, Label, Model, Observer};

use crate::lattice::{Pair, Set};
use crate::literal::{Attacked, Watched, and};
use crate::program::{Command, Program, Run};

/// Each with its runs. Long cycles make the literal definitions too slow.
fn programs(first_seed: u64, count: u64) -> impl Iterator<Item = (Program, Vec<Run>)> {
    let scale: u64 =
        std::env::var("NMPL_LONG").map_or(1, |scale| scale.parse().expect("NMPL_LONG is a number"));
    let all = (first_seed..).map(Program::random).map(|program| (program.runs(), program));
    let short =
        all.filter(|(runs, _)| runs.iter().all(|run| run.cycle.len() <= 4 && run.stem.len() <= 10));
    short.map(|(runs, program)| (program, runs)).take((count * scale) as usize)
}

fn options(program: &Program) -> Options {
    let mut options: Options = Options::default();
    (options.properties, options.values) =
        (Property::ALL.to_vec(), Values::up_to(program.values - 1));
    (options.fuel, options.threads) = (Some(10_000), 1);
    options
}

fn attacked(program: &Program, runs: &[Run], (public, trusted): (Set, Set)) -> Attacked {
    Attacked {
        public: Watched::new(program, runs, public),
        trusted: Watched::new(program, runs, trusted),
    }
}

/// Whether each property holds, in the order of [`Property::ALL`]. The paper's decomposition theorems
/// are asserted for each observer and attacker on the way.
fn literally(
    program: &Program,
    runs: &[Run],
    observers: &[Set],
    attackers: &[(Set, Set)],
) -> Vec<bool> {
    let decomposed = |answers @ [sensitive, insensitive, progress]: [bool; 3]| -> [bool; 3] {
        assert_eq!(sensitive, insensitive && progress, "{program:?}");
        answers
    };
    let [mut ni, mut rd, mut te]: [[bool; 3]; 3] = [[true; 3]; 3];
    for &observer in observers {
        ni = and(ni, decomposed(Watched::new(program, runs, observer).noninterference()));
    }
    for &attacker in attackers {
        let attacked: Attacked = attacked(program, runs, attacker);
        let all: Vec<[usize; 4]> = attacked.quadruples();
        rd = and(
            rd,
            decomposed(
                all.iter().map(|&four| attacked.declassification(four)).fold([true; 3], and),
            ),
        );
        te = and(
            te,
            decomposed(all.iter().map(|&four| attacked.endorsement(four)).fold([true; 3], and)),
        );
    }
    [ni, rd, te, and(rd, te)].concat()
}

/// Against every observer and attacker of the whole lattice, but once for those that the program cannot tell apart.
fn truth(program: &Program, runs: &[Run]) -> Vec<bool> {
    let events = runs
        .iter()
        .flat_map(|run| run.stem.iter().chain(&run.cycle))
        .filter_map(|event| event.label);
    let used: Set = Set::of(events.chain(program.labels[..program.inputs].iter().copied()));
    let cut = |set: Set| Set(set.0 & used.0);
    let mut observers: Vec<Set> = program.lattice.observers().into_iter().map(cut).collect();
    let mut attackers: Vec<(Set, Set)> =
        program.lattice.attackers().into_iter().map(|(p, t)| (cut(p), cut(t))).collect();
    observers.sort();
    observers.dedup();
    attackers.sort();
    attackers.dedup();
    literally(program, runs, &observers, &attackers)
}

fn verdicts(report: &Report) -> Vec<&'static str> {
    report.results.iter().map(|outcome| outcome.verdict.name()).collect()
}

fn names(holds: &[bool]) -> Vec<&'static str> {
    holds.iter().map(|&holds| if holds { "holds" } else { "violated" }).collect()
}

/// From nothing but its text: the runs are real, and the literal definition fails on just them.
fn check_witness(program: &Program, runs: &[Run], property: Property, witness: &Witness) {
    let context: String = format!("{property} in {program:?}\n{witness}");
    let mut model: Model = program.lattice.model();
    let labels: Vec<(Pair, Label)> = program
        .lattice
        .labels()
        .into_iter()
        .map(|pair| (pair, program.lattice.intern(&mut model, pair)))
        .collect();
    let set = |has: &dyn Fn(Label) -> bool| {
        Set::of(labels.iter().filter(|(_, label)| has(*label)).map(|&(pair, _)| pair))
    };
    let observer: Observer = model.parse_observer(&witness.view).unwrap();
    let view: Set = set(&|label| observer.sees(&model, label));
    let mut picked: Vec<usize> = Vec::new();
    for shown in &witness.runs {
        let input: Vec<u64> = shown.input.iter().map(|input| input.values[0]).collect();
        picked.push(runs.iter().position(|run| run.input == input).expect(&context));
        let run: &Run = &runs[picked[picked.len() - 1]];
        let seen = run.stem.iter().chain(run.cycle.iter().cycle()).take(2000);
        let seen: Vec<String> = seen
            .filter(|event| event.label.is_none_or(|l| view.has(l)))
            .map(|e| e.text.clone())
            .collect();
        assert!(seen.starts_with(&shown.events), "{context}");
        if shown.end != End::Fuel {
            assert_eq!(shown.end == End::Stop, run.stops, "{context}");
            assert_eq!(shown.period.is_none(), seen.len() == shown.events.len(), "{context}");
        }
    }
    let [left, right] = witness.parting_runs().map(|run| &witness.runs[run].events);
    assert_eq!(left[..witness.shared], right[..witness.shared], "{context}");
    assert_ne!(left.get(witness.shared), right.get(witness.shared), "{context}");

    let answers: [bool; 3] = match &witness.attacker {
        None => {
            let watched: Watched = Watched::new(program, runs, view);
            assert!(watched.same_input(picked[0], picked[1]), "{context}");
            watched.pair(picked[0], picked[1])
        }
        Some(attacker) => {
            let members =
                attacker.split_inclusive(')').map(|member| member.trim_start_matches(", "));
            let members: Vec<Attacker> =
                members.map(|text| Attacker::new(model.parse_label(text).unwrap())).collect();
            let public: Set =
                set(&|label| members.iter().any(|member| member.is_public(&model, label)));
            let trusted: Set =
                set(&|label| members.iter().all(|member| member.is_trusted(&model, label)));
            assert!(program.lattice.attackers().contains(&(public, trusted)), "{context}");
            let (attacked, four): (Attacked, [usize; 4]) =
                (attacked(program, runs, (public, trusted)), picked.try_into().unwrap());
            assert!(attacked.inputs_match(four), "{context}");
            if witness.family == Family::TransparentEndorsement {
                attacked.endorsement(four)
            } else {
                attacked.declassification(four)
            }
        }
    };
    assert!(property.belongs_to(witness.family), "{context}");
    assert!(
        !answers[Property::ALL.iter().position(|&other| other == property).unwrap() % 3],
        "{context}"
    );
    assert!(!answers[if witness.channel == Channel::Content { 1 } else { 2 }], "{context}");
}

fn check_witnesses(program: &Program, runs: &[Run], report: &Report) {
    for outcome in &report.results {
        if let Verdict::Violated(witness) = &outcome.verdict {
            check_witness(program, runs, outcome.property, witness);
        }
    }
}

#[test]
fn the_grouped_search_agrees_with_the_literal_definitions_which_decompose() {
    let (mut violated, mut count): ([u32; 12], u32) = ([0; 12], 0);
    for (program, runs) in programs(0, 200) {
        let (report, truth): (Report, Vec<bool>) =
            (verify(&program.compile(), &options(&program)).unwrap(), truth(&program, &runs));
        assert_eq!(verdicts(&report), names(&truth), "{program:?}");
        check_witnesses(&program, &runs, &report);
        violated.iter_mut().zip(truth).for_each(|(violated, holds)| *violated += u32::from(!holds));
        count += 1;
    }
    println!("of {count} programs, these many violate each property: {violated:?}");
    assert!(
        violated.iter().all(|&violated| (count / 40..count * 9 / 10).contains(&violated)),
        "{violated:?}"
    );
}

#[test]
fn one_observer_and_one_attacker_agree_with_the_literal_definitions() {
    for (at, (program, runs)) in programs(1 << 32, 300).enumerate() {
        let random: &mut fastrand::Rng = &mut fastrand::Rng::with_seed(at as u64);
        let labels: Vec<Pair> = program.lattice.labels();
        let tops: Vec<Pair> =
            (0..random.usize(..=3)).map(|_| *random.choice(&labels).unwrap()).collect();
        let Pair(reads, writes) = random
            .choice(
                labels
                    .iter()
                    .copied()
                    .filter(|&Pair(c, i)| program.lattice.view(i) & !c == 0)
                    .collect::<Vec<Pair>>(),
            )
            .unwrap();
        let set = |has: &dyn Fn(Pair) -> bool| {
            Set::of(labels.iter().copied().filter(|&label| has(label)))
        };
        let observer: Set = set(&|label| tops.iter().any(|&top| label.flows(top)));
        let attacker: (Set, Set) =
            (set(&|label| label.0 & !reads == 0), set(&|label| label.1 & !writes != 0));

        let mut compiled: Verified = program.compile();
        let mut intern = |label: Pair| compiled.parse_label(&program.lattice.spell(label)).unwrap();
        let mut options: Options = options(&program);
        options.observer = Some(Observer::below(tops.iter().map(|&top| intern(top))));
        options.attacker = Some(vec![intern(Pair(reads, writes))]);
        let truth: Vec<bool> = literally(&program, &runs, &[observer], &[attacker]);
        assert_eq!(
            verdicts(&verify(&compiled, &options).unwrap()),
            names(&truth),
            "{program:?} {tops:?} {reads} {writes}"
        );
    }
}

#[test]
fn too_little_fuel_and_sampling_give_the_true_verdict_or_none() {
    let (mut undecided, mut proved_while_cut_short, mut sampled): (u32, u32, u32) = (0, 0, 0);
    let loops = |program: &Program| {
        program.body.iter().any(|command| matches!(command, Command::While(..)))
    };
    for (program, runs) in programs(2 << 32, 100).filter(|(program, _)| loops(program)) {
        let (compiled, truth): (Verified, Vec<&str>) =
            (program.compile(), names(&truth(&program, &runs)));
        for (fuel, sample) in
            [(0, None), (1, None), (2, None), (3, None), (1, Some(2)), (1000, Some(2))]
        {
            let mut options: Options = options(&program);
            (options.fuel, options.sample) = (Some(fuel), sample);
            let report: Report = verify(&compiled, &options).unwrap();
            for (verdict, &truth) in verdicts(&report).into_iter().zip(&truth) {
                assert!(
                    verdict == truth || verdict == "undecided",
                    "{verdict} with {options:?} in {program:?}"
                );
                undecided += u32::from(verdict == "undecided" && truth == "violated");
                proved_while_cut_short += u32::from(verdict == "violated" && report.cut_short > 0);
                sampled += u32::from(verdict == "violated" && sample.is_some());
            }
            check_witnesses(&program, &runs, &report);
        }
    }
    assert!(
        undecided > 50 && proved_while_cut_short > 50 && sampled > 50,
        "{undecided} {proved_while_cut_short} {sampled}"
    );
}

#[test]
fn the_report_is_the_same_on_any_number_of_threads() {
    for (program, _) in programs(3 << 32, 12) {
        let compiled: Verified = program.compile();
        for sample in [None, Some(12)] {
            let on = |threads: usize| -> Report {
                let mut options: Options = options(&program);
                options.values = Values::up_to([39, 11, 5][program.inputs - 2]);
                (options.sample, options.threads) = (sample, threads);
                verify(&compiled, &options).unwrap()
            };
            assert_eq!(on(1), on(5), "{program:?}");
        }
    }
}
