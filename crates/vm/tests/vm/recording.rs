//! The recorder's verdicts, against long runs of the evaluator.

use nmpl_bytecode::{Op, Role, VariableId};
use nmpl_labels::{Label, Observer};
use nmpl_vm::{End, Event, Input, Program, Recorder};

use crate::random;
use crate::tree::{Expr, Stmt, Tree, binary};

#[test]
fn recordings_unfold_to_the_trace() {
    let mut cycles = 0;
    for seed in random::seeds(400) {
        let tree = random::program(seed);
        let verified = tree.verified();
        let program = Program::load_in_segments(
            &verified,
            &Observer::all(),
            [1, 30, usize::MAX][seed as usize % 3],
        );
        let mut recorder = Recorder::new(&program);
        recorder.run(&[], 7);
        let recording = recorder.run(&[], 200);
        if let End::Cycle { start } = recording.end {
            let (expected, used) = tree.evaluate(600);
            let (prefix, cycle) = recording.events.split_at(start);
            assert_eq!(used, 600, "seed {seed}");
            assert!(
                prefix.iter().chain(cycle.iter().cycle()).take(expected.len()).eq(&expected),
                "seed {seed}"
            );
            assert!(
                expected.len() >= recording.events.len()
                    && (cycle.is_empty() || prefix.last() != cycle.last())
            );
            cycles += 1;
        } else {
            assert_eq!(
                (recording.events.to_vec(), recording.fuel_used),
                tree.evaluate(200),
                "seed {seed}"
            );
            assert_eq!(recording.end == End::Stop, recording.events.last() == Some(&Event::Stop));
        }
    }
    assert!(cycles > 20, "{cycles}");
}

#[test]
fn the_cycle_is_that_of_the_events_not_of_the_state() {
    let mut tree = Tree::default();
    let out = tree.declare(Role::Input, Label::BOTTOM, None, 0);
    let hidden = tree.declare(Role::Temporary, Label::BOTTOM, None, 0);
    let next = |variable, modulus| {
        let more = binary(Op::Add, Expr::Scalar(variable), Expr::Number(1));
        Stmt::Assign(variable, binary(Op::Rem, more, Expr::Number(modulus)))
    };
    let echo = Stmt::Assign(out, Expr::Scalar(out));
    tree.main = vec![echo, Stmt::While(Expr::Number(1), vec![next(out, 2), next(hidden, 7)])];
    let verified = tree.verified();
    let program = Program::load(&verified, &Observer::all());
    let mut recorder = Recorder::new(&program);

    let variable = VariableId::from_u32(out);
    let assign = |value| Event::Assign { variable, value };
    let recording = recorder.run(&[Input { variable, index: 0, value: 9 }], 100);
    assert_eq!(
        (recording.events, recording.end),
        (&[9, 0, 1].map(assign)[..], End::Cycle { start: 1 })
    );
    let recording = recorder.run(&[], 100);
    assert_eq!(
        (recording.events, recording.end),
        (&[0, 1].map(assign)[..], End::Cycle { start: 0 })
    );
    recorder.set_event_limit(3);
    let recording = recorder.run(&[], 100);
    assert_eq!((recording.events, recording.end), (&[0, 1, 0].map(assign)[..], End::Fuel));
}
