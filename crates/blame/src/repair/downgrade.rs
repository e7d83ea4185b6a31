//! Repairs that downgrade data, or do without it.

use nmpl_frontend::{Kind, Op, StatementId, VariableId};
use nmpl_labels::Label;
use nmpl_source::Span;

use super::relabel::{list, written};
use super::{Alternatives, Change, Edit, Repair};
use crate::case::Case;
use crate::chain::{Operand, Read};
use crate::labels::Half;
use crate::search::{Culprits, MOST_PLACES};

/// The one half that a downgrade from `from` to `to` changes.
fn half_to_change(case: &Case<'_>, from: Label, to: Label) -> Option<Half> {
    match case.labels.failing_halves(from, to)[..] {
        [half] => Some(half),
        _ => None,
    }
}

fn keyword(half: Half) -> &'static str {
    if half == Half::Secrecy { "declassify" } else { "endorse" }
}

fn advice(half: Half, what: &str, how: &str) -> String {
    match half {
        Half::Secrecy => format!("if you mean to release {what}, declassify {how}"),
        Half::Integrity => format!("if you accept {what} whatever it is, endorse {how}"),
    }
}

/// Makes an assignment a downgrade, or a downgrade the other one.
pub(crate) fn downgrade_in_place(case: &Case<'_>, id: StatementId, to: Label) -> Alternatives {
    let repair = || {
        case.event(id).filter(|_| !case.is_in_plugin(id))?;
        let half: Half = half_to_change(case, case.typing(id).operands, to)?;
        let head: Span = case.head(id);
        let value: &str = case.text(head).split_once(":=")?.1.trim_start();
        let start: u32 = head.end - value.len() as u32;
        let old: &str = match case.kind(id) {
            Kind::Assign(_) => "",
            Kind::Declassify(_) => "declassify",
            Kind::Endorse(_) => "endorse",
            _ => return None,
        };
        let edit: Edit = match old {
            "" => Edit::insert(start, format!("{} ", keyword(half))),
            _ if !value.starts_with(old) => return None,
            _ => Edit::replace(Span::new(start, start + old.len() as u32), keyword(half)),
        };
        Repair::new(advice(half, "this value", "it"), vec![edit])
    };
    repair().into_iter().collect()
}

/// Downgrades what is read into a new variable first: as late as can be, or else as early.
pub(crate) fn downgrade_copies(case: &Case<'_>, culprits: &Culprits) -> Alternatives {
    let mut repairs: Alternatives = Vec::new();
    for reads in [&culprits.last_reads, &culprits.first_reads] {
        for is_hoisted in [false, true] {
            let repair: Option<Repair> = copies(case, reads, culprits.limit, is_hoisted);
            let is_new = |new: &Repair| repairs.iter().all(|old| old.edits != new.edits);
            repairs.extend(repair.filter(is_new));
        }
    }
    repairs
}

fn copies(case: &Case<'_>, reads: &[Read], limit: Label, is_hoisted: bool) -> Option<Repair> {
    if reads.len() > MOST_PLACES {
        return None;
    }
    let half: Half = half_to_change(case, reads.first()?.operand.label(case), limit)?;
    let (mut declarations, mut edits): (Vec<Edit>, Vec<Edit>) = (Vec::new(), Vec::new());
    // Each copy so far: where it is made, of what, and its name.
    let mut made: Vec<(StatementId, &str, String)> = Vec::new();
    for read in reads {
        let (anchor, text): (StatementId, &str) =
            (anchor(case, read, is_hoisted)?, case.text(read.span));
        if made.iter().all(|copy| (copy.0, copy.1) != (anchor, text)) {
            let name: String = fresh_name(case, read.operand, half, &made)?;
            let outermost: StatementId =
                std::iter::successors(Some(anchor), |&id| case.parent(id)).last()?;
            let top: u32 = case.head(outermost).start;
            let label: Label = case.labels.meet(read.operand.label(case), limit);
            let label: Label = case.labels.join(label, case.typing(anchor).guards);
            let label: String = written(case, label, top);
            declarations.push(Edit::add(top, format!("var {name}: {label} = 0;")));
            let statement: String = format!("{name} := {} {text};", keyword(half));
            edits.push(Edit::add(case.head(anchor).start, statement));
            made.push((anchor, text, name));
        }
        let copy = made.iter().find(|copy| (copy.0, copy.1) == (anchor, text))?;
        edits.push(Edit::replace(read.span, &copy.2));
    }
    declarations.extend(edits);
    let names: String = list(reads.iter().map(|read| read.operand.name(case)).collect());
    let how: &str = if made.len() == 1 { "a copy first" } else { "copies first" };
    Repair::new(advice(half, &names, how), declarations)
}

