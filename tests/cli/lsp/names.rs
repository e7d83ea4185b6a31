//! Definitions, references, rename and completion.

use std::fs;

use serde_json::{Value, json};

use super::client::{Editor, assert_has, each, list, string};
use crate::support::{programs_in, repo};

const SCOPES: &str = "\
label Vault = secret;
observer Staff = Vault;
const SIZE = 2;
var total: Vault;
var cells[SIZE]: public;
var temp;
fn twice(x) { return x + x; }
proc add(total: public) {
  var step;
  cells[step] := twice(total) + len(cells);
}
add(SIZE);
total := total + temp;
var late;
";

fn lines(locations: &Value) -> Vec<u64> {
    list(locations).iter().map(|each| each["range"]["start"]["line"].as_u64().unwrap()).collect()
}

pub(super) fn rename(editor: &mut Editor, mut params: Value, name: &str) -> Result<Value, String> {
    params["newName"] = name.into();
    let response: Value = editor.request("textDocument/rename", params);
    response.get("result").cloned().ok_or_else(|| string(&response["error"]["message"]))
}

/// What is offered at the `‸`, without the keywords.
fn completions(editor: &mut Editor, text: &str) -> String {
    let offset: usize = text.find('‸').unwrap();
    let params: Value = editor.open("a.nmpl", &text.replace('‸', "")).at_offset("a.nmpl", offset);
    let items: Value = editor.ask("textDocument/completion", params);
    let names = list(&items).iter().filter(|item| item["kind"] != 14);
    let mut names: Vec<String> = names.map(|item| string(&item["label"])).collect();
    names.sort();
    names.join(" ")
}

#[test]
fn definitions_and_references_respect_scopes() {
    let mut editor: Editor = Editor::new();
    assert_eq!(editor.open("a.nmpl", SCOPES).codes("a.nmpl"), [""; 0]);
    for (place, expected) in [
        ("twice(‸total)", &[7, 9][..]),
        ("total‸ + temp", &[3, 12, 12]),
        ("len(‸cells)", &[4, 9, 9]),
        ("add(‸SIZE)", &[2, 4, 11]),
        (": ‸Vault", &[0, 1, 3]),
        (":= tw‸ice", &[6, 9]),
    ] {
        assert_eq!(
            editor.ask_at("definition", "a.nmpl", place)["range"]["start"]["line"],
            expected[0]
        );
        assert_eq!(lines(&editor.ask_at("references", "a.nmpl", place)), expected);
        assert_eq!(lines(&editor.ask_at("documentHighlight", "a.nmpl", place)), expected);
        let mut params: Value = editor.at("a.nmpl", place);
        params["context"]["includeDeclaration"] = false.into();
        assert_eq!(lines(&editor.ask("textDocument/references", params)), expected[1..]);
    }
    assert_eq!(editor.ask_at("definition", "a.nmpl", "‸secret"), Value::Null);
}

#[test]
fn navigation_works_in_and_around_broken_statements() {
    let mut editor: Editor = Editor::new();
    editor.open("a.nmpl", SCOPES).replace("a.nmpl", "twice(total)", "* ] twice(total");
    editor.replace("a.nmpl", "add(SIZE);", "add(SIZE;");
    assert!(!editor.codes("a.nmpl").is_empty());
    for (place, line) in [("twice(‸total", 7), ("] ‸twice", 6), ("+ ‸temp", 5), ("(‸SIZE;", 2)]
    {
        assert_eq!(
            editor.ask_at("definition", "a.nmpl", place)["range"]["start"]["line"],
            line,
            "{place}"
        );
    }
    let params: Value = editor.at("a.nmpl", "‸twice");
    assert_has(&rename(&mut editor, params, "double").unwrap_err(), &["mend the errors"]);
}

#[test]
fn rename_refuses_what_would_change_the_program() {
    let mut editor: Editor = Editor::new();
    editor.open("a.nmpl", SCOPES);
    editor.open(
        "b.nmpl",
        "confidentiality { é < left < top; é < right < top; }\nview { trusted -> top; untrusted -> é; }\nvar a: left;\nvar ü;",
    );
    for (file, place, name, why) in [
        ("a.nmpl", "‸temp", "", "not a name"),
        ("a.nmpl", "‸temp", "two words", "not a name"),
        ("a.nmpl", "‸temp", " x", "not a name"),
        ("a.nmpl", "‸temp", "1x", "not a name"),
        ("a.nmpl", "‸temp", "while", "reserved"),
        ("a.nmpl", "‸temp", &"x".repeat(5000), "4096"),
        ("a.nmpl", "‸temp", "late", "declared twice"),
        ("a.nmpl", "‸step", "total", "declared twice"),
        ("a.nmpl", "‸step", "cells", "cannot rename"),
        ("a.nmpl", "‸Vault", "Staff", "already declared"),
        ("a.nmpl", "‸Vault", "public", "already"),
        ("a.nmpl", "‸secret", "hidden", "not declared"),
        ("a.nmpl", "‸return", "give", "no name here"),
        ("b.nmpl", "‸left", "right", "confused"),
        ("b.nmpl", "var ‸a", "u\u{308}", "declared twice"),
    ] {
        let params: Value = editor.at(file, place);
        assert_has(&rename(&mut editor, params, name).expect_err(name), &[why]);
    }

    // No error would show that the procedure now reads its own local.
    editor.open("c.nmpl", "var a, b: public;\nproc p() { var c; a := b + c; }\n");
    for (place, name) in [("var ‸c", "b"), (", ‸b", "c")] {
        let params: Value = editor.at("c.nmpl", place);
        assert_has(&rename(&mut editor, params, name).unwrap_err(), &["confused"]);
    }
}

