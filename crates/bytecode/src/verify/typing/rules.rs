//! The typing rules, applied to each statement in turn with the least `pc` that Variance allows.
//!
//! Only the While rule looks ahead: a loop's `pc` must cover the `nt` of its body. That `nt` is a
//! fixed label, perhaps joined with the `pc`, so one pass over an outermost loop finds the `pc` of
//! every loop in it. If any was higher than assumed, a second pass checks the bodies at those.

use std::hint::select_unpredictable;

use cranelift_entity::PrimaryMap;
use nmpl_labels::{Label, Lattice};

use super::{Breach, Failure};
use crate::{
    Instruction, Module, Op, Premise, Routine, RoutineId, RoutineKind, Signature, VariableId,
};

type Checked = Result<(), Box<Breach>>;

/// A label, and whether a loop comes with it.
///
/// Of an expression: what its value depends on, and whether it calls a function that has a loop.
/// Of a command: its least `nt`, and whether it has a loop outside every `pdown`, so that a higher
/// `pc` would raise that `nt`.
#[derive(Clone, Copy)]
struct Effect<V> {
    label: V,
    loops: bool,
}

/// All that a call needs to know of a routine.
#[derive(Clone, Copy)]
struct Summary<V> {
    /// Of a procedure, its `nt` from `pc = ⊥`. Of a function, the origins of it and all it calls.
    effect: Effect<V>,
    /// The body is well typed at `pc` just when `pc ⊑ bound`, and, if it downgrades something that
    /// includes the `pc`, `pc` is not compromised.
    bound: V,
    downgrades_pc: bool,
}

/// Where the walk stands within the innermost region.
#[derive(Clone, Copy)]
struct Context<V> {
    pc: V,
    /// The `pc` without progress, which is what temporaries and locals must cover.
    guards: V,
    /// Of the region's statements so far.
    nt: Effect<V>,
}

#[derive(Clone, Copy)]
enum Region<V> {
    /// `If` or `At`, with the label that it adds to the `pc`.
    Branch(V),
    /// With the `nt` of the first branch.
    Else(Effect<V>),
    /// With its number within the outermost loop.
    Loop(usize),
    PDown(V),
}

/// A region, with the context just outside it.
type Open<V> = (Region<V>, Context<V>);

/// The outermost loop around the walk.
struct Nest<V> {
    start: usize,
    open: usize,
    entered: usize,
    /// The `pc` of each loop in it, as far as it is known.
    pcs: Vec<V>,
    raised: bool,
    is_second_pass: bool,
}

pub(super) struct Typer<'a, L: Lattice> {
    module: &'a Module,
    lattice: L,
    /// ⊥, then the label of each variable.
    gamma: Vec<L::Value>,
    summaries: PrimaryMap<RoutineId, Summary<L::Value>>,
    /// Of the procedure at hand, so far. The main code has no caller and so needs none.
    summary: Option<Summary<L::Value>>,
    here: Context<L::Value>,
    regions: Vec<Open<L::Value>>,
    nest: Nest<L::Value>,
}

