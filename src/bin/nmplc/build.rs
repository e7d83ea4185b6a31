//! `nmplc build`

use std::io::{self, IsTerminal};
use std::path::{Path, PathBuf};

use anyhow::{bail, ensure};
use clap::Args;
use nmpl_bytecode::Module;
use nmpl_console::{Exit, note};
use nmpl_driver::{Analysis, Disk, Source, Timing};
use nmpl_source::{WriteError, display_path, is_standard_stream, same_file, write_whole};

use crate::options::{self, CompileOptions, UncheckedOption};

#[derive(Args)]
pub(crate) struct Arguments {
    /// The source file, or - for standard input
    file: PathBuf,

    /// Where to write the bytecode, or - for standard output [default: FILE with .nmb]
    #[arg(short, long, value_name = "OUT")]
    output: Option<PathBuf>,

    #[command(flatten)]
    compile: CompileOptions,

    #[command(flatten)]
    unchecked: UncheckedOption,
}

pub(crate) fn run(arguments: Arguments) -> anyhow::Result<Exit> {
    let Arguments { file, output, compile, unchecked } = arguments;
    let output: PathBuf = match output {
        Some(output) => output,
        None if is_standard_stream(&file) => bail!("a program from standard input needs `-o OUT`"),
        None => file.with_extension("nmb"),
    };
    ensure!(
        !(is_standard_stream(&output) && io::stdout().is_terminal()),
        "bytecode is not text, so it is not written to a terminal; give `-o` a file"
    );

    let (source, reading) = Timing::of("read", || options::read(&file));
    let source: Source = match source {
        Ok(source) => source,
        Err(error) => return Ok(options::unreadable(error)),
    };
    spare(&file, &output)?;
    let (mut analysis, module): (Analysis, Option<Module>) =
        nmpl_driver::build(&source, &mut Disk, &unchecked.apply(compile.options()))?;
    analysis.timings.insert(0, reading);
    compile.report(&analysis);
    let Some(module) = module else { return Ok(Exit::Refused) };

    for imported in &analysis.program.sources.files()[1..] {
        spare(imported.path(), &output)?;
    }
    let (summary, statements): (String, Option<usize>) =
        (options::summary(&analysis), compile.timed_statements(&analysis));
    // The system can then hold the file in pages that are already warm.
    drop((source, analysis));
    let (written, writing): (Result<(), WriteError>, Timing) =
        Timing::of("write", || write_whole(&output, |out| module.write(out)));
    written?;
    if let Some(statements) = statements {
        options::report_timing(&writing, statements);
    }
    note(format_args!("wrote {}: {summary}", display_path(&output)));
    Ok(Exit::Success)
}

pub(crate) fn spare(source: &Path, output: &Path) -> anyhow::Result<()> {
    ensure!(
        is_standard_stream(output) || is_standard_stream(source) || !same_file(source, output),
        "the output `{}` is the source file `{}`; choose another with `-o`",
        display_path(output),
        display_path(source)
    );
    Ok(())
}
