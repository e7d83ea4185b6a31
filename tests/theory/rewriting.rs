//! `infer` and `fmt` on random programs. Equal bytecode means equal traces, for every input and observer.

use std::collections::HashMap;
use std::path::PathBuf;
use std::sync::Arc;

use nmpl_driver::{Mode, Options, Source};
use nmpl_format::{apply_edits, downgrade_edit, downgrade_edits};
use nmpl_frontend::{FileName, Imports, Program};

use crate::generate::{Shape, case};
use crate::seeds::seeds;

#[derive(Clone, Debug)]
struct Files(HashMap<PathBuf, Arc<String>>);

impl Imports for Files {
    fn resolve(&mut self, _: &FileName, path: &str) -> Result<Option<FileName>, String> {
        Ok(Some(FileName { path: path.into(), identity: path.into() }))
    }

    fn read(&mut self, file: &FileName) -> Result<Arc<String>, String> {
        Ok(self.0[&file.path].clone())
    }
}

impl Files {
    /// The program and, if it is accepted, its bytecode.
    fn build(&self, mode: Mode) -> (Program, Option<Vec<u8>>) {
        let source = Source::new("main.nmpl", self.0[&PathBuf::from("main.nmpl")].as_str());
        let mut options = Options::default();
        options.mode = mode;
        let (analysis, module) = nmpl_driver::build(&source, &mut self.clone(), &options).unwrap();
        let bytes = module.map(|module| {
            let mut bytes = Vec::new();
            module.write(&mut bytes).unwrap();
            bytes
        });
        (analysis.program, bytes)
    }

    fn edited(program: &Program, edits: &[nmpl_format::Edit]) -> Files {
        let sources = &program.sources;
        let texts = sources
            .files()
            .iter()
            .map(|file| (file.path().to_owned(), Arc::new(apply_edits(sources, file.id(), edits))));
        Files(texts.collect())
    }

    fn formatted(&self) -> Files {
        let texts = self
            .0
            .iter()
            .map(|(path, text)| (path.clone(), Arc::new(nmpl_format::format(path, text).unwrap())));
        Files(texts.collect())
    }
}

#[test]
fn written_downgrades_need_no_inference_and_change_no_bytecode() {
    let mut edited = 0;
    for seed in seeds(600) {
        let case = case(seed, [Shape::CORE, Shape::WHOLE, Shape::RECKLESS][seed as usize % 3]);
        let texts = case.source.0.iter().map(|(name, text)| (name.into(), Arc::new(text.clone())));
        let files = Files(texts.collect());
        let (program, bytecode) = files.build(Mode::Infer);
        assert!(files.formatted().build(Mode::Infer).1 == bytecode, "formatting {case}");
        let edits = if bytecode.is_some() { downgrade_edits(&program) } else { continue };
        edited += usize::from(!edits.is_empty());

        let written = Files::edited(&program, &edits);
        assert!(written.build(Mode::NoInfer).1 == bytecode, "{case}\n{written:?}");
        let (again, same) = written.build(Mode::Infer);
        assert!(same == bytecode, "{case}\n{written:?}");
        assert_eq!(downgrade_edits(&again), [], "{case}");

        // An editor writes one downgrade at a time.
        for edit in &edits {
            let one = downgrade_edit(&program, edit.statement).unwrap();
            let partly = Files::edited(&program, &[one]);
            assert!(partly.build(Mode::Infer).1.is_some(), "{case}\n{partly:?}");
        }
    }
    assert!(edited > 60, "only {edited} programs needed an edit");
}
