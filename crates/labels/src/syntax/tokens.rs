//! The tokens of a label, read one at a time.

use std::ops::Range;

use crate::SyntaxError;
use crate::names::{quote, starts_name};

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Token {
    Name,
    Symbol(char),
    End,
}

pub(super) struct Tokens<'a> {
    source: &'a str,
    pub(super) token: Token,
    pub(super) span: Range<usize>,
    /// Where the token before this one ended.
    pub(super) previous_end: usize,
}

impl<'a> Tokens<'a> {
    pub(super) fn new(source: &'a str) -> Tokens<'a> {
        let mut tokens: Tokens = Tokens { source, token: Token::End, span: 0..0, previous_end: 0 };
        tokens.advance();
        tokens
    }

    pub(super) fn text(&self) -> &'a str {
        self.slice(self.span.clone())
    }

    pub(super) fn slice(&self, span: Range<usize>) -> &'a str {
        &self.source[span]
    }

    pub(super) fn advance(&mut self) {
        self.previous_end = self.span.end;
        let rest: &str = skip_trivia(&self.source[self.span.end..]);
        let (token, length): (Token, usize) = match rest.chars().next() {
            None => (Token::End, 0),
            Some(first) if starts_name(first) => {
                let end: Option<usize> = rest.find(|c| !unicode_ident::is_xid_continue(c));
                (Token::Name, end.unwrap_or(rest.len()))
            }
            Some(symbol) => (Token::Symbol(symbol), symbol.len_utf8()),
        };
        let start: usize = self.source.len() - rest.len();
        (self.token, self.span) = (token, start..start + length);
    }

    pub(super) fn at(&self, symbol: char) -> bool {
        self.token == Token::Symbol(symbol)
    }

    pub(super) fn eat(&mut self, symbol: char) -> bool {
        let found: bool = self.at(symbol);
        if found {
            self.advance();
        }
        found
    }

    pub(super) fn expected(&self, what: &str) -> SyntaxError {
        let found: String = match self.token {
            Token::End => "nothing".to_owned(),
            _ => quote(self.text()),
        };
        SyntaxError::grammar(self.span.clone(), format!("expected {what}, found {found}"))
    }
}

fn skip_trivia(mut text: &str) -> &str {
    loop {
        text = text.trim_start();
        if text.starts_with("//") {
            text = text.trim_start_matches(|c| c != '\n' && c != '\r');
        } else if let Some((_, rest)) = text.strip_prefix("/*").and_then(|t| t.split_once("*/")) {
            text = rest;
        } else {
            return text;
        }
    }
}
