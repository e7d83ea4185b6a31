//! The compiler against the model: verdicts, `nt`, downgrades and guarantees, in every mode and from any `pc`.

use nmpl_bytecode::{Checking, Module};
use nmpl_frontend::Detail;

use crate::generate::{Case, Shape, Style};
use crate::model::inference::pd_place;
use crate::model::lattice::Label;
use crate::model::variables::Gamma;
use crate::model::verdict::{Mode, judge};
use crate::product::{
    compile, compile_unchecked, compile_with, infer_alone, model_label, options, spell_observer,
};
use crate::property::{Outcome, agree, for_all};
use crate::seeds::Tally;

fn in_mode(case: &mut Case, mode: Mode, pc: Label, tally: &mut Tally) -> Outcome {
    let lattice = case.program.lattice.clone();
    let about = |what: &str| format!("{what}, with {mode:?} from {}", lattice.spell(pc));
    let mut options = options(case, mode, pc);
    if case.rng.bool() {
        options.detail = Detail::Full;
    }
    let (mut product, model) = (compile_with(case, &options), judge(&case.program, mode, pc));
    let spell = |nt: Label| lattice.spell(nt);
    agree(&about("nt"), product.nt().map(spell), model.as_ref().map(|model| spell(model.nt)))?;
    tally.count("refusals", model.is_none());
    let Some(mut model) = model else { return Ok(()) };
    model.downgrades.sort();
    agree(&about("downgrades"), &product.downgrades(), &model.downgrades)?;
    tally.count(
        "with inferred downgrades",
        model.downgrades.iter().any(|downgrade| downgrade.inferred),
    );
    tally.count("with a compromised nt", lattice.compromised(model.nt));
    tally.count("accepted above ⊥", pc != lattice.bottom());

    let observer = case.observer();
    let spelling = spell_observer(&lattice, &observer);
    let promised = (model.promises_pini(&observer), model.promises_psni(&observer));
    agree(&about(&format!("PINI and PSNI at {spelling}")), product.guarantee(&observer), promised)?;
    options.require_psni.push(spelling.clone());
    agree(
        &about(&format!("--require-psni {spelling}")),
        compile_with(case, &options).module.is_some(),
        promised.1,
    )?;
    agree(
        &about("the verifier on the result"),
        product.module.unwrap().check().map_err(|error| error.to_string()),
        Ok(()),
    )
}

/// The verifier redoes the judgement on bytecode that nothing has checked.
fn as_bytecode(case: &Case, pc: Label) -> Outcome {
    let module = Module { checking: Checking::AllowCompromised, ..compile_unchecked(case, pc) };
    let verified = module.clone().verify(Checking::AllowCompromised, module.pc).ok();
    let nt = verified.map(|verified| {
        model_label(&case.program.lattice, &verified.module().model.spell(verified.nt().unwrap()))
    });
    let about = format!("the verifier's nt from {}", case.program.lattice.spell(pc));
    agree(&about, nt, judge(&case.program, Mode::AllowCompromised, pc).map(|model| model.nt))
}

fn inference_alone(case: &Case, pc: Label) -> Outcome {
    let model = judge(&case.program, Mode::Infer, pc).map(|accepted| {
        let gamma = Gamma::solve(&accepted.finished, pc).unwrap();
        [pd_place(&gamma, pc, &case.program.main).unwrap().bound, accepted.nt]
    });
    agree(
        &format!("the bound and nt of inference from {}", case.program.lattice.spell(pc)),
        infer_alone(case, pc),
        model,
    )
}

fn agrees(case: &mut Case, tally: &mut Tally) -> Outcome {
    let pc = if case.rng.usize(..4) == 0 { case.label() } else { case.program.lattice.bottom() };
    for mode in [Mode::Infer, Mode::NoInfer, Mode::AllowCompromised] {
        in_mode(case, mode, pc, tally)?;
    }
    inference_alone(case, pc)?;
    as_bytecode(case, pc)
}

#[test]
fn on_the_core() {
    for_all("core verdicts", 200, Shape::CORE, agrees);
}

#[test]
fn on_the_whole_language() {
    for_all("whole verdicts", 200, Shape::WHOLE, agrees);
    for_all("long verdicts", 100, Shape { statements: 30, ..Shape::WHOLE }, agrees);
}

#[test]
fn on_reckless_programs() {
    for_all("reckless verdicts", 250, Shape::RECKLESS, agrees);
}

#[test]
fn in_nests() {
    for_all("nest verdicts", 300, Shape::NESTS, agrees);
}

#[test]
fn on_attacks() {
    for_all("attack verdicts", 500, Shape::ATTACK, agrees);
}

#[test]
fn on_the_labels_of_temporaries() {
    for_all(
        "temporaries",
        300,
        Shape { style: Style::Temporaries, ..Shape::WHOLE },
        |case, tally| {
            let lattice = &case.program.lattice;
            let [product, model] = [
                compile(case, Mode::AllowCompromised, lattice.bottom()).nt(),
                judge(&case.program, Mode::AllowCompromised, lattice.bottom())
                    .map(|model| model.nt),
            ];
            tally.count(
                "strictly between ⊥ and ⊤",
                ![lattice.bottom(), lattice.top()].contains(&model.unwrap()),
            );
            agree("nt", product, model)
        },
    );
}
