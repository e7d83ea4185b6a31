//! Every engine gives the evaluator's trace.

use std::thread;

use nmpl_bytecode::{Instruction, Op, Role};
use nmpl_labels::{Label, Observer};
use nmpl_vm::{Event, Outcome, Program, Run};

use crate::random::{self, ARITHMETIC, COMPARISONS, EDGES};
use crate::tree::{Body, ENGINES, Expr, Stmt, Tree, binary, collect, verify};

/// Runs with `fuel`, or with no limit where the program ends within `enough`.
#[track_caller]
fn compare(
    tree: &Tree,
    observer: &Observer,
    fuel: u64,
    is_limited: bool,
    prepare: impl Fn(&mut Run<'_>) -> String,
) {
    let verified = tree.verified();
    let module = verified.module();
    let (mut expected, _) = tree.evaluate(fuel);
    expected.retain(|event| {
        event.label(module).is_none_or(|label| observer.sees(&module.model, label))
    });
    let stops = expected.last() == Some(&Event::Stop);

    let program =
        Program::load_in_segments(&verified, observer, [1, 30, usize::MAX][module.main.len() % 3]);
    let mut run = program.start();
    if is_limited || !stops {
        run.set_fuel(fuel);
    }
    let how = prepare(&mut run);
    let (events, outcome) = collect(run);
    let first_difference = (0..=events.len()).find(|&at| events.get(at) != expected.get(at));
    assert_eq!(
        first_difference.map(|at| (at, events.get(at), expected.get(at))),
        None,
        "{how}, fuel {fuel}"
    );
    assert_eq!(
        outcome,
        if stops { Outcome::Stopped } else { Outcome::OutOfFuel },
        "{how}, fuel {fuel}"
    );
}

fn compare_engines(tree: &Tree, observer: &Observer, fuel: u64, is_limited: bool, name: &str) {
    for &engine in ENGINES {
        compare(tree, observer, fuel, is_limited, |run| {
            run.set_engine(engine);
            format!("{name}, {engine:?}")
        });
    }
}

fn observer(seed: u64) -> Observer {
    [Observer::all(), Observer::below([Label::BOTTOM])][seed as usize % 2].clone()
}

#[test]
fn random_programs() {
    for seed in random::seeds(300) {
        let tree = random::program(seed);
        let (_, used) = tree.evaluate(9000);
        let (fuel, is_limited) = match seed / 2 % 4 {
            0 => (used, true),
            1 => (fastrand::Rng::with_seed(seed).u64(..used.max(1)), true),
            _ => (9000, false),
        };
        compare_engines(&tree, &observer(seed), fuel, is_limited, &format!("seed {seed}"));
    }
}

#[cfg(feature = "jit")]
#[test]
fn engines_take_over_from_each_other_anywhere() {
    for seed in random::seeds(120) {
        let mut random = fastrand::Rng::with_seed(seed);
        let (steps, piece) =
            (random.u64(..12), random.choice([1, 3, 8, 20, 60]).unwrap() + random.usize(..3));
        compare(&random::program(seed), &observer(seed), 40, random.bool(), |run| {
            run.force_switches(steps, piece);
            format!("seed {seed}")
        });
    }
}

#[test]
fn every_operator_on_edge_values_as_variables_and_as_constants() {
    for op in ARITHMETIC.into_iter().chain(COMPARISONS) {
        let mut tree = Tree::default();
        let edges = tree.declare(Role::Temporary, Label::BOTTOM, Some(EDGES.len() as u32), 0);
        let [i, j, out] = [(); 3].map(|()| tree.declare(Role::Input, Label::BOTTOM, None, 0));
        let edge = |counter| Expr::Cell(edges, Box::new(Expr::Scalar(counter)));
        let for_each_edge = |counter, mut body: Vec<Stmt>| {
            body.push(Stmt::Assign(
                counter,
                binary(Op::Add, Expr::Scalar(counter), Expr::Number(1)),
            ));
            let guard = binary(Op::Lt, Expr::Scalar(counter), Expr::Number(EDGES.len() as u64));
            vec![Stmt::Assign(counter, Expr::Number(0)), Stmt::While(guard, body)]
        };
        let mut body = for_each_edge(j, vec![Stmt::Assign(out, binary(op, edge(i), edge(j)))]);
        for (index, value) in (0..).zip(EDGES) {
            tree.main.push(Stmt::AssignCell(edges, Expr::Number(index), Expr::Number(value)));
            body.push(Stmt::Assign(out, binary(op, edge(i), Expr::Number(value))));
            body.push(Stmt::Assign(out, binary(op, Expr::Number(value), edge(i))));
        }
        tree.main.extend(for_each_edge(i, body));
        compare_engines(&tree, &Observer::all(), 1000, false, op.mnemonic());
    }
}

#[test]
fn division_by_a_constant_is_exact_around_its_largest_multiple() {
    for seed in random::seeds(2) {
        let mut random = fastrand::Rng::with_seed(seed);
        let mut tree = Tree::default();
        let out = tree.declare(Role::Input, Label::BOTTOM, None, 0);
        // Read from a cell, so that no engine knows the dividend.
        let dividend = tree.declare(Role::Temporary, Label::BOTTOM, Some(1), 0);
        let mut body = Vec::new();
        for bits in 0..63 {
            let divisor = (random.u64(..) >> bits).max(3) << random.u32(..=bits.min(3));
            let multiple = u64::MAX / divisor * divisor;
            for (op, value) in [(Op::Div, multiple - 1), (Op::Rem, multiple), (Op::Div, u64::MAX)] {
                let cell = Expr::Cell(dividend, Box::new(Expr::Number(0)));
                body.push(Stmt::AssignCell(dividend, Expr::Number(0), Expr::Number(value)));
                body.push(Stmt::Assign(out, binary(op, cell, Expr::Number(divisor))));
            }
        }
        tree.main = vec![Stmt::While(Expr::Number(1), body)];
        compare_engines(&tree, &Observer::all(), 1, true, &format!("seed {seed}"));
    }
}

#[test]
fn a_long_local_array_starts_afresh_in_each_call() {
    let mut tree = Tree::default();
    let out = tree.declare(Role::Input, Label::BOTTOM, None, 0);
    let index = tree.declare(Role::Local, Label::BOTTOM, None, 0);
    let array = tree.declare(Role::Local, Label::BOTTOM, Some(5000), 7);
    let statements = vec![
        Stmt::Assign(out, Expr::Cell(array, Box::new(Expr::Scalar(index)))),
        Stmt::AssignCell(array, Expr::Scalar(index), Expr::Number(1)),
    ];
    tree.routines.push(Body {
        variables: index..array + 1,
        parameters: 1,
        statements,
        result: None,
    });
    let indices = [0, 2047, 2048, 4096, 4999, 5000].repeat(2);
    tree.main =
        indices.into_iter().map(|index| Stmt::Invoke(0, vec![Expr::Number(index)])).collect();
    compare_engines(&tree, &Observer::all(), 0, false, "local array");
}

/// Runs code that leaves `expected` in its only event, on a small stack.
fn leaves(tree: Tree, main: Vec<(Op, u32)>, expected: u64) {
    let mut module = tree.module();
    module.main = main.into_iter().map(|(op, operand)| Instruction::new(op, operand)).collect();
    let verified = verify(module);
    let check = || {
        let program = Program::load(&verified, &Observer::all());
        for &engine in ENGINES {
            let mut run = program.start();
            run.set_engine(engine);
            let (events, _) = collect(run);
            assert!(
                matches!(events[..], [Event::Assign { value, .. }, Event::Stop] if value == expected),
                "{engine:?}"
            );
        }
    };
    thread::scope(|scope| {
        thread::Builder::new()
            .stack_size(512 << 10)
            .spawn_scoped(scope, check)
            .unwrap()
            .join()
            .unwrap()
    });
}

#[test]
fn deep_programs_need_little_stack() {
    const DEPTH: usize = 20_000;
    const OUT: u32 = 0;
    const COUNT: u32 = 1;
    let mut tree = Tree::default();
    tree.declare(Role::Input, Label::BOTTOM, None, 0);
    tree.declare(Role::Temporary, Label::BOTTOM, None, 0);
    let report = vec![(Op::Load, COUNT), (Op::Store, OUT)];

    let open =
        [(Op::Loop, 0), (Op::Load, COUNT), (Op::Push, DEPTH as u32), (Op::Lt, 0), (Op::While, 0)];
    let close = [
        (Op::Load, COUNT),
        (Op::Push, DEPTH as u32),
        (Op::Add, 0),
        (Op::Store, COUNT),
        (Op::End, 0),
    ];
    leaves(
        tree.clone(),
        [open.repeat(DEPTH), close.repeat(DEPTH), report].concat(),
        (DEPTH * DEPTH) as u64,
    );

    let terms = [(Op::Load, COUNT), (Op::Not, 0)].repeat(DEPTH);
    leaves(
        tree.clone(),
        [terms, [(Op::Add, 0)].repeat(DEPTH - 1), vec![(Op::Store, OUT)]].concat(),
        DEPTH as u64,
    );

    for number in 0..DEPTH as u32 {
        let parameter = tree.declare(Role::Local, Label::BOTTOM, None, 0);
        let inner = number
            .checked_sub(1)
            .map_or(Expr::Scalar(parameter), |id| Expr::Call(id, vec![Expr::Scalar(parameter)]));
        let result = Some(binary(Op::Add, inner, Expr::Scalar(parameter)));
        tree.routines.push(Body {
            variables: parameter..parameter + 1,
            parameters: 1,
            statements: Vec::new(),
            result,
        });
    }
    leaves(
        tree,
        vec![(Op::Push, 1), (Op::Call, DEPTH as u32 - 1), (Op::Store, OUT)],
        DEPTH as u64 + 1,
    );
}
