//! The model against the paper's examples and against itself, before it judges anything else.

use std::sync::Arc;

use fastrand::Rng;

use crate::generate::{Shape, case};
use crate::model::declarative::{MOST_LABELS, Rules};
use crate::model::lattice::{Label, Lattice};
use crate::model::print::print;
use crate::model::semantics::{apply, run};
use crate::model::syntax::{Command, Expr, Form, Kind, Program, Variable};
use crate::model::variables::Gamma;
use crate::model::verdict::{Mode, judge};
use crate::seeds::{Tally, seeds};

#[test]
fn the_lattice_and_galois_laws_hold() {
    let mut rng = Rng::with_seed(1);
    let mut tally = Tally::default();
    for _ in 0..120 {
        let lattice = Lattice::random(&mut rng, usize::MAX);
        let (mut distributive, mut involutive) = (true, true);
        for _ in 0..200 {
            let [a, b, c] = [(); 3].map(|()| lattice.label(rng.usize(..lattice.len())));
            assert_eq!(
                lattice.flows(lattice.join(a, b), c),
                lattice.flows(a, c) && lattice.flows(b, c)
            );
            assert_eq!(
                lattice.flows(c, lattice.meet(a, b)),
                lattice.flows(c, a) && lattice.flows(c, b)
            );
            assert_eq!(lattice.flows(a, lattice.reflect(b)), lattice.flows(b, lattice.reflect(a)));
            assert_eq!(
                lattice.spell(a) == lattice.spell(b),
                lattice.flows(a, b) && lattice.flows(b, a)
            );
            distributive &= lattice.meet(a, lattice.join(b, c))
                == lattice.join(lattice.meet(a, b), lattice.meet(a, c));
            involutive &= lattice.reflect(lattice.reflect(a)) == a;
        }
        tally.count("not distributive", !distributive);
        tally.count("with a view that is no bijection", !involutive);
        tally.count("of three principals", lattice.len() == 20 * 20);
    }
    tally.finish("models");
}

#[test]
fn no_operation_fails() {
    let max = u64::MAX;
    let table = [
        (max, "+", 2, 1),
        (3, "-", 5, 0),
        (max, "*", max, 1),
        (7, "/", 0, 0),
        (7, "%", 0, 7),
        (3, "<<", 63, 1 << 63),
    ];
    for (left, operator, right, result) in
        table.into_iter().chain([(1, "<<", 64, 0), (max, ">>", 1 << 32, 0)])
    {
        assert_eq!(apply(left, operator, right), result, "{left} {operator} {right}");
    }
}

/// `while <guard> do skip; region := 7`, over a secret `location` and an untrusted `spots`.
fn map_app(guard: Expr) -> Program {
    let lattice = Arc::new(Lattice::four_point());
    let variable = |name: &str, spelling: &str| {
        let label = lattice.labels().into_iter().find(|&label| lattice.spell(label) == spelling);
        Variable { name: name.to_string(), label, cells: None, initial: None, top_level: true }
    };
    let variables = vec![
        variable("location", "(secret, trusted)"),
        variable("spots", "(public, untrusted)"),
        variable("region", "(public, trusted)"),
    ];
    let main = Command::list(vec![
        Form::While { guard, body: Box::new(Form::Skip.into()) }.into(),
        Form::Assign { target: 2, index: None, value: Expr::Number(7) }.into(),
    ]);
    Program { lattice, constants: vec![], variables, routines: vec![], main }
}

#[test]
fn a_secret_loop_gets_a_downgrade_and_a_steered_one_is_refused() {
    let mut program = map_app(Expr::Variable(0));
    let (bottom, secret) = (program.lattice.bottom(), program.variables[0].label.unwrap());
    assert!(print(&mut program).0[0].1.ends_with("while location do skip;\nregion := 7;\n"));
    assert!(judge(&program, Mode::NoInfer, bottom).is_none());
    let accepted = judge(&program, Mode::Infer, bottom).unwrap();
    let [downgrade] = &accepted.downgrades[..] else { panic!("{:?}", accepted.downgrades) };
    assert_eq!(
        (downgrade.place.line, downgrade.place.column, downgrade.from, downgrade.to),
        (4, 1, secret, bottom)
    );
    assert!(
        accepted.promises_pini(&[bottom])
            && !accepted.promises_psni(&[bottom])
            && accepted.promises_psni(&[secret])
    );
    let shown = |location| {
        run(&accepted.finished, &vec![(0, vec![location])], 9).shown(&program, &[bottom], 9)
    };
    assert_eq!(shown(0), ["pd(public, trusted)", "region := 7", "stop"]);
    assert!(shown(1).is_empty());
    assert!(
        judge(
            &map_app(Expr::binary(Expr::Variable(0), "==", Expr::Variable(1))),
            Mode::Infer,
            bottom
        )
        .is_none()
    );
}

#[test]
fn the_least_derivation_is_the_least_that_the_rules_allow() {
    let mut tally = Tally::default();
    for seed in seeds(400) {
        let mut case = case(seed, Shape { most_labels: MOST_LABELS, ..Shape::WHOLE });
        let lattice = case.program.lattice.clone();
        let pc: Label = if seed % 4 == 0 { case.label() } else { lattice.bottom() };
        case.label_every_pdown();
        let Some(gamma) = Gamma::solve(&case.program, pc) else { continue };
        let rules = Rules::new(&gamma);
        let mut procedures =
            case.program.routines.iter().filter(|routine| routine.result.is_none());
        let bodies_are_typed =
            procedures.all(|routine| !rules.nts(lattice.bottom(), &routine.body).is_empty());
        let derivable = if bodies_are_typed { rules.nts(pc, &case.program.main) } else { vec![] };
        let least = judge(&case.program, Mode::AllowCompromised, pc).map(|accepted| accepted.nt);
        let above_least = lattice
            .labels()
            .into_iter()
            .filter(|&nt| least.is_some_and(|least| lattice.flows(least, nt)));
        assert_eq!(derivable, above_least.collect::<Vec<_>>(), "{case}");
        let secure = bodies_are_typed && rules.secure(pc, &case.program.main);
        assert_eq!(judge(&case.program, Mode::NoInfer, pc).is_some(), secure, "{case}");
        tally.count("well typed", least.is_some());
        tally.count("ill typed", least.is_none());
    }
    tally.finish("least derivations");
}

#[test]
fn the_generator_gives_a_mix() {
    for shape in [Shape::CORE, Shape::WHOLE, Shape::ARITHMETIC] {
        let mut tally = Tally::default();
        for seed in seeds(200) {
            let mut case = case(seed, shape);
            let verdict = judge(&case.program, Mode::Infer, case.program.lattice.bottom());
            tally.count("refused", verdict.is_none());
            let Some(accepted) = verdict else { continue };
            tally.count("accepted", true);
            tally.count(
                "with an inferred downgrade",
                accepted.downgrades.iter().any(|downgrade| downgrade.inferred),
            );
            tally.count(
                "that keep PSNI from some observer",
                !accepted.promises_psni(&case.observer()),
            );
            let stops = [(); 4]
                .map(|()| run(&accepted.finished, &case.input(), 20).fuel_needed().is_some());
            tally.count(
                "that hang on some inputs only",
                stops.contains(&true) && stops.contains(&false),
            );
            if shape.whole {
                tally.count(
                    "that endorse",
                    accepted.downgrades.iter().any(|downgrade| downgrade.kind == Kind::Endorse),
                );
                tally.count("of several files", case.source.0.len() > 1);
            }
        }
        tally.finish("generated");
    }
}
