//! Hover: a name's label, a statement's `pc` and `nt`, and why a downgrade is there.

use nmpl_audit::{Audience, Audit};
use nmpl_format::downgrade_edit;
use nmpl_frontend::{Definition, Kind, Program, Role, Routine, RoutineKind, StatementId, Variable};
use nmpl_labels::{Label, Model};
use nmpl_source::{Span, printable};
use nmpl_typeck::{Downgrade, Judgement, Typing};
use serde_json::{Value, json};

use super::signature;
use crate::protocol::{Answer, Client, Parameters};
use crate::symbols::{Occurrence, Symbol};
use crate::view::View;

pub(super) fn answer(view: &View, parameters: &Parameters) -> Answer {
    let cursor: u32 = view.cursor(parameters)?;
    let name: Option<Occurrence> = view.name_at(cursor);
    let statement: Option<StatementId> = view.statement_at(name.map_or(cursor, |it| it.span.start));
    let mut sections: Vec<String> = Vec::new();
    sections.extend(name.and_then(|name| about(view, name.symbol)));
    if let Some(id) = statement {
        sections.extend(typing(view, id));
        sections.extend(downgrades(view, id));
    }
    let span: Span = match (name, statement) {
        (Some(name), _) => name.span,
        (None, Some(id)) if !sections.is_empty() => view.head(id),
        _ => return Ok(Value::Null),
    };
    let code: Option<String> = name.map(|name| signature::of(view, name.symbol));
    let contents: Value = markup(view.client, code, &sections);
    Ok(json!({ "contents": contents, "range": view.positions.range(span) }))
}

/// In Markdown all of it is fenced, so that the user's text stays text. No line can end a fence:
/// each starts with a word of ours, a name, or more than three spaces.
pub(super) fn markup(client: Client, code: Option<String>, sections: &[String]) -> Value {
    let prose: Option<String> = (!sections.is_empty()).then(|| sections.join("\n\n"));
    let parts = [("nmpl", code), ("text", prose)].into_iter().filter_map(|(language, text)| {
        Some(if client.reads_markdown { format!("```{language}\n{}\n```", text?) } else { text? })
    });
    let kind: &str = if client.reads_markdown { "markdown" } else { "plaintext" };
    json!({ "kind": kind, "value": parts.collect::<Vec<String>>().join("\n\n") })
}

fn judgement<'a>(view: &View<'a>) -> Option<&'a Judgement> {
    view.checked.analysis.judgement.as_ref().filter(|_| !view.program.model.overflowed())
}

fn about(view: &View, symbol: Symbol) -> Option<String> {
    let program: &Program = view.program;
    match symbol {
        Symbol::Value(Definition::Variable(id)) => {
            let variable: &Variable = &program.tree.variables[id];
            let is_inferred: bool =
                variable.label_span.is_none() && signature::label(view, variable).is_some();
            let role: String = match variable.role {
                Role::Input => "an input; each assignment is an event".to_owned(),
                Role::Initialised => {
                    format!("starts at {}; each assignment is an event", variable.initial)
                }
                Role::Temporary => "a temporary, with no events".to_owned(),
                Role::Local(owner) => {
                    let is_parameter: bool = signature::is_parameter(program, variable);
                    let what: &str = if is_parameter { "parameter" } else { "local" };
                    format!("a {what} of {}", program.tree.routines[owner].name)
                }
            };
            Some(role + if is_inferred { "; its label is inferred" } else { "" })
        }
        Symbol::Value(Definition::Routine(id)) => {
            let routine: &Routine = &program.tree.routines[id];
            let spell = |label: Label| program.model.spell(label);
            let judgement: &Judgement = judgement(view)?;
            let mut lines: Vec<String> = Vec::new();
            lines
                .push(if routine.loops { "may hang: it has a loop" } else { "always ends" }.into());
            lines.extend(routine.imported_at.map(|(at, _)| format!("imported at {}", spell(at))));
            let bound = judgement.bounds.get(id).filter(|_| routine.kind == RoutineKind::Procedure);
            lines
                .extend(bound.map(|&bound| format!("callable where pc flows to {}", spell(bound))));
            Some(lines.join("\n"))
        }
        Symbol::Value(Definition::Constant(_)) => None,
        Symbol::Label(_) => {
            let mut model = view.scratch_model();
            let label: Label = model.parse_label(symbol.name(program)).ok()?;
            let warning: &str =
                if model.is_compromised(label) { ", which is compromised" } else { "" };
            Some(format!("as a label, {}{warning}", model.spell(label)))
        }
    }
}

fn typing(view: &View, id: StatementId) -> Option<String> {
    let Program { tree, model, .. } = view.program;
    let in_function: bool =
        tree.routine_around(id).is_some_and(|it| tree.routines[it].kind == RoutineKind::Function);
    if in_function || matches!(tree.statements[id].kind(), Kind::Define(_)) {
        return None;
    }
    let typing: &Typing = judgement(view)?.statements.get(id)?;
    let fields = [("pc", typing.pc), ("nt", typing.nt)];
    let fields = fields.map(|(name, label)| (name, vec![model.spell(label)]));
    Some(table("this statement", fields))
}

/// The audit's account of each downgrade that is at the statement, or whose hint is shown there.
pub(super) fn downgrades(view: &View, id: StatementId) -> Vec<String> {
    let Some(judgement) = view.checked.analysis.accepted() else { return Vec::new() };
    let is_here = |downgrade: &Downgrade| {
        let shown = || downgrade_edit(view.program, downgrade.statement).map(|edit| edit.offset);
        downgrade.statement == id
            || downgrade.statement.next() == id && shown() == Some(view.head(id).start)
    };
    let here: Vec<(usize, &Downgrade)> =
        judgement.downgrades.iter().enumerate().filter(|(_, each)| is_here(each)).collect();
    if here.is_empty() {
        return Vec::new();
    }
    let model: &mut Model = &mut view.scratch_model();
    let audience: Option<Audience> = Audience::new(model, &[]).ok();
    let audit: Option<Audit> = audience.and_then(|it| Audit::new(&view.checked.analysis, &it));
    let Some(audit) = audit else { return Vec::new() };
    here.into_iter()
        .map(|(index, each)| table(nmpl_audit::title(each), audit.fields(index)))
        .collect()
}

fn table(title: &str, fields: impl IntoIterator<Item = (&'static str, Vec<String>)>) -> String {
    let mut text: String = title.to_owned();
    for (mut name, lines) in fields {
        for line in lines {
            text += &format!("\n  {:<11}{}", std::mem::take(&mut name), printable(&line));
        }
    }
    text
}
