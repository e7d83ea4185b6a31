//! What is asked of every module that the verifier accepts.

use std::ops::ControlFlow;

use nmpl_bytecode::{Module, Role, Verified};
use nmpl_hyper::{Options, Property, Values, Verdict};
use nmpl_labels::{Label, Observer};
use nmpl_vm::{Event, Program};

const FUEL: u64 = 20;

/// Beyond these a lawful program may take long, which is no finding.
const MOST_CELLS: u64 = 1 << 12;
const MOST_ROUTINES: usize = 8;
const MOST_INPUTS_SEARCHED: u64 = 5;

/// Runs it with a little fuel: a public observer gets just its part of the whole trace.
/// If its `nt` is not compromised and it has few inputs, NMIF must hold on them.
pub fn exercise(verified: &Verified) {
    let module: &Module = verified.module();
    if verified.cells() > MOST_CELLS || module.routines.len() > MOST_ROUTINES {
        return;
    }
    let public: Observer = Observer::below([Label::BOTTOM]);
    let mut expected: Vec<Event> = trace(verified, &Observer::all());
    expected.retain(|event| event.label(module).is_none_or(|label| label == Label::BOTTOM));
    assert_eq!(trace(verified, &public), expected);

    let inputs = module.variables.values().filter(|variable| variable.role == Role::Input);
    if verified.nt().is_some_and(|nt| !module.model.is_compromised(nt))
        && inputs.map(|input| input.cells()).sum::<u64>() <= MOST_INPUTS_SEARCHED
    {
        let mut options: Options = Options::default();
        (options.values, options.fuel, options.threads) = (Values::up_to(1), Some(FUEL), 1);
        if let Ok(report) = nmpl_hyper::verify(verified, &options)
            && let Some(Verdict::Violated(witness)) = report.verdict(Property::Psnmif)
        {
            panic!("an accepted program leaks:\n{witness}");
        }
    }
}

fn trace(verified: &Verified, observer: &Observer) -> Vec<Event> {
    let program: Program<'_> = Program::load(verified, observer);
    let mut run = program.start();
    run.set_fuel(FUEL);
    let mut events: Vec<Event> = Vec::new();
    run.execute(&mut |event: Event| {
        events.push(event);
        ControlFlow::Continue(())
    })
    .unwrap();
    events
}

/// Nothing in it may drive a terminal.
#[track_caller]
pub fn assert_printable(text: &str) {
    let is_obeyed = |c: char| {
        c.is_control() && c != '\n'
            || matches!(c, '\u{202A}'..='\u{202E}' | '\u{2066}'..='\u{2069}')
    };
    assert!(!text.contains(is_obeyed), "{text:?}");
}
