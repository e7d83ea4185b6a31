//! The cases of `pd-place` that the paper does not have.

use nmpl_frontend::{Kind, Routine, RoutineId, RoutineKind, StatementId, Tree, VariableId};
use nmpl_labels::Lattice;
use nmpl_typeck::{Operands, Premise};

use crate::place::{Placed, Placer};

impl<L: Lattice> Placer<'_, L> {
    #[inline(never)]
    pub(crate) fn beyond_the_paper(
        &mut self,
        id: StatementId,
        kind: Kind,
        operands: Operands<L::Value>,
    ) {
        let (tree, pc): (&Tree, L::Value) = (self.gamma.tree, self.here.pc);
        match kind {
            Kind::At(label) => {
                let label: L::Value = self.gamma.lattice.value(tree.labels[label]);
                self.enter(id, kind, Operands { label, may_hang: false });
            }
            Kind::PDownTo(label) => {
                let label: L::Value = self.gamma.lattice.value(tree.labels[label]);
                if self.assert_flows(id, Premise::PDownContext, pc, label) {
                    self.assert_uncompromised(id, Premise::PDownLabel, label);
                }
                self.enter(id, kind, operands);
            }
            Kind::PDown(_) => {
                self.assert_uncompromised(id, Premise::PDownLabel, pc);
                self.enter(id, kind, operands);
            }
            Kind::Declassify(target) | Kind::Endorse(target) => {
                self.data_downgrade(id, kind, target, operands)
            }
            Kind::Call(procedure) => self.call(id, procedure, operands),
            _ => {}
        }
    }

    /// `pdown to L c` gives `(b ⊓ L, L)`, and `pdown c` gives `(b ⊓ ⋈pc, pc)`.
    pub(crate) fn written_pdown(&mut self, kind: Kind, body: Placed<L::Value>) -> Placed<L::Value> {
        let Kind::PDownTo(label) = kind else {
            return self
                .hanging_at(self.here.pc, Placed { nt: self.gamma.lattice.bottom(), ..body });
        };
        let label: L::Value = self.gamma.lattice.value(self.gamma.tree.labels[label]);
        Placed { bound: self.gamma.lattice.meet(body.bound, label), nt: label }
    }

    /// A call of a function with a loop counts as a loop on the statement's expressions.
    #[inline(never)]
    pub(crate) fn with_hanging_operands(
        &mut self,
        id: StatementId,
        own: Placed<L::Value>,
        label: L::Value,
    ) -> Placed<L::Value> {
        let guarded: L::Value = self.gamma.lattice.join(self.here.pc, label);
        let placed: Placed<L::Value> = self.hanging_at(guarded, own);
        // A procedure's own `nt` is part of this, and no `pdown` fits between the two.
        self.assert_unsteered(id, placed.nt);
        placed
    }

    /// Gives `(Γ(x) ⊓ ⋈(pc ⊔ ℓ), ⊥)`.
    fn data_downgrade(
        &mut self,
        id: StatementId,
        kind: Kind,
        target: VariableId,
        value: Operands<L::Value>,
    ) {
        let (pc, label): (L::Value, L::Value) = (self.here.pc, self.gamma.of(target));
        let released: L::Value = self.gamma.lattice.join(pc, value.label);
        let other_half_flows: bool = match kind {
            Kind::Declassify(_) => self.gamma.lattice.integrity_flows(value.label, label),
            _ => self.gamma.lattice.confidentiality_flows(value.label, label),
        };
        let holds: bool = self.assert_uncompromised(id, Premise::Nonmalleable, released)
            && self.assert_flows(id, Premise::Write, pc, label)
            && (other_half_flows || self.fail(id, Premise::OtherHalf, value.label, label));
        let reflection: L::Value = self.gamma.lattice.reflect(released);
        let placed: Placed<L::Value> = Placed {
            bound: self.gamma.lattice.meet(label, reflection),
            nt: self.gamma.lattice.bottom(),
        };
        self.simple(id, placed, Operands { may_hang: value.may_hang && holds, ..value });
    }

    /// Infers a procedure's body once, from ⊥. Its downgrades then have fixed labels, which bound its callers.
    pub(crate) fn summarise(&mut self, routine: &Routine) {
        let bottom: L::Value = self.gamma.lattice.bottom();
        let mut summary: Placed<L::Value> = Placed { bound: self.gamma.lattice.top(), nt: bottom };
        if routine.kind == RoutineKind::Procedure {
            let (added, written): (usize, usize) =
                (self.labelled.added.len(), self.labelled.written.len());
            let end: StatementId = self.gamma.tree.statements[routine.definition].end();
            summary = self.body(bottom, routine.definition.next(), end);
            let added = self.labelled.added[added..].iter().map(|pdown| pdown.label);
            for label in added.chain(self.labelled.written[written..].iter().map(|pdown| pdown.1)) {
                summary.bound =
                    self.gamma.lattice.meet(summary.bound, self.gamma.lattice.value(label));
            }
        }
        self.summaries.push(summary);
    }

    /// Gives what the finished body would, in the place of the call and after its arguments.
    fn call(&mut self, id: StatementId, procedure: RoutineId, all: Operands<L::Value>) {
        let tree: &Tree = self.gamma.tree;
        let routine: &Routine = &tree.routines[procedure];
        let mut pc: L::Value = self.here.pc;
        for (position, (nodes, parameter)) in
            (0..).zip(tree.arguments(id).zip(routine.parameters()))
        {
            let argument: Operands<L::Value> =
                self.gamma.operands(nodes, tree.statements[id].calls_function());
            self.assert_flows(
                id,
                Premise::Argument(position),
                argument.label,
                self.gamma.of(parameter),
            );
            if argument.may_hang {
                pc = self.gamma.lattice.join(pc, argument.label);
            }
        }

        let mut placed: Placed<L::Value> = self.summaries[procedure];
        let mut holds: bool = self.assert_flows(id, Premise::CallBound, pc, placed.bound);
        // A bound speaks only of a `pc` that is not compromised, and a loop at ⊥ leaves no trace in it.
        if routine.loops || routine.downgrades_data {
            holds = holds && self.assert_uncompromised(id, Premise::CallContext, pc);
            let raised: Placed<L::Value> = self.hanging_at(pc, placed);
            placed = if routine.loops { raised } else { Placed { nt: placed.nt, ..raised } };
        }
        self.simple(id, placed, Operands { may_hang: all.may_hang && holds, ..all });
    }
}
