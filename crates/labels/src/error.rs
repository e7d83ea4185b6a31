//! Why a model or the text of a label is refused.

use std::ops::Range;

#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[error("{message}")]
#[non_exhaustive]
pub struct ModelError {
    pub message: String,
    /// The names that show the fault.
    pub names: Vec<String>,
    pub hint: Option<String>,
    /// The model may be lawful, but it is past a limit.
    pub too_large: bool,
}

impl ModelError {
    pub(crate) fn new(message: impl Into<String>, names: &[&str]) -> ModelError {
        let names: Vec<String> = names.iter().map(|&name| name.to_owned()).collect();
        ModelError { message: message.into(), names, hint: None, too_large: false }
    }

    pub(crate) fn too_large(message: impl Into<String>) -> ModelError {
        ModelError { too_large: true, ..ModelError::new(message, &[]) }
    }

    pub(crate) fn hint(self, hint: impl Into<String>) -> ModelError {
        ModelError { hint: Some(hint.into()), ..self }
    }
}

#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[error("{message}")]
#[non_exhaustive]
pub struct SyntaxError {
    pub message: String,
    /// Bytes of the text that was given.
    pub span: Range<usize>,
    pub hint: Option<String>,
    pub kind: SyntaxErrorKind,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum SyntaxErrorKind {
    Grammar,
    UnknownName,
    TooLarge,
}

impl SyntaxError {
    pub(crate) fn new(
        kind: SyntaxErrorKind,
        span: Range<usize>,
        message: impl Into<String>,
    ) -> SyntaxError {
        SyntaxError { message: message.into(), span, hint: None, kind }
    }

    pub(crate) fn grammar(span: Range<usize>, message: impl Into<String>) -> SyntaxError {
        SyntaxError::new(SyntaxErrorKind::Grammar, span, message)
    }

    pub(crate) fn hint(self, hint: impl Into<String>) -> SyntaxError {
        SyntaxError { hint: Some(hint.into()), ..self }
    }
}
