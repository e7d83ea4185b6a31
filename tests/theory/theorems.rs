//! The paper's theorems about inference, asked of the compiler and judged by the declarative rules.

use nmpl_bytecode::{Instruction, Module, Op};

use crate::generate::{Case, Shape};
use crate::model::declarative::{MOST_LABELS, Rules};
use crate::model::lattice::Label;
use crate::model::syntax::{Command, Form, Kind, Program};
use crate::model::variables::Gamma;
use crate::model::verdict::{Downgrade, Mode, judge};
use crate::product::{compile, compile_unchecked, infer_alone};
use crate::property::{Outcome, agree, ensure, for_all};
use crate::seeds::Tally;

fn for_core_and_beyond(
    title: &str,
    quick: u64,
    most_labels: usize,
    property: fn(&mut Case, &mut Tally) -> Outcome,
) {
    let core = Shape { written_pdowns: false, statements: 6, ..Shape::CORE };
    for (times, shape) in [
        (1, core),
        (1, Shape { statements: 5, ..Shape::WHOLE }),
        (1, Shape::ATTACK),
        (2, Shape::NESTS),
    ] {
        for_all(title, times * quick, Shape { most_labels, ..shape }, property);
    }
}

fn some_pc(case: &mut Case) -> Label {
    if case.rng.usize(..5) == 0 { case.label() } else { case.program.lattice.bottom() }
}

/// The program with these progress downgrades: the inferred ones added, and the written ones labelled.
fn with_downgrades(program: &Program, downgrades: &[Downgrade]) -> Program {
    let mut program = program.clone();
    program.rewrite(|command| {
        let here = |inferred: bool| {
            let mut progress = downgrades.iter().filter(|each| each.kind == Kind::Progress);
            progress
                .find(|each| each.place == command.place && each.inferred == inferred)
                .map(|each| each.to)
        };
        let (written, inferred) = (here(false), here(true));
        if let Form::Pdown { to, .. } = &mut command.form {
            *to = to.or(written);
        }
        if inferred.is_some() {
            *command = command.clone().downgraded(inferred);
        }
    });
    program
}

/// Every command that lacks some of the inferred downgrades of this one, the rest being free to take any label.
/// The first lacks none.
fn with_fewer(command: &Command) -> Vec<Command> {
    let mut all = variants(command, with_fewer);
    if let Form::Pdown { inferred: true, body, .. } = &command.form {
        let bodies = with_fewer(body);
        all =
            bodies.iter().map(|body| body.clone().downgraded(None)).chain(bodies.clone()).collect();
    }
    all
}

/// Every way to add downgrades. One around a block is the same as one inside it.
fn placements(command: &Command) -> Vec<Command> {
    let inside = variants(command, placements);
    if matches!(command.form, Form::Block(_) | Form::Skip) {
        return inside;
    }
    inside.iter().map(|each| each.clone().downgraded(None)).chain(inside.clone()).collect()
}

/// The command with each choice of a variant for each of its children.
fn variants(command: &Command, of_child: fn(&Command) -> Vec<Command>) -> Vec<Command> {
    let mut all = vec![command.clone()];
    for (position, child) in command.children().into_iter().enumerate() {
        let choices = of_child(child);
        let replace = |parent: &Command, choice: &Command| {
            let mut parent = parent.clone();
            *parent.children_mut()[position] = choice.clone();
            parent
        };
        all = all
            .iter()
            .flat_map(|parent| choices.iter().map(|choice| replace(parent, choice)))
            .collect();
    }
    all
}

#[test]
fn the_result_is_well_typed_with_the_least_nt_and_no_downgrade_to_spare() {
    for_core_and_beyond("soundness", 300, MOST_LABELS, |case, tally| {
        let pc = some_pc(case);
        let compiled = compile(case, Mode::Infer, pc);
        let Some(nt) = compiled.nt() else { return Ok(()) };
        let finished = with_downgrades(&case.program, &compiled.downgrades());
        let gamma = Gamma::solve(&finished, pc).ok_or("a stated label is too low")?;
        let (rules, lattice) = (Rules::new(&gamma), gamma.lattice);
        let procedures = finished.routines.iter().filter(|routine| routine.result.is_none());
        ensure(rules.nts(pc, &finished.main).contains(&nt), || "ill typed".into())?;
        for (pc, body) in procedures
            .map(|procedure| (lattice.bottom(), &procedure.body))
            .chain([(pc, &finished.main)])
        {
            ensure(rules.secure(pc, body), || "no nt that is not compromised".into())?;
            let fewer = with_fewer(body);
            tally.count("bodies with downgrades to remove", fewer.len() > 1);
            ensure(fewer[1..].iter().all(|fewer| !rules.secure(pc, fewer)), || {
                "a downgrade can be removed".into()
            })?;
        }
        let relabelled = rules.nts(pc, &with_fewer(&finished.main)[0]);
        ensure(relabelled.iter().all(|&other| lattice.flows(nt, other)), || {
            "nt is not least".into()
        })
    });
}

