//! Appends instructions, resolves jumps, and keeps every path close to a point that can pause.

use crate::code::{Address, Instr, Op, Slot, Test};
use crate::interpret;

/// The longest path without a loop entry, call or tick, give or take some dozens.
const LONGEST_STRETCH: u32 = 256;

const NOWHERE: Address = Address::MAX;

/// Jumps that wait for one target, chained through their offsets.
#[derive(Clone, Copy)]
pub(super) struct Jumps {
    first: Address,
    last: Address,
    /// The longest stretch that leads to one of them.
    stretch: u32,
}

impl Jumps {
    pub(super) const NONE: Jumps = Jumps { first: NOWHERE, last: NOWHERE, stretch: 0 };

    pub(super) fn is_empty(self) -> bool {
        self.first == NOWHERE
    }
}

pub(super) struct Assembler {
    pub(super) code: Vec<Instr>,
    /// For the next instruction.
    pub(super) flags: u8,
    /// The most instructions that can have run since the last point that can pause.
    pub(super) stretch: u32,
}

impl Assembler {
    pub(super) fn with_capacity(capacity: usize) -> Assembler {
        Assembler { code: nmpl_source::with_huge_pages(capacity + 1), flags: 0, stretch: 0 }
    }

    #[inline]
    pub(super) fn here(&self) -> Address {
        self.code.len() as Address
    }

    /// Starts a routine, a loop's body or the main code, which only a pausing jump leads to.
    pub(super) fn start_body(&mut self) -> Address {
        self.flags = Instr::TARGET | Instr::STATEMENT;
        self.stretch = 0;
        self.here()
    }

    #[inline]
    pub(super) fn emit(&mut self, op: Op, a: u32, b: u32, c: u32) {
        self.spend(1);
        self.push(op, a, b, c);
    }

    /// Counts the work of the instructions that follow, after a tick if one is due.
    #[inline]
    pub(super) fn spend(&mut self, work: u32) {
        if self.stretch >= LONGEST_STRETCH {
            self.tick();
        }
        self.stretch += work;
    }

    #[cold]
    fn tick(&mut self) {
        self.push(Op::Tick, 0, 0, 0);
        self.stretch = 0;
    }

    #[inline]
    pub(super) fn push(&mut self, op: Op, a: u32, b: u32, c: u32) {
        let flags: u8 = std::mem::take(&mut self.flags);
        self.code.push(Instr::new(op, flags, [a, b, c]));
    }

    #[inline]
    pub(super) fn emit_all(&mut self, instrs: &mut [Instr]) {
        if !instrs.is_empty() {
            self.spend(instrs.len() as u32);
            instrs[0].flags = std::mem::take(&mut self.flags);
            self.code.extend_from_slice(instrs);
        }
    }

    /// Makes the last instruction write to `new`, if it alone computed `old`.
    #[inline]
    pub(super) fn redirect(&mut self, old: Slot, new: Slot) -> bool {
        match self.code.last_mut() {
            Some(last) if last.writes(old) && self.flags & Instr::TARGET == 0 => {
                last.a = new;
                true
            }
            _ => false,
        }
    }

    #[inline]
    pub(super) fn jump(&mut self, op: Op, left: Slot, right: Slot) -> Jumps {
        self.emit(op, NOWHERE, left, right);
        let address: Address = self.here() - 1;
        Jumps { first: address, last: address, stretch: self.stretch }
    }

    #[inline]
    pub(super) fn merge(&mut self, some: Jumps, others: Jumps) -> Jumps {
        if some.is_empty() {
            return others;
        }
        if others.is_empty() {
            return some;
        }
        self.code[some.last as usize].a = others.first;
        Jumps { first: some.first, last: others.last, stretch: some.stretch.max(others.stretch) }
    }

    /// Points the jumps at the next instruction.
    #[inline]
    pub(super) fn land(&mut self, jumps: Jumps) {
        if !jumps.is_empty() {
            self.resolve(jumps, self.here(), |op| op);
            self.flags |= Instr::TARGET;
            self.stretch = self.stretch.max(jumps.stretch);
        }
    }

    /// Makes conditional jumps into entries of the loop body at `body`.
    pub(super) fn enter(&mut self, jumps: Jumps, body: Address) {
        self.resolve(jumps, body, |op| Test::of(op).expect("a guard's jumps compare").enter());
    }

    #[inline]
    fn resolve(&mut self, jumps: Jumps, target: Address, convert: impl Fn(Op) -> Op) {
        let mut address: Address = jumps.first;
        while address != NOWHERE {
            let jump: &mut Instr = &mut self.code[address as usize];
            jump.op = convert(jump.op);
            jump.handler = interpret::plain_handler(jump.op);
            address = std::mem::replace(&mut jump.a, target.wrapping_sub(address));
        }
    }
}
