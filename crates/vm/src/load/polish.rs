//! Improvements that pay only in code that may run many times.

use super::Loader;
use super::constants::Constants;
use crate::code::{Address, Instr, Op};
use crate::interpret;

impl Loader<'_> {
    /// Tunes the code from `start` on, all of whose jumps are resolved.
    pub(super) fn polish(&mut self, start: Address) {
        let code: &mut [Instr] = &mut self.assembler.code[start as usize..];
        // Backwards, so that one step leads to the end of a chain of jumps.
        for address in (0..code.len()).rev() {
            let instr: Instr = code[address];
            code[address].flags |= Instr::REPEATED;
            match instr.op {
                Op::Div | Op::Rem | Op::Shl | Op::Shr => {
                    (code[address].op, code[address].c) = cheaper(instr, &mut self.constants);
                }
                Op::Jump | Op::JumpEq | Op::JumpNe | Op::JumpLt | Op::JumpLe => {
                    if let Some(&Instr { op: Op::Jump, a: further, .. }) =
                        code.get(address + instr.a as usize)
                    {
                        code[address].a += further;
                    }
                }
                _ => {}
            }
        }
        interpret::choose_handlers(code);
    }
}

/// A quicker operation and right operand, where that operand is a constant.
fn cheaper(instr: Instr, constants: &mut Constants) -> (Op, u32) {
    match (instr.op, constants.value(instr.c)) {
        (Op::Shl, Some(count @ ..64)) => (Op::ShlBy, count as u32),
        (Op::Shr, Some(count @ ..64)) => (Op::ShrBy, count as u32),
        (Op::Div, Some(divisor)) if divisor.is_power_of_two() => (Op::ShrBy, divisor.ilog2()),
        (Op::Rem, Some(divisor)) if divisor.is_power_of_two() => {
            (Op::And, constants.slot(divisor - 1))
        }
        (Op::Div, Some(divisor @ 1..)) => (Op::DivBy, constants.divisor(divisor)),
        (Op::Rem, Some(divisor @ 1..)) => (Op::RemBy, constants.divisor(divisor)),
        _ => (instr.op, instr.c),
    }
}
