//! The typing rules, applied in one scan with the least `pc` that Variance allows.
//!
//! This file has the rules of the paper. `beyond` has those for data downgrades and procedures,
//! and `record` keeps what the scan finds.

mod beyond;
mod record;

use cranelift_entity::{EntityRef, PrimaryMap};
use nmpl_frontend::{
    AddedPDown, Kind, RoutineId, RoutineKind, Statement, StatementId, Tree, VariableId,
};
use nmpl_labels::{Label, Lattice};

pub(crate) use self::beyond::Summary;
use crate::loops::LoopNest;
use crate::{DowngradeKind, Gamma, Judgement, Operands, Premise, Question, Typing};

/// Where the scan stands within the innermost compound statement.
#[derive(Clone, Copy)]
struct Context<V> {
    pc: V,
    /// The `pc` without progress.
    guards: V,
    /// Of the children so far.
    nt: V,
    /// Whether one of them has a loop or a `pdown`.
    may_hang: bool,
    /// Whether they run one after the other, and are not the branches of an `if`.
    is_sequence: bool,
}

/// A compound statement that the scan is inside of.
struct Open<V> {
    statement: StatementId,
    end: StatementId,
    outer: Context<V>,
    /// For a `pdown`, its place among the downgrades.
    downgrade: Option<u32>,
}

pub(crate) struct Checker<'t, L: Lattice> {
    gamma: Gamma<'t, L>,
    question: Question,
    here: Context<L::Value>,
    open: Vec<Open<L::Value>>,
    nest: LoopNest<L::Value>,
    summaries: PrimaryMap<RoutineId, Summary<L::Value>>,
    /// Of the procedure at hand, so far. The main code has no caller, and so needs none.
    summary: Option<Summary<L::Value>>,
    /// Each call, with the procedure that makes it.
    calls: Vec<(Option<RoutineId>, RoutineId)>,
    judgement: Judgement,
}

