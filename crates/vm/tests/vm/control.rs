//! Inputs, and ending a run from outside.

use std::ops::ControlFlow;

use nmpl_bytecode::{Op, Role};
use nmpl_labels::{Label, Observer};
use nmpl_vm::{Cancel, Event, InputError, Outcome, Program, Sink};

use crate::tree::{Body, ENGINES, Expr, Stmt, Tree, binary, collect};

#[test]
fn inputs_are_set_by_name_and_mistakes_are_typed() {
    let mut tree = Tree::default();
    let scalar = tree.declare(Role::Input, Label::BOTTOM, None, 0);
    let array = tree.declare(Role::Input, Label::BOTTOM, Some(2), 0);
    tree.declare(Role::Initialised, Label::BOTTOM, None, 5);
    tree.declare(Role::Temporary, Label::BOTTOM, None, 0);
    let plus_cell = |index| {
        binary(Op::Add, Expr::Scalar(scalar), Expr::Cell(array, Box::new(Expr::Number(index))))
    };
    tree.main = vec![Stmt::Assign(scalar, plus_cell(0)), Stmt::Assign(scalar, plus_cell(1))];
    let verified = tree.verified();
    let program = Program::load(&verified, &Observer::all());

    let mut run = program.start();
    run.set("v0", 1).unwrap();
    run.set_array("v1", &[500, 600]).unwrap();
    run.set_array("v1", &[20]).unwrap();
    assert_eq!(run.set("v1", 1), Err(InputError::NeedsList("v1".into())));
    assert_eq!(run.set_array("v0", &[]), Err(InputError::NeedsNumber("v0".into())));
    assert_eq!(
        run.set_array("v1", &[1; 3]),
        Err(InputError::TooLong { name: "v1".into(), length: 2, given: 3 })
    );
    assert_eq!(run.set("v2", 1), Err(InputError::Initialised("v2".into())));
    assert_eq!(run.set("v3", 1), Err(InputError::Temporary("v3".into())));
    assert_eq!(run.set("v4", 1), Err(InputError::Unknown("v4".into())));
    let lines: Vec<_> =
        collect(run).0.iter().map(|event| event.display(verified.module()).to_string()).collect();
    assert_eq!(lines, ["v0 := 21", "v0 := 21", "stop"]);
}

/// One event, then silence in `rest`.
fn speaks_once(mut tree: Tree, rest: Stmt) -> Tree {
    let out = tree.declare(Role::Input, Label::BOTTOM, None, 0);
    tree.main = vec![Stmt::Assign(out, Expr::Number(1)), rest];
    tree
}

/// Cancels the run when it has been flushed often enough after an event to show that it goes on.
struct Impatient {
    cancel: Cancel,
    events: usize,
    flushes: usize,
}

impl Sink for Impatient {
    fn event(&mut self, _: Event) -> ControlFlow<()> {
        self.events += 1;
        ControlFlow::Continue(())
    }

    fn flush(&mut self) -> ControlFlow<()> {
        self.flushes += self.events;
        if self.flushes == 8 {
            self.cancel.cancel();
        }
        ControlFlow::Continue(())
    }
}

#[test]
fn silent_loops_and_call_trees_are_flushed_and_can_be_cancelled() {
    let spinning = speaks_once(Tree::default(), Stmt::While(Expr::Number(1), Vec::new()));

    let mut calling = Tree::default();
    let secret = calling.declare(Role::Input, Label::TOP, None, 0);
    let churn = (0..40).fold(Expr::Scalar(secret), |sum, _| {
        binary(Op::Sub, Expr::Number(9), binary(Op::Div, sum, Expr::Scalar(secret)))
    });
    for number in 0..29_u32 {
        let statements = match number.checked_sub(1) {
            Some(smaller) => vec![Stmt::Invoke(smaller, Vec::new()); 2],
            None => vec![Stmt::Assign(secret, churn.clone())],
        };
        calling.routines.push(Body { variables: 0..0, parameters: 0, statements, result: None });
    }
    let calling = speaks_once(calling, Stmt::Invoke(28, Vec::new()));

    for tree in [spinning, calling] {
        let verified = tree.verified();
        let program = Program::load(&verified, &Observer::below([Label::BOTTOM]));
        for &engine in ENGINES {
            let mut run = program.start();
            run.set_engine(engine);
            let mut sink = Impatient { cancel: run.cancel_handle(), events: 0, flushes: 0 };
            assert_eq!(run.execute(&mut sink), Ok(Outcome::Cancelled), "{engine:?}");
            assert_eq!(sink.events, 1);
        }
    }
}

fn counting() -> Tree {
    let mut tree = Tree::default();
    let count = tree.declare(Role::Input, Label::BOTTOM, None, 0);
    let step = Stmt::Assign(count, binary(Op::Add, Expr::Scalar(count), Expr::Number(1)));
    tree.main = vec![Stmt::While(Expr::Number(1), vec![step])];
    tree
}

#[test]
fn a_sink_ends_the_run_and_hears_no_more() {
    let verified = counting().verified();
    let program = Program::load(&verified, &Observer::all());
    for &engine in ENGINES {
        for wanted in [1, 512, 513, 100_000] {
            let mut run = program.start();
            run.set_engine(engine);
            let mut heard = 0;
            let outcome = run.execute(&mut |event| {
                heard += 1;
                assert!(matches!(event, Event::Assign { value, .. } if value == heard));
                if heard == wanted { ControlFlow::Break(()) } else { ControlFlow::Continue(()) }
            });
            assert_eq!((outcome, heard), (Ok(Outcome::EndedBySink), wanted));
        }
    }
}

#[test]
fn a_panic_in_the_sink_reaches_the_caller() {
    let verified = counting().verified();
    let program = Program::load(&verified, &Observer::all());
    for &engine in ENGINES {
        let mut run = program.start();
        run.set_engine(engine);
        let mut sink = |_| std::panic::resume_unwind(Box::new(7_u8));
        let caught =
            std::panic::catch_unwind(std::panic::AssertUnwindSafe(|| run.execute(&mut sink)));
        assert_eq!(caught.unwrap_err().downcast_ref(), Some(&7_u8));
    }
}
