//! Numbers, variables and operators, which make up most of any program.
//!
//! Their order cannot be predicted, so all three take one path: each writes an instruction,
//! which counts only for an operator.

use std::hint::select_unpredictable;

use nmpl_bytecode::{Instruction, Op as Byte};

use super::Loader;
use super::constants::SMALL;
use super::stack::FLOOR;
use crate::code::{Instr, Op, Slot};

/// How many instructions of bytecode are taken at once.
pub(super) const LONGEST_RUN: usize = 64;

/// What each operation of the bytecode becomes; `Move` for one that only pushes.
static OPERATIONS: [Option<Op>; 64] = {
    let mut table: [Option<Op>; 64] = [None; 64];
    table[Byte::Push as usize] = Some(Op::Move);
    table[Byte::Load as usize] = Some(Op::Move);
    table[Byte::Add as usize] = Some(Op::Add);
    table[Byte::Sub as usize] = Some(Op::Sub);
    table[Byte::Mul as usize] = Some(Op::Mul);
    table[Byte::Div as usize] = Some(Op::Div);
    table[Byte::Rem as usize] = Some(Op::Rem);
    table[Byte::Shl as usize] = Some(Op::Shl);
    table[Byte::Shr as usize] = Some(Op::Shr);
    table[Byte::BitAnd as usize] = Some(Op::And);
    table[Byte::BitOr as usize] = Some(Op::Or);
    table[Byte::BitXor as usize] = Some(Op::Xor);
    table
};

impl Loader<'_> {
    /// Translates some of them from the start of `code`, and tells how many.
    #[inline]
    pub(super) fn arithmetic(&mut self, code: &[Instruction]) -> usize {
        let variables: &[Slot] = self.layout.variables.as_values_slice();
        let (zero, partials): (Slot, Slot) = (self.layout.constants, self.frame.partials);
        let mut top: Slot = self.stack.top();
        let stack: &mut [Slot] = &mut self.stack.slots;
        let (mut height, mut count, mut made): (usize, usize, usize) = (self.stack.height, 0, 0);
        for instruction in &code[..code.len().min(LONGEST_RUN)] {
            let (byte, operand): (Byte, u32) = (instruction.op(), instruction.operand());
            let Some(op) = OPERATIONS[byte as usize] else { break };
            let (is_operator, is_load): (bool, bool) = (op != Op::Move, byte == Byte::Load);
            if select_unpredictable(is_load, 0, operand) >= SMALL {
                break;
            }
            let variable: Slot = variables
                .get(select_unpredictable(is_load, operand, 0) as usize)
                .copied()
                .unwrap_or(0);
            let (left, right): (Slot, Slot) = (stack[FLOOR + height - 2], top);
            height -= 2 * usize::from(is_operator);
            let result: Slot = partials + height as Slot;
            top = select_unpredictable(
                is_operator,
                result,
                select_unpredictable(is_load, variable, zero + operand),
            );
            stack[FLOOR + height] = top;
            height += 1;
            self.scratch[made % LONGEST_RUN] = Instr::new(op, 0, [result, left, right]);
            made += usize::from(is_operator);
            count += 1;
        }
        self.stack.height = height;
        self.assembler.emit_all(&mut self.scratch[..made]);
        count
    }
}
