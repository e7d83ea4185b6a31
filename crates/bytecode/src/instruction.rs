//! The instruction set: a stack machine whose control flow is nested regions, never jumps.

use bytemuck::{Pod, Zeroable};

/// Declares each operation once: its number in the file and its name in listings.
macro_rules! operations {
    ($($(#[$doc:meta])* $name:ident = $code:literal, $text:literal;)*) => {
        /// What an instruction does. The numbers are part of the file format.
        #[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
        #[repr(u8)]
        pub enum Op { $($(#[$doc])* $name = $code,)* }

        impl Op {
            pub(crate) const BY_CODE: [Op; 1 << OP_BITS] = {
                let mut table: [Op; 1 << OP_BITS] = [Op::Invalid; 1 << OP_BITS];
                $(table[$code] = Op::$name;)*
                table
            };

            /// The name in a listing.
            pub fn mnemonic(self) -> &'static str {
                match self { $(Op::$name => $text,)* }
            }
        }
    };
}

operations! {
    /// Pushes the operand.
    Push = 0, "push";
    /// Pushes the constant that the operand indexes.
    Const = 1, "const";
    /// Pushes a scalar variable.
    Load = 2, "load";
    /// Pops an index and pushes that cell of an array, or 0 out of range.
    LoadCell = 3, "load_cell";
    /// Pops a function's arguments, the last on top, and pushes its result.
    Call = 4, "call";
    Not = 5, "not";
    Mul = 6, "mul";
    Div = 7, "div";
    Rem = 8, "rem";
    Add = 9, "add";
    Sub = 10, "sub";
    Shl = 11, "shl";
    Shr = 12, "shr";
    BitAnd = 13, "bit_and";
    BitXor = 14, "bit_xor";
    BitOr = 15, "bit_or";
    Eq = 16, "eq";
    Ne = 17, "ne";
    Lt = 18, "lt";
    Le = 19, "le";
    Gt = 20, "gt";
    Ge = 21, "ge";
    /// `a && b` is `a AndThen b And`. The code of `b` leaves one value and touches none below it.
    AndThen = 22, "and_then";
    And = 23, "and";
    /// `a || b` is `a OrElse b Or`.
    OrElse = 24, "or_else";
    Or = 25, "or";
    /// Pops a value into a scalar variable. This and every later operation leave the stack empty.
    Store = 26, "store";
    /// Pops a value, then an index, and writes that cell; out of range it does nothing.
    StoreCell = 27, "store_cell";
    /// A `Store` to scalar memory that may lower confidentiality.
    Declassify = 28, "declassify";
    /// A `Store` to scalar memory that may raise trust.
    Endorse = 29, "endorse";
    /// Pops a procedure's arguments, the last on top, and runs it.
    Invoke = 30, "invoke";
    /// `guard If … [Else …] End`.
    If = 31, "if";
    Else = 32, "else";
    /// `Loop guard While … End`. Each entry into the body takes one unit of fuel.
    Loop = 33, "loop";
    While = 34, "while";
    /// `At … End` raises `pc` by the label that the operand indexes.
    At = 35, "at";
    /// `PDown … End` emits `pd(ℓ)` at its end, for the label that the operand indexes.
    PDown = 36, "pdown";
    End = 37, "end";
    /// Pops a function's result. It is the function's last instruction and stands nowhere else.
    Return = 38, "return";
    /// Every number that names no operation.
    Invalid = 63, "invalid";
}

pub(crate) const OP_BITS: u32 = 6;

/// An operation in the low 6 bits and its operand, or 0, in the other 26.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, Pod, Zeroable)]
#[repr(transparent)]
pub struct Instruction(u32);

impl Instruction {
    pub const MAX_OPERAND: u32 = u32::MAX >> OP_BITS;

    #[inline]
    pub const fn new(op: Op, operand: u32) -> Instruction {
        debug_assert!(operand <= Instruction::MAX_OPERAND);
        Instruction(operand << OP_BITS | op as u32)
    }

    #[inline]
    pub const fn op(self) -> Op {
        Op::BY_CODE[(self.0 & ((1 << OP_BITS) - 1)) as usize]
    }

    #[inline]
    pub const fn operand(self) -> u32 {
        self.0 >> OP_BITS
    }

    /// The instruction that a word of a file stands for. Every word stands for one.
    #[inline]
    pub const fn from_word(word: u32) -> Instruction {
        Instruction(word)
    }

    #[inline]
    pub const fn word(self) -> u32 {
        self.0
    }
}
