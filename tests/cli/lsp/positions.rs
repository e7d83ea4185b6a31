//! Encodings, line endings and places that do not exist.

use serde_json::{Value, json};

use super::client::{Editor, list};
use super::{HANG, LEAK};
use crate::support::scale;

const ENCODINGS: [&str; 3] = ["utf-8", "utf-16", "utf-32"];

fn speaking(encodings: &[&str]) -> Editor {
    Editor::with(json!({ "general": { "positionEncodings": encodings } }))
}

#[test]
fn the_encoding_is_the_first_that_both_know() {
    assert_eq!(Editor::new().offered["positionEncoding"], "utf-16");
    assert_eq!(speaking(&["ebcdic"]).offered["positionEncoding"], "utf-16");
    assert_eq!(speaking(&["ebcdic", "utf-32", "utf-8"]).offered["positionEncoding"], "utf-32");
}

#[test]
fn columns_count_the_agreed_units_after_any_line_ending() {
    for (encoding, column) in ENCODINGS.into_iter().zip([19, 14, 12]) {
        for ending in ["\n", "\r\n", "\r"] {
            let text: String =
                "var 𝓍é: secret; /* 😀\n😀 */ var b: public;\n/*😀é😀*/b := 𝓍é + 𝓍é;\n"
                    .replace('\n', ending);
            let mut editor: Editor = speaking(&[encoding]);
            editor.open("a.nmpl", &text);
            let found: Value = editor.ask_at("references", "a.nmpl", "+ 𝓍‸é");
            let quoted = list(&found).iter().map(|each| editor.quote(&text, &each["range"]));
            assert_eq!(quoted.collect::<Vec<String>>(), ["𝓍é"; 3]);
            assert_eq!(found[1]["range"]["start"], json!({ "line": 2, "character": column }));
            let error: Value = editor.diagnostics("a.nmpl").remove(0);
            assert!("b := 𝓍é + 𝓍é;".contains(&editor.quote(&text, &error["range"])));

            let tokens: Vec<String> = editor.tokens("a.nmpl", "full", editor.whole("a.nmpl"));
            assert_eq!(tokens[3..5], ["/* 😀 comment", "😀 */ comment"]);
            assert_eq!(tokens.last().unwrap(), "𝓍é variable secret");

            editor.replace("a.nmpl", "𝓍é + 𝓍é", "1");
            assert_eq!(editor.codes("a.nmpl"), [""; 0]);
        }
    }
}

/// A fresh copy of the editor's text is the reference for the one that was built from edits.
#[test]
fn random_edits_keep_both_sides_in_step() {
    const PIECES: [&str; 10] = ["😀", "é", "\r", "\n", "\r\n", " 12 ", "skip;", "/*", "*/", ""];
    for (seed, encoding) in (0..).zip(ENCODINGS) {
        let mut random: fastrand::Rng = fastrand::Rng::with_seed(seed);
        let mut editor: Editor = speaking(&[encoding]);
        editor.open("a.nmpl", HANG);
        for _ in 0..150 * scale() {
            let text: String = editor.texts["a.nmpl"].clone();
            let place = |at: usize| {
                let at: usize = text.floor_char_boundary(at);
                at - usize::from(text[..at].ends_with('\r') && text[at..].starts_with('\n'))
            };
            let start: usize = random.usize(..=text.len());
            let bytes = place(start)..place(start + random.usize(..5));
            let message: String = editor.edit("a.nmpl", bytes, random.choice(PIECES).unwrap());
            editor.send(message);
            editor.open("b.nmpl", &editor.texts["a.nmpl"].clone());
            let [edited, fresh] = ["a.nmpl", "b.nmpl"]
                .map(|name| editor.ask("textDocument/semanticTokens/full", editor.whole(name)));
            assert_eq!(edited, fresh, "{:?}", editor.texts["a.nmpl"]);
        }
    }
}

#[test]
fn a_position_past_the_end_means_the_end() {
    let mut editor: Editor = Editor::new();
    editor.open("a.nmpl", "var pin: secret;\r\nvar shown: public;\r\nshown := pin");
    let at = |line: u32, character: u32| json!({ "line": line, "character": character });
    let mut params: Value = editor.whole("a.nmpl");
    for position in [at(2, 999), at(3, 0), at(u32::MAX, u32::MAX)] {
        params["position"] = position.clone();
        params["range"] = json!({ "start": position, "end": at(0, 0) });
        let definition: Value = editor.ask("textDocument/definition", params.clone());
        assert_eq!(definition["range"]["start"], at(0, 4));
        for method in ["hover", "completion", "inlayHint", "codeAction", "semanticTokens/range"] {
            assert!(!editor.ask(&format!("textDocument/{method}"), params.clone()).is_null());
        }
    }

    // The changes of one message apply in order, and one without a range replaces everything.
    let changes: Value = json!([
        { "text": LEAK },
        { "range": { "start": at(4, 9), "end": at(99, 99) }, "text": "1;" },
        { "range": { "start": at(3, 99), "end": at(3, 999) }, "text": "nope := 1;" },
    ]);
    params["contentChanges"] = changes;
    editor.notify("textDocument/didChange", params);
    assert_eq!(editor.codes("a.nmpl"), ["E0201"]);
    assert_eq!(editor.diagnostics("a.nmpl")[0]["range"]["start"], at(3, 12));
}
