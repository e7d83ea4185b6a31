//! The calls into native code and back out of it.

use std::any::Any;
use std::ops::ControlFlow;
use std::panic::{self, AssertUnwindSafe};
use std::sync::atomic::{AtomicU32, Ordering};
use std::time::Duration;

use super::compiler::Entry;
use crate::Outcome;
use crate::code::Address;
use crate::delivery::Deliver;
use crate::interpret::Pause;
use crate::layout::{CURSOR, ENDED, HOST, QUEUE};
use crate::machine::Machine;

/// Native code counts nothing. Its loops read an alarm, which another thread raises this often.
pub(super) const ALARM_PERIOD: Duration = Duration::from_millis(10);

/// What a piece returns in place of the address to go on from.
pub(super) const HALTED: u64 = u64::MAX;
pub(super) const OUT_OF_FUEL: u64 = u64::MAX - 1;
pub(super) const ENDED_BY_HOST: u64 = u64::MAX - 2;

struct Host<'a> {
    delivery: &'a mut dyn Deliver,
    alarm: &'a AtomicU32,
    /// How a delivery ended the run. A panic may not unwind through native code, so it waits here.
    ending: Option<Result<Outcome, Box<dyn Any + Send>>>,
}

/// Runs one piece, and breaks if the run is over.
///
/// # Safety
/// The piece was planned for this machine at its current address, and its code is still mapped.
#[inline]
pub(super) unsafe fn run(
    entry: Entry,
    machine: &mut Machine<'_>,
    delivery: &mut dyn Deliver,
    alarm: &AtomicU32,
) -> ControlFlow<Outcome> {
    let mut host: Host<'_> = Host { delivery, alarm, ending: None };
    machine.memory[HOST as usize] = (&raw mut host).expose_provenance() as u64;
    // SAFETY: the caller's promise. A piece uses the slots of the register code, and checks indices.
    let result: u64 =
        machine.with_allowance(u64::MAX, |machine| unsafe { entry(machine.memory.as_mut_ptr()) });
    match (result, host.ending) {
        (_, Some(Err(panic))) => panic::resume_unwind(panic),
        (_, Some(Ok(outcome))) => return ControlFlow::Break(outcome),
        (HALTED, None) => return machine.serve(Pause::Halted, host.delivery),
        (OUT_OF_FUEL, None) => return ControlFlow::Break(Outcome::OutOfFuel),
        (address, None) => machine.address = address as Address,
    }
    // A call tree has no loop in which to notice the alarm.
    if alarm.load(Ordering::Relaxed) != 0 {
        alarm.store(0, Ordering::Relaxed);
        host.delivery.deliver(machine.take_queued())?;
    }
    ControlFlow::Continue(())
}

/// What native code calls when the alarm is raised or the queue is full.
///
/// # Safety
/// `memory` is what [`run`] gave to the piece that is running.
pub(super) unsafe extern "C" fn serve(memory: *mut u64) {
    // SAFETY: the caller's promise. So the host is alive and otherwise idle, and the cursor lies
    // within the queue.
    unsafe {
        let host: &mut Host<'_> =
            &mut *std::ptr::with_exposed_provenance_mut(*memory.add(HOST as usize) as usize);
        let end: u64 = memory.add(CURSOR as usize).replace(QUEUE.into());
        let queued: &[u64] =
            std::slice::from_raw_parts(memory.add(QUEUE as usize), end as usize - QUEUE as usize);
        host.alarm.store(0, Ordering::Relaxed);
        let deliver =
            AssertUnwindSafe(|| host.delivery.deliver(queued.as_chunks().0).break_value());
        host.ending = panic::catch_unwind(deliver).transpose();
        *memory.add(ENDED as usize) = host.ending.is_some().into();
    }
}
