//! `nmplc run`

use std::path::PathBuf;

use clap::Args;
use nmpl_bytecode::Module;
use nmpl_console::{Admission, Exit, RunOptions};
use nmpl_driver::{Analysis, Disk, Options, Source};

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
    options.pc = running.starting_pc(compile.pc.as_deref())?;
    let (analysis, module): (Analysis, Option<Module>) =
        nmpl_driver::build(&source, &mut Disk, &options)?;
    compile.report(&analysis);
    let Some(module) = module else { return Ok(Exit::Refused) };
    drop((source, analysis));
    running.run_module(
        module,
        Admission { name: &file, checking: options.mode.checking(), pc: compile.pc.as_deref() },
    )
}
