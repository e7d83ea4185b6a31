//! Completion: labels where a label is expected, and else the names in scope and the keywords.

use nmpl_frontend::{Definition, LabelNameKind, TokenKind};
use nmpl_source::Span;
use serde_json::{Value, json};

use super::signature;
use crate::protocol::{Answer, Parameters};
use crate::symbols::Symbol;
use crate::view::View;

/// Words of the grammar that are not reserved.
pub(super) const SOFT_KEYWORDS: [&str; 10] = [
    "label",
    "observer",
    "principals",
    "tags",
    "confidentiality",
    "integrity",
    "view",
    "voice",
    "to",
    "len",
];
const LEVELS: [&str; 4] = ["public", "secret", "trusted", "untrusted"];
const OBSERVERS: [&str; 2] = ["all", "none"];
/// Recovery can start a statement in the middle of a broken one, so reading starts further back.
const CONTEXT_BYTES: u32 = 1024;

// The protocol's `CompletionItemKind`.
const FUNCTION: u8 = 3;
const VARIABLE: u8 = 6;
const CLASS: u8 = 7;
const KEYWORD: u8 = 14;
const CONSTANT: u8 = 21;

#[derive(Clone, Copy, PartialEq, Eq)]
enum Expected {
    /// In a comment or a string, or where a new name is given.
    Nothing,
    Code,
    Label,
    Observer,
}

pub(super) fn answer(view: &View, parameters: &Parameters) -> Answer {
    let cursor: u32 = view.cursor(parameters)?;
    let expected: Expected = expected_at(view, cursor);
    let mut items: Vec<Value> = Vec::new();
    let mut declared_labels: Vec<&str> = Vec::new();
    for symbol in view.symbols_in_scope(cursor) {
        let name: &str = symbol.name(view.program);
        let kind: u8 = match (symbol, expected) {
            (Symbol::Value(Definition::Variable(_)), Expected::Code) => VARIABLE,
            (Symbol::Value(Definition::Routine(_)), Expected::Code) => FUNCTION,
            (Symbol::Value(Definition::Constant(_)), Expected::Code) => CONSTANT,
            (Symbol::Label(index), Expected::Label | Expected::Observer) => {
                let kind = view.program.details.label_names[index].declares;
                if kind == Some(LabelNameKind::Observer) && expected == Expected::Label {
                    continue;
                }
                declared_labels.push(name);
                CLASS
            }
            _ => continue,
        };
        items.push(json!({ "label": name, "kind": kind, "detail": signature::of(view, symbol) }));
    }
    let (mut words, kind): (Vec<&str>, u8) = match expected {
        Expected::Nothing => (Vec::new(), KEYWORD),
        Expected::Code => (keywords().collect(), KEYWORD),
        Expected::Label => (LEVELS.to_vec(), CLASS),
        Expected::Observer => ([&LEVELS[..], &OBSERVERS].concat(), CLASS),
    };
    words.retain(|word| !declared_labels.contains(word));
    items.extend(words.into_iter().map(|word| json!({ "label": word, "kind": kind })));
    Ok(items.into())
}

fn keywords() -> impl Iterator<Item = &'static str> {
    let is_used = |kind| !matches!(kind, TokenKind::For | TokenKind::Break | TokenKind::Continue);
    let reserved = TokenKind::KEYWORDS.iter().filter(move |each| is_used(each.1));
    reserved.map(|each| each.0).chain(SOFT_KEYWORDS)
}

/// Goes by the tokens before the cursor, as the statement there is seldom whole.
fn expected_at(view: &View, cursor: u32) -> Expected {
    use TokenKind::*;
    let mut expected: Expected = Expected::Code;
    // What a `&` or `|` would continue, and the brackets that are open in a label.
    let (mut finished, mut depth): (Expected, usize) = (Expected::Code, 0);
    let mut previous: [&str; 2] = [""; 2];
    let mut in_view_or_voice: bool = false;
    for (kind, span) in
        view.tokens(Span::new(view.anchor(cursor.saturating_sub(CONTEXT_BYTES)), cursor))
    {
        match kind {
            LineComment | UnclosedComment | UnclosedString if cursor <= span.end => {
                return Expected::Nothing;
            }
            BlockComment | String if cursor < span.end => return Expected::Nothing,
            LineComment | BlockComment => continue,
            // The word that is being typed.
            _ if cursor <= span.end && (kind == Name || kind.is_keyword()) => break,
            _ => {}
        }
        let in_label: bool = matches!(expected, Expected::Label | Expected::Observer);
        let continued: Expected = std::mem::replace(&mut finished, Expected::Code);
        expected = match (kind, previous) {
            (LeftParen | LeftBrace, _) if in_label => {
                depth += 1;
                expected
            }
            (Name | Comma | Ampersand | Pipe, _) if depth > 0 => expected,
            (RightParen | RightBrace, _) if depth > 1 => {
                depth -= 1;
                expected
            }
            (Name | RightParen | RightBrace, _) if in_label => {
                finished = expected;
                depth = 0;
                Expected::Code
            }
            _ => {
                depth = 0;
                match (kind, previous) {
                    (Ampersand | Pipe, _) => continued,
                    (Comma, _) if continued == Expected::Observer => continued,
                    (Colon | At, _) | (Equal, ["label", _]) => Expected::Label,
                    (Name, [_, "pdown"]) if view.text(span) == "to" => Expected::Label,
                    (Equal, ["observer", _]) => Expected::Observer,
                    (Var | Const | Proc | Fn | Import, _) => Expected::Nothing,
                    _ => Expected::Code,
                }
            }
        };
        in_view_or_voice = match (kind, previous) {
            (LeftBrace, [before, "view" | "voice"]) => matches!(before, "" | ";" | "}"),
            _ => in_view_or_voice && kind != RightBrace,
        };
        previous = [previous[1], view.text(span)];
    }
    if in_view_or_voice { Expected::Label } else { expected }
}
