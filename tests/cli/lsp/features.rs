//! What the server shows of one file. The command line is the reference wherever it can be.

use std::fs;

use serde_json::{Value, json};

use super::client::{Editor, assert_has, each, list, string};
use super::{HANG, LEAK};
use crate::support::{programs_in, repo};

fn hover(editor: &mut Editor, place: &str) -> String {
    string(&editor.ask_at("hover", "a.nmpl", place)["contents"]["value"])
}

/// The text with each hint written in brackets.
fn with_hints(editor: &mut Editor, params: Value) -> String {
    let hints: Value = editor.ask("textDocument/inlayHint", params);
    let edit = |hint: &Value| {
        let range: Value = json!({ "start": hint["position"], "end": hint["position"] });
        json!({ "range": range, "newText": format!("«{}»", string(&hint["label"])) })
    };
    editor.apply(&editor.texts["a.nmpl"], &list(&hints).iter().map(edit).collect())
}

#[test]
fn a_leak_comes_with_its_chain_and_goes_when_it_is_mended() {
    let mut editor: Editor = Editor::new();
    let errors: Vec<Value> = editor.open("a.nmpl", LEAK).diagnostics("a.nmpl");
    assert_eq!((errors.len(), &errors[0]["severity"]), (1, &json!(1)));
    assert_eq!(errors[0]["range"]["start"]["line"], 4);
    assert_has(&string(&errors[0]["message"]), &["shown", "help:", "declassify"]);
    let chain = list(&errors[0]["relatedInformation"]).iter();
    let lines: Vec<&Value> =
        chain.map(|note| &note["location"]["range"]["start"]["line"]).collect();
    assert!(lines.contains(&&json!(0)) && lines.contains(&&json!(3)), "{errors:?}");

    editor.replace("a.nmpl", ":= copy", ":= declassify copy /* \u{202e} */");
    let warnings: Vec<Value> = editor.diagnostics("a.nmpl");
    assert_eq!((warnings.len(), &warnings[0]["severity"]), (1, &json!(2)));
    editor.close("a.nmpl");
    assert_eq!(editor.codes("a.nmpl"), [""; 0]);
}

#[test]
fn errors_beyond_the_limit_are_counted() {
    let mut editor: Editor = Editor::new();
    let text: String = (0..60).map(|number| format!("x{number} := 1;\n")).collect();
    let errors: Vec<Value> = editor.open("a.nmpl", &text).diagnostics("a.nmpl");
    assert_eq!(errors.len(), 50);
    assert_has(&string(&errors[49]["message"]), &["10 more"]);
}

#[test]
fn each_example_gets_the_verdict_of_the_command_line() {
    let mut editor: Editor = Editor::new();
    editor.scratch.copy_from_repo("examples");
    for path in [programs_in("examples"), programs_in("examples/refused")].concat() {
        let name: &str = path.strip_prefix(repo()).unwrap().to_str().unwrap();
        let report: String = editor.scratch.nmplc(&["check", name]).stderr;
        let errors: Vec<Value> =
            editor.open(name, &fs::read_to_string(&path).unwrap()).diagnostics(name);
        assert_eq!(errors.is_empty(), !name.contains("refused"), "{name}");
        for error in errors {
            assert_has(&report, &[&format!("error[{}]", string(&error["code"]))]);
        }
        editor.close(name);
    }
}

