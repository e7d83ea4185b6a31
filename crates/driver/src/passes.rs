//! The order of the passes, and what each mode leaves out.

use std::thread;

use nmpl_blame::Refusal;
use nmpl_bytecode::Module;
use nmpl_frontend::{Code, Detail, Diagnostic, Imports, Program, Tree, parse};
use nmpl_labels::{Label, Model, Observer};
use nmpl_source::Span;
use nmpl_typeck::{Judgement, Question, Violation, judge};

use crate::files::Remembered;
use crate::{Analysis, Mode, OptionError, Options, Source, Timing};

/// From this many statements on, the type checker and lowering run side by side.
const THREADED_STATEMENTS: usize = 20_000;

/// Parses, infers and checks.
pub fn check(
    source: &Source,
    imports: &mut dyn Imports,
    options: &Options,
) -> Result<Analysis, OptionError> {
    Ok(compile(source, imports, options, false)?.0)
}

/// The same, and lowers the program if it is accepted.
pub fn build(
    source: &Source,
    imports: &mut dyn Imports,
    options: &Options,
) -> Result<(Analysis, Option<Module>), OptionError> {
    compile(source, imports, options, true)
}

fn compile(
    source: &Source,
    imports: &mut dyn Imports,
    options: &Options,
    lowers: bool,
) -> Result<(Analysis, Option<Module>), OptionError> {
    let mut imports: Remembered<'_> = Remembered::new(imports);
    let mut attempt: Attempt = Attempt::run(source, &mut imports, options, options.detail, lowers)?;
    if attempt.needs_blame() && options.detail != Detail::Full {
        // Explanations are paid for on failure: only now are spans and each statement's labels kept.
        drop(attempt);
        attempt = Attempt::run(source, &mut imports, options, Detail::Full, false)?;
    }
    Ok(attempt.conclude(options.for_editor))
}

struct Attempt {
    analysis: Analysis,
    module: Option<Module>,
    violations: Vec<Violation>,
    unprotected: Vec<(String, Observer)>,
}

impl Attempt {
    fn run(
        source: &Source,
        imports: &mut dyn Imports,
        options: &Options,
        detail: Detail,
        lowers: bool,
    ) -> Result<Attempt, OptionError> {
        let (program, timing): (Program, Timing) = Timing::of("parse", || {
            parse(source.name.clone(), source.text.clone(), imports, detail)
        });
        let analysis: Analysis = Analysis {
            program,
            mode: options.mode,
            pc: Label::BOTTOM,
            judgement: None,
            timings: vec![timing],
        };
        let mut attempt: Attempt =
            Attempt { analysis, module: None, violations: Vec::new(), unprotected: Vec::new() };
        if attempt.analysis.program.is_garbled {
            return Ok(attempt);
        }
        let observers: Vec<(String, Observer)> = attempt.read_options(options)?;
        attempt.infer();
        if attempt.violations.is_empty() || detail == Detail::Full {
            attempt.check_and_lower(detail, lowers && attempt.analysis.is_accepted());
        }
        if let Some(judgement) =
            attempt.analysis.accepted().filter(|_| attempt.violations.is_empty())
        {
            let model: &Model = &attempt.analysis.program.model;
            attempt.unprotected = observers;
            attempt.unprotected.retain(|(_, observer)| !judgement.guarantee(observer, model).psni);
        }
        Ok(attempt)
    }

    fn read_options(&mut self, options: &Options) -> Result<Vec<(String, Observer)>, OptionError> {
        let model: &mut Model = &mut self.analysis.program.model;
        if let Some(text) = &options.pc {
            let wrong = |cause| OptionError { option: "--pc", value: text.clone(), cause };
            self.analysis.pc = model.parse_label(text).map_err(wrong)?;
        }
        let observer = |text: &String| match model.parse_observer(text) {
            Ok(observer) => Ok((text.clone(), observer)),
            Err(cause) => Err(OptionError { option: "--require-psni", value: text.clone(), cause }),
        };
        options.require_psni.iter().map(observer).collect()
    }

