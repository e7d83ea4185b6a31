//! Routines and their calls. A small routine is copied to where it may be called often.

use std::ops::Range;

use nmpl_bytecode::{Instruction, Op as Byte, Routine, RoutineId, RoutineKind, Variable};

use super::Loader;
use crate::code::{Address, Instr, Op, Slot};
use crate::layout::Frame;

const MOST_INLINED_INSTRUCTIONS: usize = 48;
const MOST_INLINED_PARAMETERS: usize = 8;

/// One instruction resets at most this many cells, so that a run can pause within a vast array.
const MOST_FILLED_CELLS: u32 = 2048;
const FILLED_CELLS_PER_STEP: u32 = 8;

/// For all routines together, and again for each segment, so that the code stays linear in size.
pub(super) fn inlining_allowance(bytecode_size: usize) -> usize {
    (1 << 14) + bytecode_size / 2
}

pub(super) struct Callee {
    /// Its code, without the `Return` that follows.
    body: Range<usize>,
    /// The longest stretch that leads to its end.
    stretch: u32,
    is_inlinable: bool,
}

impl Loader<'_> {
    pub(super) fn routine(&mut self, id: RoutineId) {
        let routine: &Routine = &self.module.routines[id];
        self.frame = self.layout.frames[id];
        self.repetitions = 1;
        let start: Address = self.assembler.start_body();
        self.reset_locals(routine);
        self.statements(&routine.code, 0, usize::MAX);
        self.assembler.flags |= Instr::STATEMENT;
        let end: Address = self.assembler.here();
        self.assembler.push(Op::Return, 0, self.frame.link, end);
        self.polish(start);
        self.repetitions = 0;

        let body: Range<usize> = start as usize..end as usize;
        let is_inlinable: bool = body.len() <= MOST_INLINED_INSTRUCTIONS
            && routine.parameters as usize <= MOST_INLINED_PARAMETERS
            && self.assembler.code[body.clone()].iter().all(|instr| instr.op != Op::Call);
        self.callees.push(Callee { body, stretch: self.assembler.stretch + 1, is_inlinable });
    }

    fn reset_locals(&mut self, routine: &Routine) {
        let assigned_first: Vec<Option<bool>> = assigned_first(routine);
        for (id, first) in
            routine.variable_ids().zip(assigned_first).skip(routine.parameters as usize)
        {
            let variable: &Variable = &self.module.variables[id];
            let (slot, initial): (Slot, Slot) =
                (self.layout.variables[id], self.constants.slot(variable.initial));
            match variable.length {
                None if first == Some(true) => {}
                None => self.assembler.emit(Op::Move, slot, initial, 0),
                Some(length) => {
                    for done in (0..length).step_by(MOST_FILLED_CELLS as usize) {
                        let count: u32 = (length - done).min(MOST_FILLED_CELLS);
                        self.assembler.spend(1 + count / FILLED_CELLS_PER_STEP);
                        self.assembler.push(Op::Fill, slot + done, initial, count);
                    }
                }
            }
        }
    }

    /// Pops the arguments and, for a function, pushes the result.
    pub(super) fn call(&mut self, id: RoutineId) {
        let Callee { ref body, stretch, is_inlinable } = self.callees[id];
        let body: Range<usize> = body.clone();
        if is_inlinable && self.repetitions > 0 && body.len() <= self.inlining_allowance {
            self.inlining_allowance -= body.len();
            return self.inline(id, body);
        }

        let frame: Frame = self.layout.frames[id];
        for parameter in self.parameters(id).rev() {
            self.pop_into(parameter);
        }
        let here: Address = self.assembler.here();
        self.assembler.push(
            Op::Call,
            (body.start as Address).wrapping_sub(here),
            frame.link,
            here + 1,
        );
        self.assembler.flags = Instr::TARGET;
        self.assembler.stretch = stretch;
        if self.module.routines[id].kind == RoutineKind::Function {
            let result: Slot = self.push_partial();
            self.assembler.emit(Op::Move, result, frame.result(), 0);
        }
    }

    /// The copy keeps the routine's own slots, which no other call can be using. But it reads an
    /// argument in place if it changes neither that nor the parameter.
    fn inline(&mut self, id: RoutineId, body: Range<usize>) {
        let mut renamed: [(Slot, Slot); MOST_INLINED_PARAMETERS + 1] = Default::default();
        let mut count: usize = 0;
        for parameter in self.parameters(id).rev() {
            let argument: Slot = self.stack.top();
            let code: &[Instr] = &self.assembler.code[body.clone()];
            if code.iter().any(|instr| instr.writes(parameter) || instr.writes(argument)) {
                self.pop_into(parameter);
            } else {
                renamed[count] = (parameter, self.pop());
                count += 1;
            }
        }
        if self.module.routines[id].kind == RoutineKind::Function {
            // This may be the slot of the first argument, but only a path's last step writes it.
            renamed[count] = (self.layout.frames[id].result(), self.push_partial());
            count += 1;
        }

        self.assembler.spend(0);
        for address in body.clone() {
            let mut instr: Instr = self.assembler.code[address];
            for slot in instr.slots_mut() {
                *slot = renamed[..count]
                    .iter()
                    .find(|(old, _)| old == slot)
                    .map_or(*slot, |&(_, new)| new);
            }
            self.assembler.stretch +=
                if instr.op == Op::Fill { instr.c / FILLED_CELLS_PER_STEP + 1 } else { 1 };
            self.assembler.push(instr.op, instr.a, instr.b, instr.c);
            self.assembler.flags = self.assembler.code[address + 1].flags & Instr::TARGET;
        }
    }

    fn parameters(&self, id: RoutineId) -> Range<Slot> {
        let first: Slot = self.layout.frames[id].result() + 1;
        first..first + self.module.routines[id].parameters
    }
}

/// For each variable of the routine that is used before the first region, whether that use is an
/// assignment, which makes its initial value needless.
fn assigned_first(routine: &Routine) -> Vec<Option<bool>> {
    let mut uses: Vec<Option<bool>> = vec![None; routine.variables.len()];
    let is_straight =
        |instruction: &&Instruction| !matches!(instruction.op(), Byte::If | Byte::Loop);
    for instruction in routine.code.iter().take_while(is_straight) {
        if let op @ (Byte::Load | Byte::Store) = instruction.op()
            && routine.variables.contains(&instruction.operand())
        {
            uses[(instruction.operand() - routine.variables.start) as usize]
                .get_or_insert(op == Byte::Store);
        }
    }
    uses
}