impl<'a, L: Lattice> Typer<'a, L> {
    pub(super) fn new(module: &'a Module, lattice: L) -> Typer<'a, L> {
        let bottom: L::Value = lattice.bottom();
        let labels = module.variables.values().map(|variable| lattice.value(variable.label));
        Typer {
            module,
            gamma: std::iter::once(bottom).chain(labels).collect(),
            lattice,
            summaries: PrimaryMap::with_capacity(module.routines.len()),
            summary: None,
            here: Context {
                pc: bottom,
                guards: bottom,
                nt: Effect { label: bottom, loops: false },
            },
            regions: Vec::new(),
            nest: Nest {
                start: 0,
                open: 0,
                entered: 0,
                pcs: Vec::new(),
                raised: false,
                is_second_pass: false,
            },
        }
    }

    /// Checks the next routine and records its summary.
    pub(super) fn routine(&mut self, routine: &'a Routine) -> Result<(), Failure<'a>> {
        let mut summary: Summary<L::Value> =
            Summary { effect: self.pure(), bound: self.lattice.top(), downgrades_pc: false };
        if routine.kind == RoutineKind::Function {
            summary.effect.label = self.lattice.value(routine.origin);
            for instruction in &routine.code {
                match instruction.op() {
                    Op::Loop => summary.effect.loops = true,
                    Op::Call => summary.effect = self.with_call(summary.effect, *instruction),
                    _ => {}
                }
            }
        } else {
            self.summary = Some(summary);
            self.body(Some(routine), &routine.code, self.lattice.bottom())?;
            summary = self.summary.take().expect("it was set above");
            summary.effect = self.here.nt;
        }
        self.summaries.push(summary);
        Ok(())
    }

    pub(super) fn main(&mut self, pc: Label) -> Result<Label, Failure<'a>> {
        self.body(None, &self.module.main, self.lattice.value(pc))?;
        Ok(self.lattice.label(self.here.nt.label))
    }

    fn body(
        &mut self,
        routine: Option<&'a Routine>,
        code: &[Instruction],
        pc: L::Value,
    ) -> Result<(), Failure<'a>> {
        self.here = Context { pc, guards: pc, nt: self.pure() };
        let mut operands: Effect<L::Value> = self.pure();
        let mut next: usize = 0;
        while let Some(&instruction) = code.get(next) {
            if instruction.op().is_expression() {
                operands = self.with_operation(operands, instruction);
                next += 1;
            } else {
                next = self.statement(code, next, operands).map_err(|breach| Failure {
                    routine,
                    instruction: next,
                    breach,
                })?;
                operands = self.pure();
            }
        }
        Ok(())
    }

    /// An expression's label is the join of all that it reads, so it needs no stack.
    #[inline(always)]
    fn with_operation(
        &mut self,
        sum: Effect<L::Value>,
        operation: Instruction,
    ) -> Effect<L::Value> {
        if operation.op() == Op::Call {
            return self.with_call(sum, operation);
        }
        let reads: bool = matches!(operation.op(), Op::Load | Op::LoadCell);
        let entry: usize = select_unpredictable(reads, operation.operand() as usize + 1, 0);
        Effect { label: self.lattice.join(sum.label, self.gamma[entry]), loops: sum.loops }
    }

    fn with_call(&mut self, sum: Effect<L::Value>, call: Instruction) -> Effect<L::Value> {
        self.union(sum, self.summaries[RoutineId::from_u32(call.operand())].effect)
    }

