//! The typing rules, applied to each statement in turn with the least `pc` that Variance allows.

use nmpl_labels::Lattice;

use super::typer::{Context, Effect, Region, Typer};
use super::{Breach, Checked};
use crate::{Instruction, Op, Premise, RoutineId, VariableId};

impl<L: Lattice> Typer<'_, L> {
    /// Checks the statement that ends at `index`, and says where to go on.
    #[inline(always)]
    pub(super) fn statement(
        &mut self,
        code: &[Instruction],
        index: usize,
        operands: Effect<L::Value>,
    ) -> Result<usize, Box<Breach>> {
        let (op, operand): (Op, u32) = (code[index].op(), code[index].operand());
        match op {
            Op::Store | Op::StoreCell => self.assign(VariableId::from_u32(operand), operands)?,
            Op::Declassify | Op::Endorse => {
                self.downgrade(op, VariableId::from_u32(operand), operands)?;
            }
            Op::Invoke => self.invoke(RoutineId::from_u32(operand), &code[..index], operands)?,
            Op::If => {
                self.evaluate(operands);
                self.enter(Region::Branch(operands.label), operands.label);
            }
            Op::At => {
                let label: L::Value = self.lattice.value(self.module.labels[operand as usize]);
                self.enter(Region::Branch(label), label);
            }
            Op::Else => {
                let (Region::Branch(guard), first) = self.leave() else { unreachable!() };
                self.enter(Region::Else(first.nt), guard);
            }
            Op::Loop => self.nest.approach(index),
            Op::While => {
                self.enter(Region::Loop(self.nest.next_number()), operands.label);
                self.here.pc = self.nest.enter(self.here.pc, &mut self.lattice);
            }
            Op::PDown => {
                let label: L::Value = self.lattice.value(self.module.labels[operand as usize]);
                self.pc_flows(self.here.pc, label, || Premise::PDownPc)?;
                self.enter(Region::PDown(label), self.lattice.bottom());
            }
            Op::End => return self.end(index),
            _ => {}
        }
        Ok(index + 1)
    }

    /// The Assign rule, and its counterpart for variables that have no events.
    #[inline(always)]
    fn assign(&mut self, target: VariableId, value: Effect<L::Value>) -> Checked {
        let (label, name) = self.variable(target);
        self.flows(value.label, label, || Premise::Value(name()))?;
        if self.module.variables[target].role.is_memory() {
            self.pc_flows(self.here.pc, label, || Premise::Pc(name()))?;
        } else {
            self.flows(self.here.guards, label, || Premise::Guards(name()))?;
        }
        self.evaluate(value);
        Ok(())
    }

    fn downgrade(&mut self, op: Op, target: VariableId, value: Effect<L::Value>) -> Checked {
        let (label, name) = self.variable(target);
        if op == Op::Declassify && !self.lattice.integrity_flows(value.label, label) {
            return Err(self.no_flow(Premise::Declassify(name()), value.label, label));
        }
        if op == Op::Endorse && !self.lattice.confidentiality_flows(value.label, label) {
            return Err(self.no_flow(Premise::Endorse(name()), value.label, label));
        }
        self.pc_flows(self.here.pc, label, || Premise::Pc(name()))?;
        let released: L::Value = self.lattice.join(self.here.pc, value.label);
        self.uncompromised(released, true, || Premise::Nonmalleable(name()))?;
        self.evaluate(value);
        Ok(())
    }

    #[inline(always)]
    fn end(&mut self, index: usize) -> Result<usize, Box<Breach>> {
        let (region, inner): (Region<L::Value>, Context<L::Value>) = self.leave();
        let nt: Effect<L::Value> = match region {
            Region::Branch(_) => inner.nt,
            Region::Else(first) => self.union(first, inner.nt),
            Region::PDown(label) => {
                self.uncompromised(inner.nt.label, inner.nt.loops, || Premise::PDownNt)?;
                Effect { label, loops: false }
            }
            // The While rule. By Seq, the pc after the body is the loop's joined with the body's nt.
            Region::Loop(number) => {
                if let Some(start) = self.nest.leave(number, inner.pc)? {
                    return Ok(start);
                }
                Effect { label: inner.pc, loops: true }
            }
        };
        self.sequence(nt);
        Ok(index + 1)
    }

    /// The Seq rule: what follows a command runs only if it terminates.
    #[inline(always)]
    pub(super) fn sequence(&mut self, nt: Effect<L::Value>) {
        self.here.pc = self.lattice.join(self.here.pc, nt.label);
        self.here.nt = self.union(self.here.nt, nt);
    }

    /// Expressions that call a function with a loop can hang, as a loop on them would.
    #[inline(always)]
    pub(super) fn evaluate(&mut self, operands: Effect<L::Value>) {
        if operands.loops {
            let label: L::Value = self.lattice.join(self.here.pc, operands.label);
            self.sequence(Effect { label, loops: true });
        }
    }
}
