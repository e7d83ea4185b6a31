//! How `fmt` and `infer` hand source text back.

use std::io::{self, IsTerminal};
use std::path::Path;

use anyhow::Context;
use nmpl_source::{Encoding, display_path, is_standard_stream, printable, write_whole_durably};

/// Whether the path names something that can be written back, and no stream.
pub(crate) fn is_file(path: &Path) -> bool {
    !is_standard_stream(path) && path.is_file()
}

/// Replaces a file, whole, in the encoding that it had.
pub(crate) fn save(path: &Path, text: &str, encoding: Encoding) -> anyhow::Result<()> {
    let encoded: Vec<u8>;
    let bytes: &[u8] = if encoding == Encoding::Utf8 {
        text.as_bytes()
    } else {
        let failure = || format!("cannot write `{}`", display_path(path));
        encoded = encoding.encode(text).with_context(failure)?;
        &encoded
    };
    Ok(write_whole_durably(path, |out| out.write_all(bytes))?)
}

/// Prints to standard output. A terminal gets UTF-8, and no character that it would obey.
pub(crate) fn print(text: &str, encoding: Encoding) -> anyhow::Result<()> {
    if !io::stdout().is_terminal() {
        return save(Path::new("-"), text, encoding);
    }
    let mut shown: String = String::with_capacity(text.len());
    for piece in text.replace("\r\n", "\n").replace('\r', "\n").split_inclusive(['\n', '\t']) {
        let words: &str = piece.trim_end_matches(['\n', '\t']);
        shown.extend([&printable(words), &piece[words.len()..]]);
    }
    save(Path::new("-"), &shown, Encoding::Utf8)
}
