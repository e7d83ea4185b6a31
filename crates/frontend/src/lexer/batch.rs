//! Tokens in batches, with names numbered and small numbers read.

use std::num::IntErrorKind;
use std::sync::Arc;

use nmpl_source::Span;

use super::words::Words;
use super::{Lexemes, TokenKind};
use crate::Node;

/// Small enough to stay in the cache, large enough that handing one over costs nothing.
const BATCH_TOKENS: usize = 8192;

#[derive(Clone, Copy, Debug)]
pub(crate) struct Token {
    pub(crate) kind: TokenKind,
    /// A name's number in its file, or a number's value or [`Token::UNREAD`].
    pub(crate) value: u32,
    pub(crate) span: Span,
}

impl Token {
    /// The value of a number that is left to [`parse_number`].
    pub(crate) const UNREAD: u32 = u32::MAX;
}

#[derive(Default)]
pub(crate) struct Batch {
    pub(crate) tokens: Vec<Token>,
    /// The names that first appear here, in the order of their numbers.
    pub(crate) new_names: Vec<Span>,
}

pub(super) struct Batcher {
    text: Arc<String>,
    /// The offset of the text's first byte among all files.
    base: u32,
    position: usize,
    words: Words,
}

impl Batcher {
    pub(super) fn new(text: Arc<String>, base: u32) -> Batcher {
        Batcher { text, base, position: 0, words: Words::new() }
    }

    /// Replaces the batch by the next, and says whether that ends with the end of the file.
    pub(super) fn fill(&mut self, batch: &mut Batch) -> bool {
        let Batch { tokens, new_names } = batch;
        tokens.clear();
        new_names.clear();
        let bytes: &[u8] = self.text.as_bytes();
        let base: u32 = self.base;
        let mut lexemes: Lexemes<'_> = Lexemes::from_offset(&self.text, self.position);
        while let Some((kind, range)) = lexemes.next_unclassified() {
            let span: Span = Span::new(base + range.start as u32, base + range.end as u32);
            let (kind, value): (TokenKind, u32) = match kind {
                TokenKind::Name => self.words.find(bytes, range, || new_names.push(span)),
                TokenKind::Number => (kind, small_decimal(&bytes[range])),
                TokenKind::LineComment | TokenKind::BlockComment => continue,
                _ => (kind, 0),
            };
            tokens.push(Token { kind, value, span });
            if tokens.len() == BATCH_TOKENS {
                self.position = (span.end - base) as usize;
                return false;
            }
        }
        self.position = bytes.len();
        let end: u32 = base + bytes.len() as u32;
        tokens.push(Token { kind: TokenKind::EndOfFile, value: 0, span: Span::new(end, end) });
        true
    }
}

/// The value of a few plain digits, if a node can hold it.
#[inline(always)]
fn small_decimal(digits: &[u8]) -> u32 {
    if digits.len() > 8 {
        return Token::UNREAD;
    }
    let (mut value, mut plain): (u32, bool) = (0, true);
    for byte in digits {
        plain &= byte.is_ascii_digit();
        value = value * 10 + u32::from(byte & 0xf);
    }
    if plain && value <= Node::MAX_OPERAND { value } else { Token::UNREAD }
}

/// The value of any number token.
pub(crate) fn parse_number(text: &str) -> Result<u64, IntErrorKind> {
    let (radix, digits): (u32, &str) = match text.as_bytes() {
        [b'0', b'x' | b'X', ..] => (16, &text[2..]),
        [b'0', b'b' | b'B', ..] => (2, &text[2..]),
        _ => (10, text),
    };
    let mut value: Option<u64> = None;
    for character in digits.chars().filter(|&character| character != '_') {
        let digit: u32 = character.to_digit(radix).ok_or(IntErrorKind::InvalidDigit)?;
        let shifted: Option<u64> = value.unwrap_or(0).checked_mul(radix.into());
        let next: Option<u64> = shifted.and_then(|shifted| shifted.checked_add(digit.into()));
        value = Some(next.ok_or(IntErrorKind::PosOverflow)?);
    }
    value.ok_or(IntErrorKind::Empty)
}
