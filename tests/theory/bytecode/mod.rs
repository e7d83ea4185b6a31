//! The bytecode verifier against the compiler, and against a search for leaks.

mod forger;

use std::ops::ControlFlow;

use nmpl_bytecode::{Checking, Module, Verified, VerifyError};
use nmpl_hyper::{Property, Values, Verdict};
use nmpl_labels::Observer;
use nmpl_vm::{Engine, Event, Program};

use crate::generate::{Case, Shape, case};
use crate::model::lattice::Label;
use crate::model::verdict::Mode;
use crate::product::{compile, compile_unchecked, model_label};
use crate::seeds::{Tally, seeds};

const SHAPES: [Shape; 4] = [Shape::CORE, Shape::WHOLE, Shape::RECKLESS, Shape::ATTACK];
const FUEL: u64 = 40;

/// Verifies the file of the module, marked as built with that checking.
fn verify(module: &Module, checking: Checking) -> Result<Verified, VerifyError> {
    let read = Module::read(&Module { checking, ..module.clone() }.to_bytes()).unwrap();
    let pc = read.pc;
    read.verify(checking, pc)
}

fn listing(module: &Module) -> String {
    let mut text = Vec::new();
    module.write_listing(&mut text).unwrap();
    String::from_utf8(text).unwrap()
}

fn cases(quick: u64) -> impl Iterator<Item = Case> {
    seeds(quick).map(|seed| case(seed, SHAPES[seed as usize % SHAPES.len()]))
}

fn any_pc(case: &mut Case) -> Label {
    if case.rng.bool() { case.program.lattice.bottom() } else { case.label() }
}

#[test]
fn what_the_compiler_accepts_the_verifier_accepts_with_the_same_nt() {
    let mut tally = Tally::default();
    for mut case in cases(600) {
        let pc = any_pc(&mut case);
        for (mode, name) in [(Mode::Infer, "inferred"), (Mode::AllowCompromised, "as written")] {
            let compiled = compile(&case, mode, pc);
            tally.count(name, compiled.module.is_some());
            let Some(module) = &compiled.module else { continue };
            let verified = verify(module, module.checking)
                .unwrap_or_else(|error| panic!("{error}\n{name} at {pc:?}, {case}"));
            let nt = verified.module().model.spell(verified.nt().unwrap());
            let nt = model_label(&case.program.lattice, &nt);
            assert_eq!(Some(nt), compiled.nt(), "{name} at {pc:?}, {case}");
        }
    }
    tally.finish("compiler and verifier");
}

#[test]
fn what_the_compiler_refuses_the_verifier_refuses() {
    let mut tally = Tally::default();
    for mut case in cases(600) {
        let pc = any_pc(&mut case);
        let module = compile_unchecked(&case, pc);
        let expected = compile(&case, Mode::NoInfer, pc).module.is_some();
        let result = verify(&module, Checking::Secure).map(drop);
        assert_eq!(result.is_ok(), expected, "{result:?} at {pc:?}, {case}");
        assert!(!result.is_err_and(|error| error.is_damaged()), "{case}");
        tally.count("refused", !expected);
    }
    tally.finish("unchecked builds, marked as checked");
}

fn trace(verified: &Verified, engine: Engine) -> Vec<Event> {
    let program = Program::load(verified, &Observer::all());
    let mut run = program.start();
    run.set_fuel(FUEL);
    run.set_engine(engine);
    let mut events = Vec::new();
    run.execute(&mut |event| {
        events.push(event);
        ControlFlow::Continue(())
    })
    .unwrap();
    events
}

/// `None` if there are too many inputs, or attackers, to search.
fn search(verified: &Verified) -> Option<Verdict> {
    let mut options = nmpl_hyper::Options::default();
    (options.values, options.fuel, options.threads) = (Values::up_to(1), Some(FUEL), 1);
    nmpl_hyper::verify(verified, &options).ok()?.verdict(Property::Psnmif).cloned()
}

#[test]
fn a_forgery_that_the_verifier_accepts_runs_and_has_psnmif() {
    let mut tally = Tally::default();
    for mut case in cases(160) {
        // An attack that the compiler refuses is a good start too: it is one edit from the edge.
        let pc = case.program.lattice.bottom();
        let compiled = compile(&case, Mode::Infer, pc).module;
        let mut parent = compiled.unwrap_or_else(|| compile_unchecked(&case, pc));
        for round in 0..12 {
            let mut module = parent.clone();
            for _ in 0..round.min(case.rng.usize(1..=2)) {
                forger::mutate(&mut module, &mut case.rng);
            }
            let safe = verify(&module, Checking::Unchecked);
            tally.count("malformed", safe.is_err());
            let Ok(safe) = safe else { continue };
            let events = trace(&safe, Engine::Interpreter);
            if cfg!(feature = "jit") && round % 4 == 3 {
                assert_eq!(trace(&safe, Engine::Native), events, "{}", listing(&module));
            }

            let is_accepted = verify(&module, Checking::Secure).is_ok();
            let verdict = (is_accepted || round % 4 == 1).then(|| search(&safe)).flatten();
            tally.count("ill typed", !is_accepted);
            tally.count("accepted", is_accepted);
            tally.count(
                "accepted and shown secure",
                is_accepted && matches!(verdict, Some(Verdict::Holds)),
            );
            if let Some(Verdict::Violated(witness)) = verdict {
                assert!(!is_accepted, "seed {}\n{}\n{witness}", case.seed, listing(&module));
                tally.count("refused and shown to leak", true);
            }
            tally.count("refused and shown to leak", false);
            if is_accepted {
                parent = module;
            }
        }
    }
    tally.finish("forgeries");
}
