//! Every request on half-typed text. Each must be answered, with places that exist.

use std::fs;

use serde_json::Value;

use super::client::Editor;
use crate::support::{programs_in, repo, scale};

const AT_CURSOR: [&str; 6] =
    ["hover", "definition", "references", "completion", "codeAction", "prepareRename"];
const OF_FILE: [&str; 4] = ["inlayHint", "documentSymbol", "semanticTokens/full", "formatting"];

/// Every kind of declaration and statement.
const SAMPLE: &str = "\
confidentiality { low < high; } view { trusted -> high; untrusted -> low; }
label L = (high, trusted); observer O = L, low; const N = 0x2;
var é, a[N]: L = 1; var p: low; var t; /* 😀
*/ fn f(x) { var y; while x do y := 1; return y; }
proc g(v: L) { var w; if f(v) { a[w] := len(a); } else skip; }
(g(t); pdown to low g(é)); p := declassify é;
at untrusted { pdown skip; } // end
";

fn ask_everything(editor: &mut Editor, name: &str, cursor: usize) {
    let at_cursor = AT_CURSOR.map(|method| (method, editor.at_offset(name, cursor)));
    for (method, params) in at_cursor.into_iter().chain(OF_FILE.map(|it| (it, editor.whole(name))))
    {
        let response: Value = editor.request(&format!("textDocument/{method}"), params);
        let is_refusal: bool = method == "prepareRename" && response["error"]["code"] == -32803;
        assert!(response.get("result").is_some() || is_refusal, "{method}: {response}");
    }
    for diagnostic in editor.diagnostics(name) {
        editor.quote(&editor.texts[name], &diagnostic["range"]);
    }
    editor.heard.clear();
}

fn type_in(editor: &mut Editor, name: &str, text: &str) {
    editor.open(name, "");
    for (offset, letter) in text.char_indices() {
        let message: String = editor.edit(name, offset..offset, &letter.to_string());
        editor.send(message);
        ask_everything(editor, name, offset + letter.len_utf8());
    }
    editor.open(name, text);
    assert_eq!(editor.codes(name), [""; 0]);
}

#[test]
fn every_prefix_of_a_program_is_served() {
    type_in(&mut Editor::new(), "a.nmpl", SAMPLE);
}

#[test]
fn every_prefix_of_an_example_and_its_plugin_is_served() {
    let mut editor: Editor = Editor::new();
    editor.scratch.write("examples/map.nmpl", fs::read(repo().join("examples/map.nmpl")).unwrap());
    let mut paths =
        ["plugins/widget.nmpl", "first.nmpl"].map(|it| repo().join("examples").join(it)).to_vec();
    if scale() > 1 {
        editor.scratch.copy_from_repo("examples/plugins");
        paths.extend(programs_in("examples"));
    }
    for path in paths {
        let name: &str = path.strip_prefix(repo()).unwrap().to_str().unwrap();
        type_in(&mut editor, name, &fs::read_to_string(&path).unwrap());
    }
}

#[test]
fn text_with_pieces_missing_or_moved_is_served() {
    let mut random: fastrand::Rng = fastrand::Rng::with_seed(8);
    let mut editor: Editor = Editor::new();
    for _ in 0..300 * scale() {
        let mut text: String = SAMPLE.to_owned();
        for _ in 0..random.usize(1..4) {
            let start: usize = text.floor_char_boundary(random.usize(..text.len()));
            let end: usize = text.floor_char_boundary(start + random.usize(..20));
            let piece: String = text.drain(start..end).collect();
            if random.bool() {
                text.insert_str(text.floor_char_boundary(random.usize(..text.len())), &piece);
            }
        }
        let cursor: usize = text.floor_char_boundary(random.usize(..=text.len()));
        ask_everything(editor.open("a.nmpl", &text), "a.nmpl", cursor);
    }
}
