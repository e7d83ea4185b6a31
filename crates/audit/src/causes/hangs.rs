//! What may hang inside each progress downgrade.
//!
//! A loop belongs to the innermost downgrade around it, so the lists are linear in all.

use cranelift_entity::EntityRef;
use nmpl_frontend::{Kind, Node, RoutineId, Statement, StatementId, Tree};
use nmpl_typeck::{Downgrade, DowngradeKind};

/// How many of a routine's loops are listed after each call of it.
const LISTED_PER_ROUTINE: usize = 8;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Hang {
    pub(crate) statement: StatementId,
    pub(crate) kind: HangKind,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum HangKind {
    Loop,
    /// Of a function or a procedure that has a loop or a `pdown`.
    Call,
    /// An inner progress downgrade, which has its own list.
    Downgrade(u32),
}

/// A hang, and whose it is: downgrades are numbered first, and routines after them.
pub(super) struct Site {
    pub(super) hang: Hang,
    pub(super) owner: usize,
}

#[derive(Clone, Default)]
pub(super) struct Covered {
    pub(super) listed: Vec<Hang>,
    pub(super) has_more: bool,
}

/// In the order of the tree.
pub(super) fn sites(tree: &Tree, downgrades: &[Downgrade]) -> Vec<Site> {
    let mut sites: Vec<Site> = Vec::new();
    let mut owners: Vec<(StatementId, usize)> = Vec::new();
    let mut has_sites: Vec<bool> = vec![false; downgrades.len() + tree.routines.len()];
    let mut upcoming = downgrades.iter().enumerate().peekable();
    for (id, statement) in tree.statements.iter() {
        while owners.pop_if(|(end, _)| *end <= id).is_some() {}
        let calls_hang: bool =
            callees(tree, id).any(|callee| has_sites[downgrades.len() + callee.index()]);
        let mut add = |owners: &[(StatementId, usize)], kind: HangKind| {
            if let Some(&(_, owner)) = owners.last() {
                has_sites[owner] = true;
                sites.push(Site { hang: Hang { statement: id, kind }, owner });
            }
        };
        while let Some((index, downgrade)) = upcoming.next_if(|(_, each)| each.statement == id) {
            if downgrade.kind == DowngradeKind::Progress {
                add(&owners, HangKind::Downgrade(index as u32));
                owners.push((statement.end(), index));
            }
        }
        match statement.kind() {
            Kind::Define(routine) => {
                owners.push((statement.end(), downgrades.len() + routine.index()));
            }
            Kind::While => add(&owners, HangKind::Loop),
            _ if calls_hang => add(&owners, HangKind::Call),
            _ => {}
        }
    }
    sites
}

pub(super) fn callees(tree: &Tree, id: StatementId) -> impl Iterator<Item = RoutineId> {
    let statement: &Statement = &tree.statements[id];
    let nodes: &[Node] = if statement.calls_function() { tree.expressions(id) } else { &[] };
    let procedure: Option<RoutineId> = match statement.kind() {
        Kind::Call(procedure) => Some(procedure),
        _ => None,
    };
    nodes.iter().filter_map(|node| node.function()).chain(procedure)
}

/// For each downgrade its own hangs, with the first few of a routine after its first call there.
pub(super) fn covered(tree: &Tree, downgrades: usize, sites: &[Site]) -> Vec<Covered> {
    let mut lists: Vec<Covered> = vec![Covered::default(); downgrades + tree.routines.len()];
    let mut last_caller: Vec<Option<usize>> = vec![None; tree.routines.len()];
    for &Site { hang, owner } in sites {
        let mut list: Covered = std::mem::take(&mut lists[owner]);
        let is_routine: bool = owner >= downgrades;
        // A routine passes on only the loops themselves, however deep the calls go.
        if !is_routine || hang.kind != HangKind::Call {
            list.listed.push(hang);
        }
        let is_inner: bool = matches!(hang.kind, HangKind::Downgrade(_));
        for callee in callees(tree, hang.statement).filter(|_| !is_inner) {
            if last_caller[callee.index()].replace(owner) != Some(owner) {
                let inside: &Covered = &lists[downgrades + callee.index()];
                list.has_more |= inside.has_more;
                for hang in &inside.listed {
                    if !list.listed.iter().rev().take(64).any(|recent| recent == hang) {
                        list.listed.push(*hang);
                    }
                }
            }
        }
        if is_routine && list.listed.len() > LISTED_PER_ROUTINE {
            list.listed.truncate(LISTED_PER_ROUTINE);
            list.has_more = true;
        }
        lists[owner] = list;
    }
    lists.truncate(downgrades);
    lists
}
