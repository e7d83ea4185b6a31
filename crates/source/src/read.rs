//! Reading a file, or standard input, up to the size limit.

use std::fs::{File, Metadata};
use std::io::{self, Read};
use std::path::Path;

use crate::memory::advise_huge_pages;
use crate::{MAX_SOURCE_BYTES, ReadError, ReadErrorKind, Text, decode};

/// Whether the path is `-`: standard input to a reader, and standard output to a writer.
pub fn is_standard_stream(path: &Path) -> bool {
    path.as_os_str() == "-"
}

/// Reads and [decodes](decode) a file. `-` is standard input.
pub fn read_text(path: &Path) -> Result<Text, ReadError> {
    decode(read_bytes(path)?).map_err(|error| error.at(path))
}

/// Reads a file of at most [`MAX_SOURCE_BYTES`]. `-` is standard input.
pub fn read_bytes(path: &Path) -> Result<Vec<u8>, ReadError> {
    let bytes: Result<Vec<u8>, ReadError> =
        if is_standard_stream(path) { read_all(io::stdin().lock(), 0) } else { read_file(path) };
    bytes.map_err(|error| error.at(path))
}

fn read_file(path: &Path) -> Result<Vec<u8>, ReadError> {
    let file: File = File::open(path)?;
    let metadata: Metadata = file.metadata()?;
    if metadata.is_dir() {
        return Err(ReadErrorKind::Folder.into());
    }
    if metadata.len() > MAX_SOURCE_BYTES as u64 {
        return Err(ReadErrorKind::TooLarge.into());
    }
    #[cfg(unix)]
    if let Some(bytes) = read_in_halves(&file, metadata.len() as usize) {
        return Ok(bytes);
    }
    read_all(file, metadata.len() as usize)
}

/// Reads a large file on two cores. `None` if it is small, changes size, or anything else goes wrong.
#[cfg(unix)]
fn read_in_halves(file: &File, size: usize) -> Option<Vec<u8>> {
    use std::os::unix::fs::FileExt;

    const WORTH_A_THREAD: std::ops::Range<usize> = 8 << 20..512 << 20;
    let mut bytes: Vec<u8> = WORTH_A_THREAD.contains(&size).then(|| vec![0; size])?;
    advise_huge_pages(&mut bytes);
    let (first, second): (&mut [u8], &mut [u8]) = bytes.split_at_mut(size / 2);
    std::thread::scope(|scope| {
        let read_second = || file.read_exact_at(second, size as u64 / 2);
        let other = std::thread::Builder::new().spawn_scoped(scope, read_second).ok()?;
        file.read_exact_at(first, 0).and(other.join().ok()?).ok()
    })?;
    (file.read_at(&mut [0], size as u64).ok()? == 0).then_some(bytes)
}

/// Reads to the end. The expected size is only a hint: pipes have none, and files can grow.
fn read_all(mut reader: impl Read, expected: usize) -> Result<Vec<u8>, ReadError> {
    let mut bytes: Vec<u8> = Vec::new();
    // One byte more than expected shows the end without a second allocation.
    let mut room: usize = if expected == 0 { 1 << 16 } else { expected + 1 };
    loop {
        bytes.try_reserve_exact(room).map_err(io::Error::from)?;
        advise_huge_pages(&mut bytes);
        if reader.by_ref().take(room as u64).read_to_end(&mut bytes)? < room {
            return Ok(bytes);
        }
        if bytes.len() > MAX_SOURCE_BYTES {
            return Err(ReadErrorKind::TooLarge.into());
        }
        room = bytes.len().min(MAX_SOURCE_BYTES + 1 - bytes.len());
    }
}
