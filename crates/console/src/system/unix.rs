//! Signals and pipes, for which the standard library has no interface.

use std::sync::OnceLock;
use std::sync::atomic::{AtomicI32, Ordering};
use std::{mem, ptr};

use libc::{STDOUT_FILENO, c_int, c_short, sighandler_t};
use nmpl_vm::Cancel;

/// How long an interrupted run waits for a reader that takes nothing.
const GRACE_SECONDS: u32 = 3;

static RUN: OnceLock<Cancel> = OnceLock::new();

/// The first signal that was caught, or 0.
static CAUGHT: AtomicI32 = AtomicI32::new(0);

/// Turns an interrupt into a cancellation, so that the events so far are written.
pub(crate) struct Interrupts(());

impl Interrupts {
    /// Only the first run of a process can be interrupted so, and neither command makes a second.
    pub(crate) fn catch(run: Cancel) -> Interrupts {
        if RUN.set(run).is_ok() {
            for signal in [libc::SIGINT, libc::SIGTERM, libc::SIGHUP] {
                // What the parent chose to ignore, as `nohup` does, stays ignored.
                if set_handler(signal, on_interrupt as *const () as sighandler_t) == libc::SIG_IGN {
                    set_handler(signal, libc::SIG_IGN);
                }
            }
        }
        Interrupts(())
    }

    /// Dies of the signal, if one came, so that a shell knows that the command was interrupted.
    pub(crate) fn end_process_if_caught(self) {
        raise_caught(0);
    }
}

extern "C" fn on_interrupt(signal: c_int) {
    if CAUGHT.compare_exchange(0, signal, Ordering::Relaxed, Ordering::Relaxed).is_ok() {
        RUN.get().inspect(|run| run.cancel());
        set_handler(libc::SIGALRM, raise_caught as *const () as sighandler_t);
        renew_grace_if_interrupted();
    }
}

extern "C" fn raise_caught(_: c_int) {
    let signal: c_int = CAUGHT.load(Ordering::Relaxed);
    if signal != 0 {
        set_handler(signal, libc::SIG_DFL);
        // SAFETY: it takes a number, and may be called in a signal handler.
        unsafe { libc::raise(signal) };
    }
}

/// Gives the handler that was set before. A blocked write is not restarted after the signal.
fn set_handler(signal: c_int, handler: sighandler_t) -> sighandler_t {
    // SAFETY: all zeros is an action with no flags and an empty mask. The handlers of this file
    // touch only atomics, and call only functions that may be called in a handler, as this one may.
    unsafe {
        let (mut new, mut old): (libc::sigaction, libc::sigaction) = mem::zeroed();
        new.sa_sigaction = handler;
        libc::sigaction(signal, &raw const new, ptr::from_mut(&mut old));
        old.sa_sigaction
    }
}

/// Whether an interrupt has come. If so, the process has a few more seconds to live.
pub(crate) fn renew_grace_if_interrupted() -> bool {
    let is_interrupted: bool = CAUGHT.load(Ordering::Relaxed) != 0;
    if is_interrupted {
        // SAFETY: it takes a number, and may be called in a signal handler.
        unsafe { libc::alarm(GRACE_SECONDS) };
    }
    is_interrupted
}

/// Whether standard output is a pipe that nobody reads any more.
pub(crate) fn is_stdout_abandoned() -> bool {
    poll_stdout(0) & libc::POLLERR != 0
}

/// For a standard output that the parent made non-blocking.
pub(crate) fn wait_for_stdout() {
    poll_stdout(-1);
}

fn poll_stdout(milliseconds: c_int) -> c_short {
    let mut entry: libc::pollfd =
        libc::pollfd { fd: STDOUT_FILENO, events: libc::POLLOUT, revents: 0 };
    // SAFETY: the pointer is to the one entry that the count announces.
    unsafe { libc::poll(&raw mut entry, 1, milliseconds) };
    entry.revents
}

/// Lets the writer fill its next buffer while the reader empties the last. It may be refused.
pub(crate) fn widen_stdout_pipe() {
    #[cfg(target_os = "linux")]
    // SAFETY: it takes only numbers, and does nothing to a file that is no pipe.
    unsafe {
        libc::fcntl(STDOUT_FILENO, libc::F_SETPIPE_SZ, 1 << 20)
    };
}
