//! What each operation takes and leaves, as a table, so that a pass over expressions need not branch.

use crate::Op;
use crate::instruction::OP_BITS;

/// What an instruction's operand means.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Operand {
    /// Nothing: it must be 0.
    None,
    Number,
    Constant,
    Label,
    Routine,
    Scalar,
    Array,
}

impl Operand {
    #[inline]
    pub(crate) fn is_variable(self) -> bool {
        matches!(self, Operand::Scalar | Operand::Array)
    }
}

/// An operation's operand and its effect on the stack.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Signature {
    pub operand: Operand,
    /// `Call` and `Invoke` also pop one value for each parameter of their routine.
    pub pops: u8,
    pub pushes: u8,
}

impl Op {
    #[inline]
    pub fn signature(self) -> Signature {
        SIGNATURES[self as usize]
    }

    /// Whether it is part of an expression, and so has no effect outside the stack.
    #[inline]
    pub fn is_expression(self) -> bool {
        (self as u8) < Op::Store as u8
    }
}

static SIGNATURES: [Signature; 1 << OP_BITS] = {
    let mut table: [Signature; 1 << OP_BITS] = [signature_of(Op::Invalid); 1 << OP_BITS];
    let mut code: usize = 0;
    while code < table.len() {
        table[code] = signature_of(Op::BY_CODE[code]);
        code += 1;
    }
    table
};

const fn signature_of(op: Op) -> Signature {
    let (operand, pops, pushes): (Operand, u8, u8) = match op {
        Op::Push => (Operand::Number, 0, 1),
        Op::Const => (Operand::Constant, 0, 1),
        Op::Load => (Operand::Scalar, 0, 1),
        Op::LoadCell => (Operand::Array, 1, 1),
        Op::Call => (Operand::Routine, 0, 1),
        Op::Not | Op::AndThen | Op::OrElse => (Operand::None, 1, 1),
        Op::Mul | Op::Div | Op::Rem | Op::Add | Op::Sub | Op::Shl | Op::Shr => {
            (Operand::None, 2, 1)
        }
        Op::BitAnd | Op::BitXor | Op::BitOr | Op::And | Op::Or => (Operand::None, 2, 1),
        Op::Eq | Op::Ne | Op::Lt | Op::Le | Op::Gt | Op::Ge => (Operand::None, 2, 1),
        Op::Store | Op::Declassify | Op::Endorse => (Operand::Scalar, 1, 0),
        Op::StoreCell => (Operand::Array, 2, 0),
        Op::Invoke => (Operand::Routine, 0, 0),
        Op::If | Op::While | Op::Return => (Operand::None, 1, 0),
        Op::At | Op::PDown => (Operand::Label, 0, 0),
        Op::Else | Op::Loop | Op::End => (Operand::None, 0, 0),
        Op::Invalid => (Operand::Number, 0, 0),
    };
    Signature { operand, pops, pushes }
}
