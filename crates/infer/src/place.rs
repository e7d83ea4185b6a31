//! `pd-place`, for the commands of the paper. `beyond` has the other cases.
//!
//! The figure recurses; here a scan does the same. What a case does before its recursive calls
//! happens when the scan meets the statement, and what it does after them when the statement ends.

use cranelift_entity::{EntityRef, PrimaryMap};
use nmpl_frontend::{Kind, RoutineId, Statement, StatementId, Tree, VariableId};
use nmpl_labels::{Label, Lattice};
use nmpl_typeck::{Gamma, Operands, Premise, Violation};

use crate::lab_set::pd_lab_set;
use crate::partial::Mark;
use crate::{Inference, Labelled};

/// The bound and `nt` that `pd-place` gives for a command.
#[derive(Clone, Copy)]
pub(crate) struct Placed<V> {
    pub(crate) bound: V,
    pub(crate) nt: V,
}

/// A child with `nt ≠ ⊥`. Only such a child can need a downgrade.
#[derive(Clone, Copy)]
struct Hanging<V> {
    mark: u32,
    nt: V,
    /// Its bound, met with those of the quiet children just before it.
    bound: V,
}

/// The children so far of the innermost compound statement.
#[derive(Clone, Copy)]
pub(crate) struct Children<V> {
    pub(crate) pc: V,
    /// The meet of the bounds of those after the last one that hangs.
    bound: V,
    /// Where they start in `Placer::hanging`.
    first_hanging: u32,
    end: StatementId,
}

/// A compound statement that the scan is inside of.
struct Open<V> {
    outer: Children<V>,
    mark: u32,
    kind: Kind,
    guard_may_hang: bool,
}

pub(crate) struct Placer<'t, L: Lattice> {
    pub(crate) gamma: Gamma<'t, L>,
    may_add: bool,
    pub(crate) here: Children<L::Value>,
    open: Vec<Open<L::Value>>,
    hanging: Vec<Hanging<L::Value>>,
    marks: Vec<Mark<L::Value>>,
    pub(crate) summaries: PrimaryMap<RoutineId, Placed<L::Value>>,
    pub(crate) labelled: Labelled,
    violations: Vec<Violation>,
    /// The end of the last statement that hangs at a compromised label. Those inside it add nothing new.
    excused_until: StatementId,
}