    /// Checks the statement that ends at `index`, and says where to go on.
    #[inline(always)]
    fn statement(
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
            Op::Loop if self.nest.open == 0 => self.nest.start = index,
            Op::While => self.enter_loop(operands.label),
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

    /// A call is typed as the body in its place, which runs only once every argument has returned.
    fn invoke(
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
        let mut argument: Effect<L::Value> = self.pure();
        let mut wanted: usize = 1;
        while wanted > 0 {
            let operation: Instruction = *backwards.next().expect("the stack does not underflow");
            let Signature { pops, pushes, .. } = operation.op().signature();
            wanted = wanted + usize::from(pops) - usize::from(pushes);
            if operation.op() == Op::Call {
                let callee: RoutineId = RoutineId::from_u32(operation.operand());
                wanted += self.module.routines[callee].parameters as usize;
            }
            argument = self.with_operation(argument, operation);
        }
        argument
    }

    #[inline]
    fn enter_loop(&mut self, guard: L::Value) {
        let number: usize = self.nest.entered;
        self.nest.entered += 1;
        self.nest.open += 1;
        self.enter(Region::Loop(number), guard);
        if self.nest.is_second_pass {
            self.here.pc = self.lattice.join(self.here.pc, self.nest.pcs[number]);
            self.nest.pcs[number] = self.here.pc;
        } else {
            self.nest.pcs.push(self.here.pc);
        }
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
                let nest: &mut Nest<L::Value> = &mut self.nest;
                nest.raised |= nest.pcs[number] != inner.pc;
                nest.pcs[number] = inner.pc;
                nest.open -= 1;
                if nest.open == 0 {
                    nest.entered = 0;
                    if nest.raised && nest.is_second_pass {
                        return Err(Box::new(Breach::Unsettled));
                    }
                    nest.is_second_pass = std::mem::take(&mut nest.raised);
                    if nest.is_second_pass {
                        return Ok(nest.start);
                    }
                    nest.pcs.clear();
                }
                Effect { label: inner.pc, loops: true }
            }
        };
        self.sequence(nt);
        Ok(index + 1)
    }

    #[inline(always)]
    fn enter(&mut self, region: Region<L::Value>, guard: L::Value) {
        self.regions.push((region, self.here));
        self.here = Context {
            pc: self.lattice.join(self.here.pc, guard),
            guards: self.lattice.join(self.here.guards, guard),
            nt: self.pure(),
        };
    }

    /// Gives the innermost region, and the context at its end.
    #[inline(always)]
    fn leave(&mut self) -> (Region<L::Value>, Context<L::Value>) {
        let (region, outer) = self.regions.pop().expect("regions nest");
        (region, std::mem::replace(&mut self.here, outer))
    }

    /// The Seq rule: what follows a command runs only if it terminates.
    #[inline(always)]
    fn sequence(&mut self, nt: Effect<L::Value>) {
        self.here.pc = self.lattice.join(self.here.pc, nt.label);
        self.here.nt = self.union(self.here.nt, nt);
    }

    /// Expressions that call a function with a loop can hang, as a loop on them would.
    #[inline(always)]
    fn evaluate(&mut self, operands: Effect<L::Value>) {
        if operands.loops {
            let label: L::Value = self.lattice.join(self.here.pc, operands.label);
            self.sequence(Effect { label, loops: true });
        }
    }

    #[inline(always)]
    fn flows(
        &mut self,
        from: L::Value,
        to: L::Value,
        premise: impl FnOnce() -> Premise,
    ) -> Checked {
        if self.lattice.flows(from, to) { Ok(()) } else { Err(self.no_flow(premise(), from, to)) }
    }

    /// A flow from the `pc`, which in a procedure binds the `pc` of each call too.
    #[inline(always)]
    fn pc_flows(
        &mut self,
        pc: L::Value,
        to: L::Value,
        premise: impl FnOnce() -> Premise,
    ) -> Checked {
        if let Some(summary) = &mut self.summary {
            summary.bound = self.lattice.meet(summary.bound, to);
        }
        self.flows(pc, to, premise)
    }

    /// A label that includes the `pc` binds the `pc` of each call too, because `pc ⊔ ℓ` is
    /// non-compromised just when both are and `pc ⊑ ⋈ℓ`.
    #[inline]
    fn uncompromised(
        &mut self,
        label: L::Value,
        includes_pc: bool,
        premise: impl FnOnce() -> Premise,
    ) -> Checked {
        if self.lattice.is_compromised(label) {
            return Err(Box::new(Breach::Compromised(premise(), self.lattice.label(label))));
        }
        if includes_pc && let Some(summary) = &mut self.summary {
            let reflection: L::Value = self.lattice.reflect(label);
            summary.bound = self.lattice.meet(summary.bound, reflection);
            summary.downgrades_pc = true;
        }
        Ok(())
    }

    #[cold]
    fn no_flow(&mut self, premise: Premise, from: L::Value, to: L::Value) -> Box<Breach> {
        Box::new(Breach::Flow(premise, self.lattice.label(from), self.lattice.label(to)))
    }

    /// Its label, and its name for a message.
    #[inline(always)]
    fn variable(&self, id: VariableId) -> (L::Value, impl Fn() -> String + use<'a, L>) {
        let module: &'a Module = self.module;
        (self.gamma[id.as_u32() as usize + 1], move || module.variables[id].name.clone())
    }

    #[inline(always)]
    fn pure(&self) -> Effect<L::Value> {
        Effect { label: self.lattice.bottom(), loops: false }
    }

    #[inline(always)]
    fn union(&mut self, a: Effect<L::Value>, b: Effect<L::Value>) -> Effect<L::Value> {
        Effect { label: self.lattice.join(a.label, b.label), loops: a.loops | b.loops }
    }
}
