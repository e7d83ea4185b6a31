//! Code actions that write inferred downgrades into the source.

use nmpl_format::{Edit, downgrade_edits};
use nmpl_source::Span;
use serde_json::{Value, json};

use super::edits::{text_edit, workspace_edit};
use crate::protocol::{Answer, Parameters};
use crate::view::View;

const KIND: &str = "refactor.rewrite";
/// A large selection gets no longer a menu than this.
const MOST_ACTIONS: usize = 8;

pub(super) fn answer(view: &View, parameters: &Parameters) -> Answer {
    let selection: Span = view.selection(parameters)?;
    let only: Option<Vec<&str>> = parameters.get("context.only")?;
    if only.is_some_and(|kinds| !kinds.iter().any(|kind| ["", "refactor", KIND].contains(kind))) {
        return Ok(json!([]));
    }
    let line = |offset: u32| view.file.line_span(view.program.sources.locate(offset).line);
    let lines: Span = line(selection.start).to(line(selection.end));
    let is_selected = |edit: &&Edit| {
        let place: Span = view.head(edit.statement).to(Span::new(edit.offset, edit.offset));
        place.start <= lines.end && lines.start <= place.end
    };

    let all: Vec<Edit> = inferred(view);
    let mut actions: Vec<Value> = Vec::new();
    for edit in all.iter().filter(is_selected).take(MOST_ACTIONS) {
        let title: String = format!("Write the inferred `{}`", edit.text.trim());
        actions.push(action(view, title, std::slice::from_ref(edit)));
    }
    if !actions.is_empty() && all.len() > 1 {
        let title: String = format!("Write all {} inferred downgrades of this file", all.len());
        actions.push(action(view, title, &all));
    }
    Ok(actions.into())
}

/// What `nmplc infer` would insert into this file. A refused program has no inferred downgrades.
pub(super) fn inferred(view: &View) -> Vec<Edit> {
    let accepted = view.checked.analysis.accepted();
    let mut edits: Vec<Edit> = accepted.map(|_| downgrade_edits(view.program)).unwrap_or_default();
    edits.retain(|edit| view.holds(edit.offset));
    edits
}

pub(super) fn insertion(view: &View, edit: &Edit) -> Value {
    text_edit(view.positions.range(Span::new(edit.offset, edit.offset)), &edit.text)
}

fn action(view: &View, title: String, edits: &[Edit]) -> Value {
    let edits: Vec<Value> = edits.iter().map(|edit| insertion(view, edit)).collect();
    let edit: Value =
        workspace_edit(view.client, view.files, [(view.checked.name(view.file.id()), edits)]);
    json!({ "title": title, "kind": KIND, "edit": edit })
}
