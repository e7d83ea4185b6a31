//! What the audit says of each downgrade, against the naive model.

use nmpl_audit::{Audience, Audit};
use nmpl_report::CheckReport;
use serde_json::Value;

use crate::generate::{Case, Shape, case};
use crate::model::print::print;
use crate::model::semantics::run;
use crate::model::syntax::{Command, Form, Place};
use crate::model::trace::Event;
use crate::model::verdict::{Mode, judge};
use crate::product::{compile_with, options};
use crate::seeds::{Tally, seeds};

/// Each downgrade of an accepted program: whether it is inferred, and its explanation.
fn explanations(case: &Case, mode: Mode) -> Vec<(bool, Value)> {
    let mut options = options(case, mode, case.program.lattice.bottom());
    options.detail = nmpl_frontend::Detail::Full;
    let mut analysis = compile_with(case, &options).analysis;
    let audience = Audience::new(&mut analysis.program.model, &[]).unwrap();
    let Some(audit) = Audit::new(&analysis, &audience) else { return Vec::new() };
    audit.write_text(&mut std::io::sink(), false).unwrap();
    audit.write_html(&mut std::io::sink()).unwrap();
    let (sources, diagnostics) = (&analysis.program.sources, &analysis.program.diagnostics);
    let check = CheckReport { sources, ok: true, nt: None, downgrades: &[], diagnostics };
    let mut line = Vec::new();
    audit.write_json(&mut line, check).unwrap();
    let report: Value = serde_json::from_slice(&line).unwrap();
    let inferred = analysis.accepted().unwrap().downgrades.iter().map(|each| each.inferred);
    inferred.zip(report["explanations"].as_array().unwrap().clone()).collect()
}

fn place(value: &Value) -> Place {
    let [line, column] = ["line", "column"].map(|field| value[field].as_u64().unwrap() as u32);
    Place { file: value["file"].as_str().unwrap().to_owned(), line, column }
}

fn shapes(seed: u64) -> Case {
    case(seed, [Shape::CORE, Shape::WHOLE, Shape::RECKLESS, Shape::ATTACK][seed as usize % 4])
}

#[test]
fn every_inferred_downgrade_has_a_loop_and_an_effect() {
    let mut tally = Tally::default();
    for case in seeds(500).map(shapes) {
        for (_, found) in explanations(&case, Mode::Infer).iter().filter(|each| each.0) {
            assert!(
                found["needed_by"].is_object() && found["loops"][0].is_object(),
                "{found}\n{case}"
            );
            for kind in ["later", "next-round"] {
                tally.count(kind, found["needed_by"]["kind"] == kind);
            }
        }
    }
    tally.finish("inferred downgrades");
}

#[test]
fn a_written_downgrade_has_an_effect_just_when_the_program_is_refused_without_it() {
    let mut tally = Tally::default();
    for mut case in seeds(500).map(shapes) {
        let bottom = case.program.lattice.bottom();
        let Some(accepted) = judge(&case.program, Mode::Infer, bottom) else { continue };
        case.program = accepted.finished;
        case.program.rewrite(|command| {
            if let Form::Pdown { inferred, .. } = &mut command.form {
                *inferred = false;
            }
        });
        case.source = print(&mut case.program);
        for (_, found) in explanations(&case, Mode::NoInfer) {
            let (mut without, mut removed) = (case.program.clone(), false);
            without.rewrite(|command: &mut Command| {
                if let Form::Pdown { body, .. } = &command.form
                    && command.place == place(&found)
                {
                    (*command, removed) = (*body.clone(), true);
                }
            });
            // Only a call makes a procedure's `nt` matter.
            let is_up_to_callers = found["reachable"] == false
                || found["reason"].as_str().unwrap().contains("callers");
            if removed && !is_up_to_callers {
                let refused = judge(&without, Mode::NoInfer, bottom).is_none();
                assert_eq!(found["needed_by"].is_object(), refused, "{found}\n{case}");
                tally.count("needed", refused);
                tally.count("not needed", !refused);
            }
        }
    }
    tally.finish("written downgrades");
}

#[test]
fn an_input_that_is_not_listed_cannot_change_a_downgraded_value() {
    let mut tally = Tally::default();
    for mut case in seeds(500).map(shapes) {
        for (_, found) in explanations(&case, Mode::Infer) {
            let commands: Vec<_> = case.program.bodies().flat_map(Command::descendants).collect();
            let written = |command: &Command| match command.form {
                Form::Assign { target, .. } | Form::Downgrade { target, .. } => Some(target),
                _ => None,
            };
            let is_it = |command: &&&Command| {
                command.place == place(&found) && matches!(command.form, Form::Downgrade { .. })
            };
            let Some(target) = commands.iter().find(is_it).and_then(|it| written(it)) else {
                continue;
            };
            let writers =
                commands.iter().filter(|command| written(command) == Some(target)).count();
            if writers > 1 || found["loops"][0].is_object() {
                continue;
            }
            let is_listed =
                |name: &str| found["inputs"].as_array().unwrap().iter().any(|i| i["name"] == name);
            for _ in 0..6 {
                let (first, mut second) = (case.input(), case.input());
                for (own, other) in first.iter().zip(&mut second) {
                    if is_listed(&case.program.variables[own.0].name) {
                        other.clone_from(own);
                    }
                }
                let [a, b] = [&first, &second].map(|input| {
                    let events = run(&case.program, input, 40).0.into_iter().map(|(_, event)| event);
                    let is_its = |event: &Event| matches!(event, Event::Assign { variable, .. } if *variable == target);
                    events.filter(is_its).collect::<Vec<_>>()
                });
                // Either run may hang elsewhere, so one list need only start the other.
                assert!(
                    a.iter().zip(&b).all(|(a, b)| a == b),
                    "{found}\n{first:?}\n{second:?}\n{case}"
                );
                tally.count("compared", !a.is_empty() && !b.is_empty() && first != second);
            }
        }
    }
    tally.finish("inputs");
}
