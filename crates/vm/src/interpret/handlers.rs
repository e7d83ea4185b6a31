//! The numbering of handlers, and the choice of one for each instruction.
//!
//! A *shape* is an operation with a source for its operands. Each shape has a handler, and so has
//! each pair of common shapes: it runs two neighbouring instructions for the price of one dispatch.
//! So does a jump over one simple assignment, which needs no branch at all.
//! The second keeps a handler of its own, so a jump may still land on it.

use super::step::source::{LEFT, RIGHT, SLOTS};
use crate::code::{Field, Instr, Op};

pub(super) const SOURCES: usize = 3;
pub(super) const SHAPES: usize = Op::ALL.len() * SOURCES;

pub(super) const fn shape(op: Op, source: u8) -> usize {
    op as usize * SOURCES + source as usize
}

/// Calls `$then!` with the shapes that are paired.
macro_rules! with_common_shapes {
    ($then:ident) => {
        $then! {[
            (Move SLOTS)
            (Add SLOTS) (Add LEFT)
            (Sub SLOTS) (Sub LEFT)
            (Mul SLOTS) (Mul LEFT)
            (Rem SLOTS)
            (And SLOTS) (And LEFT)
            (Or LEFT)
            (Xor SLOTS) (Xor LEFT)
            (ShlBy SLOTS) (ShlBy LEFT)
            (ShrBy SLOTS) (ShrBy LEFT)
            (DivBy SLOTS)
            (RemBy SLOTS) (RemBy LEFT)
            (Load SLOTS) (Load LEFT)
            (Store SLOTS) (Store LEFT) (Store RIGHT)
            (Jump SLOTS)
            (JumpEq SLOTS) (JumpEq LEFT)
            (JumpNe SLOTS) (JumpNe LEFT)
            (JumpLt SLOTS) (JumpLt LEFT) (JumpLt RIGHT)
            (JumpLe SLOTS) (JumpLe LEFT) (JumpLe RIGHT)
            (EnterNe SLOTS) (EnterNe LEFT)
            (EnterLt SLOTS) (EnterLt LEFT) (EnterLt RIGHT)
            (EnterLe SLOTS) (EnterLe LEFT)
        ]}
    };
}
#[cfg(tail_calls)]
pub(super) use with_common_shapes;

macro_rules! list {
    ([$(($op:ident $source:ident))*]) => { &[$(shape(Op::$op, $source)),*] };
}
pub(super) const COMMON: &[usize] = with_common_shapes!(list);

/// Calls `$then!` with the jumps and the operations that they may skip without a branch.
macro_rules! with_guarded_shapes {
    ($then:ident) => {
        $then! {
            [
                (JumpEq SLOTS) (JumpEq LEFT)
                (JumpNe SLOTS) (JumpNe LEFT)
                (JumpLt SLOTS) (JumpLt LEFT) (JumpLt RIGHT)
                (JumpLe SLOTS) (JumpLe LEFT) (JumpLe RIGHT)
            ]
            [Move Add Sub Xor]
        }
    };
}
#[cfg(tail_calls)]
pub(super) use with_guarded_shapes;

macro_rules! lists {
    ($guards:tt [$($op:ident)*]) => { (list!($guards), &[$(Op::$op),*]) };
}
const GUARDED: (&[usize], &[Op]) = with_guarded_shapes!(lists);
pub(super) const GUARDS: &[usize] = GUARDED.0;
pub(super) const SKIPPED: &[Op] = GUARDED.1;

const FIRST_PAIR: usize = SHAPES;
const FIRST_GUARDED: usize = FIRST_PAIR + COMMON.len() * COMMON.len();

/// For each shape, its place among the common ones.
static PLACES: [Option<u8>; SHAPES] = {
    let mut places: [Option<u8>; SHAPES] = [None; SHAPES];
    let mut place: usize = 0;
    while place < COMMON.len() {
        places[COMMON[place]] = Some(place as u8);
        place += 1;
    }
    places
};

