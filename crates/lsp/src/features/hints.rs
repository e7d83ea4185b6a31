//! Inlay hints: what inference adds to the text.

use nmpl_frontend::{FileName, TokenKind, Variable};
use nmpl_source::Span;
use serde_json::{Value, json};

use super::actions::{inferred, insertion};
use super::{hover, in_view, signature};
use crate::protocol::{Answer, Parameters};
use crate::view::View;
use crate::workspace::Workspace;

pub(super) fn answer(view: &View, parameters: &Parameters) -> Answer {
    const TYPE: u8 = 1;
    let selection: Span = view.selection(parameters)?;
    let is_selected = |offset: u32| (selection.start..=selection.end).contains(&offset);
    let name: &FileName = view.checked.name(view.file.id());
    let document: Value = json!({ "uri": view.files.uri(name) });

    let mut hints: Vec<(u32, Value)> = Vec::new();
    for edit in inferred(view).iter().filter(|edit| is_selected(edit.offset)) {
        let start: u32 = view.head(edit.statement).start;
        let hint: Value = json!({
            "position": view.positions.position(edit.offset),
            "label": edit.text.trim(),
            "paddingLeft": edit.text.starts_with(' '),
            "paddingRight": edit.text.ends_with(' '),
            "textEdits": [insertion(view, edit)],
            "data": { "textDocument": document, "position": view.positions.position(start) },
        });
        hints.push((edit.offset, hint));
    }
    for variable in view.program.tree.variables.values() {
        if variable.label_span.is_none()
            && view.holds(variable.span.start)
            && let offset = end_of_slot(view, variable)
            && is_selected(offset)
            && let Some(label) = signature::label(view, variable)
        {
            // No edit: a top-level variable with a written label would be an input, with events.
            let label: String = format!(": {}", view.program.model.spell(label));
            let position = view.positions.position(offset);
            hints.push((offset, json!({ "position": position, "label": label, "kind": TYPE })));
        }
    }
    hints.sort_by_key(|hint| hint.0);
    Ok(hints.into_iter().map(|hint| hint.1).collect())
}

/// Adds the reason for a downgrade, which takes an audit and so is found only on request.
pub(super) fn resolve(workspace: &mut Workspace, Parameters(mut hint): Parameters) -> Value {
    let reason = |view: &View, place: &Parameters| -> Answer<Vec<String>> {
        let statement = view.statement_at(view.cursor(place)?);
        Ok(statement.map(|id| hover::downgrades(view, id)).unwrap_or_default())
    };
    let place: Parameters = Parameters(hint["data"].clone());
    let sections: Vec<String> = in_view(workspace, &place, reason).unwrap_or_default();
    if let (Some(hint), false) = (hint.as_object_mut(), sections.is_empty()) {
        hint.insert("tooltip".to_owned(), hover::markup(workspace.client, None, &sections));
    }
    hint
}

/// After the name, and an array's size.
fn end_of_slot(view: &View, variable: &Variable) -> u32 {
    let rest: Span = Span::new(variable.span.end, view.file.span().end);
    let bracket = variable
        .length
        .and_then(|_| view.tokens(rest).find(|(kind, _)| *kind == TokenKind::RightBracket));
    bracket.map_or(variable.span.end, |(_, span)| span.end)
}
