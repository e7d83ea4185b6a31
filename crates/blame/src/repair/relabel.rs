//! Repairs that change stated labels.

use std::collections::BTreeMap;

use nmpl_frontend::{Kind, LabelNameKind, Variable, VariableId};
use nmpl_labels::Label;
use nmpl_source::Span;

use super::{Alternatives, Edit, Repair};
use crate::case::Case;
use crate::chain::Source;
use crate::labels::Half;
use crate::search::{Culprits, MOST_PLACES};

/// The label as it can be written at an offset: by the program's name for it, if that is known there.
pub(super) fn written(case: &Case<'_>, label: Label, offset: u32) -> String {
    let file_at = |offset: u32| case.program.sources.file_at(offset);
    let model = case.labels.model();
    let is_known = |name: &&str| {
        case.program.details.label_names.iter().any(|each| {
            each.declares == Some(LabelNameKind::Label)
                && *each.name == **name
                && each.span.start < offset
                && file_at(each.span.start) == file_at(offset)
        })
    };
    model.name_of(label).filter(is_known).map_or_else(|| model.spell(label), str::to_owned)
}

/// "a, b and c", each once.
pub(super) fn list(mut names: Vec<String>) -> String {
    names.sort();
    names.dedup();
    match names.split_last() {
        Some((last, [])) => last.clone(),
        Some((last, others)) => format!("{} and {last}", others.join(", ")),
        None => String::new(),
    }
}

/// Lets a variable take in what is labelled `needed`.
pub(crate) fn raise_variable(case: &Case<'_>, id: VariableId, needed: Label) -> Alternatives {
    let old: Label = case.tree.variables[id].label;
    let condition: &str = match case.labels.failing_halves(needed, old)[..] {
        [Half::Secrecy] => "can be kept that secret",
        [Half::Integrity] => "need not be trusted that far",
        _ => "can be kept that secret and need not be trusted that far",
    };
    let advice: String = format!("if {} {condition}, relabel it", case.variable_name(id));
    let edits: Vec<Edit> = relabel(case, &BTreeMap::from([(id, case.labels.join(old, needed))]));
    Repair::new(advice, edits).into_iter().collect()
}

/// Brings every source down to the limit.
pub(crate) fn lower_sources(case: &Case<'_>, culprits: &Culprits) -> Alternatives {
    if !(1..=MOST_PLACES).contains(&culprits.chains.len()) {
        return Vec::new();
    }
    let mut variables: BTreeMap<VariableId, Label> = BTreeMap::new();
    let mut edits: Vec<Edit> = Vec::new();
    let mut pc: Option<Label> = None;
    let mut all: Label = Label::BOTTOM;
    for source in culprits.chains.iter().map(|chain| chain.source) {
        let label: Label = case.labels.meet(source.label(case), culprits.limit);
        all = case.labels.join(all, source.label(case));
        match source {
            Source::Variable(id) => drop(variables.insert(id, label)),
            Source::Statement(id) => {
                let (head, is_at) = (case.head(id), matches!(case.kind(id), Kind::At(_)));
                let keyword: &str = if is_at { "at" } else { "pdown to" };
                let text: String = format!("{keyword} {}", written(case, label, head.start));
                edits.push(Edit::replace(head, text));
            }
            Source::Plugin(id) => {
                let at: Option<Span> = case.tree.routines[id].imported_at.map(|at| at.1);
                edits.extend(at.map(|at| Edit::replace(at, written(case, label, at.start))));
            }
            Source::StartingPc => pc = Some(label),
        }
    }
    edits.extend(relabel(case, &variables));

    let names: String = list(culprits.chains.iter().map(|chain| chain.source.name(case)).collect());
    let (is, it): (&str, &str) =
        if culprits.chains.len() == 1 { ("is", "it") } else { ("are", "them") };
    let condition: String = match case.labels.failing_halves(all, culprits.limit)[..] {
        [Half::Secrecy] => format!("{is} not really that secret"),
        [Half::Integrity] => "can really be trusted".to_owned(),
        _ => format!("{is} not really that secret and can be trusted"),
    };
    let repair: Option<Repair> =
        Repair::new(format!("if {names} {condition}, relabel {it}"), edits);
    repair.map(|repair| Repair { pc, ..repair }).into_iter().collect()
}

/// One edit for each declaration. One that declares other variables too is split.
fn relabel(case: &Case<'_>, labels: &BTreeMap<VariableId, Label>) -> Vec<Edit> {
    let variables: &[Variable] = case.tree.variables.values().as_slice();
    let edit = |&id: &VariableId| {
        let stated: Span = case.tree.variables[id].label_span?;
        let shares = |each: &&Variable| each.label_span == Some(stated);
        let index: usize = id.as_u32() as usize;
        let first: usize = index - variables[..index].iter().rev().take_while(shares).count();
        let group: &[Variable] =
            &variables[first..index + variables[index..].iter().take_while(shares).count()];

        // The slots that get each label, the unchanged ones under `None`.
        let mut parts: BTreeMap<Option<Label>, Vec<&str>> = BTreeMap::new();
        for (place, variable) in group.iter().enumerate() {
            let end: u32 = group.get(place + 1).map_or(stated.start, |next| next.span.start);
            let slot: &str = case.text(Span::new(variable.span.start, end));
            let label = labels.get(&VariableId::from_u32((first + place) as u32)).copied();
            let is_separator = |c: char| c.is_whitespace() || matches!(c, ',' | ':');
            parts.entry(label).or_default().push(slot.trim_end_matches(is_separator));
        }
        if parts.len() == 1 {
            return Some(Edit::replace(stated, written(case, labels[&id], stated.start)));
        }
        let file_end: u32 =
            case.program.sources.file(case.program.sources.file_at(stated.end)).span().end;
        let initial: &str = case.text(Span::new(stated.end, file_end)).split(';').next()?;
        let declarations: Vec<String> = parts
            .iter()
            .map(|(label, slots)| match label {
                Some(label) => {
                    format!("{}: {}", slots.join(", "), written(case, *label, stated.start))
                }
                None => format!("{}: {}", slots.join(", "), case.text(stated)),
            })
            .collect();
        Some(Edit::replace(
            group[0].span.to(stated),
            declarations.join(&format!("{initial}; var ")),
        ))
    };
    labels.keys().filter_map(edit).collect()
}
