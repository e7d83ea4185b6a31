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
        if let Some(file) = nameless::create(folder) {
            return Ok(Staged { file, name: None });
        }
        let create = |path: &Path| OpenOptions::new().write(true).create_new(true).open(path);
        let (file, name): (File, TempPath) = fresh_name(folder, create)?.into_parts();
        Ok(Staged { file, name: Some(name) })
    }

    pub(crate) fn replace(self, folder: &Path, target: &Path) -> io::Result<()> {
        let name: TempPath = match self.name {
            Some(name) => name,
            None => fresh_name(folder, |path| nameless::link(&self.file, path))?.into_temp_path(),
        };
        drop(self.file);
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
mod nameless {
    use std::ffi::{CString, c_int};
    use std::fs::{File, OpenOptions};
    use std::io;
    use std::os::fd::AsRawFd;
    use std::os::unix::ffi::OsStrExt;
    use std::os::unix::fs::OpenOptionsExt;
    use std::path::Path;

    use libc::{AT_FDCWD, AT_SYMLINK_FOLLOW, O_TMPFILE};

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

    fn handle(file: &File) -> String {
        format!("/proc/self/fd/{}", file.as_raw_fd())
    }
}

#[cfg(not(target_os = "linux"))]
mod nameless {
    use std::fs::File;
    use std::io;
    use std::path::Path;

    pub(super) fn create(_: &Path) -> Option<File> {
        None
    }

    pub(super) fn link(_: &File, _: &Path) -> io::Result<()> {
        Err(io::ErrorKind::Unsupported.into())
    }
}