/// The handler that runs just this operation and assumes nothing.
#[inline]
pub(crate) fn plain_handler(op: Op) -> u16 {
    shape(op, SLOTS) as u16
}

/// Gives each instruction of finished code the best handler.
pub(crate) fn choose_handlers(code: &mut [Instr]) {
    // The operation of the next instruction, and the place of its shape.
    let mut next: (Op, Option<u8>) = (Op::Halt, None);
    for address in (0..code.len()).rev() {
        let before: Option<Instr> = code[..address].last().copied();
        let instr: &mut Instr = &mut code[address];
        let source: u8 = match before {
            Some(before) if before.op.is_value() && !instr.has(Instr::TARGET) => {
                source(instr, before.a)
            }
            _ => SLOTS,
        };
        let shape: usize = shape(instr.op, source);
        let guarded: Option<usize> =
            if instr.a == 2 { guarded_handler(shape, next.0) } else { None };
        instr.handler = match (guarded, PLACES[shape], next.1) {
            (Some(handler), ..) => handler,
            (_, Some(first), Some(second)) => {
                FIRST_PAIR + usize::from(first) * COMMON.len() + usize::from(second)
            }
            _ => shape,
        } as u16;
        next = (instr.op, PLACES[shape]);
    }
}

fn guarded_handler(shape: usize, next: Op) -> Option<usize> {
    let row: usize = GUARDS.iter().position(|&guard| guard == shape)?;
    Some(FIRST_GUARDED + row * SKIPPED.len() + SKIPPED.iter().position(|&op| op == next)?)
}

#[inline]
fn source(instr: &mut Instr, computed: u32) -> u8 {
    let [_, left, right] = instr.op.fields();
    if left == Field::Read && instr.b == computed {
        LEFT
    } else if right != Field::Read || instr.c != computed {
        SLOTS
    } else if instr.op.is_commutative() {
        std::mem::swap(&mut instr.b, &mut instr.c);
        LEFT
    } else {
        RIGHT
    }
}

/// Runs one instruction, even if its handler is a pair's, and tells whether the run can go on.
///
/// # Safety
/// The registers are those of a machine that has not halted and has room in its queue.
#[cfg(any(feature = "jit", not(tail_calls)))]
pub(super) unsafe fn step_once(registers: &mut super::step::Registers) -> bool {
    use super::step::{Flow, Registers};

    type Step = unsafe fn(&mut Registers) -> Flow;

    macro_rules! table {
        ($($(#[$doc:meta])* $name:ident $fields:tt)*) => {
            [$(
                Registers::step::<{ Op::$name as u8 }, SLOTS>,
                Registers::step::<{ Op::$name as u8 }, LEFT>,
                Registers::step::<{ Op::$name as u8 }, RIGHT>,
            )*]
        };
    }
    static STEPS: [Step; SHAPES] = crate::code::with_operations!(table);

    macro_rules! guarded {
        ([$($guard:tt)*] $ops:tt) => { [$(guarded!(@row $guard $ops)),*] };
        (@row ($op:ident $source:ident) [$($next:ident)*]) => {
            [$(Registers::step_guarded::<{ Op::$op as u8 }, $source, { Op::$next as u8 }>),*]
        };
    }
    static GUARDED_STEPS: [[Step; SKIPPED.len()]; GUARDS.len()] = with_guarded_shapes!(guarded);

    // SAFETY: the caller's promise; and the loader chose the handler for this instruction.
    unsafe {
        let step: Step = match usize::from((*registers.instr).handler) {
            shape @ ..FIRST_PAIR => STEPS[shape],
            pair @ ..FIRST_GUARDED => STEPS[COMMON[(pair - FIRST_PAIR) / COMMON.len()]],
            guarded => GUARDED_STEPS.as_flattened()[guarded - FIRST_GUARDED],
        };
        step(registers) != Flow::Paused
    }
}
