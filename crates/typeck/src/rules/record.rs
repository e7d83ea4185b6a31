//! Keeps what the scan finds: violations, downgrades and, on request, each statement's labels.

use cranelift_entity::EntitySet;
use nmpl_frontend::{RoutineId, StatementId, Tree};
use nmpl_labels::{Label, Lattice};

use super::Checker;
use crate::{Downgrade, DowngradeKind, Judgement, Premise, Typing, Violation};

impl<L: Lattice> Checker<'_, L> {
    #[cold]
    pub(super) fn violate(
        &mut self,
        id: StatementId,
        premise: Premise,
        from: L::Value,
        to: L::Value,
        by_progress: bool,
    ) {
        let (from, to): (Label, Label) =
            (self.gamma.lattice.label(from), self.gamma.lattice.label(to));
        self.judgement.violations.push(Violation { statement: id, premise, from, to, by_progress });
        // One missing `pdown` is one error, and not one for every later statement.
        if by_progress {
            (self.here.pc, self.here.nt) = (self.here.guards, self.gamma.lattice.bottom());
        }
    }

    pub(super) fn record_downgrade(
        &mut self,
        statement: StatementId,
        kind: DowngradeKind,
        inferred: bool,
        from: Label,
        to: Label,
    ) -> u32 {
        self.judgement.downgrades.push(Downgrade {
            statement,
            kind,
            inferred,
            from,
            to,
            reachable: true,
        });
        self.judgement.downgrades.len() as u32 - 1
    }

    #[inline(always)]
    pub(super) fn record_typing(&mut self, id: StatementId, operands: L::Value) {
        if self.question.each_statement {
            let [pc, guards, operands]: [Label; 3] = [self.here.pc, self.here.guards, operands]
                .map(|value| self.gamma.lattice.label(value));
            self.judgement.statements[id] = Typing { pc, guards, operands, nt: Label::BOTTOM };
        }
    }

    #[inline(always)]
    pub(super) fn record_nt(&mut self, id: StatementId, nt: L::Value) {
        if self.question.each_statement {
            self.judgement.statements[id].nt = self.gamma.lattice.label(nt);
        }
    }

    pub(super) fn conclude(mut self) -> Judgement {
        self.judgement.nt = self.gamma.lattice.label(self.here.nt);
        // After another violation, a compromised `nt` is most likely its consequence.
        let is_first: bool = self.judgement.violations.is_empty();
        if let Some(statement) =
            self.judgement.compromised_by.filter(|_| is_first && !self.question.allow_compromised)
        {
            self.violate(statement, Premise::ProgramNt, self.here.nt, self.here.nt, false);
        }

        let tree: &Tree = self.gamma.tree;
        if !tree.routines.is_empty() {
            // Calls are listed callees first, and the main code's last.
            let mut reached: EntitySet<RoutineId> = EntitySet::new();
            for &(caller, callee) in self.calls.iter().rev() {
                if caller.is_none_or(|caller| reached.contains(caller)) {
                    reached.insert(callee);
                }
            }
            for downgrade in &mut self.judgement.downgrades {
                downgrade.reachable =
                    tree.routine_around(downgrade.statement).is_none_or(|id| reached.contains(id));
            }
            self.judgement.downgrades.sort_by_key(|downgrade| downgrade.statement);
        }
        self.judgement.violations.sort_by_key(|violation| violation.statement);
        self.judgement
    }
}
