//! The header and checksum around a file's contents, and which accident befell them.

use std::borrow::Cow;
use std::io::{self, BufWriter, Write};

use super::FileError;

/// The first bytes of every file. No text in UTF-8 starts with them.
pub const MAGIC: [u8; 4] = *b"\x89NMB";

/// The only version of the byte layout that is read and written.
pub const FORMAT_VERSION: u32 = 1;

const VERSION_AT: usize = MAGIC.len();
const LENGTH_AT: usize = VERSION_AT + size_of::<u32>();
const HEADER_BYTES: usize = LENGTH_AT + size_of::<u64>();
const CHECKSUM_BYTES: usize = size_of::<u32>();

/// How much of a file that is no bytecode is looked at to see whether it is text.
const SNIFFED_BYTES: usize = 512;

/// The header of a file with that many bytes between header and checksum.
fn header(contents: usize) -> [u8; HEADER_BYTES] {
    let length: u64 = (HEADER_BYTES + contents + CHECKSUM_BYTES) as u64;
    let mut header: [u8; HEADER_BYTES] = [0; HEADER_BYTES];
    header[..VERSION_AT].copy_from_slice(&MAGIC);
    header[VERSION_AT..LENGTH_AT].copy_from_slice(&FORMAT_VERSION.to_le_bytes());
    header[LENGTH_AT..].copy_from_slice(&length.to_le_bytes());
    header
}

/// Writes the pieces between a header and a checksum.
pub(super) fn write(pieces: &[Cow<'_, [u8]>], out: &mut dyn Write) -> io::Result<()> {
    let header: [u8; HEADER_BYTES] = header(pieces.iter().map(|piece| piece.len()).sum());
    let mut hasher: crc32fast::Hasher = crc32fast::Hasher::new();
    // This gathers many small routines, and passes a large piece straight through.
    let mut out: BufWriter<&mut dyn Write> = BufWriter::new(out);
    for piece in std::iter::once(&header[..]).chain(pieces.iter().map(|piece| &piece[..])) {
        hasher.update(piece);
        out.write_all(piece)?;
    }
    out.write_all(&hasher.finalize().to_le_bytes())?;
    out.flush()
}

/// Gives what lies between the header and the checksum, if both are right.
pub(super) fn open(file: &[u8]) -> Result<&[u8], FileError> {
    match parts(file) {
        Some((found, contents, checksum)) if *found == header(contents.len()) => {
            if checksum == sum(found, contents) { Ok(contents) } else { Err(FileError::Checksum) }
        }
        _ => Err(diagnose_header(file)),
    }
}

/// Makes the length and checksum of an edited file right, as a forger would. For tests and fuzzing.
pub fn reseal(file: &mut [u8]) {
    let length: u64 = file.len() as u64;
    if let Some((sealed, checksum)) = file.split_last_chunk_mut::<CHECKSUM_BYTES>()
        && let Some(field) = sealed.get_mut(LENGTH_AT..HEADER_BYTES)
    {
        field.copy_from_slice(&length.to_le_bytes());
        *checksum = crc32fast::hash(sealed).to_le_bytes();
    }
}

fn parts(file: &[u8]) -> Option<(&[u8; HEADER_BYTES], &[u8], u32)> {
    let (header, rest) = file.split_first_chunk()?;
    let (contents, checksum) = rest.split_last_chunk()?;
    Some((header, contents, u32::from_le_bytes(*checksum)))
}

fn sum(header: &[u8], contents: &[u8]) -> u32 {
    let mut hasher: crc32fast::Hasher = crc32fast::Hasher::new();
    hasher.update(header);
    hasher.update(contents);
    hasher.finalize()
}

fn diagnose_header(file: &[u8]) -> FileError {
    let has_magic: bool = file.iter().zip(MAGIC).all(|(&found, expected)| found == expected);
    if has_magic
        && let Some(found) = field(file, VERSION_AT).map(u32::from_le_bytes)
        && found > FORMAT_VERSION
    {
        let checksum_matches: bool = parts(file)
            .is_some_and(|(header, contents, checksum)| checksum == sum(header, contents));
        return FileError::NewerVersion { found, checksum_matches };
    }
    // If the checksum is that of the header that the file should have, only the header was hit.
    if parts(file)
        .is_some_and(|(_, contents, checksum)| checksum == sum(&header(contents.len()), contents))
    {
        return FileError::Checksum;
    }
    if file.is_empty() {
        return FileError::Empty;
    }
    if !has_magic {
        return if is_text(file) { FileError::Source } else { FileError::NotBytecode };
    }
    let Some(expected) = field(file, LENGTH_AT).map(u64::from_le_bytes) else {
        return FileError::TruncatedHeader;
    };
    let found: u64 = file.len() as u64;
    if expected > found {
        FileError::Truncated { expected, found }
    } else if expected < found {
        FileError::TrailingBytes(found - expected)
    } else {
        FileError::malformed("its header is not that of any format version")
    }
}

fn field<const N: usize>(file: &[u8], at: usize) -> Option<[u8; N]> {
    file.get(at..)?.first_chunk().copied()
}

fn is_text(file: &[u8]) -> bool {
    let is_utf16: bool = matches!(file, [0xFF, 0xFE, ..] | [0xFE, 0xFF, ..]);
    let is_printed = |byte: &u8| !byte.is_ascii_control() || byte.is_ascii_whitespace();
    is_utf16 || file.iter().take(SNIFFED_BYTES).all(is_printed)
}
