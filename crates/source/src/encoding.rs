//! From the bytes that an editor saved to text, and back.

use encoding_rs::WINDOWS_1252;

use crate::lines::line_breaks;
use crate::{EncodeError, ReadError, ReadErrorKind};

const BYTECODE_MAGIC: &[u8] = b"\x89NMB";
const UTF8_MARK: &[u8] = b"\xEF\xBB\xBF";

/// How many bytes at the start of a file decide whether it is UTF-16 or binary.
const SAMPLE: usize = 1 << 14;

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum Encoding {
    #[default]
    Utf8,
    /// UTF-8 after a byte-order mark.
    MarkedUtf8,
    Utf16 {
        big_endian: bool,
        marked: bool,
    },
    Windows1252,
}

/// A file's text, without any byte-order mark. Line endings are as they were saved.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Text {
    pub text: String,
    pub encoding: Encoding,
}

impl Text {
    /// The same as [`decode`].
    pub fn decode(bytes: Vec<u8>) -> Result<Text, ReadError> {
        decode(bytes)
    }
}

/// Detects the encoding and decodes. Nothing is lost: [`Encoding::encode`] gives the same bytes back.
pub fn decode(mut bytes: Vec<u8>) -> Result<Text, ReadError> {
    let sample: &[u8] = &bytes[..bytes.len().min(SAMPLE)];
    match sample {
        _ if sample.starts_with(BYTECODE_MAGIC) => return Err(ReadErrorKind::Bytecode.into()),
        [0xFF, 0xFE, 0, 0, ..] | [0, 0, 0xFE, 0xFF, ..] => return Err(ReadErrorKind::Utf32.into()),
        [0xFF, 0xFE, ..] => return decode_utf16(&bytes[2..], false, true),
        [0xFE, 0xFF, ..] => return decode_utf16(&bytes[2..], true, true),
        _ => {}
    }
    let zeros: usize = memchr::memchr_iter(0, sample).count();
    if zeros > 0 {
        if let Some(big_endian) = unmarked_utf16_order(sample) {
            return decode_utf16(&bytes, big_endian, false);
        }
        // A few zeros are stray characters, which the reader of the text can point at.
        if zeros * 4 > sample.len() {
            return Err(ReadErrorKind::Binary.into());
        }
    }
    let marked: bool = sample.starts_with(UTF8_MARK);
    if marked {
        bytes.drain(..UTF8_MARK.len());
    }
    match String::from_utf8(bytes) {
        Ok(text) if marked => Ok(Text { text, encoding: Encoding::MarkedUtf8 }),
        Ok(text) => Ok(Text { text, encoding: Encoding::Utf8 }),
        Err(error) => decode_legacy(error.as_bytes(), error.utf8_error().valid_up_to(), marked),
    }
}

/// Bytes that are not UTF-8: binary data, damaged UTF-8 or Windows-1252.
fn decode_legacy(bytes: &[u8], first_invalid: usize, marked: bool) -> Result<Text, ReadError> {
    let sample: &[u8] = &bytes[..bytes.len().min(SAMPLE)];
    let controls: usize = sample.iter().filter(|&&byte| is_binary_control(byte.into())).count();
    if !marked && (sample.contains(&0) || controls * 32 > sample.len()) {
        return Err(ReadErrorKind::Binary.into());
    }
    // Reading a file that is mostly UTF-8 as a code page would silently change its names.
    let (mut valid, mut invalid): (usize, usize) = (0, 0);
    for chunk in bytes.utf8_chunks() {
        valid += chunk.valid().bytes().filter(|&byte| byte >= 0xC0).count();
        invalid += usize::from(!chunk.invalid().is_empty());
    }
    if marked || valid >= invalid {
        let line: usize = line_breaks(&bytes[..first_invalid]).count() + 1;
        return Err(ReadErrorKind::DamagedUtf8 { line, byte: bytes[first_invalid] }.into());
    }
    let text: String = WINDOWS_1252.decode_without_bom_handling(bytes).0.into_owned();
    Ok(Text { text, encoding: Encoding::Windows1252 })
}

fn is_binary_control(unit: u16) -> bool {
    unit < 0x20 && !matches!(unit, 0x09..=0x0D | 0x1B)
}

fn utf16_units(bytes: &[u8], big_endian: bool) -> impl Iterator<Item = u16> {
    let unit = if big_endian { u16::from_be_bytes } else { u16::from_le_bytes };
    bytes.as_chunks::<2>().0.iter().map(move |&pair| unit(pair))
}

/// Whether UTF-16 without a mark is big-endian. In the right order, a program is full of ASCII.
fn unmarked_utf16_order(sample: &[u8]) -> Option<bool> {
    let ascii = |big_endian: bool| utf16_units(sample, big_endian).filter(|&u| u < 0x80).count();
    let big_endian: bool = ascii(true) > ascii(false);
    let zeros_elsewhere: bool = ascii(big_endian) * 8 < sample.len() / 2 || ascii(big_endian) < 2;
    let binary: bool = utf16_units(sample, big_endian).any(is_binary_control);
    // One character alone, such as a line ending, is all that an otherwise empty file has.
    let single: bool = sample.len() == 2 && ascii(big_endian) == 1;
    (!binary && (single || !zeros_elsewhere)).then_some(big_endian)
}

fn decode_utf16(bytes: &[u8], big_endian: bool, marked: bool) -> Result<Text, ReadError> {
    let mut text: String = String::with_capacity(bytes.len() / 2);
    let whole: bool = char::decode_utf16(utf16_units(bytes, big_endian))
        .all(|character| character.map(|character| text.push(character)).is_ok());
    if !whole || !bytes.len().is_multiple_of(2) {
        let line: usize = line_breaks(text.as_bytes()).count() + 1;
        return Err(ReadErrorKind::DamagedUtf16 { line }.into());
    }
    Ok(Text { text, encoding: Encoding::Utf16 { big_endian, marked } })
}

impl Encoding {
    /// The bytes of a file in this encoding, with the byte-order mark if it had one.
    pub fn encode(self, text: &str) -> Result<Vec<u8>, EncodeError> {
        match self {
            Encoding::Utf8 => Ok(text.as_bytes().to_vec()),
            Encoding::MarkedUtf8 => Ok([UTF8_MARK, text.as_bytes()].concat()),
            Encoding::Utf16 { big_endian, marked } => {
                let pair = if big_endian { u16::to_be_bytes } else { u16::to_le_bytes };
                let units = marked.then_some(0xFEFF).into_iter().chain(text.encode_utf16());
                Ok(units.flat_map(pair).collect())
            }
            Encoding::Windows1252 => match WINDOWS_1252.encode(text) {
                (bytes, _, false) => Ok(bytes.into_owned()),
                _ => {
                    let missing = |c: &char| WINDOWS_1252.encode(c.encode_utf8(&mut [0; 4])).2;
                    Err(EncodeError { character: text.chars().find(missing).unwrap_or_default() })
                }
            },
        }
    }
}
