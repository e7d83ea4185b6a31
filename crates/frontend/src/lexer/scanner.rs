//! Shortcuts around the automaton for the tokens that fill a large file.
//!
//! The automaton takes a branch for each byte. Here a run of letters or spaces is measured sixteen
//! bytes at a time, and the automaton's answer for each piece of punctuation is remembered.

use std::ops::Range;

use super::{Lexemes, TokenKind};

pub(super) struct Scanner {
    /// The kind and length of the punctuation that starts with two given ASCII bytes, once seen.
    punctuation: Box<[Option<(TokenKind, u8)>; 1 << 14]>,
}

impl Scanner {
    pub(super) fn new() -> Scanner {
        Scanner { punctuation: vec![None; 1 << 14].try_into().expect("the lengths are equal") }
    }

    /// What [`Lexemes::next_unclassified`] gives from this offset.
    #[inline(always)]
    pub(super) fn token(
        &mut self,
        text: &str,
        mut start: usize,
    ) -> Option<(TokenKind, Range<usize>)> {
        let bytes: &[u8] = text.as_bytes();
        start += usize::from(*bytes.get(start)? == b' ');
        while let Some(&[first, second]) = bytes[start..].first_chunk() {
            let pair: usize = usize::from(first & 0x7f) << 7 | usize::from(second & 0x7f);
            if (first | second).is_ascii()
                && let Some((kind, length)) = self.punctuation[pair]
            {
                return Some((kind, start..start + usize::from(length)));
            }
            if is_in_word(first) {
                let end: usize = end_of_run(bytes, start, is_in_word);
                if !bytes.get(end).is_some_and(u8::is_ascii) {
                    break;
                }
                let kind: TokenKind =
                    if first.is_ascii_digit() { TokenKind::Number } else { TokenKind::Name };
                return Some((kind, start..end));
            }
            if !is_space(first) {
                break;
            }
            start = end_of_run(bytes, start, is_space);
        }
        self.by_automaton(text, start)
    }

    #[inline(never)]
    fn by_automaton(&mut self, text: &str, start: usize) -> Option<(TokenKind, Range<usize>)> {
        let (kind, span): (TokenKind, Range<usize>) =
            Lexemes::from_offset(text, start).next_unclassified()?;
        if kind.is_punctuation()
            && let Some(&[first, second @ ..0x80]) = text.as_bytes()[span.start..].first_chunk()
        {
            self.punctuation[usize::from(first) << 7 | usize::from(second)] =
                Some((kind, span.len() as u8));
        }
        Some((kind, span))
    }
}

// These two avoid `||`, so that they compile to vector instructions.

#[inline(always)]
fn is_in_word(byte: u8) -> bool {
    ((byte | 0x20).wrapping_sub(b'a') < 26) | (byte.wrapping_sub(b'0') < 10) | (byte == b'_')
}

#[inline(always)]
fn is_space(byte: u8) -> bool {
    (byte == b' ') | (byte.wrapping_sub(b'\t') < 5)
}

#[inline(always)]
fn end_of_run(bytes: &[u8], mut end: usize, belongs: impl Fn(u8) -> bool) -> usize {
    while let Some(window) = bytes[end..].first_chunk::<16>() {
        let mut is_other: [u8; 16] = [0; 16];
        for (flag, &byte) in is_other.iter_mut().zip(window) {
            *flag = if belongs(byte) { 0 } else { 0xff };
        }
        let length: usize = u128::from_le_bytes(is_other).trailing_zeros() as usize / 8;
        if length < window.len() {
            return end + length;
        }
        end += window.len();
    }
    end + bytes[end..].iter().take_while(|&&byte| belongs(byte)).count()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_shortcuts_give_the_tokens_of_the_automaton() {
        let mut pieces: Vec<String> =
            (0..0x80_u8).map(|byte| char::from(byte).to_string()).collect();
        let words = [
            "é",
            "\u{a0}",
            "¨",
            "“",
            "a_rather_long_name",
            "                  ",
            "0x1f",
            "*/",
            "#!",
            "\n",
        ];
        pieces.extend(
            words
                .iter()
                .chain(&["=", "<", ">", "-", ":", "/", "&", "|", " "])
                .flat_map(|&piece| vec![piece.to_owned(); 5]),
        );
        let mut random = fastrand::Rng::with_seed(1);
        let mut scanner = Scanner::new();
        for _ in 0..3000 {
            let text: String = (0..random.usize(..60))
                .map(|_| pieces[random.usize(..pieces.len())].as_str())
                .collect();
            let (mut automaton, mut position) = (Lexemes::new(&text), 0);
            while let Some(expected) = automaton.next_unclassified() {
                assert_eq!(scanner.token(&text, position).as_ref(), Some(&expected), "{text:?}");
                position = expected.1.end;
            }
            assert_eq!(scanner.token(&text, position), None, "{text:?}");
        }
    }
}