#[test]
fn rename_changes_one_of_two_namesakes_and_gives_versions() {
    let mut editor: Editor = Editor::with(json!({
        "workspace": { "workspaceEdit": { "documentChanges": true } },
        "textDocument": { "rename": { "prepareSupport": true } },
    }));
    assert_eq!(editor.offered["renameProvider"], json!({ "prepareProvider": true }));
    editor.open("a.nmpl", SCOPES);
    assert_eq!(editor.ask_at("prepareRename", "a.nmpl", "twice(to‸tal)")["placeholder"], "total");
    let params: Value = editor.at("a.nmpl", "twice(‸total)");
    let change: Value = rename(&mut editor, params, "Größe").unwrap()["documentChanges"][0].clone();
    assert_eq!(change["textDocument"], json!({ "uri": editor.uri("a.nmpl"), "version": 0 }));
    assert_eq!(editor.apply(SCOPES, &change["edits"]), SCOPES.replace("(total", "(Größe"));
}

/// The compiler is the judge: a use that was missed would be an unknown name.
#[test]
fn any_declaration_of_an_example_can_be_renamed() {
    let mut editor: Editor = Editor::new();
    let mut renamed: usize = 0;
    for path in programs_in("examples") {
        let text: String = fs::read_to_string(repo().join(path)).unwrap();
        if text.contains("import \"") {
            continue;
        }
        for symbol in list(&editor.open("a.nmpl", &text).ask_at("documentSymbol", "a.nmpl", "")) {
            let start: usize = editor.offset(&text, &symbol["location"]["range"]["start"]);
            let params: Value = editor
                .at_offset("a.nmpl", start + text[start..].find(&string(&symbol["name"])).unwrap());
            let edits: Value = rename(&mut editor, params, "fresh_name").unwrap();
            let new: String = editor.apply(&text, &edits["changes"][editor.uri("a.nmpl")]);
            assert!(new.contains("fresh_name"));
            assert_eq!(editor.open("b.nmpl", &new).codes("b.nmpl"), [""; 0], "{new}");
            renamed += 1;
        }
    }
    assert!(renamed > 30, "{renamed}");
}

#[test]
fn completion_offers_what_is_in_scope() {
    let mut editor: Editor = Editor::new();
    let head: &str = &SCOPES[..SCOPES.find("  cells[step]").unwrap()];
    for (text, expected) in [
        (SCOPES.replace("+ temp", "+ te‸"), "SIZE add cells temp total twice"),
        (SCOPES.replace("twice(total)", "‸"), "SIZE cells step total twice"),
        (SCOPES.replace("x + x", "x + ‸"), "SIZE x"),
        (format!("{head}  if step {{ }}\n  ‸"), "SIZE cells step total twice"),
        (format!("{SCOPES}if (‸"), "SIZE add cells late temp total twice"),
        (format!("{SCOPES}// ‸"), ""),
        (format!("{SCOPES}/* ‸ */"), ""),
        (format!("{SCOPES}var ‸"), ""),
    ] {
        assert_eq!(completions(&mut editor, &text), expected, "{text}");
    }
    let items: Value = editor.open("a.nmpl", SCOPES).ask_at("completion", "a.nmpl", "twice(‸total");
    assert!(each(&items, "label").contains(&"declassify".to_owned()));
    let total: &Value = list(&items).iter().find(|item| item["label"] == "total").unwrap();
    assert_eq!(total["detail"], "total: (public, trusted)");
}

#[test]
fn completion_offers_labels_where_one_is_expected() {
    let mut editor: Editor = Editor::new();
    let head: &str = "principals ann;\nlabel L = ann;\nobserver O = L;\nvar v: L;\n";
    let labels: &str = "L ann public secret trusted untrusted";
    for (tail, expected) in [
        ("var w: ‸", labels),
        ("var w: (ann, (ann & a‸", labels),
        ("at ann | ‸ { }", labels),
        ("pdown to ‸", labels),
        ("proc p(a: L, b: se‸) { }", labels),
        ("observer P = L, ‸", "L O P all ann none public secret trusted untrusted"),
        ("at (ann, ann) { ‸ }", "v"),
        ("at L ‸", "v"),
        ("v := v | ‸", "v"),
    ] {
        assert_eq!(completions(&mut editor, &[head, tail].concat()), expected, "{tail}");
    }
    let model: &str = "confidentiality { public < high; }\nview { trusted -> ‸";
    assert_eq!(completions(&mut editor, model), "high public secret trusted untrusted");
}
