//! Statements: from nested regions to jumps.

use nmpl_bytecode::{Instruction, Op as Byte, RoutineId};

use super::Loader;
use super::assembler::Jumps;
use super::conditions::Condition;
use crate::code::{Address, Instr, Op, Slot};
use crate::event::Tag;

/// What is left to do at the end of an open region.
pub(super) enum Region {
    Branch {
        around: Jumps,
    },
    /// `guard` is a position in the bytecode.
    Loop {
        guard: usize,
        start: Address,
        body: Address,
        around: Jumps,
    },
    VisibleDowngrade {
        label: u32,
    },
    Silent,
}

impl Loader<'_> {
    /// Translates at least `size` instructions, if there are so many, and gives the position after.
    pub(super) fn statements(
        &mut self,
        code: &[Instruction],
        mut position: usize,
        size: usize,
    ) -> usize {
        let enough: usize = code.len().min(position.saturating_add(size));
        while position < enough || self.forks > 0 {
            self.assembler.flags |= Instr::STATEMENT;
            let guard: Option<Condition> = self.expressions(code, &mut position);
            let (op, operand): (Byte, u32) = (code[position].op(), code[position].operand());
            position += 1;
            match op {
                Byte::Store | Byte::Declassify | Byte::Endorse => self.store(operand),
                Byte::StoreCell => self.store_cell(operand),
                Byte::Invoke => self.call(RoutineId::from_u32(operand)),
                Byte::Return => self.pop_into(self.frame.result()),
                Byte::If => {
                    let around: Jumps = self.jump_if(guard.expect("`if` has a guard").negated());
                    self.regions.push(Region::Branch { around });
                    self.forks += 1;
                }
                Byte::Else => self.otherwise(),
                Byte::Loop => position = self.open_loop(code, position),
                Byte::PDown if self.program.visible_labels[operand as usize] => {
                    self.regions.push(Region::VisibleDowngrade { label: operand });
                }
                Byte::PDown | Byte::At => self.regions.push(Region::Silent),
                Byte::End => self.end(code),
                _ => unreachable!("{op:?} starts no statement"),
            }
        }
        position
    }

    #[inline]
    fn store(&mut self, variable: u32) {
        let slot: Slot = self.variable(variable);
        self.pop_into(slot);
        if self.program.visible_variables[variable as usize] {
            self.assembler.emit(Op::Emit, Tag::Scalar.with(variable), slot, 0);
        }
    }

    fn store_cell(&mut self, variable: u32) {
        let (value, index, array): (Slot, Slot, Slot) =
            (self.pop(), self.pop(), self.variable(variable));
        self.assembler.emit(Op::Store, array, index, value);
        if self.program.visible_variables[variable as usize] {
            self.assembler.emit(Op::EmitCell, Tag::Cell.with(variable), index, array);
        }
    }

    fn otherwise(&mut self) {
        let Some(Region::Branch { around }) = self.regions.last_mut() else {
            unreachable!("`else` follows `if`");
        };
        let skip: Jumps = self.assembler.jump(Op::Jump, 0, 0);
        self.assembler.land(std::mem::replace(around, skip));
    }

    /// The guard stands before the body and again after it, so that each round takes one jump.
    /// Gives the position of the body.
    fn open_loop(&mut self, code: &[Instruction], guard: usize) -> usize {
        let start: Address = self.assembler.here();
        self.repetitions += 1;
        self.forks += 1;
        let (entries, position): (Jumps, usize) = self.loop_guard(code, guard);
        let around: Jumps = self.assembler.jump(Op::Jump, 0, 0);
        let body: Address = self.assembler.start_body();
        self.assembler.enter(entries, body);
        self.regions.push(Region::Loop { guard, start, body, around });
        position
    }

    #[inline(never)]
    fn loop_guard(&mut self, code: &[Instruction], mut position: usize) -> (Jumps, usize) {
        let guard: Condition = self.expressions(code, &mut position).expect("`loop` has a guard");
        (self.jump_if(guard), position + 1)
    }

    fn end(&mut self, code: &[Instruction]) {
        match self.regions.pop().expect("regions nest") {
            Region::Branch { around } => {
                self.assembler.land(around);
                self.forks -= 1;
            }
            Region::Loop { guard, start, body, around } => {
                let (entries, _) = self.loop_guard(code, guard);
                self.assembler.enter(entries, body);
                self.assembler.land(around);
                self.repetitions -= 1;
                self.forks -= 1;
                if self.repetitions == 0 {
                    self.polish(start);
                }
            }
            Region::VisibleDowngrade { label } => {
                self.assembler.emit(
                    Op::Emit,
                    Tag::Downgrade.with(label),
                    self.constants.slot(0),
                    0,
                );
            }
            Region::Silent => {}
        }
    }
}
