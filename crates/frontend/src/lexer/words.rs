//! Numbers the distinct words of one file, and tells keywords from names.

use std::collections::HashMap;
use std::hash::{BuildHasher, RandomState};
use std::ops::Range;

use super::TokenKind;

/// A word of up to this many bytes is its own key, so a look-up follows no pointer.
const KEY_BYTES: usize = 32;

/// A word's bytes, padded with zeros. No word has a zero byte.
type Key = [u128; 2];

/// A word's kind and, for a name, its number in order of first appearance.
pub(super) type Word = (TokenKind, u32);

pub(super) struct Words {
    /// Open addressing over `keys`, at most a quarter full; 0 is empty, else the index plus one.
    slots: Vec<u32>,
    /// Keywords first, then names. A long name has an all-zero key that no slot points to.
    keys: Vec<Key>,
    long: HashMap<Box<[u8]>, u32>,
    /// Random, so that no file can be made to collide. The numbering does not depend on it.
    seeds: [u64; 4],
}

impl Words {
    pub(super) fn new() -> Words {
        let random: RandomState = RandomState::new();
        let mut words: Words = Words {
            slots: Vec::new(),
            keys: TokenKind::KEYWORDS.iter().map(|each| padded(each.0.as_bytes())).collect(),
            long: HashMap::new(),
            seeds: [0_u8, 1, 2, 3].map(|index| random.hash_one(index)),
        };
        words.rehash();
        words
    }

    /// Looks up `text[span]`, and calls `first_seen` if it is a new name.
    #[inline(always)]
    pub(super) fn find(
        &mut self,
        text: &[u8],
        span: Range<usize>,
        first_seen: impl FnOnce(),
    ) -> Word {
        let index: u32 = match key(text, &span) {
            Some(key) => self.probe(key).unwrap_or_else(|slot| {
                first_seen();
                self.insert(slot, key)
            }),
            None => self.find_long(&text[span], first_seen),
        };
        let keywords: usize = TokenKind::KEYWORDS.len();
        (KINDS[keywords.min(index as usize)], index.wrapping_sub(keywords as u32))
    }

    /// The index of the key, or the empty slot where it belongs.
    #[inline(always)]
    fn probe(&self, key: Key) -> Result<u32, usize> {
        let mask: usize = self.slots.len() - 1;
        let mut slot: usize = self.hash(key) as usize & mask;
        loop {
            match self.slots[slot].checked_sub(1) {
                None => return Err(slot),
                Some(index) if self.keys[index as usize] == key => return Ok(index),
                Some(_) => slot = (slot + 1) & mask,
            }
        }
    }

    #[inline(always)]
    fn hash(&self, [low, high]: Key) -> u64 {
        let fold = |half: u128, a: u64, b: u64| -> u64 {
            let product: u128 = u128::from(half as u64 ^ a) * u128::from((half >> 64) as u64 ^ b);
            product as u64 ^ (product >> 64) as u64
        };
        let [a, b, c, d]: [u64; 4] = self.seeds;
        (fold(low, a, b) ^ fold(high, c, d)).wrapping_mul(0x9e37_79b9_7f4a_7c15) >> 32
    }

    #[cold]
    fn insert(&mut self, slot: usize, key: Key) -> u32 {
        self.keys.push(key);
        self.slots[slot] = self.keys.len() as u32;
        if self.keys.len() * 4 > self.slots.len() {
            self.rehash();
        }
        self.keys.len() as u32 - 1
    }

    fn rehash(&mut self) {
        self.slots = vec![0; (self.keys.len() * 8).next_power_of_two()];
        for index in 0..self.keys.len() {
            if let (true, Err(slot)) = (self.keys[index] != [0, 0], self.probe(self.keys[index])) {
                self.slots[slot] = index as u32 + 1;
            }
        }
    }

    #[cold]
    fn find_long(&mut self, word: &[u8], first_seen: impl FnOnce()) -> u32 {
        if let Some(&index) = self.long.get(word) {
            return index;
        }
        first_seen();
        let index: u32 = self.keys.len() as u32;
        self.keys.push([0, 0]);
        self.long.insert(word.into(), index);
        index
    }
}

/// The kind of each keyword, then that of all names.
const KINDS: [TokenKind; TokenKind::KEYWORDS.len() + 1] = {
    let mut kinds = [TokenKind::Name; TokenKind::KEYWORDS.len() + 1];
    let mut index: usize = 0;
    while index < TokenKind::KEYWORDS.len() {
        kinds[index] = TokenKind::KEYWORDS[index].1;
        index += 1;
    }
    kinds
};

/// Any window of `KEY_BYTES` here is a run of ones and then zeros.
const MASKS: [[u8; KEY_BYTES]; 2] = [[0xff; KEY_BYTES], [0; KEY_BYTES]];

#[inline(always)]
fn key(text: &[u8], span: &Range<usize>) -> Option<Key> {
    let padding: usize = KEY_BYTES.checked_sub(span.end - span.start)?;
    let Some(window) = text[span.start..].first_chunk::<KEY_BYTES>() else {
        return Some(padded(&text[span.clone()]));
    };
    let (bytes, mask): (Key, Key) =
        (halves(window), halves(MASKS.as_flattened()[padding..].first_chunk()?));
    Some([bytes[0] & mask[0], bytes[1] & mask[1]])
}

#[cold]
fn padded(word: &[u8]) -> Key {
    let mut bytes: [u8; KEY_BYTES] = [0; KEY_BYTES];
    bytes[..word.len()].copy_from_slice(word);
    halves(&bytes)
}

#[inline(always)]
fn halves(bytes: &[u8; KEY_BYTES]) -> Key {
    let halves: &[[u8; 16]] = bytes.as_chunks().0;
    [u128::from_le_bytes(halves[0]), u128::from_le_bytes(halves[1])]
}
