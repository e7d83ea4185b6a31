//! The tokens of a text, with the comments and line endings between them.

use std::ops::Range;

use nmpl_frontend::{Lexemes, TokenKind};

pub(crate) struct Comment<'a> {
    pub(crate) text: &'a str,
    pub(crate) ends_line: bool,
    pub(crate) distance: Distance,
}

/// How far something stood from what came before it.
#[derive(Clone, Copy, Default, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) enum Distance {
    #[default]
    Beside,
    Below,
    AfterBlankLine,
}

pub(crate) struct Tokens<'a> {
    source: &'a str,
    lexemes: Lexemes<'a>,
    end: usize,
    /// The token at hand.
    pub(crate) kind: TokenKind,
    pub(crate) text: &'a str,
    /// The comments not yet printed, and the token's distance from the last of them. Both pile up
    /// over tokens that are dropped, so no comment is lost with a token.
    pub(crate) comments: Vec<Comment<'a>>,
    pub(crate) distance: Distance,
}

impl<'a> Tokens<'a> {
    pub(crate) fn new(source: &'a str) -> Tokens<'a> {
        let mut tokens: Tokens<'a> = Tokens {
            source,
            lexemes: Lexemes::new(source),
            end: 0,
            kind: TokenKind::EndOfFile,
            text: "",
            comments: Vec::new(),
            distance: Distance::Below,
        };
        tokens.advance();
        tokens
    }

    pub(crate) fn advance(&mut self) {
        loop {
            let length: usize = self.source.len();
            let (kind, span): (TokenKind, Range<usize>) =
                self.lexemes.next().unwrap_or((TokenKind::EndOfFile, length..length));
            let space: &[u8] = &self.source.as_bytes()[self.end..span.start];
            self.distance = self.distance.max(distance(space));
            self.end = span.end;
            let text: &'a str = &self.source[span];
            if !is_comment(kind) {
                (self.kind, self.text) = (kind, text);
                return;
            }
            self.comments.push(Comment {
                text: text.trim_end(),
                ends_line: kind == TokenKind::LineComment,
                distance: std::mem::take(&mut self.distance),
            });
        }
    }

    /// The kind of the token after the one at hand.
    pub(crate) fn second(&self) -> TokenKind {
        let mut kinds = self.lexemes.clone().map(|(kind, _)| kind);
        kinds.find(|&kind| !is_comment(kind)).unwrap_or(TokenKind::EndOfFile)
    }
}

fn is_comment(kind: TokenKind) -> bool {
    matches!(kind, TokenKind::LineComment | TokenKind::BlockComment)
}

fn distance(space: &[u8]) -> Distance {
    let ends_line =
        |&at: &usize| space[at] == b'\r' && space.get(at + 1) != Some(&b'\n') || space[at] == b'\n';
    match (0..space.len()).filter(ends_line).take(2).count() {
        0 => Distance::Beside,
        1 => Distance::Below,
        _ => Distance::AfterBlankLine,
    }
}
