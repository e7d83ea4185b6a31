//! Any bytes as source: they get printable diagnostics, or bytecode that the verifier accepts.
//!
//! A form feed starts the one file that every import means. The disk is never read.

#![no_main]

use std::path::Path;
use std::sync::Arc;

use libfuzzer_sys::fuzz_target;
use nmpl_bytecode::{Checking, Module, Verified};
use nmpl_driver::{Analysis, Mode, Options, Source};
use nmpl_frontend::{FileName, Imports};
use nmpl_fuzz::{assert_printable, exercise};
use nmpl_labels::Label;

fuzz_target!(|input: &[u8]| {
    let Ok(decoded) = nmpl_source::decode(input.to_vec()) else { return };
    let (main, imported): (&str, &str) =
        decoded.text.split_once('\x0C').unwrap_or((&decoded.text, ""));
    let main: Arc<String> = Arc::new(main.to_owned());
    let mut imports: OneFile = OneFile(Arc::new(imported.to_owned()));

    let unchecked: Option<Vec<u8>> = compile(&main, &mut imports, Mode::Unchecked);
    if unchecked.is_some() {
        let inferred: bool = compile(&main, &mut imports, Mode::Infer).is_some();
        let as_written: bool = compile(&main, &mut imports, Mode::NoInfer).is_some();
        assert!(inferred || !as_written, "inference refuses a program that needs none");
    }
    if let Ok(formatted) = nmpl_format::format(Path::new("main.nmpl"), &main).map(Arc::new) {
        assert_eq!(nmpl_format::format(Path::new("main.nmpl"), &formatted).unwrap(), *formatted);
        assert_eq!(compile(&formatted, &mut imports, Mode::Unchecked), unchecked);
    }
});

/// Gives the bytecode, if the program is accepted.
fn compile(text: &Arc<String>, imports: &mut OneFile, mode: Mode) -> Option<Vec<u8>> {
    let source: Source = Source { name: named("main.nmpl"), text: text.clone() };
    let mut options: Options = Options::default();
    options.mode = mode;
    let (analysis, module): (Analysis, Option<Module>) =
        nmpl_driver::build(&source, imports, &options).unwrap();
    let program = &analysis.program;
    assert_printable(&nmpl_report::text(&program.diagnostics, &program.sources, false));
    assert_eq!(module.is_some(), program.diagnostics.errors() == 0);

    let bytes: Vec<u8> = module?.to_bytes();
    let checking: Checking = mode.checking();
    let verified: Verified = Module::read(&bytes).unwrap().verify(checking, Label::BOTTOM).unwrap();
    assert_eq!(
        verified.nt().map(|nt| verified.module().model.spell(nt)),
        analysis.accepted().map(|judgement| program.model.spell(judgement.nt))
    );
    if mode == Mode::Infer {
        exercise(&verified);
    }
    Some(bytes)
}

fn named(path: &str) -> FileName {
    FileName { path: path.into(), identity: path.into() }
}

struct OneFile(Arc<String>);

impl Imports for OneFile {
    fn resolve(&mut self, _: &FileName, path: &str) -> Result<Option<FileName>, String> {
        Ok(Some(named(path)))
    }

    fn read(&mut self, _: &FileName) -> Result<Arc<String>, String> {
        Ok(self.0.clone())
    }
}
