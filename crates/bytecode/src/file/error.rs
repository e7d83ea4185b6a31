//! Why bytes are not a module.

use thiserror::Error;

use super::FORMAT_VERSION;

/// What is wrong with a file. It displays as a whole message, which is safe to print.
#[derive(Clone, Debug, PartialEq, Eq, Error)]
#[non_exhaustive]
pub enum FileError {
    #[error("the file is empty, not NMPL bytecode")]
    Empty,
    #[error("this is text, not NMPL bytecode; if it is source, compile it with `nmplc build`")]
    Source,
    #[error("this is not NMPL bytecode: the magic number is missing")]
    NotBytecode,
    #[error(
        "the bytecode has format version {found}, newer than the version {FORMAT_VERSION} that \
         this program reads; upgrade, or rebuild it{}",
        if *.checksum_matches { "" } else { " (its checksum is wrong too, so it may be damaged)" }
    )]
    NewerVersion { found: u32, checksum_matches: bool },
    #[error("the bytecode is truncated: the file ends within its header")]
    TruncatedHeader,
    #[error("the bytecode is truncated: the file has {found} of its {expected} bytes")]
    Truncated { expected: u64, found: u64 },
    #[error("the bytecode is damaged: trailing bytes follow its end, {0} in all")]
    TrailingBytes(u64),
    #[error("the bytecode is damaged: its checksum does not match its contents")]
    Checksum,
    /// The checksum is right, so something other than the compiler wrote the file.
    #[error("the bytecode is damaged: {0}")]
    Malformed(String),
    #[error("the bytecode is refused: {0}")]
    TooLarge(String),
}

impl FileError {
    /// Whether the file is damaged (exit code 2) and not just over a limit (exit code 1).
    pub fn is_damaged(&self) -> bool {
        !matches!(self, FileError::TooLarge(_))
    }

    pub(super) fn malformed(cause: impl Into<String>) -> FileError {
        FileError::Malformed(cause.into())
    }
}
