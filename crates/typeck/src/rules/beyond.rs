//! The rules beyond the paper: functions that loop, data downgrades, and calls by summary.

use nmpl_frontend::{RoutineId, StatementId, Tree, VariableId};
use nmpl_labels::{Label, Lattice};

use super::Checker;
use crate::{DowngradeKind, Operands, Premise};

/// All that a call needs to know of a procedure's body, which was typed from ⊥.
#[derive(Clone, Copy)]
pub(crate) struct Summary<V> {
    pub(crate) nt: V,
    /// Whether the caller's `pc` joins that `nt`. It may for a `pdown`, whose label covers it anyway.
    pub(crate) may_hang: bool,
    /// The body is well typed at a `pc` just when that flows to the bound and, if asked, is not compromised.
    pub(super) bound: V,
    pub(super) needs_uncompromised_pc: bool,
}

impl<V> Summary<V> {
    pub(super) fn new(lattice: &impl Lattice<Value = V>) -> Summary<V> {
        Summary {
            nt: lattice.bottom(),
            may_hang: false,
            bound: lattice.top(),
            needs_uncompromised_pc: false,
        }
    }
}

impl<L: Lattice> Checker<'_, L> {
    /// Expressions that call a function with a loop can hang, as a loop on them would.
    #[inline(always)]
    pub(super) fn evaluate(&mut self, id: StatementId, operands: Operands<L::Value>) {
        if operands.may_hang {
            let nt: L::Value = self.gamma.lattice.join(self.here.pc, operands.label);
            self.hang(id, nt);
        }
    }

    pub(super) fn data_downgrade(
        &mut self,
        id: StatementId,
        kind: DowngradeKind,
        target: VariableId,
        value: Operands<L::Value>,
    ) {
        let label: L::Value = self.gamma.of(target);
        let other_half_flows: bool = match kind {
            DowngradeKind::Declassify => self.gamma.lattice.integrity_flows(value.label, label),
            _ => self.gamma.lattice.confidentiality_flows(value.label, label),
        };
        let violations: usize = self.judgement.violations.len();
        let released: L::Value = self.gamma.lattice.join(self.here.pc, value.label);
        let plain: L::Value = self.gamma.lattice.join(self.here.guards, value.label);
        self.require_uncompromised(id, Premise::Nonmalleable, released, plain);
        self.require_pc_below(id, Premise::Write, label);
        if !other_half_flows {
            self.violate(id, Premise::OtherHalf, value.label, label, false);
        }
        self.judgement.violations.truncate(violations + 1);

        let (from, to): (Label, Label) =
            (self.gamma.lattice.label(value.label), self.gamma.lattice.label(label));
        self.record_downgrade(id, kind, false, from, to);
        self.evaluate(id, value);
    }

    /// A call is typed as the body in its place, which runs only once every argument has returned.
    pub(super) fn call(&mut self, id: StatementId, procedure: RoutineId, all: Operands<L::Value>) {
        let tree: &Tree = self.gamma.tree;
        let mut awaited: L::Value = self.gamma.lattice.bottom();
        for (position, (nodes, parameter)) in
            (0..).zip(tree.arguments(id).zip(tree.routines[procedure].parameters()))
        {
            let argument: Operands<L::Value> =
                self.gamma.operands(nodes, tree.statements[id].calls_function());
            let label: L::Value = self.gamma.of(parameter);
            if !self.gamma.lattice.flows(argument.label, label) {
                self.violate(id, Premise::Argument(position), argument.label, label, false);
            }
            if argument.may_hang {
                awaited = self.gamma.lattice.join(awaited, argument.label);
            }
        }

        let body: Summary<L::Value> = self.summaries[procedure];
        let pc: L::Value = self.gamma.lattice.join(self.here.pc, awaited);
        let plain: L::Value = self.gamma.lattice.join(self.here.guards, awaited);
        self.restrict_callers(body.bound);
        if !self.gamma.lattice.flows(pc, body.bound) {
            let by_progress: bool = self.gamma.lattice.flows(plain, body.bound);
            self.violate(
                id,
                Premise::CallBound,
                if by_progress { pc } else { plain },
                body.bound,
                by_progress,
            );
        } else if body.needs_uncompromised_pc {
            self.require_uncompromised(id, Premise::CallContext, pc, plain);
        }

        let caller: Option<RoutineId> = self.summary.map(|_| self.summaries.next_key());
        self.calls.push((caller, procedure));
        if body.may_hang || all.may_hang {
            let own: L::Value = if all.may_hang { all.label } else { awaited };
            let own: L::Value = self.gamma.lattice.join(self.here.pc, own);
            let nt: L::Value = self.gamma.lattice.join(own, body.nt);
            self.hang(id, nt);
        }
    }

    /// What bounds the `pc` inside a procedure bounds that of its callers too.
    #[inline(always)]
    pub(super) fn restrict_callers(&mut self, bound: L::Value) {
        if let Some(summary) = &mut self.summary {
            summary.bound = self.gamma.lattice.meet(summary.bound, bound);
        }
    }

    pub(super) fn close_summary(&mut self) {
        if let Some(summary) = self.summary.take() {
            self.judgement.bounds.push(self.gamma.lattice.label(summary.bound));
            self.summaries.push(Summary {
                nt: self.here.nt,
                may_hang: self.here.may_hang,
                ..summary
            });
        }
    }
}
