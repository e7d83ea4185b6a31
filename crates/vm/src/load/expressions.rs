//! Expressions: from the bytecode's stack to slots.

use nmpl_bytecode::{Instruction, Op as Byte, RoutineId, VariableId};

use super::Loader;
use super::assembler::Jumps;
use super::conditions::Condition;
use crate::code::{Op, Slot, Test};

impl Loader<'_> {
    /// Translates from `*position` to the next operation that is no part of an expression.
    ///
    /// If that operation takes a guard, the guard is returned instead of being on the stack.
    #[inline]
    pub(super) fn expressions(
        &mut self,
        code: &[Instruction],
        position: &mut usize,
    ) -> Option<Condition> {
        loop {
            *position += self.arithmetic(&code[*position..]);
            let instruction: Instruction = code[*position];
            let condition: Condition = match instruction.op() {
                op @ (Byte::Eq | Byte::Ne | Byte::Lt | Byte::Le | Byte::Gt | Byte::Ge) => {
                    *position += 1;
                    self.comparison(op)
                }
                Byte::Not
                | Byte::AndThen
                | Byte::And
                | Byte::OrElse
                | Byte::Or
                | Byte::If
                | Byte::While => self.pop_condition(),
                op if op.is_expression() => {
                    *position += usize::from(self.operand(op, instruction.operand()));
                    continue;
                }
                _ => return None,
            };
            if let Some(guard) = self.logic(condition, code, position) {
                return Some(guard);
            }
        }
    }

    /// Applies the logical operations that follow a condition, and gives it back if it is a guard.
    #[inline]
    fn logic(
        &mut self,
        mut condition: Condition,
        code: &[Instruction],
        position: &mut usize,
    ) -> Option<Condition> {
        loop {
            condition = match code[*position].op() {
                Byte::If | Byte::While => return Some(condition),
                Byte::Not => condition.negated(),
                Byte::Or => self.close_or(condition),
                Byte::And => self.close_or(condition.negated()).negated(),
                op @ (Byte::AndThen | Byte::OrElse) => {
                    let deciding: Condition =
                        if op == Byte::OrElse { condition } else { condition.negated() };
                    let decided: Jumps = self.jump_if(deciding);
                    self.brackets.push(decided);
                    *position += 1;
                    return None;
                }
                _ => {
                    self.push_condition(condition);
                    return None;
                }
            };
            *position += 1;
        }
    }

    #[inline]
    fn comparison(&mut self, op: Byte) -> Condition {
        let (right, left): (Slot, Slot) = (self.pop(), self.pop());
        let test: Test = [Test::Eq, Test::Ne, Test::Lt, Test::Le, Test::Lt, Test::Le]
            [op as usize - Byte::Eq as usize];
        let (left, right) =
            if matches!(op, Byte::Gt | Byte::Ge) { (right, left) } else { (left, right) };
        Condition::new(test, left, right)
    }

    /// Tells whether the operation was of this kind, and not more arithmetic.
    fn operand(&mut self, op: Byte, operand: u32) -> bool {
        match op {
            Byte::Const => {
                self.stack.push(self.constants.slot(self.module.constants[operand as usize]))
            }
            Byte::Push => self.stack.push(self.constants.slot(operand.into())),
            Byte::Call => self.call(RoutineId::from_u32(operand)),
            Byte::LoadCell => {
                let index: Slot = self.pop();
                let result: Slot = self.push_partial();
                self.assembler.emit(Op::Load, result, index, self.variable(operand));
            }
            _ => return false,
        }
        true
    }

    #[inline]
    pub(super) fn variable(&self, operand: u32) -> Slot {
        self.layout.variables[VariableId::from_u32(operand)]
    }

    #[inline]
    pub(super) fn pop(&mut self) -> Slot {
        let top: Slot = self.stack.top();
        self.stack.height -= 1;
        top
    }

    /// Pushes the slot for a result at this height of the stack, and gives it.
    #[inline]
    pub(super) fn push_partial(&mut self) -> Slot {
        let slot: Slot = self.next_partial();
        self.stack.push(slot);
        slot
    }

    #[inline]
    fn next_partial(&self) -> Slot {
        self.frame.partials + self.stack.height as u32
    }

    #[inline]
    pub(super) fn pop_into(&mut self, target: Slot) {
        let value: Slot = self.pop();
        if value != self.next_partial() || !self.assembler.redirect(value, target) {
            self.assembler.emit(Op::Move, target, value, 0);
        }
    }
}
