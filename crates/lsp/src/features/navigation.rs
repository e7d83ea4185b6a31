//! Go to definition, and the other occurrences of a name in its file.

use nmpl_source::Span;
use serde_json::{Value, json};

use crate::protocol::{Answer, Parameters};
use crate::view::View;

pub(super) fn definition(view: &View, parameters: &Parameters) -> Answer {
    let cursor: u32 = view.cursor(parameters)?;
    let import = view.program.details.imports.iter().find(|each| each.span.contains(cursor));
    let start: Option<u32> = import.map(|import| view.program.sources.file(import.file).base());
    let target: Option<Span> = match start {
        Some(start) => Some(Span::new(start, start)),
        None => view.name_at(cursor).and_then(|name| name.symbol.declaration(view.program)),
    };
    Ok(target.map_or(Value::Null, |span| view.location(span)))
}

pub(super) fn highlights(view: &View, parameters: &Parameters) -> Answer {
    let Some(name) = view.name_at(view.cursor(parameters)?) else { return Ok(Value::Null) };
    let spans = view.checked.symbols().of(name.symbol).filter(|span| view.holds(span.start));
    Ok(spans.map(|span| json!({ "range": view.positions.range(span) })).collect())
}
