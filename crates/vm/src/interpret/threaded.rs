//! Dispatch for optimised builds: each handler ends by jumping to the next.

use super::handlers::{COMMON, GUARDS, SHAPES, SKIPPED, with_common_shapes, with_guarded_shapes};
use super::step::source::{LEFT, RIGHT, SLOTS};
use super::step::{Flow, Registers, Words};
use crate::code::{Instr, Op, with_operations};

/// Takes the fields of [`Registers`] one by one, so that they stay in registers.
type Handler = unsafe fn(*const Instr, Words, u64, u64) -> *const Instr;

/// Read as one array, which `Instr::handler` indexes.
#[repr(C)]
struct Handlers {
    singles: [Handler; SHAPES],
    pairs: [[Handler; COMMON.len()]; COMMON.len()],
    guarded: [[Handler; SKIPPED.len()]; GUARDS.len()],
}

macro_rules! singles {
    ($($(#[$doc:meta])* $name:ident $fields:tt)*) => {
        [$(
            single::<{ Op::$name as u8 }, SLOTS>,
            single::<{ Op::$name as u8 }, LEFT>,
            single::<{ Op::$name as u8 }, RIGHT>,
        )*]
    };
}

macro_rules! pairs {
    ($shapes:tt) => { pairs!(@rows $shapes $shapes) };
    (@rows [$($first:tt)*] $seconds:tt) => { [$(pairs!(@row $first $seconds)),*] };
    (@row ($op:ident $source:ident) [$(($next:ident $next_source:ident))*]) => {
        [$(pair::<{ Op::$op as u8 }, $source, { Op::$next as u8 }, $next_source>),*]
    };
}

macro_rules! guarded {
    ([$($guard:tt)*] $ops:tt) => { [$(guarded!(@row $guard $ops)),*] };
    (@row ($op:ident $source:ident) [$($next:ident)*]) => {
        [$(guarded::<{ Op::$op as u8 }, $source, { Op::$next as u8 }>),*]
    };
}

static HANDLERS: Handlers = Handlers {
    singles: with_operations!(singles),
    pairs: with_common_shapes!(pairs),
    guarded: with_guarded_shapes!(guarded),
};

/// Runs until the next pause, and gives the instruction to go on from.
///
/// # Safety
/// The registers are those of a machine that has not halted and has room in its queue.
#[inline(always)]
pub(super) unsafe fn run(Registers { instr, words, last, entries }: Registers) -> *const Instr {
    // SAFETY: the loader numbers handlers as this table does, and gives each instruction its own.
    unsafe {
        let handler: Handler =
            *(&raw const HANDLERS).cast::<Handler>().add((*instr).handler.into());
        handler(instr, words, last, entries)
    }
}

/// # Safety
/// As for [`Registers::step`].
unsafe fn single<const OP: u8, const SOURCE: u8>(
    instr: *const Instr,
    words: Words,
    last: u64,
    entries: u64,
) -> *const Instr {
    let mut registers: Registers = Registers { instr, words, last, entries };
    // SAFETY: the caller's promise; and a step that does not pause leaves the machine ready.
    unsafe {
        match registers.step::<OP, SOURCE>() {
            Flow::Paused => registers.instr,
            Flow::Next | Flow::Jumped => run(registers),
        }
    }
}

/// # Safety
/// As for [`Registers::step`], for this instruction and the one after it.
unsafe fn pair<const OP: u8, const SOURCE: u8, const NEXT: u8, const NEXT_SOURCE: u8>(
    instr: *const Instr,
    words: Words,
    last: u64,
    entries: u64,
) -> *const Instr {
    let mut registers: Registers = Registers { instr, words, last, entries };
    // SAFETY: the caller's promise; and a step that does not pause leaves the machine ready.
    unsafe {
        match registers.step::<OP, SOURCE>() {
            Flow::Paused => registers.instr,
            Flow::Jumped => run(registers),
            Flow::Next => single::<NEXT, NEXT_SOURCE>(
                registers.instr,
                words,
                registers.last,
                registers.entries,
            ),
        }
    }
}

/// # Safety
/// As for [`Registers::step_guarded`].
unsafe fn guarded<const OP: u8, const SOURCE: u8, const NEXT: u8>(
    instr: *const Instr,
    words: Words,
    last: u64,
    entries: u64,
) -> *const Instr {
    let mut registers: Registers = Registers { instr, words, last, entries };
    // SAFETY: the caller's promise; and neither instruction pauses.
    unsafe {
        registers.step_guarded::<OP, SOURCE, NEXT>();
        run(registers)
    }
}
