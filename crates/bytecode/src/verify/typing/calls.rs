//! Calls, which are typed from a summary of the body so that checking stays linear.

use nmpl_labels::Lattice;

use super::Checked;
use super::typer::{Effect, Expressions, Summary, Typer};
use crate::verify::structure::{Entry, Sources};
use crate::{Instruction, Module, Op, Premise, Routine, RoutineId, Signature, VariableId};

impl<L: Lattice> Typer<'_, L> {
    /// Records the next routine, a function whose body has that effect.
    pub(super) fn summarise_function(&mut self, id: RoutineId, mut effect: Effect<L::Value>) {
        let origin: L::Value = self.lattice.value(self.module.routines[id].origin);
        effect.label = self.lattice.join(effect.label, origin);
        self.summaries.push(Summary { effect, bound: self.lattice.top(), downgrades_pc: false });
    }

    pub(super) fn begin_procedure(&mut self) {
        self.summary =
            Some(Summary { effect: self.pure(), bound: self.lattice.top(), downgrades_pc: false });
    }

    /// Records the next routine, the procedure whose body was just walked.
    pub(super) fn end_procedure(&mut self) {
        let summary: Summary<L::Value> = self.summary.take().expect("a procedure was begun");
        self.summaries.push(Summary { effect: self.here.nt, ..summary });
    }

    /// A call is typed as the body in its place, which runs only once every argument has returned.
    pub(super) fn invoke(
        &mut self,
        callee: RoutineId,
        code: &[Instruction],
        all: Effect<L::Value>,
    ) -> Checked {
        let routine: &Routine = &self.module.routines[callee];
        let mut pc: L::Value = self.here.pc;
        let mut backwards = code.iter().rev();
        for position in (0..routine.parameters).rev() {
            let argument: Effect<L::Value> = self.last_argument(&mut backwards);
            let (label, name) =
                self.variable(VariableId::from_u32(routine.variables.start + position));
            self.flows(argument.label, label, || Premise::Argument(name()))?;
            if argument.loops {
                pc = self.lattice.join(pc, argument.label);
            }
        }

        let Summary { effect: mut nt, bound, downgrades_pc } = self.summaries[callee];
        self.pc_flows(pc, bound, || Premise::CallPc(routine.name.clone()))?;
        if downgrades_pc {
            self.uncompromised(pc, true, || Premise::CallDowngrades(routine.name.clone()))?;
        }
        if nt.loops {
            nt.label = self.lattice.join(nt.label, pc);
        }
        self.evaluate(all);
        self.sequence(nt);
        Ok(())
    }

    /// Reads backwards over the code that leaves one value.
    fn last_argument<'c>(
        &mut self,
        backwards: &mut impl Iterator<Item = &'c Instruction>,
    ) -> Effect<L::Value> {
        let module: &Module = self.module;
        let mut argument: Expressions<'_, '_, L> = self.expressions();
        let mut wanted: usize = 1;
        while wanted > 0 {
            let operation: Instruction = *backwards.next().expect("the stack does not underflow");
            let Signature { operand, pops, pushes } = operation.op().signature();
            wanted = wanted + usize::from(pops) - usize::from(pushes);
            if operation.op() == Op::Call {
                let callee: RoutineId = RoutineId::from_u32(operation.operand());
                wanted += module.routines[callee].parameters as usize;
                argument.call(callee);
            } else if operand.is_variable() {
                argument.read(Entry::of(VariableId::from_u32(operation.operand())));
            }
        }
        argument.sum
    }
}
