//! Repairs that downgrade data where it is assigned, or do without it.

use nmpl_frontend::{Kind, Op, StatementId};
use nmpl_labels::Label;
use nmpl_source::Span;

use super::relabel::list;
use super::{Alternatives, Change, Edit, Repair};
use crate::case::Case;
use crate::chain::Read;
use crate::labels::Half;
use crate::search::{Culprits, MOST_PLACES};

/// The one half that a downgrade from `from` to `to` changes.
pub(super) fn half_to_change(case: &Case<'_>, from: Label, to: Label) -> Option<Half> {
    match case.labels.failing_halves(from, to)[..] {
        [half] => Some(half),
        _ => None,
    }
}

pub(super) fn keyword(half: Half) -> &'static str {
    if half == Half::Secrecy { "declassify" } else { "endorse" }
}

pub(super) fn advice(half: Half, what: &str, how: &str) -> String {
    match half {
        Half::Secrecy => format!("if you mean to release {what}, declassify {how}"),
        Half::Integrity => format!("if you mean to take {what} on trust, endorse {how}"),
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
