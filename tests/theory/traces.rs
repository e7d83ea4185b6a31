//! The VM against the model's small steps: for each observer, at each amount of fuel, on each engine.

use nmpl_vm::{Engine, Run};

use crate::generate::{Case, Shape};
use crate::model::semantics::run;
use crate::model::verdict::{Mode, judge};
use crate::product::{compile, compile_unchecked, lines, runnable, spell_observer};
use crate::property::{Outcome, agree, for_all};
use crate::seeds::Tally;

/// How much of a case is tried, since native code takes far longer to make than to run.
#[derive(Clone, Copy)]
struct Effort {
    inputs: usize,
    /// The model's run has this much. The VM's runs have every amount up to it, or that and one other.
    fuel: u64,
    every_amount: bool,
}

fn same_traces(
    case: &mut Case,
    tally: &mut Tally,
    effort: Effort,
    prepare: impl Fn(&mut Run, &mut fastrand::Rng),
) -> Outcome {
    let lattice = case.program.lattice.clone();
    let accepted = judge(&case.program, Mode::Infer, lattice.bottom());
    tally.count("run unchecked", accepted.is_none());
    let (program, module) = match accepted {
        Some(accepted) => (
            accepted.finished,
            compile(case, Mode::Infer, lattice.bottom()).module.ok_or("refused")?,
        ),
        None => {
            case.label_every_pdown();
            (case.program.clone(), compile_unchecked(case, lattice.bottom()))
        }
    };
    let mut verified = runnable(module);
    for observer in [vec![lattice.top()], case.observer(), case.observer()] {
        let spelling = spell_observer(&lattice, &observer);
        let parsed = verified.parse_observer(&spelling).unwrap();
        let loaded = nmpl_vm::Program::load(&verified, &parsed);
        for _ in 0..effort.inputs {
            let input = case.input();
            let trace = run(&program, &input, effort.fuel);
            let enough = trace.fuel_needed();
            tally.count("runs that stop after a loop", enough.is_some_and(|fuel| fuel > 0));
            tally.count("runs out of fuel", enough.is_none());
            let most = enough.unwrap_or(effort.fuel);
            let amounts = if effort.every_amount {
                (0..=most).collect()
            } else {
                vec![most, case.rng.u64(..=most)]
            };
            for fuel in amounts.into_iter().map(Some).chain(enough.map(|_| None)) {
                let mut run = loaded.start();
                prepare(&mut run, &mut case.rng);
                let shown = lines(run, verified.module(), &program, &input, fuel);
                let about = format!("the view of {spelling} with fuel {fuel:?} on {input:?}");
                agree(&about, shown, trace.shown(&program, &observer, fuel.unwrap_or(u64::MAX)))?;
            }
        }
    }
    Ok(())
}

#[test]
fn the_interpreter_agrees_at_every_amount_of_fuel() {
    let effort = Effort { inputs: 2, fuel: 16, every_amount: true };
    for (quick, shape) in [(100, Shape::CORE), (150, Shape::WHOLE), (400, Shape::ARITHMETIC)] {
        for_all("interpreted", quick, shape, |case, tally| {
            same_traces(case, tally, effort, |run, _| run.set_engine(Engine::Interpreter))
        });
    }
}

/// Long enough to fill the VM's queue of events, and for `auto` to find a loop hot.
#[test]
fn long_runs_agree() {
    let effort = Effort { inputs: 1, fuel: 1500, every_amount: false };
    for_all("long runs", 60, Shape::ARITHMETIC, |case, tally| {
        same_traces(case, tally, effort, |run, rng| {
            let native = cfg!(feature = "jit") && rng.usize(..4) == 0;
            run.set_engine(if native { Engine::Native } else { Engine::Auto });
        })
    });
}

#[cfg(feature = "jit")]
#[test]
fn native_code_agrees() {
    let effort = Effort { inputs: 1, fuel: 16, every_amount: false };
    for_all("native", 80, Shape::ARITHMETIC, |case, tally| {
        same_traces(case, tally, effort, |run, _| run.set_engine(Engine::Native))
    });
}

#[cfg(feature = "jit")]
#[test]
fn native_code_agrees_at_every_amount_of_fuel() {
    let effort = Effort { inputs: 1, fuel: 6, every_amount: true };
    for_all("native, by fuel", 30, Shape::WHOLE, |case, tally| {
        same_traces(case, tally, effort, |run, _| run.set_engine(Engine::Native))
    });
}

#[cfg(feature = "jit")]
#[test]
fn the_engines_can_take_turns_at_any_instruction() {
    let effort = Effort { inputs: 1, fuel: 5, every_amount: false };
    for_all("switching", 40, Shape::ARITHMETIC, |case, tally| {
        same_traces(case, tally, effort, |run, rng| {
            run.force_switches(rng.u64(1..12), rng.usize(1..40))
        })
    });
}