impl<'t, L: Lattice> Placer<'t, L> {
    pub(crate) fn new(gamma: Gamma<'t, L>, may_add: bool) -> Placer<'t, L> {
        let start: StatementId = StatementId::new(0);
        Placer {
            here: Children {
                pc: gamma.lattice.bottom(),
                bound: gamma.lattice.top(),
                first_hanging: 0,
                end: start,
            },
            gamma,
            may_add,
            open: Vec::new(),
            hanging: Vec::new(),
            marks: Vec::new(),
            summaries: PrimaryMap::new(),
            labelled: Labelled::default(),
            violations: Vec::new(),
            excused_until: start,
        }
    }

    pub(crate) fn program(mut self, pc: Label) -> (Inference, Labelled) {
        let tree: &Tree = self.gamma.tree;
        tree.routines.values().for_each(|routine| self.summarise(routine));
        let pc: L::Value = self.gamma.lattice.value(pc);
        let main: Placed<L::Value> = self.body(pc, StatementId::new(0), tree.statements.next_key());
        if !tree.routines.is_empty() {
            self.labelled.added.sort_by_key(|added| added.around);
        }
        self.violations.sort_by_key(|violation| violation.statement);
        let (bound, nt): (Label, Label) =
            (self.gamma.lattice.label(main.bound), self.gamma.lattice.label(main.nt));
        (Inference { violations: self.violations, bound, nt }, self.labelled)
    }

    /// Runs both passes on a list of statements.
    pub(crate) fn body(
        &mut self,
        pc: L::Value,
        start: StatementId,
        end: StatementId,
    ) -> Placed<L::Value> {
        self.here = Children { pc, bound: self.gamma.lattice.top(), first_hanging: 0, end };
        self.excused_until = start;
        self.pd_place(start);
        let placed: Placed<L::Value> = self.sequence();
        pd_lab_set(&mut self.gamma, pc, &self.marks, &mut self.labelled);
        self.marks.clear();
        placed
    }

    fn pd_place(&mut self, mut id: StatementId) {
        let tree: &Tree = self.gamma.tree;
        loop {
            while id == self.here.end {
                let Some(open) = self.open.pop() else { return };
                self.leave(open);
            }
            let statement: &Statement = &tree.statements[id];
            let operands: Operands<L::Value> =
                self.gamma.operands(tree.expressions(id), statement.calls_function());
            let guarded: L::Value = self.gamma.lattice.join(self.here.pc, operands.label);
            let kind: Kind = statement.kind();
            match kind {
                Kind::Assign(target) | Kind::AssignCell(target) => {
                    self.assign(id, target, guarded, operands)
                }
                Kind::Block | Kind::If | Kind::While => {
                    if matches!(kind, Kind::While) | operands.may_hang {
                        self.assert_unsteered(id, guarded);
                    }
                    self.enter(id, kind, operands);
                }
                Kind::Skip => {}
                Kind::Define(_) => {
                    id = statement.end();
                    continue;
                }
                _ => self.beyond_the_paper(id, kind, operands),
            }
            id = id.next();
        }
    }

    /// `x := e` asserts `pc ⊔ ℓ ⊑ Γ(x)`, and gives `(Γ(x), ⊥)`.
    #[inline(always)]
    fn assign(
        &mut self,
        id: StatementId,
        target: VariableId,
        guarded: L::Value,
        value: Operands<L::Value>,
    ) {
        let holds: bool = self.assert_flows(id, Premise::Write, guarded, self.gamma.of(target));
        let placed: Placed<L::Value> =
            Placed { bound: self.gamma.bound(target), nt: self.gamma.lattice.bottom() };
        self.simple(id, placed, Operands { may_hang: value.may_hang & holds, ..value });
    }

    #[inline(always)]
    pub(crate) fn enter(&mut self, id: StatementId, kind: Kind, guard: Operands<L::Value>) {
        let mark: u32 = self.mark(id, guard.label, matches!(kind, Kind::PDown(_)));
        self.open.push(Open { outer: self.here, mark, kind, guard_may_hang: guard.may_hang });
        self.here = Children {
            pc: self.gamma.lattice.join(self.here.pc, guard.label),
            bound: self.gamma.lattice.top(),
            first_hanging: self.hanging.len() as u32,
            end: self.gamma.tree.statements[id].end(),
        };
    }

    #[inline(always)]
    fn leave(&mut self, open: Open<L::Value>) {
        let mut placed: Placed<L::Value> = match open.kind {
            Kind::If => self.conditional(),
            Kind::While => self.repetition(open.mark),
            _ => self.sequence(),
        };
        if let Kind::PDownTo(_) | Kind::PDown(_) = open.kind {
            placed = self.written_pdown(open.kind, placed);
        } else if open.guard_may_hang {
            placed = self.hanging_at(self.here.pc, placed);
        }
        self.here = open.outer;
        self.add_child(open.mark, placed);
    }

    /// `c₁; c₂`, for a whole list: it nests to the right, so it is folded from its end.
    #[inline(always)]
    fn sequence(&mut self) -> Placed<L::Value> {
        let mut second: Placed<L::Value> =
            Placed { bound: self.here.bound, nt: self.gamma.lattice.bottom() };
        while let Some(first) = self.last_hanging() {
            let mark: &mut Mark<L::Value> = &mut self.marks[first.mark as usize];
            if self.gamma.lattice.flows(first.nt, second.bound) || !self.may_add {
                mark.after = first.nt;
                second.nt = self.gamma.lattice.join(first.nt, second.nt);
            } else {
                mark.is_wrapped = true;
                second.nt = self.gamma.lattice.join(self.here.pc, second.nt);
            }
            second.bound = self.gamma.lattice.meet(first.bound, second.bound);
        }
        second
    }

    /// `if e then c₁ else c₂`. One branch alone never makes `nt` compromised.
    #[inline(always)]
    fn conditional(&mut self) -> Placed<L::Value> {
        let mut placed: Placed<L::Value> =
            Placed { bound: self.here.bound, nt: self.gamma.lattice.bottom() };
        let Some(second) = self.last_hanging() else { return placed };
        placed =
            Placed { bound: self.gamma.lattice.meet(placed.bound, second.bound), nt: second.nt };
        let Some(first) = self.last_hanging() else { return placed };
        placed.bound = self.gamma.lattice.meet(placed.bound, first.bound);
        let both: L::Value = self.gamma.lattice.join(first.nt, second.nt);
        if !self.gamma.lattice.is_compromised(both) || !self.may_add {
            placed.nt = both;
        } else {
            self.marks[first.mark as usize].is_wrapped = true;
        }
        placed
    }

    /// `while e do c`. The `pc` here is already `pc ⊔ ℓ`.
    #[inline(always)]
    fn repetition(&mut self, mark: u32) -> Placed<L::Value> {
        let mut placed: Placed<L::Value> =
            Placed { bound: self.here.bound, nt: self.gamma.lattice.bottom() };
        if let Some(body) = self.last_hanging() {
            placed.bound = body.bound;
            if self.gamma.lattice.flows(body.nt, body.bound) || !self.may_add {
                let inside: &mut L::Value = &mut self.marks[mark as usize].inside;
                *inside = self.gamma.lattice.join(*inside, body.nt);
                placed.nt = body.nt;
            } else {
                self.marks[body.mark as usize].is_wrapped = true;
            }
        }
        self.hanging_at(self.here.pc, placed)
    }

    /// What may hang at `label` gets `(b ⊓ ⋈label, nt ⊔ label)`.
    #[inline(always)]
    pub(crate) fn hanging_at(
        &mut self,
        label: L::Value,
        own: Placed<L::Value>,
    ) -> Placed<L::Value> {
        let reflection: L::Value = self.gamma.lattice.reflect(label);
        Placed {
            bound: self.gamma.lattice.meet(own.bound, reflection),
            nt: self.gamma.lattice.join(own.nt, label),
        }
    }

    /// Adds a statement without children to the list at hand.
    #[inline(always)]
    pub(crate) fn simple(
        &mut self,
        id: StatementId,
        mut placed: Placed<L::Value>,
        operands: Operands<L::Value>,
    ) {
        if operands.may_hang {
            placed = self.with_hanging_operands(id, placed, operands.label);
        }
        if placed.nt == self.gamma.lattice.bottom() {
            self.here.bound = self.gamma.lattice.meet(self.here.bound, placed.bound);
        } else {
            let mark: u32 = self.mark(id, self.gamma.lattice.bottom(), false);
            self.add_child(mark, placed);
        }
    }

    #[inline(always)]
    fn mark(&mut self, statement: StatementId, inside: L::Value, wants_label: bool) -> u32 {
        let end: StatementId = self.gamma.tree.statements[statement].end();
        let after: L::Value = self.gamma.lattice.bottom();
        self.marks.push(Mark { statement, end, inside, after, is_wrapped: false, wants_label });
        self.marks.len() as u32 - 1
    }

    #[inline(always)]
    fn add_child(&mut self, mark: u32, child: Placed<L::Value>) {
        self.here.bound = self.gamma.lattice.meet(self.here.bound, child.bound);
        if child.nt != self.gamma.lattice.bottom() {
            let bound: L::Value = std::mem::replace(&mut self.here.bound, self.gamma.lattice.top());
            self.hanging.push(Hanging { mark, nt: child.nt, bound });
        } else if self.marks.len() == mark as usize + 1 {
            self.marks.pop_if(|mark| !mark.wants_label);
        }
    }

    #[inline(always)]
    fn last_hanging(&mut self) -> Option<Hanging<L::Value>> {
        if self.hanging.len() > self.here.first_hanging as usize {
            self.hanging.pop()
        } else {
            None
        }
    }

    #[inline(always)]
    pub(crate) fn assert_flows(
        &mut self,
        id: StatementId,
        premise: Premise,
        from: L::Value,
        to: L::Value,
    ) -> bool {
        self.gamma.lattice.flows(from, to) || self.fail(id, premise, from, to)
    }

    #[inline(always)]
    pub(crate) fn assert_uncompromised(
        &mut self,
        id: StatementId,
        premise: Premise,
        label: L::Value,
    ) -> bool {
        !self.gamma.lattice.is_compromised(label) || self.fail(id, premise, label, label)
    }

    /// `while` asserts that `pc ⊔ ℓ` is not compromised, and so does all else that may hang.
    #[inline(always)]
    pub(crate) fn assert_unsteered(&mut self, id: StatementId, label: L::Value) {
        if id >= self.excused_until && !self.assert_uncompromised(id, Premise::Hang, label) {
            self.excused_until = self.gamma.tree.statements[id].end();
        }
    }

    #[cold]
    pub(crate) fn fail(
        &mut self,
        statement: StatementId,
        premise: Premise,
        from: L::Value,
        to: L::Value,
    ) -> bool {
        let (from, to): (Label, Label) =
            (self.gamma.lattice.label(from), self.gamma.lattice.label(to));
        self.violations.push(Violation { statement, premise, from, to, by_progress: false });
        false
    }
}
