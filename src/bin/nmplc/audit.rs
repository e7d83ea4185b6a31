//! `nmplc audit`

use std::io::Write;
use std::path::PathBuf;

use clap::{Args, ValueEnum};
use nmpl_audit::{Audience, Audit, ObserverError, write_refusal};
use nmpl_console::{Exit, Stream, colour, note};
use nmpl_driver::{Analysis, Disk, Options, Source, Timing};
use nmpl_frontend::Detail;
use nmpl_report::CheckReport;
use nmpl_source::{WriteError, display_path, is_standard_stream, write_whole};

use crate::build::spare;
use crate::check::with_report;
use crate::options::{self, CompileOptions};

#[derive(Args)]
pub(crate) struct Arguments {
    /// The source file, or - for standard input
    file: PathBuf,

    /// Whose guarantees to state (repeatable) [default: the program's named observers, public and trusted]
    #[arg(long, value_name = "OBSERVER")]
    observer: Vec<String>,

    #[arg(long, value_enum, default_value_t = Format::Text)]
    format: Format,

    /// Where to write the audit
    #[arg(short, long, value_name = "OUT", default_value = "-")]
    output: PathBuf,

    #[command(flatten)]
    compile: CompileOptions,
}

#[derive(Clone, Copy, PartialEq, Eq, ValueEnum)]
enum Format {
    /// For a terminal
    Text,
    /// The line that `check` prints, with guarantees and explanations
    Json,
    /// One self-contained page for a reviewer
    Html,
}

pub(crate) fn run(arguments: Arguments) -> anyhow::Result<Exit> {
    let Arguments { file, observer, format, output, compile } = arguments;
    let source: Source = match options::read(&file) {
        Ok(source) => source,
        Err(error) => return Ok(options::unreadable(error)),
    };
    let mut options: Options = compile.options();
    if format == Format::Html {
        options.detail = Detail::Full;
    }
    let mut analysis: Analysis = nmpl_driver::check(&source, &mut Disk, &options)?;
    analysis.program.sources.files().iter().try_for_each(|file| spare(file.path(), &output))?;
    let audience: Result<Audience, ObserverError> =
        Audience::new(&mut analysis.program.model, &observer);
    match format {
        Format::Json => compile.report_timings(&analysis, &analysis.timings),
        Format::Text | Format::Html => compile.report(&analysis),
    }

    if !analysis.is_accepted() {
        // The observer's names may be among what could not be read, so the refusal comes first.
        if format == Format::Json {
            let write = |out: &mut dyn Write, check: CheckReport<'_>| {
                write_refusal(out, check, audience.as_ref().ok())
            };
            write_whole(&output, |out| with_report(&analysis, |check| write(out, check)))?;
        }
        return Ok(Exit::Refused);
    }
    let audience: Audience = audience?;
    let (audit, auditing): (Option<Audit<'_>>, Timing) =
        Timing::of("audit", || Audit::new(&analysis, &audience));
    let Some(audit) = audit else { return Ok(Exit::Refused) };
    let is_printed: bool = is_standard_stream(&output);
    let (written, writing): (Result<(), WriteError>, Timing) = Timing::of("write", || {
        write_whole(&output, |out| match format {
            Format::Text => audit.write_text(out, is_printed && colour(Stream::Stdout)),
            Format::Json => with_report(&analysis, |check| audit.write_json(out, check)),
            Format::Html => audit.write_html(out),
        })
    });
    written?;
    compile.report_timings(&analysis, &[auditing, writing]);
    if !is_printed {
        note(format_args!("wrote {}: {}", display_path(&output), options::summary(&analysis)));
    }
    Ok(Exit::Success)
}
