//! How a command ends.

use std::fmt::{self, Display};
use std::io::{self, Write};
use std::process::ExitCode;

use crate::{Stream, colour};

/// The exit codes, which scripts rely on.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Exit {
    /// Accepted, ran to `stop`, or every property holds.
    Success = 0,
    /// The program is refused, a property is violated, or a file is not formatted.
    Refused = 1,
    /// Wrong usage, or a file that is missing, unreadable or damaged.
    Failed = 2,
    /// The fuel ran out, or a search could not decide.
    Undecided = 3,
}

impl Exit {
    /// The exit of a command that did two jobs.
    #[must_use]
    pub fn worst(self, other: Exit) -> Exit {
        [Exit::Failed, Exit::Refused, Exit::Undecided]
            .into_iter()
            .find(|&exit| exit == self || exit == other)
            .unwrap_or(Exit::Success)
    }
}

/// An error that is the program's fault, and so has exit code 1.
#[derive(Debug)]
pub(crate) struct Refused(pub(crate) String);

impl Display for Refused {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        out.write_str(&self.0)
    }
}

/// Runs a command. An error becomes one message and exit code 2, but a closed pipe ends it quietly.
pub fn main(body: impl FnOnce() -> anyhow::Result<Exit>) -> ExitCode {
    let exit: Exit = body().unwrap_or_else(|error| {
        if is_closed_pipe(&error) {
            return Exit::Success;
        }
        report_error(&error);
        if error.is::<Refused>() { Exit::Refused } else { Exit::Failed }
    });
    ExitCode::from(exit as u8)
}

fn is_closed_pipe(error: &anyhow::Error) -> bool {
    error.chain().any(|cause| {
        let kind: Option<io::ErrorKind> = (cause.downcast_ref().map(io::Error::kind))
            .or_else(|| cause.downcast_ref().and_then(serde_json::Error::io_error_kind))
            .or_else(|| cause.downcast_ref().map(nmpl_source::WriteError::kind));
        kind == Some(io::ErrorKind::BrokenPipe)
    })
}

/// Prints an error, with its causes, to standard error.
pub fn report_error(error: &anyhow::Error) {
    let heading: &str = if colour(Stream::Stderr) { "\x1b[1;91merror\x1b[0m" } else { "error" };
    let message: String = format!("{error:#}");
    let lines: Vec<_> = message.split('\n').map(nmpl_source::printable).collect();
    note(format_args!("{heading}: {}", lines.join("\n")));
}

/// Prints a line to standard error. If that fails there is nobody left to tell.
pub fn note(line: impl Display) {
    let _ = io::stderr().write_all(format!("{line}\n").as_bytes());
}
