//! Each format, on diagnostics built without the compiler.

mod json;
mod sarif;
mod text;

use std::sync::Arc;

use nmpl_frontend::{Code, Diagnostic, Diagnostics};
use nmpl_source::{SourceMap, Span};

fn sources(files: &[(&str, &str)]) -> SourceMap {
    let mut map = SourceMap::default();
    for (path, text) in files {
        map.add(path.into(), Arc::new(text.to_string())).unwrap();
    }
    map
}

/// The first place where these words stand.
fn span(sources: &SourceMap, words: &str) -> Span {
    let mut starts = sources.files().iter().map(|f| Some(f.base() + f.text().find(words)? as u32));
    let start = starts.find_map(|start| start).unwrap();
    Span::new(start, start + words.len() as u32)
}

fn list(diagnostics: impl IntoIterator<Item = Diagnostic>) -> Diagnostics {
    let mut list = Diagnostics::default();
    diagnostics.into_iter().for_each(|diagnostic| list.push(diagnostic));
    list
}

/// A flow error whose chain starts in another file.
fn leak() -> (Diagnostics, SourceMap) {
    let map = sources(&[
        ("main.nmpl", "import \"my lib.nmpl\";\nt := key;\n/*🙂*/ out := t;\n"),
        ("my lib.nmpl", "var key: secret;\n"),
    ]);
    let diagnostic = Diagnostic::new(Code::Flow, span(&map, "out := t"), "`out` is public")
        .caption("written here")
        .note(span(&map, "secret"), "`key` is secret")
        .note(span(&map, "t := key"), "it flows into `t`")
        .hint("relabel `out`");
    (list([diagnostic]), map)
}
