//! The kinds of token.

use logos::{Lexer, Logos};

/// Keywords have no pattern: they are looked up like any other word, which is quicker than
/// spelling them out in the automaton.
#[derive(Logos, Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[logos(skip r"[ \t\r\n\x0B\x0C]+")]
#[repr(u8)]
#[non_exhaustive]
#[rustfmt::skip]
pub enum TokenKind {
    #[regex(r"[A-Za-z_][A-Za-z0-9_]*")] Name,
    #[regex(r"[0-9][A-Za-z0-9_]*")] Number,
    #[token("\"", rest_of_string)] String,
    /// Also a first line that starts with `#!`.
    #[token("//", rest_of_line)] LineComment,
    #[token("/*", rest_of_comment)] BlockComment,

    #[token("(")] LeftParen,
    #[token(")")] RightParen,
    #[token("{")] LeftBrace,
    #[token("}")] RightBrace,
    #[token("[")] LeftBracket,
    #[token("]")] RightBracket,
    #[token(",")] Comma,
    #[token(";")] Semicolon,
    #[token(":")] Colon,
    #[token(":=")] Assign,
    #[token("->")] Arrow,
    #[token("!")] Bang,

    #[token("*")] Star,
    #[token("/")] Slash,
    #[token("%")] Percent,
    #[token("+")] Plus,
    #[token("-")] Minus,
    #[token("<<")] ShiftLeft,
    #[token(">>")] ShiftRight,
    #[token("&")] Ampersand,
    #[token("^")] Caret,
    #[token("|")] Pipe,
    #[token("=")] Equal,
    #[token("==")] EqualEqual,
    #[token("!=")] NotEqual,
    #[token("<")] Less,
    #[token("<=")] LessEqual,
    #[token(">")] Greater,
    #[token(">=")] GreaterEqual,
    #[token("&&")] AndAnd,
    #[token("||")] OrOr,

    At, Break, Const, Continue, Declassify, Do, Else, Endorse, False, Fn, For, If, Import, PDown,
    Proc, Return, Skip, Then, True, Var, While,

    /// A character that is not part of the language.
    Stray,
    UnclosedString,
    UnclosedComment,
    EndOfFile,
}

impl TokenKind {
    /// The reserved words.
    #[rustfmt::skip]
    pub const KEYWORDS: &[(&str, TokenKind)] = &[
        ("at", Self::At), ("break", Self::Break), ("const", Self::Const),
        ("continue", Self::Continue), ("declassify", Self::Declassify), ("do", Self::Do),
        ("else", Self::Else), ("endorse", Self::Endorse), ("false", Self::False), ("fn", Self::Fn),
        ("for", Self::For), ("if", Self::If), ("import", Self::Import), ("pdown", Self::PDown),
        ("proc", Self::Proc), ("return", Self::Return), ("skip", Self::Skip), ("then", Self::Then),
        ("true", Self::True), ("var", Self::Var), ("while", Self::While),
    ];

    /// Whether it is a bracket, separator or operator, none of which is longer than two bytes.
    pub(super) fn is_punctuation(self) -> bool {
        (TokenKind::LeftParen as u8..=TokenKind::OrOr as u8).contains(&(self as u8))
    }

    pub fn is_keyword(self) -> bool {
        (TokenKind::At as u8..=TokenKind::While as u8).contains(&(self as u8))
    }
}

pub(super) fn rest_of_line(lexer: &mut Lexer<'_, TokenKind>) {
    let rest: &[u8] = lexer.remainder().as_bytes();
    lexer.bump(memchr::memchr2(b'\n', b'\r', rest).unwrap_or(rest.len()));
}

fn rest_of_string(lexer: &mut Lexer<'_, TokenKind>) -> TokenKind {
    let rest: &[u8] = lexer.remainder().as_bytes();
    let stop: usize = memchr::memchr3(b'"', b'\n', b'\r', rest).unwrap_or(rest.len());
    let closed: bool = rest.get(stop) == Some(&b'"');
    lexer.bump(stop + usize::from(closed));
    if closed { TokenKind::String } else { TokenKind::UnclosedString }
}

fn rest_of_comment(lexer: &mut Lexer<'_, TokenKind>) -> TokenKind {
    let rest: &[u8] = lexer.remainder().as_bytes();
    let close: Option<usize> = memchr::memmem::find(rest, b"*/");
    lexer.bump(close.map_or(rest.len(), |close| close + 2));
    if close.is_some() { TokenKind::BlockComment } else { TokenKind::UnclosedComment }
}
