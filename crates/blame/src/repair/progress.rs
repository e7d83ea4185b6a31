//! Repairs that add, change or avoid a `pdown`.

use nmpl_frontend::{Kind, StatementId, VariableId};
use nmpl_labels::Label;
use nmpl_source::Span;

use super::relabel::written;
use super::{Alternatives, Edit, Repair};
use crate::case::Case;

/// The statement around `hang` that ends last without holding `before`.
fn widest(case: &Case<'_>, hang: StatementId, before: Option<StatementId>) -> Option<StatementId> {
    let ends_first = |&id: &StatementId| before.is_none_or(|later| !case.contains(id, later));
    case.outwards(hang).take_while(ends_first).last()
}

fn pdown(case: &Case<'_>, around: StatementId) -> Edit {
    Edit::insert(case.head(around).start, "pdown ")
}

/// Wraps the hangs, or what holds them, so that they end before `before` or the program's end.
pub(crate) fn add_pdowns(
    case: &Case<'_>,
    hangs: &[StatementId],
    before: Option<StatementId>,
) -> Alternatives {
    let routine = before.and_then(|id| case.tree.routine_around(id));
    let hangs = || hangs.iter().copied().filter(|&id| case.tree.routine_around(id) == routine);
    if case.refusal.inferring || hangs().next().is_none() {
        return Vec::new();
    }
    let mut wide: Vec<StatementId> = hangs().filter_map(|id| widest(case, id, before)).collect();
    wide.dedup();
    let narrow: Vec<StatementId> = hangs().collect();
    let advice: &str = "if it may be known whether the earlier code ends, say so with a `pdown`";
    let ways: &[Vec<StatementId>] = if wide == narrow { &[narrow] } else { &[narrow, wide] };
    let edits = |ids: &Vec<StatementId>| ids.iter().map(|&id| pdown(case, id)).collect();
    ways.iter().filter_map(|ids| Repair::new(advice, edits(ids))).collect()
}

/// Adds, after each of the repairs, the same with a `pdown` around the hang.
pub(crate) fn also_with_pdown(case: &Case<'_>, repairs: &mut Alternatives, hang: StatementId) {
    let with_pdown = |repair: &Repair| {
        let edits: Vec<Edit> = repair.edits.iter().cloned().chain([pdown(case, hang)]).collect();
        let wrapped: Repair = Repair::new(format!("{}, and add a `pdown`", repair.advice), edits)?;
        (!repair.is_open_ended()).then_some(Repair { pc: repair.pc, ..wrapped })
    };
    let wrapped: Alternatives = repairs.iter().filter_map(with_pdown).collect();
    repairs.extend(wrapped);
}

/// Puts an assignment before the hangs, if that changes no value.
pub(crate) fn move_first(case: &Case<'_>, hangs: &[StatementId], id: StatementId) -> Alternatives {
    let repair = || {
        let target: VariableId = case.kind(id).target()?;
        let first: StatementId = widest(case, *hangs.iter().min()?, Some(id))?;
        let statement: &str = case.text(case.head(id));
        let is_movable: bool = first < id && case.parent(first) == case.parent(id);
        if !is_movable || !case.is_in_list(id) || statement.contains(['\n', '\r']) {
            return None;
        }
        let mut used: Vec<VariableId> =
            case.tree.expressions(id).iter().filter_map(|node| node.variable()).collect();
        used.push(target);
        used.sort_unstable();
        used.dedup();
        let next = |&each: &StatementId| Some(case.tree.statements[each].end());
        let mut passed = std::iter::successors(Some(first), |each| next(each).filter(|&n| n < id));
        let interferes = |each: StatementId| {
            let mut nodes = case.tree.subtree(each).flat_map(|inner| case.tree.expressions(inner));
            nodes.any(|node| node.variable() == Some(target))
                || used.iter().any(|&variable| case.may_assign(each, variable))
        };
        if used.len() > crate::search::MOST_PLACES || passed.any(interferes) {
            return None;
        }
        let add: Edit = Edit::add(case.head(first).start, format!("{statement};"));
        let advice: &str = "if the order does not matter, move this before what may hang";
        Repair::new(advice, vec![add, Edit::replace(case.whole(id), "")])
    };
    repair().into_iter().collect()
}

pub(crate) fn infer(case: &Case<'_>) -> Alternatives {
    let option: &str =
        if case.refusal.allow_compromised { "--allow-compromised" } else { "--no-infer" };
    let advice: String =
        format!("let the compiler place each `pdown` that is needed\ncompile without: {option}");
    let repair: Repair = Repair { advice, infers: true, ..Repair::default() };
    (!case.refusal.inferring).then_some(repair).into_iter().collect()
}

/// Lets a written or inferred `pdown` to `old` stand where the `pc` is `needed`.
pub(crate) fn raise_pdown(
    case: &Case<'_>,
    id: StatementId,
    old: Label,
    needed: Label,
) -> Alternatives {
    let head: Span = case.head(id);
    let label: String = written(case, case.labels.join(old, needed), head.start);
    let edit: Edit = match case.kind(id) {
        Kind::PDown(_) | Kind::PDownTo(_) => Edit::replace(head, format!("pdown to {label}")),
        _ => Edit::insert(head.start, format!("pdown to {label} ")),
    };
    let raised: Option<Repair> =
        Repair::new("give the `pdown` a label that covers that", vec![edit]);
    raised.into_iter().chain(unlabel_pdown(case, id)).collect()
}

/// Leaves the label of a written `pdown` to inference, or else the whole of it.
pub(crate) fn unlabel_pdown(case: &Case<'_>, id: StatementId) -> Alternatives {
    let (kind, head): (Kind, Span) = (case.kind(id), case.head(id));
    let mut repairs: Alternatives = Vec::new();
    if let Kind::PDownTo(_) = kind {
        let advice: &str = "leave the label out, and the compiler takes the least that fits";
        repairs.extend(Repair::new(advice, vec![Edit::replace(head, "pdown")]));
    }
    if let Kind::PDown(_) | Kind::PDownTo(_) = kind {
        let up_to_body: Span = Span::new(head.start, case.head(id.next()).start);
        repairs.extend(Repair::new("remove this `pdown`", vec![Edit::replace(up_to_body, "")]));
    }
    repairs
}
