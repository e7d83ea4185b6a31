//! What would go wrong without each progress downgrade.
//!
//! This asks again what `pd-place` asks for `;`, `while` and `if`, with the downgrade's `nt` left
//! as it was. An inferred downgrade has its answer at once; a written one may have it further out.

use std::ops::Range;

use cranelift_entity::packed_option::PackedOption;
use cranelift_entity::{EntityRef, PrimaryMap};
use nmpl_frontend::{Kind, StatementId, Tree};
use nmpl_labels::{Label, Model};
use nmpl_typeck::{Downgrade, DowngradeKind, Judgement};
use rustc_hash::FxHashMap;

use super::bounds::{Bounds, Meets};

/// How far the search looks into calls and branches for the very statement.
const MAX_DESCENT: usize = 64;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Need {
    /// A data downgrade is its own effect.
    Itself,
    /// The label that it starts from already flows to the one that it gives.
    LowersNothing,
    Later(Effect),
    /// The effect comes on the next round of a loop around the downgrade.
    NextRound(Effect),
    /// Together with this hang in the other branch of an `if`, `nt` would be compromised.
    OtherBranch(StatementId),
    /// Nothing in its procedure needs it, though a caller may.
    Callers,
    /// Nothing needs it up to the end of the program, or of a downgrade around it.
    Nothing,
    /// The labels grew too large for the search.
    Unknown,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Effect {
    pub(crate) statement: StatementId,
    /// The call that leads to it, if it is in another procedure.
    pub(crate) call: Option<StatementId>,
    /// Whether its event would show the hang. Otherwise the hang would compromise its label.
    pub(crate) reveals: bool,
}

pub(super) fn find(tree: &Tree, mut model: Model, judgement: &Judgement) -> Vec<Need> {
    if judgement.downgrades.iter().all(|each| each.kind != DowngradeKind::Progress) {
        return vec![Need::Itself; judgement.downgrades.len()];
    }
    let mut parents: PrimaryMap<StatementId, PackedOption<StatementId>> =
        vec![PackedOption::default(); tree.statements.len()].into();
    for parent in tree.statements.keys() {
        tree.children(parent).for_each(|child| parents[child] = parent.into());
    }
    let bounds: Bounds = Bounds::new(tree, &mut model, judgement);
    let mut search: Search =
        Search { tree, judgement, model, bounds, parents, known: FxHashMap::default() };
    judgement.downgrades.iter().map(|downgrade| search.need(downgrade)).collect()
}

/// The hang that a downgrade covers, were the downgrade not there.
struct Unmasked {
    nt: Label,
    /// A `pdown` in a loop comes after itself, but is no reason for itself.
    written: Option<StatementId>,
    /// If so, the answer does not hold for other downgrades.
    met_itself: bool,
    in_procedure: bool,
}

struct Search<'t> {
    tree: &'t Tree,
    judgement: &'t Judgement,
    model: Model,
    bounds: Bounds,
    parents: PrimaryMap<StatementId, PackedOption<StatementId>>,
    /// What lies outwards of a statement that hangs at a label, so that no long way is gone twice.
    known: FxHashMap<(StatementId, Label), Need>,
}

