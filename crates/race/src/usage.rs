//! Waits for a process and learns its peak memory, which the standard library does not tell.

use std::io;
use std::process::{Child, ExitStatus};

/// How the process ended, and the most bytes that it had resident.
///
/// Linux starts that count from the peak of the parent, so this process must still be small.
#[cfg(unix)]
pub(crate) fn wait(child: Child) -> io::Result<(ExitStatus, u64)> {
    use std::os::unix::process::ExitStatusExt;

    const UNIT: u64 = if cfg!(target_vendor = "apple") { 1 } else { 1024 };
    let mut status: libc::c_int = 0;
    // SAFETY: `rusage` holds only integers, so zeros are a value of it.
    let mut usage: libc::rusage = unsafe { std::mem::zeroed() };
    // SAFETY: both pointers are to live locals, and `child` is consumed, so nothing waits for it again.
    if unsafe { libc::wait4(child.id() as libc::pid_t, &mut status, 0, &mut usage) } < 0 {
        return Err(io::Error::last_os_error());
    }
    Ok((ExitStatus::from_raw(status), usage.ru_maxrss as u64 * UNIT))
}

#[cfg(not(unix))]
pub(crate) fn wait(_: Child) -> io::Result<(ExitStatus, u64)> {
    Err(io::Error::other("peak memory can be measured only on Unix"))
}