impl<'t, L: Lattice> Checker<'t, L> {
    pub(crate) fn new(gamma: Gamma<'t, L>, question: Question) -> Checker<'t, L> {
        let recorded: usize = if question.each_statement { gamma.tree.statements.len() } else { 0 };
        Checker {
            here: Checker::start(&gamma, Label::BOTTOM),
            gamma,
            question,
            open: Vec::new(),
            nest: LoopNest::new(),
            summaries: PrimaryMap::new(),
            summary: None,
            calls: Vec::new(),
            judgement: Judgement {
                compromised_by: None,
                violations: Vec::new(),
                nt: Label::BOTTOM,
                downgrades: Vec::new(),
                statements: vec![Typing::BOTTOM; recorded].into(),
                bounds: PrimaryMap::new(),
            },
        }
    }

    fn start(gamma: &Gamma<'t, L>, pc: Label) -> Context<L::Value> {
        let pc: L::Value = gamma.lattice.value(pc);
        Context { pc, guards: pc, nt: gamma.lattice.bottom(), may_hang: false, is_sequence: true }
    }

    pub(crate) fn program(mut self) -> Judgement {
        let tree: &Tree = self.gamma.tree;
        for routine in tree.routines.values() {
            self.summary = Some(Summary::new(&self.gamma.lattice));
            self.here = Checker::start(&self.gamma, Label::BOTTOM);
            if routine.kind == RoutineKind::Procedure {
                self.scan(routine.definition.next(), tree.statements[routine.definition].end());
            }
            self.close_summary();
        }
        self.here = Checker::start(&self.gamma, self.question.pc);
        self.scan(StatementId::new(0), tree.statements.next_key());
        self.conclude()
    }

    fn scan(&mut self, mut id: StatementId, end: StatementId) {
        let tree: &Tree = self.gamma.tree;
        let mut added: &[AddedPDown] = tree.added_pdowns_from(id);
        while id < end {
            let statement: &Statement = &tree.statements[id];
            if let [first, rest @ ..] = added
                && first.around == id
            {
                self.enter_pdown(id, first.label, true);
                added = rest;
            }
            let operands: Operands<L::Value> =
                self.gamma.operands(tree.expressions(id), statement.calls_function());
            self.record_typing(id, operands.label);

            match statement.kind() {
                Kind::Assign(target) | Kind::AssignCell(target) => {
                    self.assign(id, target, operands)
                }
                // The If rule. A guard that may hang counts as a loop on it.
                Kind::If => {
                    self.enter(id, operands.label, None);
                    self.here.is_sequence = false;
                    if operands.may_hang {
                        (self.here.nt, self.here.may_hang) = (self.here.pc, true);
                    }
                }
                Kind::Block => self.enter(id, self.gamma.lattice.bottom(), None),
                // The While rule: one label is the `pc`, the body's `nt` and the loop's own.
                Kind::While => {
                    let nt: L::Value = self.nest.next(&mut self.gamma, &self.summaries, added, id);
                    self.enter(id, operands.label, None);
                    let pc: L::Value = self.gamma.lattice.join(self.here.pc, nt);
                    (self.here.pc, self.here.nt, self.here.may_hang) = (pc, pc, true);
                }
                Kind::At(label) => {
                    self.enter(id, self.gamma.lattice.value(tree.labels[label]), None)
                }
                Kind::PDownTo(label) | Kind::PDown(label) => {
                    self.enter_pdown(id, tree.labels[label], false)
                }
                Kind::Declassify(target) => {
                    self.data_downgrade(id, DowngradeKind::Declassify, target, operands)
                }
                Kind::Endorse(target) => {
                    self.data_downgrade(id, DowngradeKind::Endorse, target, operands)
                }
                Kind::Call(procedure) => self.call(id, procedure, operands),
                Kind::Define(_) => {
                    id = statement.end();
                    added = tree.added_pdowns_from(id);
                    continue;
                }
                Kind::Skip | Kind::Return => {}
            }

            id = id.next();
            while let Some(open) = self.open.pop_if(|open| open.end == id) {
                self.leave(open);
            }
        }
    }

    /// The Assign rule. A variable without events has bound ⊤, so only the guards restrict it.
    #[inline(always)]
    fn assign(&mut self, id: StatementId, target: VariableId, value: Operands<L::Value>) {
        let (label, bound): (L::Value, L::Value) =
            (self.gamma.of(target), self.gamma.bound(target));
        let source: L::Value = self.gamma.lattice.join(self.here.guards, value.label);
        if self.gamma.lattice.flows(source, label) {
            self.require_pc_below(id, Premise::Write, bound);
        } else {
            self.violate(id, Premise::Write, source, label, false);
        }
        self.evaluate(id, value);
    }

    #[inline(always)]
    fn enter(&mut self, id: StatementId, guard: L::Value, downgrade: Option<u32>) {
        let end: StatementId = self.gamma.tree.statements[id].end();
        self.open.push(Open { statement: id, end, outer: self.here, downgrade });
        self.here = Context {
            pc: self.gamma.lattice.join(self.here.pc, guard),
            guards: self.gamma.lattice.join(self.here.guards, guard),
            nt: self.gamma.lattice.bottom(),
            may_hang: false,
            is_sequence: true,
        };
    }

    /// The PDown rule, up to the body.
    fn enter_pdown(&mut self, id: StatementId, label: Label, inferred: bool) {
        self.require_pc_below(id, Premise::PDownContext, self.gamma.lattice.value(label));
        let place: u32 =
            self.record_downgrade(id, DowngradeKind::Progress, inferred, Label::BOTTOM, label);
        self.enter(id, self.gamma.lattice.bottom(), Some(place));
    }

    #[inline(always)]
    fn leave(&mut self, open: Open<L::Value>) {
        let inner: Context<L::Value> = std::mem::replace(&mut self.here, open.outer);
        match open.downgrade {
            Some(place) => self.leave_pdown(open.statement, place as usize, inner),
            None if inner.may_hang => self.hang(open.statement, inner.nt),
            None => {}
        }
    }

    /// The rest of the PDown rule.
    fn leave_pdown(&mut self, id: StatementId, place: usize, body: Context<L::Value>) {
        if body.may_hang {
            self.require_uncompromised(id, Premise::PDownBody, body.nt, body.nt);
        }
        let downgrade = &mut self.judgement.downgrades[place];
        downgrade.from = self.gamma.lattice.label(body.nt);
        let (label, inferred): (L::Value, bool) =
            (self.gamma.lattice.value(downgrade.to), downgrade.inferred);
        if inferred { self.sequence(id, label) } else { self.hang(id, label) }
    }

    /// Gives a statement its `nt`.
    #[inline(always)]
    fn hang(&mut self, id: StatementId, nt: L::Value) {
        self.record_nt(id, nt);
        self.sequence(id, nt);
    }

    /// The Seq rule: what follows a command runs only if the command ends.
    #[inline(always)]
    fn sequence(&mut self, id: StatementId, nt: L::Value) {
        self.here.nt = self.gamma.lattice.join(self.here.nt, nt);
        self.here.may_hang = true;
        if self.here.is_sequence {
            self.here.pc = self.gamma.lattice.join(self.here.pc, nt);
        }
        if self.open.is_empty()
            && self.summary.is_none()
            && self.gamma.lattice.is_compromised(self.here.nt)
        {
            self.judgement.compromised_by.get_or_insert(id);
        }
    }

    #[inline(always)]
    fn require_pc_below(&mut self, id: StatementId, premise: Premise, bound: L::Value) {
        self.restrict_callers(bound);
        if !self.gamma.lattice.flows(self.here.pc, bound) {
            let by_progress: bool = self.gamma.lattice.flows(self.here.guards, bound);
            let from: L::Value = if by_progress { self.here.pc } else { self.here.guards };
            self.violate(id, premise, from, bound, by_progress);
        }
    }

    /// `label` includes the `pc`, and `plain` is what it would be if no earlier code could hang.
    fn require_uncompromised(
        &mut self,
        id: StatementId,
        premise: Premise,
        label: L::Value,
        plain: L::Value,
    ) {
        if self.gamma.lattice.is_compromised(label) {
            let by_progress: bool = !self.gamma.lattice.is_compromised(plain);
            return self.violate(id, premise, label, label, by_progress);
        }
        // With a caller's `pc` joined in, it stays so just when that `pc` is so and flows to its reflection.
        if let Some(summary) = &mut self.summary {
            summary.needs_uncompromised_pc = true;
            let reflection: L::Value = self.gamma.lattice.reflect(label);
            self.restrict_callers(reflection);
        }
    }
}