impl Search<'_> {
    fn need(&mut self, downgrade: &Downgrade) -> Need {
        let Downgrade { statement, kind, from, to, inferred, .. } = *downgrade;
        if kind != DowngradeKind::Progress {
            return Need::Itself;
        } else if !inferred && self.model.flows(from, to) {
            return if self.model.overflowed() { Need::Unknown } else { Need::LowersNothing };
        }
        let mut hang: Unmasked = Unmasked {
            nt: from,
            written: (!inferred).then_some(statement),
            met_itself: false,
            in_procedure: self.tree.routine_around(statement).is_some(),
        };
        let mut passed: Vec<StatementId> = Vec::new();
        let mut here: StatementId = statement;
        let need: Need = loop {
            if !inferred && self.tree.added_pdown(here).is_some() {
                break Need::Nothing;
            } else if let Some(need) = self.in_parent(here, &mut hang) {
                break need;
            }
            let Some(parent) = self.parents[here].expand() else { break Need::Nothing };
            match self.known.get(&(parent, from)) {
                Some(Need::NextRound(effect)) if effect.statement == statement => {}
                Some(&need) => break need,
                None => passed.push(parent),
            }
            here = parent;
        };
        if !hang.met_itself {
            self.known.extend(passed.into_iter().step_by(16).map(|id| ((id, from), need)));
        }
        if self.model.overflowed() { Need::Unknown } else { need }
    }

    /// What the statement around `child` makes of its hanging, if that settles the matter.
    fn in_parent(&mut self, child: StatementId, hang: &mut Unmasked) -> Option<Need> {
        let (tree, nt): (&Tree, Label) = (self.tree, hang.nt);
        let after: StatementId = tree.statements[child].end();
        let Some(parent) = self.parents[child].expand() else {
            return self.effect(after..tree.statements.next_key(), hang).map(Need::Later);
        };
        let end: StatementId = tree.statements[parent].end();
        match tree.statements[parent].kind() {
            Kind::Block => self.effect(after..end, hang).map(Need::Later),
            Kind::While => (self.effect(child..end, hang))
                .or_else(|| self.effect(parent..child, hang))
                .map(Need::NextRound),
            Kind::If => {
                let other: StatementId = tree.children(parent).find(|&branch| branch != child)?;
                self.clashes(other, nt).then(|| Need::OtherBranch(self.clashing_hang(other, nt)))
            }
            Kind::PDown(_) | Kind::PDownTo(_) => Some(Need::Nothing),
            Kind::Define(_) => Some(Need::Callers),
            _ => None,
        }
    }

    fn effect(&self, range: Range<StatementId>, hang: &mut Unmasked) -> Option<Effect> {
        let (tree, Bounds { main, procedures }): (&Tree, &Bounds) = (self.tree, &self.bounds);
        let (bounds, nt): (&Meets, Label) =
            (if hang.in_procedure { procedures } else { main }, hang.nt);
        let mut first: StatementId = bounds.first_broken(&self.model, range.clone(), nt)?;
        if hang.written == Some(first) {
            hang.met_itself = true;
            first = bounds.first_broken(&self.model, first.next()..range.end, nt)?;
        }
        let inwards = |&id: &StatementId| {
            let Kind::Call(callee) = tree.statements[id].kind() else { return None };
            let body: StatementId = tree.routines[callee].definition;
            procedures.first_broken(&self.model, body..tree.statements[body].end(), nt)
        };
        let statement: StatementId =
            std::iter::successors(Some(first), inwards).take(MAX_DESCENT).last()?;
        let event: Option<Label> = match tree.statements[statement].kind() {
            Kind::PDownTo(label) => Some(tree.labels[label]),
            Kind::Call(callee) => Some(self.judgement.bounds[callee]),
            kind => (kind.target().map(|target| &tree.variables[target]))
                .filter(|variable| variable.role.is_memory())
                .map(|variable| variable.label),
        };
        let reveals: bool = event.is_some_and(|label| !self.model.flows(nt, label));
        Some(Effect { statement, call: (statement != first).then_some(first), reveals })
    }

    /// Whether the statement's `nt` and this one are compromised together.
    fn clashes(&mut self, id: StatementId, nt: Label) -> bool {
        let own: Label = self.tree.added_pdown(id).unwrap_or(self.judgement.statements[id].nt);
        let both: Label = self.model.join(own, nt);
        self.model.is_compromised(both)
    }

    /// The loop or call to show for a branch that clashes.
    fn clashing_hang(&mut self, branch: StatementId, nt: Label) -> StatementId {
        let tree: &Tree = self.tree;
        let mut inside = tree.subtree(branch).take(MAX_DESCENT);
        let hangs = |&id: &StatementId| {
            let is_leaf: bool = tree.statements[id].end().index() == id.index() + 1;
            (is_leaf || tree.statements[id].kind() == Kind::While) && self.clashes(id, nt)
        };
        inside.find(hangs).unwrap_or(branch)
    }
}
