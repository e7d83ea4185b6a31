//! Walks forwards: into the procedures that a call runs, and on to the effect that follows a hang.

use std::collections::VecDeque;

use cranelift_entity::{EntityRef, EntitySet};
use nmpl_frontend::{Diagnostic, Kind, RoutineId, StatementId};
use nmpl_labels::Label;
use nmpl_source::Span;

use crate::case::Case;

/// How many calls a long path keeps at each end.
const KEPT_CALLS: usize = 2;

/// A statement, and the calls that lead to it, outermost first.
#[derive(Clone, Debug)]
pub(crate) struct Effect {
    pub(crate) calls: Vec<StatementId>,
    pub(crate) statement: StatementId,
}

impl Effect {
    pub(crate) fn at(statement: StatementId) -> Effect {
        Effect { calls: Vec::new(), statement }
    }

    /// The statement in the caller's own code.
    pub(crate) fn outermost(&self) -> StatementId {
        self.calls.first().copied().unwrap_or(self.statement)
    }

    /// Adds a note for each call but the outermost.
    pub(crate) fn annotate_calls(&self, case: &Case<'_>, mut diagnostic: Diagnostic) -> Diagnostic {
        let inner: &[StatementId] = self.calls.get(1..).unwrap_or_default();
        let cut: usize = inner.len().saturating_sub(2 * KEPT_CALLS);
        for (index, &call) in inner.iter().enumerate() {
            let (Kind::Call(callee), Some(caller)) =
                (case.kind(call), case.tree.routine_around(call))
            else {
                continue;
            };
            let message: String = if cut < 2 || !(KEPT_CALLS..KEPT_CALLS + cut).contains(&index) {
                format!("{} calls {}", case.routine_name(caller), case.routine_name(callee))
            } else if index == KEPT_CALLS {
                format!("… {cut} calls are left out, from this one on …")
            } else {
                continue;
            };
            diagnostic = diagnostic.note(case.head(call), message);
        }
        diagnostic
    }
}

/// The `wanted` statement that is the fewest calls away. Procedures in `searched` are passed over.
pub(crate) fn inside_call(
    case: &Case<'_>,
    call: StatementId,
    searched: &mut EntitySet<RoutineId>,
    wanted: &dyn Fn(StatementId) -> bool,
) -> Option<Effect> {
    // Each call, with the place here of the one that led to it.
    let mut calls: Vec<(StatementId, Option<usize>)> = vec![(call, None)];
    let mut waiting: VecDeque<usize> = VecDeque::from([0]);
    while let Some(index) = waiting.pop_front() {
        let Kind::Call(procedure) = case.kind(calls[index].0) else { continue };
        if !searched.insert(procedure) {
            continue;
        }
        for statement in case.tree.subtree(case.tree.routines[procedure].definition) {
            if wanted(statement) {
                let path = std::iter::successors(Some(index), |&inner| calls[inner].1);
                let mut calls: Vec<StatementId> = path.map(|each| calls[each].0).collect();
                calls.reverse();
                return Some(Effect { calls, statement });
            }
            if matches!(case.kind(statement), Kind::Call(_)) {
                waiting.push_back(calls.len());
                calls.push((statement, Some(index)));
            }
        }
    }
    None
}

/// The first event after `hang` that someone may see who may not read `nt`.
pub(crate) fn revealing(case: &Case<'_>, hang: &Effect, nt: Label) -> Option<StatementId> {
    let reveals = |id: StatementId| {
        let label: Option<Label> = case.event(id).map(|target| case.tree.variables[target].label);
        label.is_some_and(|label| !case.labels.model().confidentiality_flows(nt, label))
    };
    let mut searched: EntitySet<RoutineId> = EntitySet::new();
    let mut first_in = |mut id: StatementId, end: StatementId| {
        while id < end {
            match case.kind(id) {
                _ if reveals(id) => return Some(id),
                Kind::Call(_) => {
                    if let Some(effect) = inside_call(case, id, &mut searched, &reveals) {
                        return Some(effect.statement);
                    }
                }
                _ => {}
            }
            let is_definition: bool = matches!(case.kind(id), Kind::Define(_));
            id = if is_definition { case.tree.statements[id].end() } else { id.next() };
        }
        None
    };

    let end_of = |id: StatementId| case.tree.statements[id].end();
    let mut callers = hang.calls.iter().rev().copied();
    let mut here: StatementId = hang.statement;
    // What a loop repeats is searched once, though loops nest: all from here on is done already.
    let mut repeated_from: StatementId = here;
    while let Some(parent) = case.parent(here) {
        let found: Option<StatementId> = match case.kind(parent) {
            Kind::Block => first_in(end_of(here), end_of(parent)),
            Kind::While => first_in(parent, std::mem::replace(&mut repeated_from, parent)),
            Kind::Define(procedure) => {
                here = callers.next().or(case.first_call(procedure))?;
                repeated_from = here;
                continue;
            }
            _ => None,
        };
        if found.is_some() {
            return found;
        }
        here = parent;
    }
    first_in(end_of(here), StatementId::new(case.tree.statements.len()))
}

/// The last character of the main code, if there is any.
pub(crate) fn end_of_program(case: &Case<'_>) -> Option<Span> {
    let is_code = |&id: &StatementId| !matches!(case.kind(id), Kind::Define(_));
    let last: Span = case.whole(case.tree.top_level().filter(is_code).last()?);
    let width: usize = case.text(last).chars().next_back().map_or(0, char::len_utf8);
    Some(Span::new(last.end - width as u32, last.end))
}
