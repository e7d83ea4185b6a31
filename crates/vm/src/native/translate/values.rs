//! Arithmetic, none of which may trap.

use cranelift_codegen::ir::condcodes::IntCC;
use cranelift_codegen::ir::types::I64;
use cranelift_codegen::ir::{Block, InstBuilder, Value};

use super::{TRUSTED, Translator};
use crate::code::{Op, Test};
use crate::native::piece::{Node, Operand};

pub(super) fn condition_code(op: Op) -> IntCC {
    match Test::of(op).expect("the operation compares") {
        Test::Eq => IntCC::Equal,
        Test::Ne => IntCC::NotEqual,
        Test::Lt => IntCC::UnsignedLessThan,
        Test::Le => IntCC::UnsignedLessThanOrEqual,
    }
}

impl Translator<'_> {
    pub(super) fn compute(&mut self, node: &Node, left: Value, right: Value) -> Value {
        match node.op {
            Op::Move => left,
            Op::Add => self.builder.ins().iadd(left, right),
            Op::Sub => {
                let larger: Value = self.builder.ins().umax(left, right);
                self.builder.ins().isub(larger, right)
            }
            Op::Mul => self.builder.ins().imul(left, right),
            Op::Div | Op::Rem => self.divide(node, left, right),
            Op::And => self.builder.ins().band(left, right),
            Op::Or => self.builder.ins().bor(left, right),
            Op::Xor => self.builder.ins().bxor(left, right),
            Op::Shl | Op::Shr => self.shift(node, left, right),
            Op::Eq | Op::Ne | Op::Lt | Op::Le => {
                let holds: Value = self.builder.ins().icmp(condition_code(node.op), left, right);
                self.builder.ins().uextend(I64, holds)
            }
            Op::Load => {
                let is_outside: Value = self.is_outside(node, left);
                self.unless(is_outside, Operand::Constant(0), |this| {
                    let (base, offset): (Value, i32) = this.address(node.cells.first, Some(left));
                    this.builder.ins().load(I64, TRUSTED, base, offset)
                })
            }
            op => unreachable!("{op:?} computes no value in a piece"),
        }
    }

    pub(super) fn is_outside(&mut self, node: &Node, index: Value) -> Value {
        self.builder.ins().icmp_imm_u(
            IntCC::UnsignedGreaterThanOrEqual,
            index,
            i64::from(node.cells.length),
        )
    }

    fn shift(&mut self, node: &Node, value: Value, count: Value) -> Value {
        let shifted: Value = match node.op {
            Op::Shl => self.builder.ins().ishl(value, count),
            _ => self.builder.ins().ushr(value, count),
        };
        if let Operand::Constant(..64) = node.right {
            return shifted;
        }
        let is_short: Value = self.builder.ins().icmp_imm_u(IntCC::UnsignedLessThan, count, 64);
        let zero: Value = self.constant(0);
        self.builder.ins().select(is_short, shifted, zero)
    }

    /// Cranelift itself turns a division by a constant into a multiplication.
    fn divide(&mut self, node: &Node, dividend: Value, divisor: Value) -> Value {
        let divide = |this: &mut Self| match node.op {
            Op::Div => this.builder.ins().udiv(dividend, divisor),
            _ => this.builder.ins().urem(dividend, divisor),
        };
        if let Operand::Constant(1..) = node.right {
            return divide(self);
        }
        let is_zero: Value = self.builder.ins().icmp_imm_u(IntCC::Equal, divisor, 0);
        self.unless(
            is_zero,
            if node.op == Op::Div { Operand::Constant(0) } else { node.left },
            divide,
        )
    }

    /// What `usual` computes or, in the rare case, `fallback`.
    fn unless(
        &mut self,
        is_rare: Value,
        fallback: Operand,
        usual: impl FnOnce(&mut Self) -> Value,
    ) -> Value {
        let (rare, join): (Block, Block) = (self.cold_block(), self.builder.create_block());
        let result: Value = self.builder.append_block_param(join, I64);
        self.leave_if(is_rare, rare);
        let value: Value = usual(self);
        self.builder.ins().jump(join, &[value.into()]);
        self.open(rare);
        let value: Value = self.read(fallback);
        self.builder.ins().jump(join, &[value.into()]);
        self.open(join);
        result
    }
}