    fn infer(&mut self) {
        let Analysis { program: Program { tree, model, .. }, mode, pc, timings, .. } =
            &mut self.analysis;
        let (violations, timing): (Vec<Violation>, Timing) = Timing::of("infer", || {
            if *mode == Mode::Infer {
                return nmpl_infer::infer(tree, model, *pc).violations;
            }
            nmpl_infer::complete_labels(tree, model, *pc);
            Vec::new()
        });
        timings.push(timing);
        self.violations = violations;
    }

    fn check_and_lower(&mut self, detail: Detail, lowers: bool) {
        let Analysis { program: Program { tree, model, .. }, mode, pc, judgement, timings } =
            &mut self.analysis;
        let (tree, mode, pc): (&Tree, Mode, Label) = (tree, *mode, *pc);
        let question: Question = Question {
            pc,
            allow_compromised: mode == Mode::AllowCompromised,
            each_statement: detail == Detail::Full,
        };
        let for_module: Option<Model> = lowers.then(|| model.clone());
        let mut checked: Option<(Judgement, Timing)> = None;
        let mut check = || {
            if mode != Mode::Unchecked && checked.is_none() {
                checked = Some(Timing::of("check", || judge(tree, model, question)));
            }
        };
        let lowered: Option<(Module, Timing)> = thread::scope(|scope| {
            if lowers && tree.statements.len() >= THREADED_STATEMENTS {
                // If no thread is to be had, the check runs below.
                let _ = thread::Builder::new().spawn_scoped(scope, &mut check);
            }
            for_module.map(|model| {
                Timing::of("lower", || nmpl_lower::lower(tree, model, pc, mode.checking()))
            })
        });
        check();

        if let Some((checked, timing)) = checked {
            if self.violations.is_empty() {
                self.violations.clone_from(&checked.violations);
            }
            *judgement = Some(checked);
            timings.push(timing);
        }
        if let Some((module, timing)) = lowered {
            self.module = Some(module);
            timings.push(timing);
        }
    }

    fn needs_blame(&self) -> bool {
        !(self.analysis.program.model.overflowed()
            || self.violations.is_empty() && self.unprotected.is_empty())
    }

    fn conclude(mut self, for_editor: bool) -> (Analysis, Option<Module>) {
        let needs_blame: bool = self.needs_blame();
        let Analysis { program, mode, pc, judgement, .. } = &mut self.analysis;
        match judgement {
            _ if program.model.overflowed() => program.diagnostics.push(
                Diagnostic::new(
                    Code::TooLarge,
                    Span::default(),
                    "this program's labels combine into formulas that are too large",
                )
                .hint("use fewer different principal formulas, or a `tags` model"),
            ),
            Some(judgement) if needs_blame => {
                let (violations, unprotected) = (&self.violations, &self.unprotected);
                let inferring: bool = *mode == Mode::Infer;
                let allow_compromised: bool = *mode == Mode::AllowCompromised;
                nmpl_blame::explain(
                    program,
                    Refusal {
                        pc: *pc,
                        inferring,
                        allow_compromised,
                        for_editor,
                        violations,
                        judgement,
                        unprotected,
                    },
                );
            }
            Some(judgement) if *mode == Mode::AllowCompromised => {
                warn_if_compromised(program, judgement)
            }
            _ => {}
        }
        program.diagnostics.sort();
        let module: Option<Module> =
            self.module.filter(|_| !needs_blame && self.analysis.is_accepted());
        (self.analysis, module)
    }
}

fn warn_if_compromised(program: &mut Program, judgement: &Judgement) {
    let Some(statement) = judgement.compromised_by else { return };
    let start: u32 = program.tree.statements[statement].offset();
    let message: String =
        format!("the program's nt is {}, which is compromised", program.model.spell(judgement.nt));
    program.diagnostics.push(
        Diagnostic::new(Code::CompromisedAllowed, Span::new(start, start + 1), message)
            .caption("from this statement on, termination is both secret and untrusted")
            .hint("an attacker may be able to steer what a hang reveals; without `--allow-compromised`, that is prevented"),
    );
}