#[test]
fn hints_show_inferred_downgrades_and_labels() {
    let mut editor: Editor = Editor::new();
    let text: &str = "\
var s: secret; var p: public; var t, cells[2 * 2];
fn f(a) { var b; return a + b; }
proc g(a: secret) { var b; b := a; }
t := s;
while s do skip;
p := 1;
pdown while s do skip;
";
    let shown: &str = "\
var s: secret; var p: public; var t«: (secret, trusted)», cells[2 * 2]«: (public, trusted)»;
fn f(a) { var b; return a + b; }
proc g(a: secret) { var b«: (secret, trusted)»; b := a; }
t := s;
«pdown to (public, trusted)»while s do skip;
p := 1;
pdown«to (public, trusted)» while s do skip;
";
    let whole: Value = editor.open("a.nmpl", text).whole("a.nmpl");
    assert_eq!(with_hints(&mut editor, whole.clone()), shown);

    let mut part: Value = whole.clone();
    part["range"] = editor.range(text, text.find("t := s").unwrap()..text.find("p := 1").unwrap());
    assert_eq!(with_hints(&mut editor, part.clone()).matches('«').count(), 1);
    let hint: Value = editor.ask("textDocument/inlayHint", part)[0].clone();
    let tooltip: String = string(&editor.ask("inlayHint/resolve", hint)["tooltip"]["value"]);
    assert_has(&tooltip, &["inferred pdown", "p := 1"]);

    // Without inference every temporary would seem to be public.
    editor.replace("a.nmpl", "p := 1", "p := ");
    assert!(!with_hints(&mut editor, whole).contains('«'));
}

#[test]
fn hover_gives_labels_and_the_reason_for_a_downgrade() {
    let mut editor: Editor = Editor::new();
    let more: &str = "\
label Vault = (secret, trusted);
const LIMIT = 6 * 7;
var copy;
proc show(value: public) { region := value; }
if location > LIMIT { copy := 1; }
region := declassify copy;
";
    editor.open("a.nmpl", &[HANG, more].concat());
    assert_has(
        &hover(&mut editor, "‸location =="),
        &["var location: (secret, trusted)", "an input"],
    );
    assert_has(&hover(&mut editor, "var co‸py"), &["var copy: (secret, trusted)", "inferred"]);
    assert_has(&hover(&mut editor, "‸skip"), &["pc (secret, trusted) nt (public, trusted)"]);
    assert_has(&hover(&mut editor, "> ‸LIMIT"), &["const LIMIT = 42"]);
    assert_has(&hover(&mut editor, "‸Vault"), &["label Vault = (secret, trusted)"]);
    assert_has(
        &hover(&mut editor, "‸show"),
        &["proc show(value: (public, trusted))", "always ends"],
    );
    assert_has(
        &hover(&mut editor, "‸declassify"),
        &["from Vault = (secret, trusted) to (public, trusted)"],
    );
    assert_has(
        &hover(&mut editor, "‸while"),
        &[
            "pc (public, trusted) nt (secret, trusted)",
            "inferred pdown",
            "location: (secret, trusted)",
            "the write to `region`",
        ],
    );
    assert!(!hover(&mut editor, "‸region := 7").contains("pdown"));
    assert_eq!(editor.ask_at("hover", "a.nmpl", "‸const"), Value::Null);

    editor.replace("a.nmpl", "location: secret", "location: secre");
    assert!(!hover(&mut editor, "‸location ==").contains("public"));
}

#[test]
fn in_markdown_the_source_stays_inside_fences() {
    let mut editor: Editor =
        Editor::with(json!({ "textDocument": { "hover": { "contentFormat": ["markdown"] } } }));
    editor.open("a.nmpl", &HANG.replace("== 0", "/* ``` \u{1b} <b> */ == 0"));
    let text: String = hover(&mut editor, "‸location /*");
    let fences: Vec<&str> = text.lines().filter(|line| line.trim().starts_with("```")).collect();
    assert_eq!(fences, ["```nmpl", "```", "```text", "```"]);
    assert!(text.contains("``` <U+001B> <b>") && text.ends_with("```"), "{text}");
}

