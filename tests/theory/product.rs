//! The compiler and the VM on a generated case, in memory, with their answers in the model's terms.

use std::ops::ControlFlow;
use std::sync::Arc;

use nmpl_bytecode::{Checking, Module, Verified};
use nmpl_driver::{Analysis, Options};
use nmpl_frontend::{Detail, FileName, Imports};
use nmpl_typeck::DowngradeKind;
use nmpl_vm::{Event, Outcome, Run};

use crate::generate::Case;
use crate::model::lattice::{Label, Lattice};
use crate::model::print::{MAIN_FILE, Source};
use crate::model::semantics::Input;
use crate::model::syntax::{Kind, Place, Program};
use crate::model::verdict::{Downgrade, Mode};

impl Imports for Source {
    fn resolve(&mut self, _: &FileName, path: &str) -> Result<Option<FileName>, String> {
        Ok(Some(FileName { path: path.into(), identity: path.into() }))
    }

    fn read(&mut self, file: &FileName) -> Result<Arc<String>, String> {
        let found = self.0.iter().find(|(name, _)| file.path.as_os_str() == name.as_str());
        Ok(Arc::new(found.ok_or("no such file")?.1.clone()))
    }
}

fn main_file(case: &Case) -> nmpl_driver::Source {
    let name = FileName { path: MAIN_FILE.into(), identity: MAIN_FILE.into() };
    nmpl_driver::Source { name, text: Arc::new(case.source.0[0].1.clone()) }
}

pub(crate) struct Compiled {
    pub analysis: Analysis,
    /// Present just when the program is accepted.
    pub module: Option<Module>,
    lattice: Arc<Lattice>,
}

pub(crate) fn options(case: &Case, mode: Mode, pc: Label) -> Options {
    let mut options = Options::default();
    options.mode = match mode {
        Mode::Infer => nmpl_driver::Mode::Infer,
        Mode::NoInfer => nmpl_driver::Mode::NoInfer,
        Mode::AllowCompromised => nmpl_driver::Mode::AllowCompromised,
    };
    options.pc = Some(case.program.lattice.spell(pc));
    options
}

pub(crate) fn compile_with(case: &Case, options: &Options) -> Compiled {
    let (analysis, module) =
        nmpl_driver::build(&main_file(case), &mut case.source.clone(), options).unwrap();
    assert_eq!(
        analysis.is_accepted(),
        module.is_some(),
        "a refusal has a diagnostic, and no bytecode"
    );
    Compiled { analysis, module, lattice: case.program.lattice.clone() }
}

pub(crate) fn compile(case: &Case, mode: Mode, pc: Label) -> Compiled {
    compile_with(case, &options(case, mode, pc))
}

/// Every generated program must get this far, so that a refusal is always about flows.
pub(crate) fn compile_unchecked(case: &Case, pc: Label) -> Module {
    let mut options = options(case, Mode::Infer, pc);
    options.mode = nmpl_driver::Mode::Unchecked;
    let Compiled { analysis, module, .. } = compile_with(case, &options);
    module.unwrap_or_else(|| panic!("refused unchecked: {:?}", analysis.program.diagnostics))
}

/// The bound and `nt` from inference alone, whose faults the type checker would hide. `None` if it fails.
pub(crate) fn infer_alone(case: &Case, pc: Label) -> Option<[Label; 2]> {
    let (main, lattice) = (main_file(case), &case.program.lattice);
    let mut parsed =
        nmpl_frontend::parse(main.name, main.text, &mut case.source.clone(), Detail::default());
    let pc = parsed.model.parse_label(&lattice.spell(pc)).unwrap();
    let inferred = nmpl_infer::infer(&mut parsed.tree, &mut parsed.model, pc);
    inferred.violations.is_empty().then(|| {
        [inferred.bound, inferred.nt].map(|label| model_label(lattice, &parsed.model.spell(label)))
    })
}

/// Safe to run. The verifier's own typing is left out, so that it cannot hide a fault of the compiler.
pub(crate) fn runnable(module: Module) -> Verified {
    let pc = module.pc;
    module.verify(Checking::Unchecked, pc).unwrap()
}

/// The model's label with the same spelling.
pub(crate) fn model_label(lattice: &Lattice, spelling: &str) -> Label {
    lattice.parse(spelling).unwrap_or_else(|| panic!("no label is spelt {spelling}"))
}

pub(crate) fn spell_observer(lattice: &Lattice, observer: &[Label]) -> String {
    let labels: Vec<String> = observer.iter().map(|&label| lattice.spell(label)).collect();
    if labels.is_empty() { "none".to_string() } else { labels.join(", ") }
}

impl Compiled {
    fn label(&self, label: nmpl_labels::Label) -> Label {
        model_label(&self.lattice, &self.analysis.program.model.spell(label))
    }

    /// `None` if the program is refused.
    pub(crate) fn nt(&self) -> Option<Label> {
        self.analysis.accepted().map(|judgement| self.label(judgement.nt))
    }

    /// Those of an accepted program, sorted.
    pub(crate) fn downgrades(&self) -> Vec<Downgrade> {
        let program = &self.analysis.program;
        let translate = |downgrade: &nmpl_typeck::Downgrade| {
            let at = program.sources.locate(program.tree.statements[downgrade.statement].offset());
            let file = program.sources.file(at.file).path().display().to_string();
            Downgrade {
                place: Place { file, line: at.line, column: at.column },
                kind: match downgrade.kind {
                    DowngradeKind::Progress => Kind::Progress,
                    DowngradeKind::Declassify => Kind::Declassify,
                    DowngradeKind::Endorse => Kind::Endorse,
                },
                inferred: downgrade.inferred,
                from: self.label(downgrade.from),
                to: self.label(downgrade.to),
                reached: downgrade.reachable,
            }
        };
        let mut downgrades: Vec<Downgrade> =
            self.analysis.accepted().unwrap().downgrades.iter().map(translate).collect();
        downgrades.sort();
        downgrades
    }

    /// Whether PINI and PSNI are claimed.
    pub(crate) fn guarantee(&mut self, observer: &[Label]) -> (bool, bool) {
        let observer = self
            .analysis
            .program
            .model
            .parse_observer(&spell_observer(&self.lattice, observer))
            .unwrap();
        let guarantee =
            self.analysis.accepted().unwrap().guarantee(&observer, &self.analysis.program.model);
        (guarantee.pini, guarantee.psni)
    }
}

/// The lines that a run prints.
pub(crate) fn lines(
    mut run: Run,
    module: &Module,
    program: &Program,
    input: &Input,
    fuel: Option<u64>,
) -> Vec<String> {
    for (variable, cells) in input {
        let variable = &program.variables[*variable];
        match variable.cells {
            Some(_) => run.set_array(&variable.name, cells).unwrap(),
            None => run.set(&variable.name, cells[0]).unwrap(),
        }
    }
    if let Some(fuel) = fuel {
        run.set_fuel(fuel);
    }
    let mut lines = Vec::new();
    let mut sink = |event: Event| {
        lines.push(event.display(module).to_string());
        ControlFlow::Continue(())
    };
    let outcome = run.execute(&mut sink).unwrap();
    let stopped = lines.last().is_some_and(|line| line == "stop");
    assert_eq!(outcome, if stopped { Outcome::Stopped } else { Outcome::OutOfFuel });
    lines
}
