//! `nmplc run`

use std::path::PathBuf;
use std::sync::Arc;

use anyhow::anyhow;
use clap::Args;
use nmpl_bytecode::{Module, Refusal};
use nmpl_console::{Admission, Exit, RunOptions, report_error};
use nmpl_driver::{Analysis, Disk, Options, Source};
use nmpl_frontend::{FileName, Imports};
use nmpl_source::display_path;

use crate::options::{self, CompileOptions, UncheckedOption};

#[derive(Args)]
pub(crate) struct Arguments {
    /// The source file, or - for standard input
    file: PathBuf,

    #[command(flatten)]
    running: RunOptions,

    #[command(flatten)]
    compile: CompileOptions,

    #[command(flatten)]
    unchecked: UncheckedOption,
}

pub(crate) fn run(arguments: Arguments) -> anyhow::Result<Exit> {
    let Arguments { file, running, compile, unchecked } = arguments;
    let source: Source = match options::read(&file) {
        Ok(source) => source,
        Err(error) => return Ok(options::unreadable(error)),
    };
    let mut options: Options = unchecked.apply(compile.options());
    running.spell_out(&mut options.pc, &mut options.require_psni)?;
    let imports: &mut dyn Imports = if running.has_policy() { &mut OnlySource } else { &mut Disk };
    let (analysis, module): (Analysis, Option<Module>) =
        match nmpl_driver::build(&source, imports, &options) {
            // The policy could read these labels, so the program has other ones.
            Err(_) if running.has_policy() => {
                report_error(&anyhow!("{}: {}", display_path(&file), Refusal::PolicyModel));
                return Ok(Exit::Refused);
            }
            built => built?,
        };
    compile.report(&analysis);
    let Some(module) = module else { return Ok(Exit::Refused) };
    drop((source, analysis));
    running.run_module(
        module,
        Admission { name: &file, checking: options.mode.checking(), pc: compile.pc.as_deref() },
    )
}

/// What a stranger's source may import. An error quotes a line of the file, which would give away
/// the host's inputs if any file would do.
struct OnlySource;

impl Imports for OnlySource {
    fn resolve(&mut self, importer: &FileName, path: &str) -> Result<Option<FileName>, String> {
        let is_source = |path: &PathBuf| path.extension().is_some_and(|end| end == "nmpl");
        match Disk.resolve(importer, path)? {
            // The identity is where a link leads.
            Some(file) if !(is_source(&file.path) && is_source(&file.identity)) => {
                Err("under --policy, a program can import only `.nmpl` files".to_owned())
            }
            found => Ok(found),
        }
    }

    fn read(&mut self, file: &FileName) -> Result<Arc<String>, String> {
        Disk.read(file)
    }
}
