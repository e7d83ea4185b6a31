//! One node of a postfix expression, in four bytes.

use super::{RoutineId, VariableId};

macro_rules! operations {
    ($($(#[$doc:meta])* $name:ident,)*) => {
        #[derive(Clone, Copy, Debug, PartialEq, Eq)]
        #[repr(u8)]
        pub enum Op { $($(#[$doc])* $name,)* }

        impl Op {
            /// Indexed by `op as usize`.
            pub const ALL: &[Op] = &[$(Op::$name,)*];
        }
    };
}

operations! {
    /// The operand itself.
    Number,
    /// The operand indexes [`Tree::large_numbers`](super::Tree::large_numbers).
    LargeNumber,
    Variable,
    /// Follows its index.
    Cell,
    /// Follows its arguments.
    Call,
    Not,
    Mul, Div, Rem, Add, Sub, Shl, Shr, BitAnd, BitXor, BitOr, Eq, Ne, Lt, Le, Gt, Ge,
    /// `a && b` is `a AndThen b And`, so that a scan knows where `b` starts.
    AndThen,
    And,
    /// `a || b` is `a OrElse b Or`.
    OrElse,
    Or,
    /// Ends each argument of a procedure call.
    Argument,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Node(u32);

const OP_BITS: u32 = 6;

impl Node {
    pub(crate) const MAX_OPERAND: u32 = u32::MAX >> OP_BITS;

    #[inline]
    pub const fn new(op: Op, operand: u32) -> Node {
        Node(operand << OP_BITS | op as u32)
    }

    /// The operation in the low 6 bits, and the operand above them.
    #[inline]
    pub const fn word(self) -> u32 {
        self.0
    }

    #[inline]
    pub fn op(self) -> Op {
        Op::ALL[self.op_index()]
    }

    /// `self.op() as usize`, known to be below 64.
    #[inline]
    const fn op_index(self) -> usize {
        (self.0 & ((1 << OP_BITS) - 1)) as usize
    }

    #[inline]
    pub const fn operand(self) -> u32 {
        self.0 >> OP_BITS
    }

    /// The variable or array that it reads.
    #[inline]
    pub fn variable(self) -> Option<VariableId> {
        self.read_slot().checked_sub(1).map(|index| VariableId::from_u32(index as u32))
    }

    /// One more than the index of [the variable](Self::variable), or 0. A table with ⊥ in front
    /// thus gives each node's label without a branch.
    #[inline]
    pub fn read_slot(self) -> usize {
        let reads: bool = self.op_index() | 1 == Op::Cell as usize;
        std::hint::select_unpredictable(reads, self.operand() as usize + 1, 0)
    }

    /// The function that it calls.
    #[inline]
    pub fn function(self) -> Option<RoutineId> {
        (self.op_index() == Op::Call as usize).then(|| RoutineId::from_u32(self.operand()))
    }
}

const _: () = assert!(Op::Variable as u8 | 1 == Op::Cell as u8, "`read_slot` tests both at once");
