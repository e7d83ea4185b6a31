//! Without Unix signals an interrupt ends the process at once, and loses the last 20 ms of events.

use nmpl_vm::Cancel;

pub(crate) struct Interrupts(());

impl Interrupts {
    pub(crate) fn catch(_: Cancel) -> Interrupts {
        Interrupts(())
    }

    pub(crate) fn end_process_if_caught(self) {}
}

pub(crate) fn renew_grace_if_interrupted() -> bool {
    false
}

pub(crate) fn is_stdout_abandoned() -> bool {
    false
}

pub(crate) fn wait_for_stdout() {
    std::thread::yield_now();
}

pub(crate) fn widen_stdout_pipe() {}