#[test]
fn inference_succeeds_whenever_some_placement_does() {
    for_core_and_beyond("completeness", 200, 16, |case, tally| {
        let is_site = |command: &&Command| !matches!(command.form, Form::Block(_) | Form::Skip);
        if case.program.main.descendants().into_iter().filter(is_site).count() > 6 {
            return Ok(());
        }
        // Procedures are finished once, whoever calls them.
        let (pc, declarations) =
            (some_pc(case), Program { main: Form::Skip.into(), ..case.program.clone() });
        let Some(declarations) = judge(&declarations, Mode::Infer, pc) else { return Ok(()) };
        let program = Program { main: case.program.main.clone(), ..declarations.finished };
        let gamma = Gamma::solve(&program, pc).unwrap();
        let rules = Rules::new(&gamma);
        let possible = placements(&program.main).iter().any(|placed| rules.secure(pc, placed));
        tally.count("that need a placement", possible && !rules.secure(pc, &program.main));
        tally.count("that no placement mends", !possible);
        agree(
            "whether a placement exists",
            compile(case, Mode::Infer, pc).module.is_some(),
            possible,
        )
    });
}

/// Each body without its `pdown` regions, and with the labels of `at` spelt out.
fn erased(module: &Module) -> Vec<Vec<String>> {
    let erase = |code: &Vec<Instruction>| {
        let mut open = Vec::new();
        let kept = code.iter().filter_map(|instruction| {
            let op = instruction.op();
            if matches!(op, Op::If | Op::Loop | Op::At | Op::PDown) {
                open.push(op);
            }
            match op {
                Op::PDown => None,
                Op::End => (open.pop() != Some(Op::PDown)).then(|| "end".to_string()),
                Op::At => Some(module.model.spell(module.labels[instruction.operand() as usize])),
                _ => Some(format!("{instruction:?}")),
            }
        });
        kept.collect()
    };
    module.routines.values().map(|routine| &routine.code).chain([&module.main]).map(erase).collect()
}

#[test]
fn erasing_the_downgrades_gives_back_the_input() {
    for_core_and_beyond("erasure", 150, usize::MAX, |case, tally| {
        let pc = some_pc(case);
        let Some(inferred) = compile(case, Mode::Infer, pc).module else { return Ok(()) };
        let as_written = compile_unchecked(case, pc);
        tally.count("that inference changed", inferred.main != as_written.main);
        agree("the code", erased(&inferred), erased(&as_written))
    });
}

#[test]
fn the_bound_says_how_far_the_pc_can_rise() {
    for_core_and_beyond("bounds", 150, usize::MAX, |case, tally| {
        let (pc, lattice) = (some_pc(case), case.program.lattice.clone());
        let Some([bound, _]) = infer_alone(case, pc) else { return Ok(()) };
        // The starting pc raises temporaries too, which the bound does not speak of.
        if case
            .program
            .variables
            .iter()
            .any(|variable| variable.top_level && variable.label.is_none())
        {
            return Ok(());
        }
        for rise in [case.label(), case.label(), bound]
            .into_iter()
            .filter(|&rise| !lattice.compromised(rise))
        {
            let within = lattice.flows(rise, bound);
            tally.count("rises within the bound", within && !lattice.flows(rise, pc));
            tally.count("rises beyond it", !within);
            let accepted = compile(case, Mode::Infer, lattice.join(pc, rise)).module.is_some();
            agree(
                &format!("acceptance after a rise by {}", lattice.spell(rise)),
                accepted,
                within,
            )?;
        }
        Ok(())
    });
}
