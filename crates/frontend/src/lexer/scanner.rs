//! Shortcuts around the automaton for the tokens that fill a large file.
//!
//! The automaton takes a branch for each byte. Here two bit masks say where the tokens of a whole
//! window start, and the automaton's answer for each piece of punctuation is remembered.

use std::ops::Range;

use super::{Lexemes, TokenKind};

/// One bit of a mask for each byte.
const WINDOW: usize = 64;

/// How far past the window a receiver can read a token's bytes without a check.
const SLACK: usize = 32;

pub(super) trait Receiver {
    /// `rest` starts with the token, which is at `start` in the text. A keyword is still a `Name`.
    fn token(&mut self, kind: TokenKind, rest: &[u8], start: usize, length: usize);

    /// The same, for a token that its kind says all about.
    fn punctuation(&mut self, kind: TokenKind, start: usize, length: usize) {
        self.token(kind, &[], start, length);
    }
}

pub(super) struct Scanner {
    /// The kind and length of the punctuation that starts with two given ASCII bytes, once seen.
    punctuation: Box<[Option<(TokenKind, u8)>; 1 << 14]>,
}

impl Scanner {
    pub(super) fn new() -> Scanner {
        Scanner { punctuation: vec![None; 1 << 14].try_into().expect("the lengths are equal") }
    }

    /// Passes on a few tokens from `start`, and says where to go on. `None` is the end of the text.
    #[inline(always)]
    pub(super) fn advance(
        &mut self,
        text: &str,
        start: usize,
        receiver: &mut impl Receiver,
    ) -> Option<usize> {
        if let Some(window) = text.as_bytes()[start..].first_chunk()
            && let taken @ 1.. = self.by_masks(window, start, receiver)
        {
            return Some(start + taken);
        }
        let (kind, span): (TokenKind, Range<usize>) = self.by_automaton(text, start)?;
        receiver.token(kind, &text.as_bytes()[span.start..], span.start, span.len());
        Some(span.end)
    }

    /// Stops before a token that is rare or may go past the window, and says how many bytes it took.
    #[inline(always)]
    fn by_masks(
        &self,
        window: &[u8; WINDOW + SLACK],
        start: usize,
        receiver: &mut impl Receiver,
    ) -> usize {
        if !window[..=WINDOW].is_ascii() {
            return 0;
        }
        let words: u64 = mask(window, is_in_word);
        let mut starts: u64 = !mask(window, is_space) & !(words & words << 1);
        while starts != 0 {
            let at: usize = starts.trailing_zeros() as usize;
            starts &= starts - 1;
            let rest: &[u8] = &window[at..];
            if words >> at & 1 == 0 {
                let known: Option<(TokenKind, u8)> = self.punctuation[pair(rest[0], rest[1])];
                let Some((kind, length)) = known.filter(|_| at < WINDOW - 1) else { return at };
                // The second byte of an operator starts nothing.
                starts &= starts.wrapping_sub(u64::from(length - 1));
                receiver.punctuation(kind, start + at, length.into());
                continue;
            }
            let length: usize = (words >> at).trailing_ones() as usize;
            if at + length == WINDOW {
                return at;
            } else if rest[0].is_ascii_digit() {
                receiver.token(TokenKind::Number, rest, start + at, length);
            } else {
                receiver.token(TokenKind::Name, rest, start + at, length);
            }
        }
        WINDOW
    }

    #[inline(never)]
    fn by_automaton(&mut self, text: &str, start: usize) -> Option<(TokenKind, Range<usize>)> {
        let (kind, span): (TokenKind, Range<usize>) =
            Lexemes::from_offset(text, start).next_unclassified()?;
        if kind.is_punctuation()
            && let Some(&[first, second @ ..0x80]) = text.as_bytes()[span.start..].first_chunk()
        {
            self.punctuation[pair(first, second)] = Some((kind, span.len() as u8));
        }
        Some((kind, span))
    }
}

#[inline(always)]
fn pair(first: u8, second: u8) -> usize {
    (usize::from(first) << 7 | usize::from(second)) & 0x3fff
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

/// Bit `n` says whether byte `n` belongs.
#[inline(always)]
fn mask(window: &[u8; WINDOW + SLACK], belongs: impl Fn(u8) -> bool) -> u64 {
    /// Multiplying by this gathers the low bits of eight bytes in the top one.
    const GATHER: u64 = 0x0102_0408_1020_4080;
    let mut flags: [u8; WINDOW] = [0; WINDOW];
    for (flag, &byte) in flags.iter_mut().zip(window) {
        *flag = belongs(byte).into();
    }
    // Left to itself, the optimiser takes the vectors apart byte by byte.
    let groups = std::hint::black_box(&flags).as_chunks::<8>().0.iter().rev();
    groups.fold(0, |mask, &group| mask << 8 | u64::from_le_bytes(group).wrapping_mul(GATHER) >> 56)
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
        for _ in 0..1000 {
            let text: String = (0..random.usize(..200))
                .map(|_| pieces[random.usize(..pieces.len())].as_str())
                .collect();
            // The shortcuts need a window of ASCII, so half of the texts have nothing else.
            let text = if random.bool() { text } else { text.replace(|c: char| !c.is_ascii(), "") };
            let mut automaton = Lexemes::new(&text);
            let expected: Vec<_> = std::iter::from_fn(|| automaton.next_unclassified()).collect();
            let (mut found, mut position) = (Found(Vec::new()), Some(0));
            while let Some(start) = position {
                position = scanner.advance(&text, start, &mut found);
            }
            assert_eq!(found.0, expected, "{text:?}");
        }
    }

    struct Found(Vec<(TokenKind, Range<usize>)>);

    impl Receiver for Found {
        fn token(&mut self, kind: TokenKind, _: &[u8], start: usize, length: usize) {
            self.0.push((kind, start..start + length));
        }
    }
}
