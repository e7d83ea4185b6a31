//! `nmplc check`

use std::collections::HashMap;
use std::io::{self, BufWriter, Write};
use std::path::{Path, PathBuf};
use std::sync::Arc;

use clap::{Args, ValueEnum};
use nmpl_console::{Exit, note};
use nmpl_driver::{Analysis, Disk, Source};
use nmpl_frontend::Program;
use nmpl_labels::Label;
use nmpl_report::{CheckReport, DowngradeReport, Sarif, UnreadableReport, write_json_line};
use nmpl_source::display_path;
use nmpl_typeck::{Downgrade, DowngradeKind};

use crate::options::{self, CompileOptions};

#[derive(Args)]
pub(crate) struct Arguments {
    /// The source files, or - for standard input
    #[arg(required = true, value_name = "FILE")]
    files: Vec<PathBuf>,

    #[arg(long, value_enum, default_value_t = Format::Text)]
    format: Format,

    #[command(flatten)]
    compile: CompileOptions,
}

#[derive(Clone, Copy, PartialEq, Eq, ValueEnum)]
enum Format {
    /// Errors and a summary, on standard error
    Text,
    /// One line for each file
    Json,
    /// One SARIF 2.1.0 log, for code-scanning services
    Sarif,
}

pub(crate) fn run(arguments: Arguments) -> anyhow::Result<Exit> {
    let Arguments { files, format, compile } = arguments;
    let mut sarif: Sarif = Sarif::new(std::env::current_dir().unwrap_or_default());
    let mut exit: Exit = Exit::Success;
    for file in &files {
        let analysis: Analysis = match analyse(file, &compile) {
            Ok(analysis) => analysis,
            Err((error, failure)) => {
                nmpl_console::report_error(&error);
                exit = exit.worst(failure);
                match format {
                    Format::Text => {}
                    Format::Json => print(|out| {
                        write_json_line(out, &UnreadableReport { file, error: &error.to_string() })
                    })?,
                    Format::Sarif => sarif.add_unreadable(file, &error.to_string()),
                }
                continue;
            }
        };
        match format {
            Format::Text => compile.report(&analysis),
            Format::Json => {
                with_report(&analysis, |report| print(|out| write_json_line(out, &report)))?
            }
            Format::Sarif => sarif.add(&analysis.program.diagnostics, &analysis.program.sources),
        }
        if format != Format::Text {
            compile.report_timings(&analysis, &analysis.timings);
        }
        if !analysis.is_accepted() {
            exit = exit.worst(Exit::Refused);
        } else if format == Format::Text {
            note(format_args!("accepted {}: {}", display_path(file), options::summary(&analysis)));
        }
    }
    if format == Format::Sarif {
        print(|out| sarif.write(out))?;
    }
    Ok(exit)
}

fn analyse(file: &Path, compile: &CompileOptions) -> Result<Analysis, (anyhow::Error, Exit)> {
    let source: Source = options::read(file).map_err(|(error, exit)| (error.into(), exit))?;
    nmpl_driver::check(&source, &mut Disk, &compile.options())
        .map_err(|error| (error.into(), Exit::Failed))
}

/// A reader that leaves early must not turn a refusal into exit code 0, so a closed pipe is no error.
fn print(write: impl FnOnce(&mut dyn Write) -> io::Result<()>) -> io::Result<()> {
    let mut out: BufWriter<io::StdoutLock<'_>> =
        BufWriter::with_capacity(1 << 16, io::stdout().lock());
    match write(&mut out).and_then(|()| out.flush()) {
        Err(error) if error.kind() == io::ErrorKind::BrokenPipe => Ok(()),
        result => result,
    }
}

/// Lends out the object that `--format json` prints.
pub(crate) fn with_report<T>(analysis: &Analysis, borrow: impl FnOnce(CheckReport<'_>) -> T) -> T {
    let Program { sources, model, tree, diagnostics, .. } = &analysis.program;
    let mut spellings: HashMap<Label, Arc<str>> = HashMap::new();
    let mut spell =
        |label: Label| spellings.entry(label).or_insert_with(|| model.spell(label).into()).clone();
    let report = |downgrade: &Downgrade| DowngradeReport {
        kind: match downgrade.kind {
            DowngradeKind::Progress => nmpl_report::DowngradeKind::Progress,
            DowngradeKind::Declassify => nmpl_report::DowngradeKind::Declassify,
            DowngradeKind::Endorse => nmpl_report::DowngradeKind::Endorse,
        },
        inferred: downgrade.inferred,
        from: spell(downgrade.from),
        to: spell(downgrade.to),
        offset: tree.statements[downgrade.statement].offset(),
    };
    let downgrades: Vec<DowngradeReport> = analysis
        .accepted()
        .into_iter()
        .flat_map(|judgement| &judgement.downgrades)
        .map(report)
        .collect();
    let nt: Option<String> = analysis.accepted().map(|judgement| model.spell(judgement.nt));
    borrow(CheckReport {
        sources,
        ok: analysis.is_accepted(),
        nt: nt.as_deref(),
        downgrades: &downgrades,
        diagnostics,
    })
}
