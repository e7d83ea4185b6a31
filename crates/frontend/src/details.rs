//! What explanations and editors need to know about the text, and the fast passes do not.

use std::sync::Arc;

use nmpl_labels::Label;
use nmpl_source::{FileId, Span};

use crate::{RoutineId, VariableId};

/// All but the constants and imports are empty unless the program was parsed with
/// [`Detail::Full`](crate::Detail::Full).
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct Details {
    /// For each expression node, its own token. A cell or call reaches to its closing bracket,
    /// and an [`Op::Argument`](crate::Op::Argument) covers its argument.
    pub node_spans: Vec<Span>,
    /// For each statement, the offset just after it.
    pub statement_ends: Vec<u32>,
    /// For each statement, the offset just after its head: the guard of `if` and `while`, the label
    /// of `at` and `pdown`, the bracket of a block, or all of a simple statement but its `;`.
    pub head_ends: Vec<u32>,
    /// Each use of a variable, constant, function or procedure. Declarations are not uses.
    pub references: Vec<Reference>,
    pub constants: Vec<Constant>,
    /// Each name of a label, level, principal, tag or observer, declared or used.
    pub label_names: Vec<LabelName>,
    pub imports: Vec<Import>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Reference {
    pub span: Span,
    pub definition: Definition,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Definition {
    Variable(VariableId),
    Routine(RoutineId),
    /// An index into [`Details::constants`].
    Constant(usize),
}

#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Constant {
    pub name: Arc<str>,
    pub span: Span,
    pub value: u64,
    /// Declared by a file imported `at` a label, and so unknown outside it.
    pub private: bool,
}

#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct LabelName {
    pub name: Arc<str>,
    pub span: Span,
    /// What it declares; `None` for a use. Each mention in a chain of levels declares.
    pub declares: Option<LabelNameKind>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum LabelNameKind {
    Label,
    Observer,
    Principal,
    Tag,
    Confidentiality,
    Integrity,
}

#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Import {
    /// The path, with its quotes.
    pub span: Span,
    pub file: FileId,
    pub at: Option<Label>,
}
