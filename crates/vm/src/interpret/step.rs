//! What each instruction does.

use std::hint::{cold_path, select_unpredictable};

use super::Pause;
use crate::code::{Instr, Op, Slot, Test};
use crate::layout::{CURSOR, ENTRIES, PAUSE, QUEUE_END, SIZE, TICKS};

/// The machine's memory.
#[derive(Clone, Copy)]
#[repr(transparent)]
pub(super) struct Words(pub(super) *mut u64);

impl Words {
    /// # Safety
    /// The memory is alive and has this word.
    #[inline(always)]
    unsafe fn at(self, index: usize) -> *mut u64 {
        // SAFETY: the caller's promise, and every memory starts with its size.
        unsafe {
            if cfg!(any(debug_assertions, feature = "checked")) {
                assert!((index as u64) < *self.0.add(SIZE as usize));
            }
            self.0.add(index)
        }
    }

    /// # Safety
    /// As for [`Words::at`].
    #[inline(always)]
    unsafe fn get(self, slot: Slot) -> u64 {
        // SAFETY: the caller's promise.
        unsafe { *self.at(slot as usize) }
    }

    /// # Safety
    /// As for [`Words::at`].
    #[inline(always)]
    unsafe fn set(self, slot: Slot, value: u64) {
        // SAFETY: the caller's promise.
        unsafe { *self.at(slot as usize) = value }
    }

    /// # Safety
    /// `array` is the slot of an array's first cell.
    #[inline(always)]
    unsafe fn cell(self, array: Slot, index: u64) -> Option<*mut u64> {
        // SAFETY: an array's length lies before its cells, and nothing changes it.
        unsafe {
            if index < *self.at(array as usize - 1) {
                Some(self.at(array as usize + index as usize))
            } else {
                cold_path();
                None
            }
        }
    }
}

/// Which operand, if any, the instruction before has just computed. Taking it from a register
/// spares the wait for a store and a load.
pub(super) mod source {
    pub(in super::super) const SLOTS: u8 = 0;
    pub(in super::super) const LEFT: u8 = 1;
    pub(in super::super) const RIGHT: u8 = 2;
}

/// What the interpreter keeps in the processor's registers.
#[derive(Clone, Copy)]
pub(super) struct Registers {
    pub(super) instr: *const Instr,
    pub(super) words: Words,
    /// The value that was computed last.
    pub(super) last: u64,
    pub(super) entries: u64,
}

/// Where an instruction left control.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Flow {
    Next,
    Jumped,
    Paused,
}

impl Registers {
    /// Runs one instruction.
    ///
    /// # Safety
    /// The registers are those of a machine that has not halted and has room in its queue, and
    /// the instruction is an `OP` whose operands may come from `SOURCE`.
    #[inline(always)]
    pub(super) unsafe fn step<const OP: u8, const SOURCE: u8>(&mut self) -> Flow {
        let words: Words = self.words;
        // SAFETY: the loader makes fields as `Op::fields` describes, within the memory and the code.
        unsafe {
            let Instr { a, b, c, .. } = *self.instr;
            let last: u64 = self.last;
            let left = || if const { SOURCE == source::LEFT } { last } else { words.get(b) };
            let right = || if const { SOURCE == source::RIGHT } { last } else { words.get(c) };

            // Constant patterns, so that each instance compiles only its own arm.
            let value: u64 = match const { Op::ALL[OP as usize] } {
                Op::Move => left(),
                Op::Add => left().wrapping_add(right()),
                Op::Sub => left().saturating_sub(right()),
                Op::Mul => left().wrapping_mul(right()),
                Op::Div => left().checked_div(right()).unwrap_or(0),
                Op::Rem => left().checked_rem(right()).unwrap_or(left()),
                Op::And => left() & right(),
                Op::Or => left() | right(),
                Op::Xor => left() ^ right(),
                Op::Shl => left().unbounded_shl(right().min(64) as u32),
                Op::Shr => left().unbounded_shr(right().min(64) as u32),
                Op::ShlBy => left().wrapping_shl(c),
                Op::ShrBy => left().wrapping_shr(c),
                Op::DivBy => quotient(left(), words, c),
                Op::RemBy => left() - quotient(left(), words, c) * words.get(c),
                Op::Eq | Op::Ne | Op::Lt | Op::Le => holds::<OP>(left(), right()).into(),
                Op::Load => words.cell(c, left()).map_or(0, |cell| *cell),
                Op::Store => {
                    if let Some(cell) = words.cell(a, left()) {
                        *cell = right();
                    }
                    return self.advance();
                }
                Op::Fill => {
                    let value: u64 = left();
                    (a as usize..a as usize + c as usize).for_each(|cell| *words.at(cell) = value);
                    return self.advance();
                }
                Op::Jump => return self.jump(a),
                Op::JumpEq | Op::JumpNe | Op::JumpLt | Op::JumpLe => {
                    return if holds::<OP>(left(), right()) {
                        self.jump(a)
                    } else {
                        self.advance()
                    };
                }
                Op::EnterEq | Op::EnterNe | Op::EnterLt | Op::EnterLe => {
                    return if holds::<OP>(left(), right()) {
                        self.enter(a)
                    } else {
                        self.advance()
                    };
                }
                Op::Call => {
                    words.set(b, c.into());
                    self.jump(a);
                    return self.tick();
                }
                Op::Return => return self.jump((words.get(b) as u32).wrapping_sub(c)),
                Op::Emit => return self.emit(a.into(), left()),
                Op::EmitCell => {
                    return match words.cell(c, left()) {
                        Some(cell) => self.emit(left() << 32 | u64::from(a), *cell),
                        None => self.advance(),
                    };
                }
                Op::Tick => {
                    self.advance();
                    return self.tick();
                }
                Op::Halt => return self.pause(Pause::Halted),
            };
            words.set(a, value);
            self.last = value;
            self.advance()
        }
    }

