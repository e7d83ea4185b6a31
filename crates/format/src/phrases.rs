//! What has no statement inside it: simple statements, declarations, guards and labels.
//! Spacing depends only on neighbouring tokens, so a phrase needs no tree.

use nmpl_frontend::TokenKind::{self, *};

use crate::page::Wrap;
use crate::printer::{Gap, Printer};

/// Wrapping inside a phrase costs more than before `else` and after `then`, and more in brackets.
const LEAST_COST: u32 = 2;
const COST_PER_BRACKET: u32 = 16;

#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Phrase {
    /// Up to the end of a statement or declaration, or the `{` after its first word.
    Simple,
    /// Up to a body: a guard with its keyword, or the head of a routine.
    Head,
    Label,
}

/// Whether the token ends a statement that lacks its `;`, or is that `;`.
pub(crate) fn ends_statement(kind: TokenKind) -> bool {
    matches!(kind, Semicolon | RightBrace | RightParen | Else | EndOfFile)
}

impl Printer<'_> {
    /// Prints at least one token.
    pub(crate) fn phrase(&mut self, phrase: Phrase, mut gap: Gap) {
        // For each open bracket, whether it holds a list. A pair of levels is none.
        let mut brackets: Vec<bool> = Vec::new();
        let mut previous: Option<TokenKind> = None;
        // Only the first `=` of a declaration is not a comparison.
        let mut compares: bool = phrase == Phrase::Head || self.tokens.kind == Return;
        loop {
            let kind: TokenKind = self.tokens.kind;
            match kind {
                Comma => self.comma(
                    brackets.last() != Some(&false) && !matches!(previous, Some(Comma | LeftBrace)),
                ),
                Equal if compares || !brackets.is_empty() => self.replace(gap, "=="),
                _ => self.copy(gap),
            }
            match kind {
                LeftParen | LeftBracket => brackets.push(previous == Some(Name)),
                LeftBrace => brackets.push(true),
                RightParen | RightBracket | RightBrace => drop(brackets.pop()),
                Equal | Assign if brackets.is_empty() => compares = true,
                _ => {}
            }
            let is_first: bool = previous.replace(kind).is_none();
            let depth: u32 = brackets.len() as u32;

            let next: TokenKind = self.tokens.kind;
            let is_over: bool = depth == 0
                && match phrase {
                    Phrase::Simple => ends_statement(next) || next == LeftBrace && is_first,
                    Phrase::Head => matches!(next, LeftBrace | Then | Do),
                    Phrase::Label => ![kind, next].iter().any(|k| matches!(k, Ampersand | Pipe)),
                };
            if is_over || next == EndOfFile {
                return;
            }
            gap = self.gap_between(kind, next, depth, compares);
        }
    }

    /// A comma that ends a list is dropped. One that makes a label wrong stays, and so does the error.
    fn comma(&mut self, follows_item: bool) {
        self.tokens.advance();
        let next: TokenKind = self.tokens.kind;
        if !follows_item || !(ends_statement(next) || matches!(next, Colon | Equal)) {
            self.attach(",");
        }
    }

    fn gap_between(&self, left: TokenKind, right: TokenKind, depth: u32, compares: bool) -> Gap {
        let wrappable = |tightness: u32| {
            let cost: u32 =
                depth.saturating_mul(COST_PER_BRACKET).saturating_add(LEAST_COST + tightness);
            Gap::Wrappable(Wrap { cost, level: self.continuation() })
        };
        match (left, right) {
            (LeftParen | LeftBracket | LeftBrace | Bang, _)
            | (_, RightParen | RightBracket | RightBrace | Comma | Colon)
            | (Name, LeftParen | LeftBracket) => Gap::Nothing,
            (_, Equal) if !compares && depth == 0 => Gap::Space,
            (Comma, _) => wrappable(0),
            _ => tightness(right).map_or(Gap::Space, wrappable),
        }
    }
}

/// How tightly a binary operator binds.
fn tightness(kind: TokenKind) -> Option<u32> {
    Some(match kind {
        OrOr => 1,
        AndAnd => 2,
        Equal | EqualEqual | NotEqual | Less | LessEqual | Greater | GreaterEqual => 3,
        Pipe => 4,
        Caret => 5,
        Ampersand => 6,
        ShiftLeft | ShiftRight => 7,
        Plus | Minus => 8,
        Star | Slash | Percent => 9,
        _ => return None,
    })
}
