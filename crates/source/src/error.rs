//! What can go wrong with a file. Each message is complete, and safe for a terminal.

use std::path::{Path, PathBuf};
use std::{fmt, io};

use thiserror::Error;

use crate::{MAX_SOURCE_BYTES, display_path, is_standard_stream};

#[derive(Debug, Error)]
pub struct ReadError {
    path: Option<PathBuf>,
    kind: ReadErrorKind,
}

/// The cause of a [`ReadError`]. It prints without the path.
#[derive(Debug, Error)]
#[non_exhaustive]
pub enum ReadErrorKind {
    #[error("{}", describe(.0))]
    Io(io::Error),
    #[error("it is a folder, not a file")]
    Folder,
    #[error("it is larger than the limit of {} GiB", MAX_SOURCE_BYTES >> 30)]
    TooLarge,
    #[error("it is compiled bytecode, not source text; `nmpl-vm` runs bytecode")]
    Bytecode,
    #[error("it is binary data, not text")]
    Binary,
    #[error("it is UTF-32; save it as UTF-8")]
    Utf32,
    #[error("it is UTF-8, but byte 0x{byte:02X} on line {line} is not; retype that character")]
    DamagedUtf8 { line: usize, byte: u8 },
    #[error("it is UTF-16, but has half a character on line {line}")]
    DamagedUtf16 { line: usize },
}

impl ReadError {
    pub fn kind(&self) -> &ReadErrorKind {
        &self.kind
    }

    pub fn is_too_large(&self) -> bool {
        matches!(self.kind, ReadErrorKind::TooLarge)
    }

    pub(crate) fn at(self, path: &Path) -> ReadError {
        ReadError { path: Some(path.to_owned()), ..self }
    }
}

impl From<ReadErrorKind> for ReadError {
    fn from(kind: ReadErrorKind) -> ReadError {
        ReadError { path: None, kind }
    }
}

impl From<io::Error> for ReadError {
    fn from(error: io::Error) -> ReadError {
        ReadErrorKind::Io(error).into()
    }
}

impl fmt::Display for ReadError {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        let name: String =
            self.path.as_ref().map_or("the text".to_owned(), |path| name(path, "standard input"));
        write!(out, "cannot read {name}: {}", self.kind)
    }
}

#[derive(Debug, Error)]
#[error("cannot write {}: {}", name(.path, "standard output"), describe(.cause))]
pub struct WriteError {
    pub(crate) path: PathBuf,
    pub(crate) cause: io::Error,
}

impl WriteError {
    pub fn kind(&self) -> io::ErrorKind {
        self.cause.kind()
    }
}

#[derive(Clone, Copy, Debug, Error, PartialEq, Eq)]
#[error("Windows-1252 has no U+{:04X}; save the file as UTF-8", u32::from(*.character))]
pub struct EncodeError {
    pub(crate) character: char,
}

fn name(path: &Path, stream: &str) -> String {
    if is_standard_stream(path) { stream.to_owned() } else { format!("`{}`", display_path(path)) }
}

/// The system's words, as the rest of a sentence and without the error's number.
fn describe(error: &io::Error) -> String {
    let text: String = error.to_string();
    let mut words: String = text.split(" (os error").next().unwrap_or_default().to_owned();
    if let Some(first) = words.get_mut(..1) {
        first.make_ascii_lowercase();
    }
    words
}