    /// Runs a jump over one `NEXT` and that instruction, without a branch that could be mispredicted.
    ///
    /// # Safety
    /// As for [`Registers::step`], for both. `NEXT` computes a value.
    #[inline(always)]
    pub(super) unsafe fn step_guarded<const OP: u8, const SOURCE: u8, const NEXT: u8>(
        &mut self,
    ) -> Flow {
        // SAFETY: the caller's promise, and the fields of both instructions are slots.
        unsafe {
            let (Instr { b, c, .. }, Instr { a, .. }) = (*self.instr, *self.instr.add(1));
            let left: u64 =
                if const { SOURCE == source::LEFT } { self.last } else { self.words.get(b) };
            let right: u64 =
                if const { SOURCE == source::RIGHT } { self.last } else { self.words.get(c) };
            let old: u64 = self.words.get(a);
            self.advance();
            self.step::<NEXT, { source::SLOTS }>();
            self.words.set(a, select_unpredictable(holds::<OP>(left, right), old, self.last));
        }
        Flow::Next
    }

    #[inline(always)]
    fn advance(&mut self) -> Flow {
        self.instr = self.instr.wrapping_add(1);
        Flow::Next
    }

    #[inline(always)]
    fn jump(&mut self, offset: u32) -> Flow {
        // A conditional move in place of the branch would make all later steps wait for the guard.
        #[cfg(tail_calls)]
        // SAFETY: there is no instruction in it.
        unsafe {
            std::arch::asm!("", options(nomem, nostack, preserves_flags))
        };
        self.instr = self.instr.wrapping_offset(offset.cast_signed() as isize);
        Flow::Jumped
    }

    /// # Safety
    /// The memory is alive.
    #[inline(always)]
    unsafe fn enter(&mut self, offset: u32) -> Flow {
        self.jump(offset);
        if let Some(entries) = self.entries.checked_sub(1) {
            self.entries = entries;
            return Flow::Jumped;
        }
        // SAFETY: the caller's promise.
        unsafe { self.pause(Pause::Entered) }
    }

    /// # Safety
    /// The memory is alive.
    #[inline(always)]
    unsafe fn tick(&mut self) -> Flow {
        // SAFETY: every memory has the control words.
        unsafe {
            let ticks: u64 = self.words.get(TICKS) - 1;
            self.words.set(TICKS, ticks);
            if ticks == 0 { self.pause(Pause::Yielded) } else { Flow::Jumped }
        }
    }

    /// # Safety
    /// The memory is alive and its queue is not full.
    #[inline(always)]
    unsafe fn emit(&mut self, head: u64, value: u64) -> Flow {
        self.advance();
        // SAFETY: the cursor is within the queue, since filling it pauses the run.
        unsafe {
            let cursor: Slot = self.words.get(CURSOR) as Slot;
            self.words.set(cursor, head);
            self.words.set(cursor + 1, value);
            self.words.set(CURSOR, u64::from(cursor + 2));
            if cursor + 2 == QUEUE_END { self.pause(Pause::Yielded) } else { Flow::Next }
        }
    }

    /// # Safety
    /// The memory is alive.
    #[inline(always)]
    pub(super) unsafe fn pause(&mut self, pause: Pause) -> Flow {
        cold_path();
        // SAFETY: every memory has the control words.
        unsafe {
            self.words.set(PAUSE, pause as u64);
            self.words.set(ENTRIES, self.entries);
        }
        Flow::Paused
    }
}

#[inline(always)]
fn holds<const OP: u8>(left: u64, right: u64) -> bool {
    match const { Test::of(Op::ALL[OP as usize]) } {
        Some(Test::Eq) => left == right,
        Some(Test::Ne) => left != right,
        Some(Test::Lt) => left < right,
        Some(Test::Le) => left <= right,
        None => false,
    }
}

/// # Safety
/// The slot holds a divisor, and the next two its multiplier and shift.
#[inline(always)]
unsafe fn quotient(dividend: u64, words: Words, divisor: Slot) -> u64 {
    // SAFETY: the caller's promise.
    let (multiplier, shift) =
        unsafe { (*words.at(divisor as usize + 1), *words.at(divisor as usize + 2)) };
    let high: u64 = ((u128::from(dividend) * u128::from(multiplier)) >> 64) as u64;
    (((dividend - high) >> 1) + high).wrapping_shr(shift as u32)
}
