//! Formatting, as by `nmplc fmt`.

use nmpl_source::{SourceMap, Span};
use serde_json::{Value, json};

use super::edits::text_edit;
use crate::protocol::{Answer, Encoding, Parameters, Positions};
use crate::workspace::{Document, Workspace};

/// One edit, from the first line that differs to the last. A text that breaks the grammar gets no
/// edit and no error either: its diagnostics say why, and editors format on each save.
pub(super) fn answer(workspace: &mut Workspace, parameters: &Parameters) -> Answer {
    let encoding: Encoding = workspace.client.encoding;
    let document: &Document = workspace.select(parameters.uri()?)?;
    let formatted: Option<String> = nmpl_format::format(&document.name.path, &document.text).ok();
    let Some((new, sources)): Option<(String, SourceMap)> = formatted.zip(document.sources())
    else {
        return Ok(Value::Null);
    };
    let old: &str = &document.text;
    if new == old {
        return Ok(json!([]));
    }
    let length = |(old, new): (&str, &str)| (old == new).then_some(old.len());
    let start: usize = lines(old).zip(lines(&new)).map_while(length).sum();
    let ends = lines(&old[start..]).rev().zip(lines(&new[start..]).rev());
    let kept: usize = ends.map_while(length).sum();
    let span: Span = Span::new(start as u32, (old.len() - kept) as u32);
    let range = Positions::new(&sources, encoding).range(span);
    Ok(json!([text_edit(range, &new[start..new.len() - kept])]))
}

fn lines(text: &str) -> impl DoubleEndedIterator<Item = &str> {
    text.split_inclusive('\n')
}
