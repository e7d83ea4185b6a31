//! The `.nmb` file: a header, the declarations, the code as raw words, and a checksum.
//!
//! docs/bytecode.md gives the layout byte by byte.

mod declarations;
mod envelope;
mod error;
mod model;
mod wire;

use std::borrow::Cow;
use std::io::{self, Write};

pub use self::envelope::{FORMAT_VERSION, MAGIC, reseal};
pub use self::error::FileError;
use crate::{Instruction, Module};

const WORD_BYTES: usize = size_of::<Instruction>();

impl Module {
    /// Writes the file in a few large pieces. Equal programs give equal bytes.
    pub fn write(&self, out: &mut dyn Write) -> io::Result<()> {
        let mut pieces: Vec<Cow<'_, [u8]>> = vec![declarations::encode(self).into()];
        pieces.extend(self.routines.values().map(|routine| bytes_of(&routine.code)));
        pieces.push(bytes_of(&self.main));
        envelope::write(&pieces, out)
    }

    /// The bytes that [`Module::write`] writes.
    pub fn to_bytes(&self) -> Vec<u8> {
        let mut bytes: Vec<u8> = Vec::new();
        self.write(&mut bytes).expect("writing to memory does not fail");
        bytes
    }

    /// Reads a file that anyone may have written, in time and memory that its size bounds.
    ///
    /// The model is lawful and every name is safe to print, but the code is not yet verified.
    pub fn read(file: &[u8]) -> Result<Module, FileError> {
        declarations::decode(envelope::open(file)?)
    }
}

fn bytes_of(code: &[Instruction]) -> Cow<'_, [u8]> {
    if cfg!(target_endian = "little") {
        Cow::Borrowed(bytemuck::cast_slice(code))
    } else {
        code.iter().flat_map(|instruction| instruction.word().to_le_bytes()).collect()
    }
}

/// Takes that many instructions off the front. On a little-endian machine this is one copy.
fn take_code(bytes: &mut &[u8], length: u64) -> Result<Vec<Instruction>, FileError> {
    let size: Option<usize> = usize::try_from(length).ok().and_then(|n| n.checked_mul(WORD_BYTES));
    let code: &[u8] = size
        .and_then(|size| bytes.split_off(..size))
        .ok_or_else(|| FileError::malformed("it has less code than it declares"))?;
    let (words, _): (&[[u8; WORD_BYTES]], _) = code.as_chunks();
    let mut code: Vec<Instruction> = nmpl_source::with_huge_pages(words.len());
    code.extend(words.iter().map(|&word| Instruction::from_word(u32::from_le_bytes(word))));
    Ok(code)
}
