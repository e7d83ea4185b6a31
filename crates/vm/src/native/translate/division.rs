//! Division, which never traps and avoids the divider where the divisor is known.

use cranelift_codegen::ir::condcodes::IntCC;
use cranelift_codegen::ir::{InstBuilder, Value};

use super::Translator;
use crate::code::Op;
use crate::reciprocal::Reciprocal;

impl Translator<'_> {
    pub(super) fn divide(&mut self, op: Op, dividend: Value, divisor: Value) -> Value {
        match (op, self.known(divisor)) {
            (Op::Div, Some(0)) => divisor,
            (_, Some(0)) => dividend,
            (Op::Div, Some(known)) => self.quotient(dividend, known),
            (_, Some(known)) if known.is_power_of_two() => {
                let mask: Value = self.constant(known - 1);
                self.builder.ins().band(dividend, mask)
            }
            (_, Some(known)) => {
                let quotient: Value = self.quotient(dividend, known);
                let whole: Value = self.multiply(quotient, divisor);
                self.builder.ins().isub(dividend, whole)
            }
            (_, None) => {
                let is_zero: Value = self.builder.ins().icmp_imm_u(IntCC::Equal, divisor, 0);
                if op == Op::Div {
                    self.unless(
                        is_zero,
                        |_| divisor,
                        |this| this.builder.ins().udiv(dividend, divisor),
                    )
                } else {
                    self.unless(
                        is_zero,
                        |_| dividend,
                        |this| this.builder.ins().urem(dividend, divisor),
                    )
                }
            }
        }
    }

    fn quotient(&mut self, dividend: Value, divisor: u64) -> Value {
        if divisor.is_power_of_two() {
            return self.shift_right(dividend, divisor.ilog2());
        }
        // An even divisor leaves room for a short multiplier, once both sides have been halved.
        let short = [0, divisor.trailing_zeros()]
            .into_iter()
            .find_map(|twos| Some((twos, Reciprocal::short(divisor >> twos, u64::MAX >> twos)?)));
        if let Some((twos, Reciprocal { multiplier, shift })) = short {
            let dividend: Value = self.shift_right(dividend, twos);
            let high: Value = self.high_product(dividend, multiplier);
            return self.shift_right(high, shift);
        }
        let Reciprocal { multiplier, shift } = Reciprocal::long(divisor);
        let high: Value = self.high_product(dividend, multiplier);
        let rest: Value = self.builder.ins().isub(dividend, high);
        let half: Value = self.shift_right(rest, 1);
        let sum: Value = self.builder.ins().iadd(half, high);
        self.shift_right(sum, shift)
    }

    fn high_product(&mut self, value: Value, multiplier: u64) -> Value {
        let multiplier: Value = self.constant(multiplier);
        self.builder.ins().umulhi(value, multiplier)
    }

    fn shift_right(&mut self, value: Value, count: u32) -> Value {
        if count == 0 { value } else { self.builder.ins().ushr_imm_u(value, i64::from(count)) }
    }
}
