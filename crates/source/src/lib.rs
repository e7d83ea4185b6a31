//! Source text of NMPL: files, encodings, positions and safe display.

mod display;
mod encoding;
mod error;
mod lines;
mod map;
mod memory;
mod read;
mod span;
mod staging;
mod write;

pub use display::{display_path, is_unprintable, printable};
pub use encoding::{Encoding, Text, decode};
pub use error::{EncodeError, ReadError, ReadErrorKind, WriteError};
pub use lines::line_ending;
pub use map::{FileId, Location, SourceFile, SourceMap};
pub use memory::with_huge_pages;
pub use read::{is_standard_stream, read_bytes, read_text};
pub use span::Span;
pub use write::{same_file, write_whole, write_whole_durably};

/// The most that one file, and all the files of a program together, may hold.
pub const MAX_SOURCE_BYTES: usize = 1 << 30;
