//! Problems in a program, as data.

use nmpl_source::Span;

use crate::Code;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Severity {
    Error,
    Warning,
}

#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Diagnostic {
    pub code: Code,
    pub message: String,
    pub span: Span,
    /// A few words to show under the span; may be empty.
    pub caption: String,
    /// Other places that matter, in the order in which to read them.
    pub notes: Vec<Note>,
    /// What to write instead.
    pub hints: Vec<String>,
}

#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Note {
    pub span: Span,
    pub message: String,
}

impl Diagnostic {
    pub fn new(code: Code, span: Span, message: impl Into<String>) -> Diagnostic {
        Diagnostic {
            code,
            message: message.into(),
            span,
            caption: String::new(),
            notes: Vec::new(),
            hints: Vec::new(),
        }
    }

    pub fn caption(mut self, caption: impl Into<String>) -> Diagnostic {
        self.caption = caption.into();
        self
    }

    pub fn note(mut self, span: Span, message: impl Into<String>) -> Diagnostic {
        self.notes.push(Note { span, message: message.into() });
        self
    }

    pub fn hint(mut self, hint: impl Into<String>) -> Diagnostic {
        self.hints.push(hint.into());
        self
    }

    pub fn severity(&self) -> Severity {
        if self.code.as_str().starts_with('W') { Severity::Warning } else { Severity::Error }
    }
}

/// The diagnostics of one program: the first few of each severity, and a count of the errors after.
#[derive(Clone, Debug, Default)]
pub struct Diagnostics {
    kept: Vec<Diagnostic>,
    errors: usize,
    warnings: usize,
}

impl Diagnostics {
    /// How many errors, and how many warnings, are kept.
    pub const LIMIT: usize = 50;

    pub fn push(&mut self, diagnostic: Diagnostic) {
        let count: &mut usize = match diagnostic.severity() {
            Severity::Error => &mut self.errors,
            Severity::Warning => &mut self.warnings,
        };
        *count += 1;
        if *count <= Diagnostics::LIMIT {
            self.kept.push(diagnostic);
        }
    }

    /// Changes the diagnostic at a place, if it is kept.
    pub(crate) fn amend(&mut self, span: Span, change: impl FnOnce(Diagnostic) -> Diagnostic) {
        if let Some(found) = self.kept.iter_mut().find(|each| each.span == span) {
            *found = change(found.clone());
        }
    }

    /// Counts errors that were not worth building because the list [is full](Self::is_full).
    pub fn omit(&mut self, errors: usize) {
        self.errors += errors;
    }

    pub fn is_full(&self) -> bool {
        self.errors >= Diagnostics::LIMIT
    }

    /// The number of errors, kept or not.
    pub fn errors(&self) -> usize {
        self.errors
    }

    pub fn omitted(&self) -> usize {
        self.errors.saturating_sub(Diagnostics::LIMIT)
    }

    pub fn as_slice(&self) -> &[Diagnostic] {
        &self.kept
    }

    /// Puts the diagnostics of several passes in the order of their places.
    pub fn sort(&mut self) {
        self.kept.sort_by_key(|diagnostic| diagnostic.span.start);
    }
}
