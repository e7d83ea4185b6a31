//! The interpreter.
//!
//! It checks neither slots nor jumps. That rests on the verifier, which proves that every operand
//! names something and that regions nest, and on the loader, which makes slots only from the
//! layout, ends each body with `Return` or `Halt`, and lets only `Call` write a link. Debug builds
//! and the feature `checked` test each slot all the same.

mod handlers;
mod step;
#[cfg(tail_calls)]
mod threaded;

pub(crate) use self::handlers::{choose_handlers, plain_handler};
use self::step::{Registers, Words};
use crate::code::{Address, Instr};
use crate::layout::{ENTRIES, PAUSE};
use crate::machine::Machine;

/// Why the interpreter returned.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Pause {
    /// It is at the start of a loop's body, with no entries left to pay for that.
    Entered,
    /// The queue of events is full, or it has run long enough.
    Yielded,
    Halted,
}

/// Runs until the next pause. The queue of events must not be full.
#[inline]
pub(crate) fn run(machine: &mut Machine<'_>) -> Pause {
    #[cfg(tail_calls)]
    // SAFETY: `resume` gives the registers of a machine that is ready to run.
    return resume(machine, |registers| unsafe { threaded::run(registers) });
    #[cfg(not(tail_calls))]
    run_steps(machine, u64::MAX)
}

/// As [`run`], but yields after at most `steps` instructions.
#[cfg(any(feature = "jit", not(tail_calls)))]
pub(crate) fn run_steps(machine: &mut Machine<'_>, steps: u64) -> Pause {
    resume(machine, |mut registers| {
        for _ in 0..steps {
            // SAFETY: `resume` gives the registers of a machine that is ready to run, and each
            // step that does not pause leaves it so.
            if !unsafe { handlers::step_once(&mut registers) } {
                return registers.instr;
            }
        }
        // SAFETY: as above.
        unsafe { registers.pause(Pause::Yielded) };
        registers.instr
    })
}

#[inline]
fn resume(machine: &mut Machine<'_>, run: impl FnOnce(Registers) -> *const Instr) -> Pause {
    let address: usize = machine.address as usize;
    let last: u64 = match machine.code()[..address].last() {
        Some(before) if before.op.is_value() => machine.memory[before.a as usize],
        _ => 0,
    };
    let code: *const Instr = machine.code().as_ptr();
    let end: *const Instr = run(Registers {
        instr: code.wrapping_add(address),
        entries: machine.memory[ENTRIES as usize],
        words: Words(machine.memory.as_mut_ptr()),
        last,
    });
    machine.address = ((end.addr() - code.addr()) / size_of::<Instr>()) as Address;
    [Pause::Entered, Pause::Yielded, Pause::Halted][machine.memory[PAUSE as usize] as usize]
}
