//! Tokens in batches, with names numbered and small numbers read.

use std::num::IntErrorKind;
use std::sync::Arc;

use nmpl_source::Span;

use super::TokenKind;
use super::scanner::{Receiver, Scanner};
use super::words::Words;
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
    scanner: Scanner,
    words: Words,
}

impl Batcher {
    pub(super) fn new(text: Arc<String>, base: u32) -> Batcher {
        Batcher { text, base, position: 0, scanner: Scanner::new(), words: Words::new() }
    }

    /// Replaces the batch by the next, and says whether that ends with the end of the file.
    pub(super) fn fill(&mut self, batch: &mut Batch) -> bool {
        batch.tokens.clear();
        batch.new_names.clear();
        let text: &str = &self.text;
        let mut filler: Filler<'_> =
            Filler { batch: std::mem::take(batch), words: &mut self.words, base: self.base };
        let mut position: Option<usize> = Some(self.position);
        while let Some(start) = position.filter(|_| filler.batch.tokens.len() < BATCH_TOKENS) {
            position = self.scanner.advance(text, start, &mut filler);
        }
        if position.is_none() {
            filler.token(TokenKind::EndOfFile, &[], text.len(), 0);
        }
        *batch = filler.batch;
        self.position = position.unwrap_or(text.len());
        position.is_none()
    }
}

struct Filler<'a> {
    batch: Batch,
    words: &'a mut Words,
    base: u32,
}

impl Filler<'_> {
    #[inline(always)]
    fn span(&self, start: usize, length: usize) -> Span {
        Span::new(self.base + start as u32, self.base + (start + length) as u32)
    }
}

impl Receiver for Filler<'_> {
    #[inline(always)]
    fn token(&mut self, kind: TokenKind, rest: &[u8], start: usize, length: usize) {
        let span: Span = self.span(start, length);
        let (kind, value): (TokenKind, u32) = match kind {
            TokenKind::Name => self.words.find(rest, 0..length, || self.batch.new_names.push(span)),
            TokenKind::Number => (kind, small_decimal(rest, length)),
            TokenKind::LineComment | TokenKind::BlockComment => return,
            _ => (kind, 0),
        };
        self.batch.tokens.push(Token { kind, value, span });
    }

    #[inline(always)]
    fn punctuation(&mut self, kind: TokenKind, start: usize, length: usize) {
        self.batch.tokens.push(Token { kind, value: 0, span: self.span(start, length) });
    }
}

/// The value of a number of up to seven plain digits at the start of `rest`, without a branch for each.
#[inline(always)]
fn small_decimal(rest: &[u8], length: usize) -> u32 {
    const EACH_BYTE: u64 = u64::MAX / 0xff;
    const _: () = assert!(9_999_999 <= Node::MAX_OPERAND);
    let (Some(&window), 1..8) = (rest.first_chunk::<8>(), length) else { return Token::UNREAD };
    // The shift drops what follows the number, and puts zeros before it.
    let mut digits: u64 = u64::from_le_bytes(window) << (64 - 8 * length);
    // Of the characters in a number token, only digits lack this bit.
    if digits & (0x40 * EACH_BYTE) != 0 {
        return Token::UNREAD;
    }
    digits &= 0x0f * EACH_BYTE;
    // Neighbours are combined into numbers of two, four and eight digits.
    digits = (digits * 10 + (digits >> 8)) & 0x00ff_00ff_00ff_00ff;
    digits = (digits * 100 + (digits >> 16)) & 0x0000_ffff_0000_ffff;
    (digits.wrapping_mul(10_000) + (digits >> 32)) as u32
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

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_small_number_is_read_as_any_other_or_left_unread() {
        let read =
            |number: &str| small_decimal(format!("{number};99999999").as_bytes(), number.len());
        for value in (0..10_000_000).step_by(997).chain([9, 10, 9_999_999]) {
            assert_eq!(read(&value.to_string()), value);
        }
        assert_eq!(read("007"), 7);
        for other in ["10000000", "1_0", "0x1", "0B1", "1e3"] {
            assert_eq!(read(other), Token::UNREAD, "{other}");
        }
    }
}
