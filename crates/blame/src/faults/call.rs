//! A call at a `pc` that its procedure's summary forbids: finds the statement behind the summary.

use cranelift_entity::EntitySet;
use nmpl_frontend::{Code, Diagnostic, Kind, StatementId};
use nmpl_labels::Label;
use nmpl_typeck::{DowngradeKind, Violation};

use super::Finding;
use super::flow::{Flow, Sink};
use super::steered::Steered;
use crate::case::Case;
use crate::effects::{Effect, inside_call};
use crate::search::Place;

/// `places` make up the caller's `pc`.
pub(super) fn explain(
    case: &Case<'_>,
    violation: &Violation,
    mut places: Vec<Place>,
    code: Code,
) -> Finding {
    let (call, pc): (StatementId, Label) = (violation.statement, violation.from);
    let find = |wanted: &dyn Fn(StatementId) -> bool| {
        inside_call(case, call, &mut EntitySet::new(), wanted)
    };
    let forbids = |label: Option<Label>| label.is_some_and(|label| !case.labels.flows(pc, label));
    let written = |id: StatementId| case.event(id).map(|target| case.tree.variables[target].label);
    let flow = |effect: Effect, places: Vec<Place>, to: Label, sink: Sink| {
        Flow { code, effect, span: case.head(call), places, from: pc, to, sink }.explain(case)
    };

    if let Some(effect) = find(&|id| forbids(written(id)))
        && let Some(target) = case.event(effect.statement)
    {
        return flow(effect, places, case.tree.variables[target].label, Sink::Variable(target));
    }

    let with_pc = |id: StatementId| released(case, id).map(|own| case.labels.join(pc, own));
    let is_steered = |id| with_pc(id).is_some_and(|label| case.labels.is_compromised(label));
    let is_call = |id: StatementId| matches!(case.kind(id), Kind::Call(_));
    if let Some(effect) = find(&|id| !is_call(id) && is_steered(id)).or_else(|| find(&is_steered))
        && let Some(label) = with_pc(effect.statement)
    {
        let id: StatementId = effect.statement;
        places.extend([Place::Guards(id), Place::Progress(id)]);
        places.push(match case.kind(id) {
            Kind::PDown(_) | Kind::PDownTo(_) => Place::Ending(id.next()),
            Kind::Call(_) => Place::InnerEnding(id),
            _ => Place::Value(id),
        });
        return Steered { code, effect, places, label }.explain(case);
    }

    if let Some(effect) = find(&|id| forbids(pdown_label(case, id)))
        && let Some(to) = pdown_label(case, effect.statement)
    {
        return flow(effect, places, to, Sink::PDown);
    }

    let message: String = format!("this cannot be called at {}", case.labels.show(pc));
    Finding::new(Diagnostic::new(code, case.head(call), message), Vec::new(), None)
}

/// The label that must not be compromised once a caller's `pc` joins it.
fn released(case: &Case<'_>, id: StatementId) -> Option<Label> {
    let (typing, inferring) = (case.typing(id), case.refusal.inferring);
    match case.kind(id) {
        Kind::Declassify(_) | Kind::Endorse(_) if !inferring => {
            Some(case.labels.join(typing.pc, typing.operands))
        }
        Kind::Declassify(_) | Kind::Endorse(_) => Some(case.guarded(id)),
        Kind::PDown(_) if inferring => Some(typing.guards),
        Kind::PDown(_) | Kind::PDownTo(_) if !inferring => {
            let all = &case.refusal.judgement.downgrades;
            let first: usize = all.partition_point(|each| each.statement < id);
            all.get(first).filter(|each| each.kind == DowngradeKind::Progress).map(|each| each.from)
        }
        Kind::Call(callee) if !(inferring && case.hangs_itself(id)) => {
            let callee = &case.tree.routines[callee];
            let pc: Label = if inferring { typing.guards } else { typing.pc };
            (callee.downgrades_data || callee.loops && inferring).then_some(pc)
        }
        _ => (inferring && case.hangs_itself(id)).then(|| case.guarded(id)),
    }
}

fn pdown_label(case: &Case<'_>, id: StatementId) -> Option<Label> {
    match case.kind(id) {
        Kind::PDown(label) | Kind::PDownTo(label) => {
            let written: Label = case.tree.labels[label];
            Some(
                case.tree.added_pdown(id).map_or(written, |added| case.labels.meet(added, written)),
            )
        }
        _ => case.tree.added_pdown(id),
    }
}
