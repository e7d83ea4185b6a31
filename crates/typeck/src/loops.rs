//! The look ahead that the While rule needs.
//!
//! A loop's `pc` must cover the `nt` of its body, which in turn depends on that `pc`. But the least
//! `nt` of a command is a fixed label, perhaps joined with the `pc`. So the least `pc` of a loop is
//! the `pc` before it joined with its `nt` from ⊥, and one pass finds that for a whole nest.

use cranelift_entity::PrimaryMap;
use nmpl_frontend::{AddedPDown, Kind, RoutineId, Statement, StatementId, Tree};
use nmpl_labels::Lattice;

use crate::rules::Summary;
use crate::{Gamma, Operands};

struct Open<V> {
    end: StatementId,
    guards: V,
    /// The `nt` so far of what is around it.
    nt: V,
    closing: Closing<V>,
}

enum Closing<V> {
    Guard,
    /// With its place in `LoopNest::nts`.
    Loop(usize),
    PDown(V),
}

pub(crate) struct LoopNest<V> {
    /// For each loop of the nest in order, its `nt` if the nest stood at `pc = ⊥`.
    nts: Vec<V>,
    taken: usize,
    open: Vec<Open<V>>,
}

impl<V: Copy> LoopNest<V> {
    pub(crate) fn new() -> LoopNest<V> {
        LoopNest { nts: Vec::new(), taken: 0, open: Vec::new() }
    }

    /// What the `pc` of the next loop must cover. `added` are the inferred downgrades after its start.
    #[inline(always)]
    pub(crate) fn next<L: Lattice<Value = V>>(
        &mut self,
        gamma: &mut Gamma<'_, L>,
        summaries: &PrimaryMap<RoutineId, Summary<V>>,
        added: &[AddedPDown],
        the_loop: StatementId,
    ) -> V {
        if self.taken == self.nts.len() {
            self.survey(gamma, summaries, added, the_loop);
        }
        self.taken += 1;
        self.nts[self.taken - 1]
    }

    fn survey<L: Lattice<Value = V>>(
        &mut self,
        gamma: &mut Gamma<'_, L>,
        summaries: &PrimaryMap<RoutineId, Summary<V>>,
        mut added: &[AddedPDown],
        outermost: StatementId,
    ) {
        let tree: &Tree = gamma.tree;
        let bottom: V = gamma.lattice.bottom();
        let (mut guards, mut nt): (V, V) = (bottom, bottom);
        self.nts.clear();
        self.taken = 0;
        for id in tree.subtree(outermost) {
            let statement: &Statement = &tree.statements[id];
            let mut open = |closing: Closing<V>, guards: V, nt: V| {
                self.open.push(Open { end: statement.end(), guards, nt, closing });
            };
            if let [first, rest @ ..] = added
                && first.around == id
            {
                open(Closing::PDown(gamma.lattice.value(first.label)), guards, nt);
                added = rest;
            }

            let kind: Kind = statement.kind();
            let mut guarded: V = guards;
            if statement.calls_function() || matches!(kind, Kind::If | Kind::While) {
                let operands: Operands<V> =
                    gamma.operands(tree.expressions(id), statement.calls_function());
                guarded = gamma.lattice.join(guards, operands.label);
                if operands.may_hang {
                    nt = gamma.lattice.join(nt, guarded);
                }
            }
            match kind {
                Kind::If => open(Closing::Guard, std::mem::replace(&mut guards, guarded), bottom),
                Kind::At(label) => {
                    open(Closing::Guard, guards, bottom);
                    guards = gamma.lattice.join(guards, gamma.lattice.value(tree.labels[label]));
                }
                Kind::While => {
                    open(Closing::Loop(self.nts.len()), guards, nt);
                    self.nts.push(bottom);
                    (guards, nt) = (guarded, guarded);
                }
                Kind::PDownTo(label) | Kind::PDown(label) => {
                    open(Closing::PDown(gamma.lattice.value(tree.labels[label])), guards, nt);
                }
                Kind::Call(procedure) if summaries[procedure].may_hang => {
                    let call: V = gamma.lattice.join(guards, summaries[procedure].nt);
                    nt = gamma.lattice.join(nt, call);
                }
                _ => {}
            }

            while let Some(outer) = self.open.pop_if(|open| open.end == id.next()) {
                match outer.closing {
                    Closing::Guard => {}
                    Closing::Loop(place) => self.nts[place] = nt,
                    Closing::PDown(label) => nt = label,
                }
                (guards, nt) = (outer.guards, gamma.lattice.join(outer.nt, nt));
            }
        }
    }
}
