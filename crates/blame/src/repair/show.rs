//! A repair as text: its advice, and then one line for each line to change.

use nmpl_frontend::Routine;
use nmpl_source::{FileId, Location, SourceMap, Span, display_path};

use super::{Change, Edit, Repair};
use crate::case::Case;

/// A longer line is not repeated, and its edits are told by column.
const LONGEST_LINE: u32 = 160;

pub(super) fn hint(case: &Case<'_>, repair: &Repair, caveat: &str) -> String {
    let sources: &SourceMap = &case.program.sources;
    let line_of = |edit: &Edit| line_span(sources, edit.span.start);
    let mut lines: Vec<String> = vec![format!("{}{caveat}", repair.advice)];
    for edits in repair.edits.chunk_by(|a, b| line_of(a) == line_of(b)) {
        lines.extend(instructions(case, line_of(&edits[0]), edits));
    }
    if let Some(pc) = repair.pc {
        lines.push(format!("compile with: --pc {}", shell_word(&case.labels.spell(pc))));
    }
    lines.dedup();
    lines.join("\n")
}

/// For the edits that start on one line.
fn instructions(case: &Case<'_>, span: Span, mut edits: &[Edit]) -> Vec<String> {
    let sources: &SourceMap = &case.program.sources;
    let place: String = line(case, span.start);
    let mut lines: Vec<String> = Vec::new();
    while let [Edit { span: at, change: Change::Add(statement) }, rest @ ..] = edits
        && case.text(Span::new(span.start, at.start)).chars().all(char::is_whitespace)
    {
        lines.push(format!("before {place}, add: {statement}"));
        edits = rest;
    }
    let fits = |edit: &Edit| edit.span.end <= span.end && edit.change != Change::DoWithout;
    if !edits.is_empty() && span.end - span.start <= LONGEST_LINE && edits.iter().all(fits) {
        lines.push(match apply(sources, span, edits.iter()).trim() {
            "" => format!("delete {place}"),
            text => format!("change {place} to: {text}"),
        });
        return lines;
    }
    lines.extend(edits.iter().map(|edit| {
        let column: u32 = sources.locate(edit.span.start).column;
        let one_line = |text: &str| text.split_whitespace().collect::<Vec<&str>>().join(" ");
        match (one_line(case.text(edit.span)), one_line(&edit.text())) {
            (old, _) if edit.change == Change::DoWithout => {
                format!("in {place}, at column {column}, do without: {old}")
            }
            (old, new) if old.is_empty() => {
                format!("in {place}, at column {column}, insert: {new}")
            }
            (old, new) if new.is_empty() => {
                format!("in {place}, at column {column}, delete: {old}")
            }
            (old, new) => format!("in {place}, at column {column}, replace `{old}` with: {new}"),
        }
    }));
    lines
}

/// The text of a span with the edits in it applied.
pub(super) fn apply<'e>(
    sources: &SourceMap,
    span: Span,
    edits: impl Iterator<Item = &'e Edit>,
) -> String {
    let mut text: String = String::new();
    let mut copied: u32 = span.start;
    for edit in edits {
        text += sources.slice(Span::new(copied, edit.span.start));
        text += &edit.text();
        copied = edit.span.end;
    }
    text + sources.slice(Span::new(copied, span.end))
}

fn line_span(sources: &SourceMap, offset: u32) -> Span {
    let Location { file, line, .. } = sources.locate(offset);
    sources.file(file).line_span(line)
}

/// "line 7", with the file if the program has several.
pub(super) fn line(case: &Case<'_>, offset: u32) -> String {
    let sources: &SourceMap = &case.program.sources;
    let Location { file, line, .. } = sources.locate(offset);
    match sources.files().len() {
        1 => format!("line {line}"),
        _ => format!("line {line} of `{}`", display_path(sources.file(file).path())),
    }
}

/// Whether it changes a file that was imported at a label.
pub(super) fn in_plugin(case: &Case<'_>, repair: &Repair) -> bool {
    let file_of = |span: Span| case.program.sources.file_at(span.start);
    let files: Vec<FileId> = repair.edits.iter().map(|edit| file_of(edit.span)).collect();
    let is_edited = |routine: &Routine| files.contains(&file_of(routine.span));
    case.tree.routines.values().any(|routine| routine.imported_at.is_some() && is_edited(routine))
}

/// Text as one word of a shell command.
pub(crate) fn shell_word(text: &str) -> String {
    if !text.is_empty() && text.chars().all(|c| c.is_alphanumeric() || "_-./".contains(c)) {
        text.to_owned()
    } else {
        format!("'{}'", text.replace('\'', r"'\''"))
    }
}
