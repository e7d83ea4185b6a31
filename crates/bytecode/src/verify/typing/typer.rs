//! Where the walk over a body stands, and the premises that the rules are made of.

use cranelift_entity::PrimaryMap;
use nmpl_labels::{Label, Lattice};

use super::loops::Nest;
use super::{Breach, Checked};
use crate::verify::structure::{Entry, Sources};
use crate::{Module, Premise, Routine, RoutineId, RoutineKind, VariableId};

/// A label, and whether a loop comes with it.
///
/// Of an expression: what its value depends on, and whether it calls a function that has a loop.
/// Of a command: its least `nt`, and whether it has a loop outside every `pdown`, so that a higher
/// `pc` would raise that `nt`.
#[derive(Clone, Copy)]
pub(super) struct Effect<V> {
    pub(super) label: V,
    pub(super) loops: bool,
}

/// All that a call needs to know of a routine.
#[derive(Clone, Copy)]
pub(super) struct Summary<V> {
    /// Of a procedure, its `nt` from `pc = ⊥`. Of a function, the origins of it and all it calls.
    pub(super) effect: Effect<V>,
    /// The body is well typed at `pc` just when `pc ⊑ bound`, and, if it downgrades something that
    /// includes the `pc`, `pc` is not compromised.
    pub(super) bound: V,
    pub(super) downgrades_pc: bool,
}

/// Where the walk stands within the innermost region.
#[derive(Clone, Copy)]
pub(super) struct Context<V> {
    pub(super) pc: V,
    /// The `pc` without progress, which is what temporaries and locals must cover.
    pub(super) guards: V,
    /// Of the region's statements so far.
    pub(super) nt: Effect<V>,
}

#[derive(Clone, Copy)]
pub(super) enum Region<V> {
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

pub(super) struct Typer<'a, L: Lattice> {
    pub(super) module: &'a Module,
    pub(super) lattice: L,
    /// The label of each [`Entry`].
    gamma: Vec<L::Value>,
    pub(super) summaries: PrimaryMap<RoutineId, Summary<L::Value>>,
    /// Of the procedure at hand, so far. The main code has no caller and so needs none.
    pub(super) summary: Option<Summary<L::Value>>,
    pub(super) here: Context<L::Value>,
    regions: Vec<Open<L::Value>>,
    pub(super) nest: Nest<L::Value>,
}

/// An expression's label is the join of all that it reads and calls, so it needs no stack.
pub(super) struct Expressions<'t, 'a, L: Lattice> {
    typer: &'t mut Typer<'a, L>,
    pub(super) sum: Effect<L::Value>,
}

impl<L: Lattice> Sources for Expressions<'_, '_, L> {
    #[inline(always)]
    fn read(&mut self, variable: Entry) {
        self.sum.label = self.typer.lattice.join(self.sum.label, self.typer.gamma[variable.0]);
    }

    #[inline(always)]
    fn call(&mut self, function: RoutineId) {
        self.sum = self.typer.union(self.sum, self.typer.summaries[function].effect);
    }
}

impl<'a, L: Lattice> Typer<'a, L> {
    pub(super) fn new(module: &'a Module, lattice: L) -> Typer<'a, L> {
        let bottom: L::Value = lattice.bottom();
        let labels = module.variables.values().map(|variable| lattice.value(variable.label));
        let mut gamma: Vec<L::Value> = std::iter::once(bottom).chain(labels).collect();
        // A call joins the labels of its arguments, so within a function nothing has one.
        let functions = module.routines.values().filter(|each| each.kind == RoutineKind::Function);
        for id in functions.flat_map(Routine::variable_ids) {
            gamma[Entry::of(id).0] = bottom;
        }
        Typer {
            module,
            gamma,
            lattice,
            summaries: PrimaryMap::with_capacity(module.routines.len()),
            summary: None,
            here: Context {
                pc: bottom,
                guards: bottom,
                nt: Effect { label: bottom, loops: false },
            },
            regions: Vec::new(),
            nest: Nest::new(),
        }
    }

    /// Starts on a body.
    pub(super) fn begin(&mut self, pc: Label) {
        let pc: L::Value = self.lattice.value(pc);
        self.here = Context { pc, guards: pc, nt: self.pure() };
    }

    #[inline(always)]
    pub(super) fn expressions(&mut self) -> Expressions<'_, 'a, L> {
        Expressions { sum: self.pure(), typer: self }
    }

    #[inline(always)]
    pub(super) fn enter(&mut self, region: Region<L::Value>, guard: L::Value) {
        self.regions.push((region, self.here));
        self.here = Context {
            pc: self.lattice.join(self.here.pc, guard),
            guards: self.lattice.join(self.here.guards, guard),
            nt: self.pure(),
        };
    }

    /// Gives the innermost region, and the context at its end.
    #[inline(always)]
    pub(super) fn leave(&mut self) -> (Region<L::Value>, Context<L::Value>) {
        let (region, outer) = self.regions.pop().expect("regions nest");
        (region, std::mem::replace(&mut self.here, outer))
    }

    #[inline(always)]
    pub(super) fn flows(
        &mut self,
        from: L::Value,
        to: L::Value,
        premise: impl FnOnce() -> Premise,
    ) -> Checked {
        if self.lattice.flows(from, to) { Ok(()) } else { Err(self.no_flow(premise(), from, to)) }
    }

    /// A flow from the `pc`, which in a procedure binds the `pc` of each call too.
    #[inline(always)]
    pub(super) fn pc_flows(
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
    pub(super) fn uncompromised(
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
    pub(super) fn no_flow(
        &mut self,
        premise: Premise,
        from: L::Value,
        to: L::Value,
    ) -> Box<Breach> {
        Box::new(Breach::Flow(premise, self.lattice.label(from), self.lattice.label(to)))
    }

    /// Its label, and its name for a message.
    #[inline(always)]
    pub(super) fn variable(&self, id: VariableId) -> (L::Value, impl Fn() -> String + use<'a, L>) {
        let module: &'a Module = self.module;
        (self.gamma[Entry::of(id).0], move || module.variables[id].name.clone())
    }

    #[inline(always)]
    pub(super) fn pure(&self) -> Effect<L::Value> {
        Effect { label: self.lattice.bottom(), loops: false }
    }

    #[inline(always)]
    pub(super) fn union(&mut self, a: Effect<L::Value>, b: Effect<L::Value>) -> Effect<L::Value> {
        Effect { label: self.lattice.join(a.label, b.label), loops: a.loops | b.loops }
    }
}