#[test]
fn code_actions_write_what_infer_writes() {
    let mut editor: Editor = Editor::new();
    let text: String = [HANG, "while location == 1 { skip; }\nregion := 8;\n"].concat();
    editor.scratch.write("a.nmpl", &text);
    editor.open("a.nmpl", &text);
    assert_eq!(editor.ask_at("codeAction", "a.nmpl", "region := 7"), json!([]));
    let mut fixes: Value = editor.at("a.nmpl", "== 1");
    fixes["context"]["only"] = json!(["quickfix"]);
    assert_eq!(editor.ask("textDocument/codeAction", fixes), json!([]));

    let actions: Value = editor.ask_at("codeAction", "a.nmpl", "== 1");
    let apply =
        |action: &Value| editor.apply(&text, &action["edit"]["changes"][editor.uri("a.nmpl")]);
    let (one, all): (String, String) = (apply(&actions[0]), apply(&actions[1]));
    assert_eq!(
        one,
        text.replace("while location == 1", "pdown to (public, trusted) while location == 1")
    );
    assert_eq!(all, editor.scratch.nmplc(&["infer", "a.nmpl"]).exits(0).stdout);

    let whole: Value = editor.open("a.nmpl", &all).whole("a.nmpl");
    assert_eq!(with_hints(&mut editor, whole), all);
    assert_eq!(editor.codes("a.nmpl"), [""; 0]);
}

#[test]
fn formatting_is_that_of_fmt() {
    let mut editor: Editor = Editor::new();
    for text in [
        "var a;\nvar   𝓍;a:=1;\nskip;\n",
        "skip;\r\n\r\n\r\nskip;",
        "skip;\rskip ;\r",
        "\n\n",
        "skip;\n",
    ] {
        let params: Value = editor.open("a.nmpl", text).whole("a.nmpl");
        let edits: Value = editor.ask("textDocument/formatting", params);
        let expected: String = editor.scratch.nmplc_with_input(&["fmt", "-"], text).exits(0).stdout;
        assert_eq!(editor.apply(text, &edits), expected);
        assert_eq!(list(&edits).is_empty(), expected == text);
    }
    let params: Value = editor.open("a.nmpl", "if  {").whole("a.nmpl");
    assert_eq!(editor.ask("textDocument/formatting", params), Value::Null);
}

#[test]
fn tokens_mark_secret_and_untrusted_data() {
    let mut editor: Editor = Editor::new();
    let text: &str = "\
label Both = (secret, untrusted);
var s: secret; var u: untrusted; var p: public; var t; const N = 1;
proc f(a: Both) { }
t := s + u + p + N; // all
f(t);
";
    let mut params: Value = editor.open("a.nmpl", text).whole("a.nmpl");
    let all: Vec<String> = editor.tokens("a.nmpl", "full", params.clone());
    assert_eq!(all[..3], ["label keyword", "Both type declaration", "secret type"]);
    assert!(all.contains(&"a parameter declaration secret untrusted".to_owned()), "{all:?}");
    params["range"] = editor.range(text, text.find("s + u").unwrap()..text.find("f(t)").unwrap());
    assert_eq!(
        editor.tokens("a.nmpl", "range", params),
        [
            "s variable secret",
            "u variable untrusted",
            "p variable",
            "N variable readonly",
            "// all comment"
        ]
    );
    assert_eq!(all[all.len() - 2..], ["f function", "t variable secret untrusted"]);
}

#[test]
fn the_outline_nests_if_the_client_can_show_that() {
    let text: &str = "tags a;\nconst N = 1;\nfn f(x) {\n  var y;\n  return x;\n}\nvar v: {a};\n";
    let nests: Value = json!({ "hierarchicalDocumentSymbolSupport": true });
    let mut editor: Editor = Editor::with(json!({ "textDocument": { "documentSymbol": nests } }));
    let outline: Value = editor.open("a.nmpl", text).ask_at("documentSymbol", "a.nmpl", "");
    assert_eq!(each(&outline, "detail"), ["tag a", "const N = 1", "fn f(x)", "var v: ({a}, {a})"]);
    assert_eq!(each(&outline[2]["children"], "name"), ["x", "y"]);
    assert_eq!(editor.quote(text, &outline[2]["range"]), "fn f(x) {\n  var y;\n  return x;\n}");

    let outline: Value = Editor::new().open("a.nmpl", text).ask_at("documentSymbol", "a.nmpl", "");
    assert_eq!(each(&outline, "name"), ["a", "N", "f", "x", "y", "v"]);
    assert_eq!(outline[4]["containerName"], "f");
}
