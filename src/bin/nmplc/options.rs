//! What every command that compiles a program shares: its options, and how it reports.

use std::path::Path;
use std::time::Duration;

use clap::Args;
use nmpl_console::{Exit, Stream, colour, note};
use nmpl_driver::{Analysis, Mode, Options, Source, Timing};
use nmpl_source::ReadError;
use nmpl_typeck::Judgement;

#[derive(Args)]
#[command(next_help_heading = "Checking")]
pub(crate) struct CompileOptions {
    /// The starting pc [default: (public, trusted)]
    #[arg(long, value_name = "LABEL")]
    pub(crate) pc: Option<String>,

    /// Add no downgrade: the program must be well typed as written
    #[arg(long)]
    no_infer: bool,

    /// As --no-infer, but accept a compromised nt with a warning
    #[arg(long)]
    allow_compromised: bool,

    /// Refuse the program unless this observer learns nothing, even from a hang (repeatable)
    #[arg(long, value_name = "OBSERVER")]
    require_psni: Vec<String>,

    /// Print each phase's time to standard error
    #[arg(long)]
    timings: bool,
}

#[derive(Args)]
#[command(next_help_heading = "Checking")]
pub(crate) struct UncheckedOption {
    /// Skip flow checks and inference, to replay a leak
    #[arg(long, conflicts_with = "require_psni")]
    unchecked: bool,
}

impl UncheckedOption {
    pub(crate) fn apply(&self, mut options: Options) -> Options {
        if self.unchecked {
            options.mode = Mode::Unchecked;
        }
        options
    }
}

impl CompileOptions {
    pub(crate) fn options(&self) -> Options {
        let mut options: Options = Options::default();
        options.mode = match (self.allow_compromised, self.no_infer) {
            (true, _) => Mode::AllowCompromised,
            (false, true) => Mode::NoInfer,
            (false, false) => Mode::Infer,
        };
        options.pc.clone_from(&self.pc);
        options.require_psni.clone_from(&self.require_psni);
        options
    }

    /// Prints the diagnostics, and the timings if they were asked for.
    pub(crate) fn report(&self, analysis: &Analysis) {
        let program = &analysis.program;
        let text: String =
            nmpl_report::text(&program.diagnostics, &program.sources, colour(Stream::Stderr));
        if !text.is_empty() {
            note(text.trim_end_matches('\n'));
        }
        self.report_timings(analysis, &analysis.timings);
    }

    pub(crate) fn report_timings(&self, analysis: &Analysis, timings: &[Timing]) {
        if let Some(statements) = self.timed_statements(analysis) {
            timings.iter().for_each(|timing| report_timing(timing, statements));
        }
    }

    /// The size of the program, if timings were asked for.
    pub(crate) fn timed_statements(&self, analysis: &Analysis) -> Option<usize> {
        self.timings.then(|| analysis.program.tree.statement_count())
    }
}

pub(crate) fn report_timing(&Timing { phase, time, .. }: &Timing, statements: usize) {
    let seconds: f64 = time.max(Duration::from_nanos(1)).as_secs_f64();
    let rate: f64 = statements as f64 / seconds;
    note(format_args!("{phase:<6} {:>10.3} ms {rate:>14.0} statements/s", seconds * 1e3));
}

/// Reads a main file. One beyond the size limit is a refused program, and no wrong usage.
pub(crate) fn read(path: &Path) -> Result<Source, (ReadError, Exit)> {
    Source::read(path).map_err(with_exit)
}

pub(crate) fn with_exit(error: ReadError) -> (ReadError, Exit) {
    let exit: Exit = if error.is_too_large() { Exit::Refused } else { Exit::Failed };
    (error, exit)
}

/// Prints why a file could not be read.
pub(crate) fn unreadable((error, exit): (ReadError, Exit)) -> Exit {
    nmpl_console::report_error(&error.into());
    exit
}

/// For example `1 downgrade (1 inferred), nt (public, untrusted)`.
pub(crate) fn summary(analysis: &Analysis) -> String {
    let Some(Judgement { downgrades, nt, .. }) = analysis.accepted() else {
        return "flows not checked".to_owned();
    };
    let inferred: usize = downgrades.iter().filter(|downgrade| downgrade.inferred).count();
    let counted: String = match downgrades.len() {
        0 => "no downgrades".to_owned(),
        1 => format!("1 downgrade ({inferred} inferred)"),
        all => format!("{all} downgrades ({inferred} inferred)"),
    };
    format!("{counted}, nt {}", analysis.program.model.spell(*nt))
}
