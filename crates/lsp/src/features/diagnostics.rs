//! The compiler's diagnostics, sorted by file and sent when they change.

use std::collections::{BTreeMap, BTreeSet};
use std::rc::Rc;

use nmpl_frontend::{Diagnostic, FileName, Severity};
use nmpl_source::{FileId, SourceFile, Span, display_path, printable};
use serde_json::{Value, json};

use crate::view::View;
use crate::workspace::{Checked, Workspace};

#[derive(Default)]
pub(crate) struct Publisher {
    /// What the client shows, by URI.
    shown: BTreeMap<String, Vec<Value>>,
    /// The documents that were edited, and so get their diagnostics even if those are the same.
    owed: BTreeSet<String>,
}

impl Publisher {
    pub(crate) fn owe(&mut self, uri: &str) {
        self.owed.insert(uri.to_owned());
    }

    /// Checks what has changed, and gives the parameters of each notification to send.
    pub(crate) fn updates(&mut self, workspace: &mut Workspace) -> Vec<Value> {
        let programs: Vec<Rc<Checked>> = workspace.open_programs();
        let now: BTreeMap<String, Vec<Value>> = by_uri(workspace, &programs);
        let mut uris: BTreeSet<String> = std::mem::take(&mut self.owed);
        let known = self.shown.keys().chain(now.keys());
        uris.extend(known.filter(|&uri| self.shown.get(uri) != now.get(uri)).cloned());
        self.shown = now;
        let update = |uri: String| {
            let diagnostics: &[Value] = self.shown.get(&uri).map_or(&[], Vec::as_slice);
            let mut params: Value = json!({ "uri": uri, "diagnostics": diagnostics });
            let document = workspace.files.documents().iter().find(|each| each.uri == uri);
            if let Some(version) = document.and_then(|document| document.version) {
                params["version"] = version.into();
            }
            params
        };
        uris.into_iter().map(update).collect()
    }
}

fn by_uri(workspace: &Workspace, programs: &[Rc<Checked>]) -> BTreeMap<String, Vec<Value>> {
    let mut lists: BTreeMap<String, Vec<Value>> = BTreeMap::new();
    for checked in programs {
        let view: View =
            View::new(workspace, checked, checked.program().sources.file(FileId::MAIN));
        for (span, diagnostic) in of_program(&view).into_iter().chain(unjudged_files(&view)) {
            let name: &FileName = checked.name_at(span.start);
            let open =
                workspace.files.documents().iter().filter(|it| it.name.identity == name.identity);
            for uri in open.map(|each| each.uri.clone()).chain([workspace.files.uri(name)]) {
                let list: &mut Vec<Value> = lists.entry(uri).or_default();
                // Programs that share a file find the same errors in it.
                let is_same = |old: &Value| {
                    old["range"] == diagnostic["range"] && headline(old) == headline(&diagnostic)
                };
                if !list.iter().any(is_same) {
                    list.push(diagnostic.clone());
                }
            }
        }
    }
    lists
}

fn headline(diagnostic: &Value) -> Option<&str> {
    diagnostic["message"].as_str()?.lines().next()
}

fn of_program(view: &View) -> Vec<(Span, Value)> {
    let all: &[Diagnostic] = view.program.diagnostics.as_slice();
    let omitted: usize = view.program.diagnostics.omitted();
    let mut found: Vec<(Span, Value)> = Vec::new();
    let mut marked_imports: BTreeSet<Span> = BTreeSet::new();
    for (index, diagnostic) in all.iter().enumerate() {
        let mut lines: Vec<String> = vec![diagnostic.message.clone()];
        lines.extend(Some(diagnostic.caption.clone()).filter(|caption| !caption.is_empty()));
        lines.extend(diagnostic.hints.iter().map(|hint| format!("help: {hint}")));
        if index + 1 == all.len() && omitted > 0 {
            lines.push(format!("{omitted} more after this one are not shown"));
        }
        let mut related: Vec<(Span, &str)> =
            diagnostic.notes.iter().map(|note| (note.span, &*note.message)).collect();
        let imports: Vec<Span> = view.checked.imports_above(diagnostic.span.start).collect();
        related.extend(imports.last().map(|&span| (span, "judged as a part of this program")));
        found.push(convert(view, diagnostic, diagnostic.span, &lines, &related));

        // Otherwise a refused program would look clean to someone who sees only its main file.
        if diagnostic.severity() == Severity::Error {
            let file: String = file_name(view, diagnostic.span);
            let lines: [String; 1] = [format!("in {file}: {}", diagnostic.message)];
            let related: [(Span, &str); 1] = [(diagnostic.span, "the error is here")];
            for import in imports.into_iter().filter(|&span| marked_imports.insert(span)) {
                found.push(convert(view, diagnostic, import, &lines, &related));
            }
        }
    }
    found
}

/// An imported file without errors must not look accepted while an error elsewhere keeps the
/// compiler from judging any flow.
fn unjudged_files(view: &View) -> Vec<(Span, Value)> {
    const INFORMATION: u8 = 3;
    let all = view.program.diagnostics.as_slice().iter();
    let errors: Vec<Span> =
        all.filter(|it| it.severity() == Severity::Error).map(|it| it.span).collect();
    let (None, Some(&first)) = (&view.checked.analysis.judgement, errors.first()) else {
        return Vec::new();
    };
    let is_silent = |file: &&SourceFile| {
        view.files.document(&view.checked.name(file.id()).identity).is_some()
            && errors.iter().all(|error| view.program.sources.file_at(error.start) != file.id())
    };
    let notice = |file: &SourceFile| {
        let notice: Value = json!({
            "range": view.positions.range(file.line_span(1)),
            "severity": INFORMATION,
            "source": "nmplc",
            "message": format!("this file's flows are not checked until the error in {} is mended", file_name(view, first)),
            "relatedInformation": [{ "location": view.location(first), "message": "the error is here" }],
        });
        (file.span(), notice)
    };
    view.program.sources.files().iter().skip(1).filter(is_silent).map(notice).collect()
}

fn file_name(view: &View, span: Span) -> String {
    display_path(view.checked.name_at(span.start).path.file_name().unwrap_or_default().as_ref())
}

fn convert(
    view: &View,
    diagnostic: &Diagnostic,
    span: Span,
    lines: &[String],
    related: &[(Span, &str)],
) -> (Span, Value) {
    let lines: Vec<_> = lines.iter().flat_map(|text| text.split('\n')).map(printable).collect();
    let related = related.iter().map(
        |&(span, note)| json!({ "location": view.location(span), "message": printable(note) }),
    );
    let converted: Value = json!({
        "range": view.positions.range(span),
        "severity": if diagnostic.severity() == Severity::Error { 1 } else { 2 },
        "code": diagnostic.code.as_str(),
        "source": "nmplc",
        "message": lines.join("\n"),
        "relatedInformation": related.collect::<Value>(),
    });
    (span, converted)
}
