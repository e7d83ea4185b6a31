//! A new file that takes the place of another in one step, or leaves no trace.

use std::fs::{File, OpenOptions};
use std::io;
use std::path::Path;

use tempfile::{Builder, NamedTempFile, TempPath};

pub(crate) struct Staged {
    pub(crate) file: File,
    /// Where the system can, the file has no name until it is complete, so a kill leaves no litter.
    name: Option<TempPath>,
}

impl Staged {
    pub(crate) fn new(folder: &Path) -> io::Result<Staged> {
        if let Some(file) = system::create(folder) {
            return Ok(Staged { file, name: None });
        }
        let create = |path: &Path| OpenOptions::new().write(true).create_new(true).open(path);
        let (file, name): (File, TempPath) = fresh_name(folder, create)?.into_parts();
        Ok(Staged { file, name: Some(name) })
    }

    /// Renaming over a file makes ext4 start writing to the disk. Swapping the two names and
    /// removing the old file does not, which saves 10 ms or more on 47 MB, but only a file that can
    /// be made again may take that risk with a power cut.
    pub(crate) fn replace(self, folder: &Path, target: &Path, may_swap: bool) -> io::Result<()> {
        let name: TempPath = match self.name {
            Some(name) => name,
            None => fresh_name(folder, |path| system::link(&self.file, path))?.into_temp_path(),
        };
        drop(self.file);
        if may_swap && system::swap(&name, target).is_ok() {
            return name.close();
        }
        name.persist(target).map_err(|failure| failure.error)
    }
}

fn fresh_name<T>(
    folder: &Path,
    create: impl FnMut(&Path) -> io::Result<T>,
) -> io::Result<NamedTempFile<T>> {
    Builder::new().prefix(".nmpl-").suffix(".tmp").make_in(folder, create)
}

#[cfg(target_os = "linux")]
mod system {
    use std::ffi::{CString, c_char, c_int, c_long};
    use std::fs::{File, OpenOptions};
    use std::io;
    use std::os::fd::AsRawFd;
    use std::os::unix::ffi::OsStrExt;
    use std::os::unix::fs::OpenOptionsExt;
    use std::path::Path;

    use libc::{AT_FDCWD, AT_SYMLINK_FOLLOW, O_TMPFILE, RENAME_EXCHANGE, SYS_renameat2};

    pub(super) fn create(folder: &Path) -> Option<File> {
        let file: File =
            OpenOptions::new().write(true).custom_flags(O_TMPFILE).open(folder).ok()?;
        Path::new(&handle(&file)).exists().then_some(file)
    }

    pub(super) fn link(file: &File, name: &Path) -> io::Result<()> {
        let from: CString = CString::new(handle(file))?;
        let to: CString = CString::new(name.as_os_str().as_bytes())?;
        // SAFETY: both pointers are to strings that end in a zero and outlive the call.
        let status: c_int = unsafe {
            libc::linkat(AT_FDCWD, from.as_ptr(), AT_FDCWD, to.as_ptr(), AT_SYMLINK_FOLLOW)
        };
        if status == 0 { Ok(()) } else { Err(io::Error::last_os_error()) }
    }

    pub(super) fn swap(first: &Path, second: &Path) -> io::Result<()> {
        let first: CString = CString::new(first.as_os_str().as_bytes())?;
        let second: CString = CString::new(second.as_os_str().as_bytes())?;
        let (first, second): (*const c_char, *const c_char) = (first.as_ptr(), second.as_ptr());
        // SAFETY: both pointers are to strings that end in a zero and outlive the call.
        let status: c_long = unsafe {
            libc::syscall(SYS_renameat2, AT_FDCWD, first, AT_FDCWD, second, RENAME_EXCHANGE)
        };
        if status == 0 { Ok(()) } else { Err(io::Error::last_os_error()) }
    }

    fn handle(file: &File) -> String {
        format!("/proc/self/fd/{}", file.as_raw_fd())
    }
}

#[cfg(not(target_os = "linux"))]
mod system {
    use std::fs::File;
    use std::io;
    use std::path::Path;

    pub(super) fn create(_: &Path) -> Option<File> {
        None
    }

    pub(super) fn link(_: &File, _: &Path) -> io::Result<()> {
        Err(io::ErrorKind::Unsupported.into())
    }

    pub(super) fn swap(_: &Path, _: &Path) -> io::Result<()> {
        Err(io::ErrorKind::Unsupported.into())
    }
}
