//! Register code: what the loader makes of bytecode, and what both engines run.

/// The index of a word of the machine's memory: a variable, a partial result or a constant.
pub(crate) type Slot = u32;

/// The index of an instruction.
pub(crate) type Address = u32;

/// What one of the three fields of an instruction holds.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Field {
    /// A slot that is read.
    Read,
    /// A slot that is written.
    Write,
    /// The distance to another instruction, signed.
    Offset,
    /// The slot of an array's first cell. Its length is in the slot before.
    Array,
    /// A number, or nothing.
    Plain,
}

/// Calls `$then!` with every operation and the meaning of its fields `a`, `b` and `c`.
macro_rules! with_operations {
    ($then:ident) => {
        $then! {
            Move(Write, Read, Plain)
            Add(Write, Read, Read)
            Sub(Write, Read, Read)
            Mul(Write, Read, Read)
            Div(Write, Read, Read)
            Rem(Write, Read, Read)
            And(Write, Read, Read)
            Or(Write, Read, Read)
            Xor(Write, Read, Read)
            Shl(Write, Read, Read)
            Shr(Write, Read, Read)
            /// Shifts by `c` itself, which is below 64.
            ShlBy(Write, Read, Plain)
            ShrBy(Write, Read, Plain)
            /// Divides by the constant in slot `c`, which its reciprocal follows.
            DivBy(Write, Read, Plain)
            RemBy(Write, Read, Plain)
            Eq(Write, Read, Read)
            Ne(Write, Read, Read)
            Lt(Write, Read, Read)
            Le(Write, Read, Read)
            /// `a := c[b]`.
            Load(Write, Read, Array)
            /// `a[b] := c`.
            Store(Array, Read, Read)
            /// Sets `c` cells, from the one in slot `a` on, to `b`.
            Fill(Plain, Read, Plain)
            Jump(Offset, Plain, Plain)
            JumpEq(Offset, Read, Read)
            JumpNe(Offset, Read, Read)
            JumpLt(Offset, Read, Read)
            JumpLe(Offset, Read, Read)
            /// A jump into a loop's body, which takes fuel. No other jump goes backwards.
            EnterEq(Offset, Read, Read)
            EnterNe(Offset, Read, Read)
            EnterLt(Offset, Read, Read)
            EnterLe(Offset, Read, Read)
            /// Jumps to a routine, leaving the address `c` in its link slot `b`.
            Call(Offset, Plain, Plain)
            /// Goes to the address in the link slot `b`. Its own address is `c`.
            Return(Plain, Plain, Plain)
            /// Queues the event with the tag `a` and the value `b`.
            Emit(Plain, Read, Plain)
            /// Queues the event with the tag `a` for the cell `c[b]`, if there is one.
            EmitCell(Plain, Read, Array)
            /// Lets the interpreter pause in long code that has no loop.
            Tick(Plain, Plain, Plain)
            Halt(Plain, Plain, Plain)
        }
    };
}
pub(crate) use with_operations;

macro_rules! declare {
    ($($(#[$doc:meta])* $name:ident($a:ident, $b:ident, $c:ident))*) => {
        #[derive(Clone, Copy, Debug, PartialEq, Eq)]
        #[repr(u8)]
        pub(crate) enum Op { $($(#[$doc])* $name,)* }

        impl Op {
            pub(crate) const ALL: &[Op] = &[$(Op::$name,)*];

            #[inline]
            pub(crate) const fn fields(self) -> [Field; 3] {
                const FIELDS: &[[Field; 3]] = &[$([Field::$a, Field::$b, Field::$c],)*];
                FIELDS[self as usize]
            }
        }
    };
}
with_operations!(declare);

impl Op {
    /// Whether it computes a value into slot `a`.
    #[inline]
    pub(crate) const fn is_value(self) -> bool {
        self as u8 <= Op::Load as u8
    }

    #[inline]
    pub(crate) const fn is_commutative(self) -> bool {
        use Op::*;
        matches!(self, Add | Mul | And | Or | Xor | Eq | Ne | JumpEq | JumpNe | EnterEq | EnterNe)
    }
}

/// A comparison. The other two are these with their sides exchanged.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Test {
    Eq,
    Ne,
    Lt,
    Le,
}

impl Test {
    pub(crate) fn value(self) -> Op {
        [Op::Eq, Op::Ne, Op::Lt, Op::Le][self as usize]
    }

    pub(crate) fn jump(self) -> Op {
        [Op::JumpEq, Op::JumpNe, Op::JumpLt, Op::JumpLe][self as usize]
    }

    pub(crate) fn enter(self) -> Op {
        [Op::EnterEq, Op::EnterNe, Op::EnterLt, Op::EnterLe][self as usize]
    }

    /// The comparison that an operation makes.
    pub(crate) const fn of(op: Op) -> Option<Test> {
        match op {
            Op::Eq | Op::JumpEq | Op::EnterEq => Some(Test::Eq),
            Op::Ne | Op::JumpNe | Op::EnterNe => Some(Test::Ne),
            Op::Lt | Op::JumpLt | Op::EnterLt => Some(Test::Lt),
            Op::Le | Op::JumpLe | Op::EnterLe => Some(Test::Le),
            _ => None,
        }
    }
}

#[derive(Clone, Copy, Debug)]
#[repr(C)]
pub(crate) struct Instr {
    /// Which of the interpreter's handlers runs it.
    pub(crate) handler: u16,
    pub(crate) op: Op,
    pub(crate) flags: u8,
    pub(crate) a: u32,
    pub(crate) b: u32,
    pub(crate) c: u32,
}

impl Instr {
    /// Control may arrive from elsewhere than the instruction before.
    pub(crate) const TARGET: u8 = 1;
    /// It starts a statement of the routine that it stands in, so no partial result is in use.
    pub(crate) const STATEMENT: u8 = 2;
    /// It lies in a loop or a routine, so it may run more than once.
    pub(crate) const REPEATED: u8 = 4;

    /// It gets the handler that runs just this operation and assumes nothing.
    #[inline]
    pub(crate) fn new(op: Op, flags: u8, [a, b, c]: [u32; 3]) -> Instr {
        Instr { handler: crate::interpret::plain_handler(op), op, flags, a, b, c }
    }

    #[inline]
    pub(crate) fn has(self, flag: u8) -> bool {
        self.flags & flag != 0
    }

    /// The fields that name a scalar slot.
    pub(crate) fn slots_mut(&mut self) -> impl Iterator<Item = &mut Slot> {
        (self.op.fields().into_iter().zip([&mut self.a, &mut self.b, &mut self.c]))
            .filter_map(|(field, slot)| matches!(field, Field::Read | Field::Write).then_some(slot))
    }

    pub(crate) fn writes(self, slot: Slot) -> bool {
        self.op.is_value() && self.a == slot
    }
}
