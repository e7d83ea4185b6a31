//! Writing a file whole or not at all.

use std::fs::{self, File, Metadata, OpenOptions};
use std::io::{self, BufWriter, ErrorKind, Write};
use std::path::{Path, PathBuf};

use crate::staging::Staged;
use crate::{WriteError, is_standard_stream};

/// Replaces a file by what `fill` writes. After an error or a kill, the old file is whole.
///
/// The file keeps its permissions, and a symbolic link keeps pointing at it. `-` (standard output),
/// devices and pipes are written directly, and a reader that hangs up is no error.
pub fn write_whole(
    path: &Path,
    fill: impl FnOnce(&mut dyn Write) -> io::Result<()>,
) -> Result<(), WriteError> {
    finish(path, write(path, fill, false))
}

/// As [`write_whole`], but waits for the disk, so that a file which cannot be made again also
/// survives a power cut.
pub fn write_whole_durably(
    path: &Path,
    fill: impl FnOnce(&mut dyn Write) -> io::Result<()>,
) -> Result<(), WriteError> {
    finish(path, write(path, fill, true))
}

fn finish(path: &Path, outcome: io::Result<()>) -> Result<(), WriteError> {
    match outcome {
        Err(cause) if cause.kind() != ErrorKind::BrokenPipe => {
            Err(WriteError { path: path.to_owned(), cause })
        }
        _ => Ok(()),
    }
}

fn write(
    path: &Path,
    fill: impl FnOnce(&mut dyn Write) -> io::Result<()>,
    durably: bool,
) -> io::Result<()> {
    if is_standard_stream(path) {
        return buffered(io::stdout().lock(), fill);
    }
    let old: Option<Metadata> = match fs::metadata(path) {
        Err(error) if error.kind() == ErrorKind::NotFound => None,
        found => Some(found?),
    };
    let target: PathBuf = match follow_links(path) {
        Some(target) if old.as_ref().is_none_or(Metadata::is_file) => target,
        _ => return buffered(OpenOptions::new().append(true).open(path)?, fill),
    };
    let folder: &Path =
        target.parent().filter(|parent| !parent.as_os_str().is_empty()).unwrap_or(Path::new("."));
    let staged: Staged = Staged::new(folder)?;
    if let Some(old) = &old {
        // Renaming needs only the folder's permission, but a read-only file is meant to stay.
        OpenOptions::new().write(true).open(&target)?;
        inherit(&staged.file, old)?;
    }
    buffered(&staged.file, fill)?;
    if durably {
        staged.file.sync_all()?;
    }
    staged.replace(folder, &target, old.is_some() && !durably)
}

fn buffered(
    sink: impl Write,
    fill: impl FnOnce(&mut dyn Write) -> io::Result<()>,
) -> io::Result<()> {
    let mut writer: BufWriter<_> = BufWriter::with_capacity(1 << 16, sink);
    fill(&mut writer)?;
    writer.flush()
}

/// Where a chain of symbolic links ends, whether or not a file is there yet. `None` if it leads to
/// a descriptor that is already open, as `/dev/stdout` does: that has no name to replace.
fn follow_links(path: &Path) -> Option<PathBuf> {
    const MOST_LINKS: usize = 64;
    let mut path: PathBuf = path.to_owned();
    for _ in 0..MOST_LINKS {
        if path.starts_with("/dev/fd") || path.starts_with("/proc/self/fd") {
            return None;
        }
        let Ok(next) = fs::read_link(&path) else { break };
        path.pop();
        path.push(next);
    }
    Some(path)
}

fn inherit(file: &File, old: &Metadata) -> io::Result<()> {
    #[cfg(unix)]
    {
        use std::os::unix::fs::{MetadataExt, fchown};
        // Only root may give a file away, but any member of its group may keep that.
        let _ = fchown(file, Some(old.uid()), Some(old.gid()))
            .or_else(|_| fchown(file, None, Some(old.gid())));
    }
    file.set_permissions(old.permissions())
}

/// Whether two paths name one regular file, under whatever links and spellings.
pub fn same_file(first: &Path, second: &Path) -> bool {
    !is_standard_stream(first)
        && !is_standard_stream(second)
        && identity(first).is_some_and(|found| Some(found) == identity(second))
}

#[cfg(unix)]
fn identity(path: &Path) -> Option<(u64, u64)> {
    use std::os::unix::fs::MetadataExt;
    fs::metadata(path).ok().filter(Metadata::is_file).map(|file| (file.dev(), file.ino()))
}

#[cfg(not(unix))]
fn identity(path: &Path) -> Option<PathBuf> {
    fs::canonicalize(path).ok().filter(|path| path.is_file())
}
