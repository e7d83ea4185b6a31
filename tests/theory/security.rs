//! What the compiler accepts is secure: `verify` runs it on the VM, and knows no typing rule.

use nmpl_bytecode::Verified;
use nmpl_hyper::{Options, Property, Values, Verdict};

use crate::generate::{Case, Shape};
use crate::model::declarative::MOST_LABELS;
use crate::model::lattice::Label;
use crate::model::security::{Behaviour, observers};
use crate::model::syntax::{Kind, Program};
use crate::model::verdict::Mode;
use crate::product::{compile, compile_unchecked, runnable, spell_observer};
use crate::property::{Outcome, agree, ensure, for_all};
use crate::seeds::Tally;

const FUEL: u64 = 200;

fn input_cells(program: &Program) -> usize {
    program
        .variables
        .iter()
        .filter(|variable| variable.is_input())
        .map(|variable| variable.cells.unwrap_or(1))
        .sum()
}

fn search(
    verified: &mut Verified,
    property: Property,
    observer: Option<&str>,
    values: u64,
) -> Verdict {
    let mut options = Options::default();
    options.properties = vec![property];
    options.observer = observer.map(|observer| verified.parse_observer(observer).unwrap());
    (options.values, options.fuel, options.threads) = (Values::up_to(values - 1), Some(FUEL), 1);
    nmpl_hyper::verify(verified, &options).unwrap().results.remove(0).verdict
}

fn is_secure(case: &mut Case, tally: &mut Tally) -> Outcome {
    let lattice = case.program.lattice.clone();
    let pc = if case.rng.usize(..8) == 0 { case.label() } else { lattice.bottom() };
    // Without inference the type checker stands alone.
    let mode = if case.rng.usize(..4) == 0 { Mode::NoInfer } else { Mode::Infer };
    let mut compiled = compile(case, mode, pc);
    let Some(module) = compiled.module.take() else { return Ok(()) };
    let (mut verified, downgrades) = (runnable(module), compiled.downgrades());
    let values = if input_cells(&case.program) <= 4 { 3 } else { 2 };
    let mut require = |property: Property, observer: Option<&str>| match search(
        &mut verified,
        property,
        observer,
        values,
    ) {
        Verdict::Violated(witness) => Err(format!(
            "accepted with {mode:?} from {}, but without {property}\n{witness}",
            lattice.spell(pc)
        )),
        verdict => Ok(matches!(verdict, Verdict::Holds)),
    };
    let decided = require(Property::Psnmif, None)?;
    let releases_data = downgrades.iter().any(|downgrade| downgrade.kind != Kind::Progress);
    if !releases_data {
        require(Property::Pini, None)?;
    }
    let all: Vec<Vec<Label>> = observers(&case.program).into_iter().collect();
    for observer in case.rng.choose_multiple(all, 6) {
        let (spelling, (pini, psni)) =
            (spell_observer(&lattice, &observer), compiled.guarantee(&observer));
        ensure(pini || releases_data, || format!("PINI is not claimed at {spelling}"))?;
        if psni || pini && releases_data {
            require(if psni { Property::Psni } else { Property::Pini }, Some(&spelling))?;
        }
        tally.count("claims of PSNI", psni);
    }
    let is_secret = |label: Label| !lattice.confidentiality_flows(label, lattice.bottom());
    let hangs = downgrades
        .iter()
        .filter(|each| each.kind == Kind::Progress && each.reached)
        .map(|each| each.from);
    tally.count("accepted", true);
    tally.count("accepted and decided", decided);
    tally.count("accepted that loop on a secret", hangs.chain(compiled.nt()).any(is_secret));
    tally.count("accepted with downgrades", downgrades.iter().any(|downgrade| downgrade.reached));
    tally.count("accepted that leak, nonmalleably", require(Property::Psni, None).is_err());
    Ok(())
}

#[test]
fn accepted_core_programs_are_secure() {
    for_all("core", 150, Shape::CORE, is_secure);
    for_all("core attacks", 500, Shape { whole: false, ..Shape::ATTACK }, is_secure);
}

#[test]
fn accepted_programs_of_the_whole_language_are_secure() {
    for_all("whole", 200, Shape::WHOLE, is_secure);
    for_all("reckless", 500, Shape::RECKLESS, is_secure);
    for_all("nests", 200, Shape::NESTS, is_secure);
}

#[test]
fn accepted_attacks_do_no_harm() {
    for_all("attacks", 2500, Shape::ATTACK, is_secure);
}

/// The tests above are worth only as much as this one: `verify` does find the attacks that work.
#[test]
fn verify_agrees_with_the_definitions_on_the_models_runs() {
    for shape in [Shape::ATTACK, Shape::RECKLESS] {
        for_all("verify", 300, Shape { most_labels: MOST_LABELS, ..shape }, |case, tally| {
            case.label_every_pdown();
            let Some(behaviour) = Behaviour::of(&case.program, 2, 40) else { return Ok(()) };
            let mut verified = runnable(compile_unchecked(case, case.program.lattice.bottom()));
            let observers = observers(&case.program);
            let expected = [
                (
                    Property::Psni,
                    "without PSNI",
                    observers.iter().all(|low| behaviour.has_psni(low)),
                ),
                (
                    Property::Pini,
                    "without PINI",
                    observers.iter().all(|low| behaviour.has_pini(low)),
                ),
                (Property::Psnmif, "without NMIF", behaviour.has_psnmif()),
            ];
            for (property, lack, holds) in expected {
                tally.count(lack, !holds);
                agree(
                    property.name(),
                    search(&mut verified, property, None, 2).name(),
                    if holds { "holds" } else { "violated" },
                )?;
            }
            Ok(())
        });
    }
}
