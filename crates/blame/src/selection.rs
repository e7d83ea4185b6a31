//! Which errors to tell: the first fifty, without those that only follow from another.

use std::collections::HashMap;

use cranelift_entity::SecondaryMap;
use nmpl_frontend::{Kind, RoutineId, StatementId};
use nmpl_source::Span;
use nmpl_typeck::{Premise, Violation};

use crate::case::Case;
use crate::faults::{Finding, Reason};

/// It costs a scan to find that an error is about a hang that was told already.
const MOST_REPEATS: usize = 200;
/// How many refused statements are remembered for each procedure.
const MOST_CAUSES: usize = 8;

pub(crate) struct Selection<'a> {
    pub(crate) told: Vec<(Reason<'a>, Finding)>,
    /// Only counted, for lack of room.
    pub(crate) omitted: Vec<Reason<'a>>,
    /// Each with the refused statements that it follows from.
    pub(crate) passed_over: Vec<(Reason<'a>, Vec<StatementId>)>,
}

pub(crate) fn select<'a>(case: &Case<'a>, room: usize) -> Selection<'a> {
    let mut selection: Selection<'a> =
        Selection { told: Vec::new(), omitted: Vec::new(), passed_over: Vec::new() };
    let refused_in: SecondaryMap<RoutineId, Vec<StatementId>> = refused_in_procedures(case);
    // For each hang, the statement that it was first told at.
    let mut told_at: HashMap<Span, StatementId> = HashMap::new();
    let mut repeats: usize = 0;
    for reason in Reason::all(case) {
        // The summary of a body that is refused means little.
        if let Reason::Violation(violation) = reason
            && let Some(callee) = summary_used(case, violation)
            && !refused_in[callee].is_empty()
        {
            selection.passed_over.push((reason, refused_in[callee].clone()));
            continue;
        }
        if selection.told.len() == room {
            selection.omitted.push(reason);
            continue;
        }
        let finding: Finding = reason.investigate(case);
        if let (Some(hang), Reason::Violation(violation)) = (finding.hang, reason)
            && let first = *told_at.entry(hang).or_insert(violation.statement)
            && first != violation.statement
            && repeats < MOST_REPEATS
        {
            repeats += 1;
            selection.passed_over.push((reason, vec![first]));
        } else {
            selection.told.push((reason, finding));
        }
    }
    selection
}

fn summary_used(case: &Case<'_>, violation: &Violation) -> Option<RoutineId> {
    match (violation.premise, case.kind(violation.statement)) {
        (Premise::CallBound | Premise::CallContext, Kind::Call(callee)) => Some(callee),
        _ => None,
    }
}

/// For each procedure, some refused statements that it runs.
fn refused_in_procedures(case: &Case<'_>) -> SecondaryMap<RoutineId, Vec<StatementId>> {
    let mut found: SecondaryMap<RoutineId, Vec<StatementId>> = SecondaryMap::new();
    for (procedure, routine) in &case.tree.routines {
        let mut refused: Vec<StatementId> = Vec::new();
        for id in case.tree.subtree(routine.definition) {
            if let Kind::Call(callee) = case.kind(id) {
                let new = found[callee].iter().filter(|&cause| !refused.contains(cause));
                refused.extend(new.copied().collect::<Vec<StatementId>>());
            }
            refused.extend(case.refused.contains(id).then_some(id));
            refused.truncate(MOST_CAUSES);
        }
        found[procedure] = refused;
    }
    found
}
