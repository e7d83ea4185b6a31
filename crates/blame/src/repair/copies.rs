//! Repairs that downgrade into a new variable, for reads where no downgrade can be written.

use nmpl_frontend::{Kind, Op, StatementId, VariableId};
use nmpl_labels::Label;
use nmpl_source::Span;

use super::downgrade::{advice, half_to_change, keyword};
use super::relabel::{list, written};
use super::{Alternatives, Edit, Repair};
use crate::case::Case;
use crate::chain::{Operand, Read};
use crate::labels::Half;
use crate::search::{Culprits, MOST_PLACES};

/// An expression to copy.
struct Original<'c> {
    statement: StatementId,
    span: Span,
    label: Label,
    /// What the copy is named after, and what the hint calls it.
    stem: &'c str,
    name: String,
    /// If it is one variable, which has its value elsewhere too.
    scalar: Option<VariableId>,
}

impl<'c> Original<'c> {
    fn of(case: &Case<'c>, read: &Read) -> Original<'c> {
        let (stem, scalar): (&str, Option<VariableId>) = match read.operand {
            Operand::Variable(id) => {
                let variable = &case.tree.variables[id];
                (&variable.name, variable.length.is_none().then_some(id))
            }
            Operand::Function(id) => (&case.tree.routines[id].name, None),
        };
        let name: String = match read.operand {
            Operand::Variable(_) => format!("`{}`", case.text(read.span)),
            Operand::Function(_) => read.operand.name(case),
        };
        let label: Label = read.operand.label(case);
        Original { statement: read.statement, span: read.span, label, stem, name, scalar }
    }

    /// The condition or argument around the read, which may tell much less than what it reads.
    fn around(case: &Case<'c>, read: &Read) -> Original<'c> {
        let (id, own): (StatementId, Original<'c>) = (read.statement, Original::of(case, read));
        let (span, stem): (Span, &str) = match case.kind(id) {
            Kind::If => {
                let head: Span = case.head(id);
                let guard: &str = case.text(head).trim_start_matches("if").trim_start();
                (Span::new(head.end - guard.len() as u32, head.end), "condition")
            }
            Kind::Call(_) => {
                let ends =
                    case.tree.node_range(id).filter(|&at| case.tree.nodes[at].op() == Op::Argument);
                let mut arguments = ends.map(|at| case.program.details.node_spans[at]);
                (arguments.find(|span| read.span.end <= span.end).unwrap_or(read.span), "argument")
            }
            _ => return own,
        };
        if span == read.span {
            return own;
        }
        let label: Label = case.typing(id).operands;
        Original { statement: id, span, label, stem, name: format!("the {stem}"), scalar: None }
    }

    /// The statement before which a copy has the same value: the nearest, or the outermost.
    fn anchor(&self, case: &Case<'_>, is_hoisted: bool) -> Option<StatementId> {
        let mut places = case.outwards(self.statement).filter(|&id| case.is_in_list(id));
        let anchor: StatementId = if is_hoisted { places.last()? } else { places.next()? };
        if case.is_in_plugin(anchor) || case.text(self.span).contains(['\n', '\r']) {
            return None;
        }
        let is_next: bool = anchor == self.statement && case.kind(anchor) != Kind::While;
        (is_next || !case.may_assign(anchor, self.scalar?)).then_some(anchor)
    }
}

/// Downgrades as late as can be, and so as little; or else as early.
pub(crate) fn downgrade_copies(case: &Case<'_>, culprits: &Culprits) -> Alternatives {
    let Culprits { first_reads, last_reads, limit, .. } = culprits;
    let each = |reads: &[Read]| reads.iter().map(|read| Original::of(case, read)).collect();
    let releases: bool = last_reads.first().is_some_and(|read| {
        half_to_change(case, read.operand.label(case), *limit) == Some(Half::Secrecy)
    });
    let wide = last_reads.iter().filter(|_| releases).map(|read| Original::around(case, read));
    let choices: [Vec<Original<'_>>; 3] = [wide.collect(), each(last_reads), each(first_reads)];

    let mut repairs: Alternatives = Vec::new();
    for originals in choices.iter().filter(|originals| originals.len() <= MOST_PLACES) {
        for is_hoisted in [false, true] {
            let repair: Option<Repair> = copies(case, originals, *limit, is_hoisted);
            let is_new = |new: &Repair| repairs.iter().all(|old| old.edits != new.edits);
            repairs.extend(repair.filter(is_new));
        }
    }
    repairs
}

fn copies(
    case: &Case<'_>,
    originals: &[Original<'_>],
    limit: Label,
    is_hoisted: bool,
) -> Option<Repair> {
    let half: Half = half_to_change(case, originals.first()?.label, limit)?;
    let (mut declarations, mut edits): (Vec<Edit>, Vec<Edit>) = (Vec::new(), Vec::new());
    // Each copy so far: where it is made and of what, and its name.
    let mut made: Vec<((StatementId, &str), String)> = Vec::new();
    for original in originals {
        let (anchor, text): (StatementId, &str) =
            (original.anchor(case, is_hoisted)?, case.text(original.span));
        if made.iter().all(|copy| copy.0 != (anchor, text)) {
            let is_free = |name: &String| {
                made.iter().all(|copy| copy.1 != *name)
                    && case.tree.variables.values().all(|variable| *variable.name != **name)
            };
            let name: String = names(original.stem, half).find(is_free)?;
            let outermost = std::iter::successors(Some(anchor), |&id| case.parent(id)).last()?;
            let top: u32 = case.head(outermost).start;
            let label: Label = case.labels.meet(original.label, limit);
            let label: Label = case.labels.join(label, case.typing(anchor).guards);
            let label: String = written(case, label, top);
            declarations.push(Edit::add(top, format!("var {name}: {label} = 0;")));
            let statement: String = format!("{name} := {} {text};", keyword(half));
            edits.push(Edit::add(case.head(anchor).start, statement));
            made.push(((anchor, text), name));
        }
        let copy = made.iter().find(|copy| copy.0 == (anchor, text))?;
        edits.push(Edit::replace(original.span, &copy.1));
    }
    declarations.extend(edits);

    let mut what: String = list(originals.iter().map(|original| original.name.clone()).collect());
    if half == Half::Secrecy && what.starts_with('`') {
        what.insert_str(0, "all of ");
    }
    let how: &str = if made.len() == 1 { "a copy first" } else { "copies first" };
    Repair::new(advice(half, &what, how), declarations)
}

fn names(stem: &str, half: Half) -> impl Iterator<Item = String> {
    let suffix: &str = if half == Half::Secrecy { "released" } else { "endorsed" };
    let numbers = std::iter::once(String::new()).chain((2..10).map(|number| number.to_string()));
    numbers.map(move |number| format!("{stem}_{suffix}{number}"))
}
