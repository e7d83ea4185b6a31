//! From NMPL source text to a flat tree with every name resolved.
//!
//! This crate knows no typing rule, opens no file and prints nothing: imports come through
//! [`Imports`], and problems leave as [`Diagnostic`]s.

mod code;
mod details;
mod diagnostic;
mod imports;
mod lexer;
mod parser;
mod tree;

pub use code::Code;
pub use details::{Constant, Definition, Details, Import, LabelName, LabelNameKind, Reference};
pub use diagnostic::{Diagnostic, Diagnostics, Note, Severity};
pub use imports::{FileName, Imports, NoImports};
pub use lexer::{Lexemes, TokenKind};
pub use parser::{Detail, Program, parse};
pub use tree::{
    AddedPDown, Children, Kind, LabelId, Node, Op, Role, Routine, RoutineId, RoutineKind,
    Statement, StatementId, Tree, Variable, VariableId,
};
