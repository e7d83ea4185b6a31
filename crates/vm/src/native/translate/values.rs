//! Arithmetic and reading cells.

use cranelift_codegen::ir::condcodes::{CondCode, IntCC};
use cranelift_codegen::ir::types::I64;
use cranelift_codegen::ir::{Block, DataFlowGraph, InstBuilder, InstructionData, Opcode, Value};

use super::{TRUSTED, Translator};
use crate::code::{Op, Test};
use crate::native::piece::{Cells, Node};

pub(super) fn condition_code(op: Op) -> IntCC {
    match Test::of(op).expect("the operation compares") {
        Test::Eq => IntCC::Equal,
        Test::Ne => IntCC::NotEqual,
        Test::Lt => IntCC::UnsignedLessThan,
        Test::Le => IntCC::UnsignedLessThanOrEqual,
    }
}

impl Translator<'_> {
    /// The value, if it is plainly a constant.
    pub(super) fn known(&self, value: Value) -> Option<u64> {
        let graph: &DataFlowGraph = &self.builder.func.dfg;
        match graph.insts[graph.value_def(value).inst()?] {
            InstructionData::UnaryImm { opcode: Opcode::Iconst, imm } => {
                Some(imm.bits().cast_unsigned())
            }
            _ => None,
        }
    }

    pub(super) fn compute(&mut self, node: &Node, left: Value, right: Value) -> Value {
        let (left, right): (Value, Value) =
            if node.op.is_commutative() && self.known(left).is_some() {
                (right, left)
            } else {
                (left, right)
            };
        match node.op {
            Op::Move => left,
            Op::Add => self.builder.ins().iadd(left, right),
            Op::Sub => self.subtract(left, right),
            Op::Mul => self.multiply(left, right),
            Op::Div | Op::Rem => self.divide(node.op, left, right),
            Op::And => self.builder.ins().band(left, right),
            Op::Or => self.builder.ins().bor(left, right),
            Op::Xor => self.builder.ins().bxor(left, right),
            Op::Shl | Op::Shr => self.shift(node.op, left, right),
            Op::Eq | Op::Ne | Op::Lt | Op::Le => {
                let holds: Value = self.test(condition_code(node.op), left, right);
                self.builder.ins().uextend(I64, holds)
            }
            Op::Load => self.load_cell(node.cells, left),
            op => unreachable!("{op:?} computes no value in a piece"),
        }
    }

    /// A constant goes on the right, where the processor takes one.
    pub(super) fn test(&mut self, code: IntCC, left: Value, right: Value) -> Value {
        match self.known(left) {
            Some(_) => self.builder.ins().icmp(code.swap_args(), right, left),
            None => self.builder.ins().icmp(code, left, right),
        }
    }

    fn subtract(&mut self, left: Value, right: Value) -> Value {
        let zero: Value = self.constant(0);
        let difference: Value = self.builder.ins().isub(left, right);
        let is_short: Value = self.test(IntCC::UnsignedLessThan, left, right);
        self.builder.ins().select(is_short, zero, difference)
    }

    pub(super) fn multiply(&mut self, value: Value, factor: Value) -> Value {
        let known: Option<u64> = self.known(factor);
        let mut times = |power: u64| self.builder.ins().ishl_imm_u(value, i64::from(power.ilog2()));
        match known {
            Some(factor) if factor.is_power_of_two() => times(factor),
            Some(factor) if factor.wrapping_sub(1).is_power_of_two() => {
                let less: Value = times(factor - 1);
                self.builder.ins().iadd(value, less)
            }
            Some(factor) if factor.wrapping_add(1).is_power_of_two() => {
                let more: Value = times(factor + 1);
                self.builder.ins().isub(more, value)
            }
            _ => self.builder.ins().imul(value, factor),
        }
    }

    fn shift(&mut self, op: Op, value: Value, count: Value) -> Value {
        let shifted: Value = match op {
            Op::Shl => self.builder.ins().ishl(value, count),
            _ => self.builder.ins().ushr(value, count),
        };
        if let Some(..64) = self.known(count) {
            return shifted;
        }
        let is_short: Value = self.builder.ins().icmp_imm_u(IntCC::UnsignedLessThan, count, 64);
        let zero: Value = self.constant(0);
        self.builder.ins().select(is_short, shifted, zero)
    }

    fn load_cell(&mut self, cells: Cells, index: Value) -> Value {
        let load = |this: &mut Self| {
            let (base, offset): (Value, i32) = this.address(cells.first, Some(index));
            this.builder.ins().load(I64, TRUSTED, base, offset)
        };
        match self.is_outside(cells, index) {
            Some(is_outside) => self.unless(is_outside, |this| this.constant(0), load),
            None => load(self),
        }
    }

    /// The check of an index, unless it is known to pass.
    pub(super) fn is_outside(&mut self, cells: Cells, index: Value) -> Option<Value> {
        let length: u64 = cells.length.into();
        self.known(index).is_none_or(|index| index >= length).then(|| {
            self.builder.ins().icmp_imm_u(
                IntCC::UnsignedGreaterThanOrEqual,
                index,
                length.cast_signed(),
            )
        })
    }

    /// What `usual` computes or, in the rare case, `fallback`.
    pub(super) fn unless(
        &mut self,
        is_rare: Value,
        fallback: impl FnOnce(&mut Self) -> Value,
        usual: impl FnOnce(&mut Self) -> Value,
    ) -> Value {
        let (rare, join): (Block, Block) = (self.cold_block(), self.builder.create_block());
        let result: Value = self.builder.append_block_param(join, I64);
        self.leave_if(is_rare, rare);
        let value: Value = usual(self);
        self.builder.ins().jump(join, &[value.into()]);
        self.open(rare);
        let value: Value = fallback(self);
        self.builder.ins().jump(join, &[value.into()]);
        self.open(join);
        result
    }
}
