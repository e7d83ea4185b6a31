//! How a program is to be compiled.

use nmpl_bytecode::Checking;
use nmpl_frontend::Detail;
use nmpl_labels::SyntaxError;

#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct Options {
    pub mode: Mode,
    /// The starting `pc`, in the program's own names; ⊥ if there is none.
    pub pc: Option<String>,
    /// Observers that must learn nothing, not even from a hang.
    pub require_psni: Vec<String>,
    /// In full detail, the analysis also has each statement's labels.
    pub detail: Detail,
    /// Tries fewer repairs for the hints of a refused program, so as to keep up with typing.
    pub for_editor: bool,
}

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum Mode {
    /// Add the progress downgrades that are needed.
    #[default]
    Infer,
    /// The program must be well typed as written, with an `nt` that is not compromised.
    NoInfer,
    /// The same, with any `nt`.
    AllowCompromised,
    /// Check no flow and add no downgrade.
    Unchecked,
}

impl Mode {
    /// What the bytecode verifier is to ask of the result.
    pub fn checking(self) -> Checking {
        match self {
            Mode::Infer | Mode::NoInfer => Checking::Secure,
            Mode::AllowCompromised => Checking::AllowCompromised,
            Mode::Unchecked => Checking::Unchecked,
        }
    }
}

/// A label or observer among the options that the program's model cannot read.
#[derive(Clone, Debug, thiserror::Error)]
#[error("invalid value `{value}` for {option}: {}{}", cause.message, hint(cause))]
#[non_exhaustive]
pub struct OptionError {
    pub option: &'static str,
    pub value: String,
    pub cause: SyntaxError,
}

fn hint(cause: &SyntaxError) -> String {
    cause.hint.as_ref().map(|hint| format!("; {hint}")).unwrap_or_default()
}
