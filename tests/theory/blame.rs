//! Explanations of random refused programs: each has a source, and each hint works.

#[path = "../cli/diagnostics/follow.rs"]
mod follow;

use std::sync::Arc;

use nmpl_driver::{Analysis, Mode, Options, Source};
use nmpl_frontend::{Code, FileName, Imports, Severity};

use self::follow::{Error, Project, assert_hints_work};
use crate::generate::{Shape, case};
use crate::seeds::{Tally, seeds};

struct Files<'a>(&'a Project);

impl Imports for Files<'_> {
    fn resolve(&mut self, _: &FileName, path: &str) -> Result<Option<FileName>, String> {
        Ok(Some(FileName { path: path.into(), identity: path.into() }))
    }

    fn read(&mut self, file: &FileName) -> Result<Arc<String>, String> {
        Ok(Arc::new(self.0.files.iter().find(|each| file.path == each.0).unwrap().1.clone()))
    }
}

fn analyse(project: &Project) -> Analysis {
    let mut options = Options::default();
    for option in &project.options {
        match option.split_once('=') {
            Some(("--pc", label)) => options.pc = Some(label.to_owned()),
            Some((_, observer)) => options.require_psni.push(observer.to_owned()),
            None if option == "--no-infer" => options.mode = Mode::NoInfer,
            None => options.mode = Mode::AllowCompromised,
        }
    }
    let (name, text) = &project.files[0];
    nmpl_driver::check(&Source::new(name, text), &mut Files(project), &options).unwrap()
}

fn errors(project: &Project) -> Vec<Error> {
    let program = analyse(project).program;
    let all = program.diagnostics.as_slice().iter();
    all.filter(|each| each.severity() == Severity::Error)
        .map(|each| {
            let place = program.sources.locate(each.span.start);
            Error {
                code: each.code.as_str().to_owned(),
                message: each.message.clone(),
                file: program.sources.file(place.file).path().display().to_string(),
                line: place.line as usize,
                hints: each.hints.clone(),
            }
        })
        .collect()
}

#[test]
fn every_refusal_names_a_source_and_its_hints_work() {
    let mut tally = Tally::default();
    for seed in seeds(100) {
        let shape = [Shape::WHOLE, Shape::RECKLESS, Shape::ATTACK][seed as usize % 3];
        let mut case = case(seed, shape);
        let label = case.palette[case.rng.usize(..case.palette.len())];
        let label = case.program.lattice.spell(label);
        let mut project = Project { files: case.source.0.clone(), options: Vec::new() };
        project.options = match case.rng.usize(..6) {
            0 | 1 => vec!["--no-infer".to_owned()],
            2 => vec!["--allow-compromised".to_owned()],
            3 => vec![format!("--pc={label}")],
            _ if errors(&project).is_empty() => vec![format!("--require-psni={label}")],
            _ => Vec::new(),
        };

        let analysis = analyse(&project);
        let diagnostics = analysis.program.diagnostics.as_slice().iter();
        for error in diagnostics.filter(|each| each.severity() == Severity::Error) {
            let is_its_own_source = error.message.starts_with("a `pdown` cannot go to");
            let names_a_source = error.notes.iter().any(|note| {
                ["is labelled", "runs at", "is imported at", "`--pc` starts"]
                    .iter()
                    .any(|words| note.message.contains(words))
            });
            assert!(names_a_source || is_its_own_source, "seed {seed}\n{project}\n{error:#?}");
            let has_repair = error.hints.iter().any(|hint| hint.contains('\n'));
            tally.count("errors", true);
            tally.count("with a repair", has_repair);
            tally.count("about a call", error.code == Code::CallContext);
            tally.count("about a steered hang", error.code == Code::SteeredHang);
            tally.count("about a later effect", error.code == Code::ProgressLeak);
            tally.count("about an observer", error.code == Code::NotPsni);
        }
        for _ in 0..assert_hints_work(&project, &errors) {
            tally.count("hints followed", true);
        }
    }
    tally.finish("blame");
}
