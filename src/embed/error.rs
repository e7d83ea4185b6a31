//! What can go wrong, by kind.

use std::path::PathBuf;

use nmpl_bytecode::{FileError, VerifyError};
use nmpl_driver::Analysis;
use nmpl_frontend::{Diagnostic, Program, Severity};
use nmpl_labels::SyntaxError;
use nmpl_source::{Location, ReadError};
use nmpl_vm::{InputError, RunError};

#[derive(Debug, thiserror::Error)]
#[non_exhaustive]
pub enum Error {
    /// The compiler refuses the source.
    #[error(transparent)]
    Refused(#[from] Refusal),
    /// A source file cannot be read.
    #[error(transparent)]
    Read(#[from] ReadError),
    /// A label or observer that the program's model cannot read.
    #[error(transparent)]
    Label(#[from] SyntaxError),
    /// The bytes are not a whole bytecode file.
    #[error(transparent)]
    Damaged(#[from] FileError),
    /// Bytecode that is malformed, ill typed, or against the policy.
    #[error(transparent)]
    Unverified(#[from] VerifyError),
    #[error(transparent)]
    Input(#[from] InputError),
    #[error(transparent)]
    Engine(#[from] RunError),
}

/// Displays as `nmplc` would print it.
#[derive(Clone, Debug, thiserror::Error)]
#[error("{text}")]
pub struct Refusal {
    problems: Vec<Problem>,
    text: String,
}

/// One error in the source. Lines and columns start at 1, and columns count characters.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Problem {
    /// Such as `E0501`; `nmplc explain` says more.
    pub code: &'static str,
    pub message: String,
    pub file: PathBuf,
    pub line: u32,
    pub column: u32,
}

impl Refusal {
    pub(super) fn of(analysis: &Analysis) -> Refusal {
        let Program { sources, diagnostics, .. } = &analysis.program;
        let problem = |diagnostic: &Diagnostic| {
            let Location { file, line, column } = sources.locate(diagnostic.span.start);
            let file: PathBuf = sources.file(file).path().to_owned();
            Problem {
                code: diagnostic.code.as_str(),
                message: diagnostic.message.clone(),
                file,
                line,
                column,
            }
        };
        let errors =
            diagnostics.as_slice().iter().filter(|each| each.severity() == Severity::Error);
        Refusal {
            problems: errors.map(problem).collect(),
            text: nmpl_report::text(diagnostics, sources, false),
        }
    }

    /// The first 50 errors.
    pub fn problems(&self) -> &[Problem] {
        &self.problems
    }
}
