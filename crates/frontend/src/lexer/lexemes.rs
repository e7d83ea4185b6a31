//! The automaton, and what it leaves to slower code: characters beyond ASCII, and `#!`.

use std::ops::Range;

use logos::{Lexer, Logos};

use super::TokenKind;
use super::kind::rest_of_line;

/// Every token of a text with its place, comments included.
#[derive(Clone, Debug)]
pub struct Lexemes<'a> {
    lexer: Lexer<'a, TokenKind>,
}

impl<'a> Lexemes<'a> {
    pub fn new(text: &'a str) -> Lexemes<'a> {
        Lexemes::from_offset(text, 0)
    }

    /// Starts at an offset between two tokens.
    pub fn from_offset(text: &'a str, offset: usize) -> Lexemes<'a> {
        let mut lexer: Lexer<'a, TokenKind> = TokenKind::lexer(text);
        lexer.bump(offset);
        Lexemes { lexer }
    }

    /// As `next`, but a keyword is still a `Name`.
    #[inline(always)]
    pub(super) fn next_unclassified(&mut self) -> Option<(TokenKind, Range<usize>)> {
        loop {
            let kind: TokenKind = match self.lexer.next()? {
                Ok(kind) => kind,
                Err(()) => match self.unmatched() {
                    Some(kind) => kind,
                    None => continue,
                },
            };
            let next: Option<&u8> = self.lexer.source().as_bytes().get(self.lexer.span().end);
            if next.is_some_and(|byte| !byte.is_ascii()) && kind == TokenKind::Name {
                self.rest_of_name();
            }
            return Some((kind, self.lexer.span()));
        }
    }

    /// What a character that no pattern matches begins; `None` for white space.
    #[cold]
    fn unmatched(&mut self) -> Option<TokenKind> {
        let first: char = self.lexer.slice().chars().next()?;
        if unicode_ident::is_xid_start(first) {
            self.rest_of_name();
            Some(TokenKind::Name)
        } else if first.is_whitespace() || first == '\u{feff}' || is_bidirectional(first) {
            None
        } else if self.lexer.span().start == 0 && self.lexer.source().starts_with("#!") {
            rest_of_line(&mut self.lexer);
            Some(TokenKind::LineComment)
        } else {
            Some(TokenKind::Stray)
        }
    }

    #[cold]
    fn rest_of_name(&mut self) {
        let rest: &str = self.lexer.remainder();
        self.lexer.bump(rest.find(|c| !unicode_ident::is_xid_continue(c)).unwrap_or(rest.len()));
    }
}

impl Iterator for Lexemes<'_> {
    type Item = (TokenKind, Range<usize>);

    fn next(&mut self) -> Option<(TokenKind, Range<usize>)> {
        let (mut kind, span): (TokenKind, Range<usize>) = self.next_unclassified()?;
        if kind == TokenKind::Name {
            let word: &str = self.lexer.slice();
            kind =
                TokenKind::KEYWORDS.iter().find(|each| each.0 == word).map_or(kind, |each| each.1);
        }
        Some((kind, span))
    }
}

/// Whether the character reorders the text around it, so that a reviewer reads something else.
pub(crate) fn is_bidirectional(character: char) -> bool {
    matches!(character, '\u{202a}'..='\u{202e}' | '\u{2066}'..='\u{2069}')
}
