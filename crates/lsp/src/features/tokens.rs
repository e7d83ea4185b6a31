//! Semantic tokens. A variable is marked `secret` unless it is public, and `untrusted` unless it
//! has the highest integrity.

use nmpl_frontend::{Definition, Program, TokenKind, Variable};
use nmpl_labels::Label;
use nmpl_source::Span;
use serde_json::{Value, json};

use super::completion::SOFT_KEYWORDS;
use super::{Reply, signature};
use crate::protocol::{Answer, Parameters, Position};
use crate::symbols::{Occurrence, Symbol};
use crate::view::View;

/// In the order of the legend.
#[derive(Clone, Copy)]
enum Class {
    Keyword,
    Comment,
    Number,
    String,
    Variable,
    Parameter,
    Function,
    Type,
}

const DECLARATION: u32 = 1;
const READONLY: u32 = 2;
const SECRET: u32 = 4;
const UNTRUSTED: u32 = 8;

pub(crate) fn legend() -> Value {
    json!({
        "tokenTypes": ["keyword", "comment", "number", "string", "variable", "parameter", "function", "type"],
        "tokenModifiers": ["declaration", "readonly", "secret", "untrusted"],
    })
}

pub(super) fn of_file(view: &View, _: &Parameters) -> Answer<Reply> {
    Ok(encode(view, view.file.span()))
}

pub(super) fn of_range(view: &View, parameters: &Parameters) -> Answer<Reply> {
    Ok(encode(view, view.selection(parameters)?))
}

fn encode(view: &View, wanted: Span) -> Reply {
    let start: u32 = view.anchor(wanted.start);
    let mut names = view.checked.symbols().from(start).iter().peekable();
    let mut variables: Vec<Option<(Class, u32)>> = vec![None; view.program.tree.variables.len()];
    let (mut data, mut last): (Vec<u32>, Position) = (Vec::new(), Position::default());
    for (kind, span) in view.tokens(Span::new(start, wanted.end)) {
        while names.next_if(|name| name.span.start < span.start).is_some() {}
        let (class, modifiers): (Class, u32) = match kind {
            _ if span.end <= wanted.start => continue,
            TokenKind::Name => match names.next_if(|name| name.span.start == span.start) {
                Some(&name) => classify(view, name, &mut variables),
                None if SOFT_KEYWORDS.contains(&view.text(span)) => (Class::Keyword, 0),
                None => continue,
            },
            TokenKind::Number => (Class::Number, 0),
            TokenKind::String | TokenKind::UnclosedString => (Class::String, 0),
            TokenKind::LineComment | TokenKind::BlockComment | TokenKind::UnclosedComment => {
                (Class::Comment, 0)
            }
            _ if kind.is_keyword() => (Class::Keyword, 0),
            _ => continue,
        };
        // Not every client takes a token of several lines.
        let mut offset: u32 = span.start;
        for piece in view.text(span).split(['\n', '\r']) {
            if !piece.is_empty() {
                let here: Position = view.positions.position(offset);
                let column: u32 =
                    here.character - if here.line == last.line { last.character } else { 0 };
                let length: u32 = view.client.encoding.length(piece);
                data.extend([here.line - last.line, column, length, class as u32, modifiers]);
                last = here;
            }
            offset += piece.len() as u32 + 1;
        }
    }
    Reply::Tokens { data }
}

/// `variables` remembers the answer for each variable.
fn classify(view: &View, name: Occurrence, variables: &mut [Option<(Class, u32)>]) -> (Class, u32) {
    let program: &Program = view.program;
    let (class, modifiers): (Class, u32) = match name.symbol {
        Symbol::Value(Definition::Variable(id)) => *variables[id.as_u32() as usize]
            .get_or_insert_with(|| of_variable(view, &program.tree.variables[id])),
        Symbol::Value(Definition::Routine(_)) => (Class::Function, 0),
        Symbol::Value(Definition::Constant(_)) => (Class::Variable, READONLY),
        Symbol::Label(_) => (Class::Type, 0),
    };
    let declares: bool = name.symbol.declaration(program) == Some(name.span);
    (class, modifiers | if declares { DECLARATION } else { 0 })
}

fn of_variable(view: &View, variable: &Variable) -> (Class, u32) {
    let label: Label = signature::label(view, variable).unwrap_or(Label::BOTTOM);
    let is_public: bool = view.program.model.confidentiality_flows(label, Label::BOTTOM);
    let is_trusted: bool = view.program.model.integrity_flows(label, Label::BOTTOM);
    let is_parameter: bool = signature::is_parameter(view.program, variable);
    (
        if is_parameter { Class::Parameter } else { Class::Variable },
        if is_public { 0 } else { SECRET } | if is_trusted { 0 } else { UNTRUSTED },
    )
}