/// The statement before which a copy can be made that has the value of the read.
fn anchor(case: &Case<'_>, read: &Read, is_hoisted: bool) -> Option<StatementId> {
    let is_body =
        |id| case.parent(id).is_some_and(|outer| matches!(case.kind(outer), Kind::Define(_)));
    let mut places =
        case.outwards(read.statement).filter(|&id| case.is_in_list(id) && !is_body(id));
    let anchor: StatementId = if is_hoisted { places.last()? } else { places.next()? };
    if case.is_in_plugin(anchor) || case.text(read.span).contains(['\n', '\r']) {
        return None;
    }
    if anchor == read.statement && case.kind(anchor) != Kind::While {
        return Some(anchor);
    }
    let Operand::Variable(variable) = read.operand else { return None };
    let is_scalar: bool = case.tree.variables[variable].length.is_none();
    (is_scalar && !may_assign(case, anchor, variable)).then_some(anchor)
}

pub(super) fn may_assign(case: &Case<'_>, within: StatementId, variable: VariableId) -> bool {
    case.tree.subtree(within).any(|id| match case.kind(id) {
        Kind::Call(_) => case.tree.variables[variable].role.is_memory(),
        kind => kind.target() == Some(variable),
    })
}

fn fresh_name(
    case: &Case<'_>,
    operand: Operand,
    half: Half,
    made: &[(StatementId, &str, String)],
) -> Option<String> {
    let stem: &str = match operand {
        Operand::Variable(id) => &case.tree.variables[id].name,
        Operand::Function(id) => &case.tree.routines[id].name,
    };
    let suffix: &str = if half == Half::Secrecy { "released" } else { "endorsed" };
    let numbers = std::iter::once(String::new()).chain((2..10).map(|number| number.to_string()));
    numbers.map(|number| format!("{stem}_{suffix}{number}")).find(|name| {
        made.iter().all(|copy| copy.2 != *name)
            && case.tree.variables.values().all(|variable| *variable.name != **name)
    })
}

/// Leaves the culprits out. What takes their place is for the user to find.
pub(crate) fn do_without(case: &Case<'_>, culprits: &Culprits) -> Alternatives {
    let repair = |reads: &Vec<Read>| {
        let is_pointless = |read: &Read| {
            let is_downgrade: bool =
                matches!(case.kind(read.statement), Kind::Declassify(_) | Kind::Endorse(_));
            is_downgrade
                && matches!(case.tree.expressions(read.statement), [only] if only.op() == Op::Variable)
        };
        if !(1..=MOST_PLACES).contains(&reads.len()) || reads.iter().any(is_pointless) {
            return None;
        }
        let names: String = list(reads.iter().map(|read| read.operand.name(case)).collect());
        let advice: String = match reads.iter().any(|read| case.is_in_plugin(read.statement)) {
            true => format!("the imported code must not depend on {names} here"),
            false => format!("keep {names} out of this"),
        };
        // What stands in the index of a cell or the arguments of a call goes with it.
        let is_inside = |inner: Span, outer: Span| {
            inner != outer && outer.start <= inner.start && inner.end <= outer.end
        };
        let spans = reads.iter().map(|read| read.span);
        let outermost =
            spans.filter(|&span| !reads.iter().any(|other| is_inside(span, other.span)));
        Repair::new(
            advice,
            outermost.map(|span| Edit { span, change: Change::DoWithout }).collect(),
        )
    };
    let same: bool = culprits.first_reads == culprits.last_reads;
    [&culprits.first_reads, &culprits.last_reads][..2 - usize::from(same)]
        .iter()
        .filter_map(|reads| repair(reads))
        .collect()
}
