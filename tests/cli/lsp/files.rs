//! Programs of several files, open or not.

use serde_json::{Value, json};

use super::LEAK;
use super::client::{Editor, assert_has, each, list, notification, string};
use super::names::rename;

const MAIN: &str = "my äpp/main 😀.nmpl";
const PLUGIN: &str = "plug ins/über/w#%20.nmpl";
const HOST: &str = "\
var pin: secret;
var request: untrusted;
var region: public;
import \"../plug ins/über/w#%20.nmpl\" at untrusted;
var later: public;
draw();
";
const WIDGET: &str = "const ZOOM = 2;\nproc draw() {\n  request := region * ZOOM;\n}\n";

fn saved(mut editor: Editor) -> Editor {
    editor.scratch.write(MAIN, HOST).write(PLUGIN, WIDGET);
    editor.heard.clear();
    editor
}

fn changed_on_disk(editor: &mut Editor, name: &str, text: &str) {
    editor.scratch.write(name, text);
    let changes: Value = json!([{ "uri": editor.uri(name), "type": 2 }]);
    editor.notify("workspace/didChangeWatchedFiles", json!({ "changes": changes }));
}

#[test]
fn a_plugin_alone_is_judged_in_the_setting_of_its_importer() {
    let mut editor: Editor = saved(Editor::new());
    assert_eq!(editor.open(PLUGIN, WIDGET).codes(PLUGIN), [""; 0]);
    let definition: Value = editor.ask_at("definition", PLUGIN, "‸region");
    assert!(string(&definition["uri"]).eq_ignore_ascii_case(&editor.uri(MAIN)));
    assert_eq!(definition["range"]["start"]["line"], 2);
    let names: Vec<String> = each(&editor.ask_at("completion", PLUGIN, "‸region"), "label");
    assert_eq!(names[..5], ["pin", "request", "region", "ZOOM", "at"]);

    // Fine for the host's own code, but not under its `at untrusted`.
    editor.replace(PLUGIN, "request :=", "region :=");
    assert_eq!(editor.codes(PLUGIN), ["E0501"]);
    changed_on_disk(&mut editor, MAIN, &HOST.replace("at untrusted", "at   trusted"));
    assert_eq!(editor.codes(PLUGIN), [""; 0]);
    changed_on_disk(&mut editor, MAIN, &HOST.replace("import", "// import"));
    assert_eq!(editor.codes(PLUGIN), ["E0201"]);
}

#[test]
fn without_a_workspace_the_folders_above_are_searched() {
    let mut editor: Editor = Editor::spawn();
    editor.initialise(json!({ "rootUri": null, "capabilities": {} }));
    editor.scratch.write("a/host.nmpl", HOST.replace("../", ""));
    let plugin: String = format!("a/{PLUGIN}");
    assert_eq!(editor.open(&plugin, WIDGET).codes(&plugin), [""; 0]);

    let mut editor: Editor = saved(Editor::spawn());
    editor.initialise(json!({ "rootUri": null, "capabilities": {} }));
    assert!(!editor.open(PLUGIN, WIDGET).codes(PLUGIN).is_empty());
    let event: Value = json!({ "added": [{ "uri": editor.uri(""), "name": "" }], "removed": [] });
    editor.notify("workspace/didChangeWorkspaceFolders", json!({ "event": event }));
    assert_eq!(editor.codes(PLUGIN), [""; 0]);
}

#[test]
fn an_unsaved_change_in_an_import_rechecks_the_importer() {
    let refreshes: Value = json!({ "refreshSupport": true });
    let mut editor: Editor = saved(Editor::with(json!({ "workspace": {
        "inlayHint": refreshes, "semanticTokens": refreshes,
        "didChangeWatchedFiles": { "dynamicRegistration": true },
    } })));
    assert_eq!(editor.open(MAIN, HOST).codes(MAIN), [""; 0]);
    assert_eq!(editor.heard[0]["method"], "client/registerCapability");
    editor.open(PLUGIN, WIDGET).settle();
    editor.heard.clear();
    editor.replace(PLUGIN, "region", "pin");
    assert_eq!(editor.codes(PLUGIN), ["E0501"]);
    let at_import: Value = editor.diagnostics(MAIN).remove(0);
    assert_eq!(at_import["range"]["start"]["line"], 3);
    assert_eq!(at_import["relatedInformation"][0]["location"]["uri"], editor.uri(PLUGIN));
    for method in ["workspace/inlayHint/refresh", "workspace/semanticTokens/refresh"] {
        assert!(editor.heard.iter().any(|message| message["method"] == method));
    }

    editor.replace(MAIN, "pin: secret", "pin: public");
    assert_eq!(editor.codes(PLUGIN), [""; 0]);
    editor.replace(PLUGIN, "draw", "paint");
    assert_eq!(editor.codes(MAIN), ["E0201"]);
    editor.close(PLUGIN);
    assert_eq!(editor.codes(MAIN), [""; 0]);
    let target: Value = editor.ask_at("definition", MAIN, "plug ‸ins");
    assert!(string(&target["uri"]).eq_ignore_ascii_case(&editor.uri(PLUGIN)));
    assert!(!each(&editor.ask_at("completion", MAIN, "‸draw"), "label").contains(&"ZOOM".into()));
}

#[test]
fn files_that_were_never_saved_count() {
    let mut editor: Editor = Editor::new();
    assert_eq!(editor.open(MAIN, HOST).codes(MAIN), ["E0301"]);
    assert_eq!(editor.open(PLUGIN, WIDGET).codes(MAIN), [""; 0]);

    let document: Value = json!({ "uri": "untitled:Untitled-1", "version": 1, "text": LEAK });
    editor.send(notification("textDocument/didOpen", json!({ "textDocument": document })));
    let params: Value = editor.receive()["params"].clone();
    assert_eq!(params["uri"], "untitled:Untitled-1");
    assert_eq!(each(&params["diagnostics"], "code"), ["E0501"]);
}

#[test]
fn cycles_and_unreadable_imports_are_errors() {
    let mut editor: Editor = Editor::new();
    editor.scratch.write("b.nmpl", "import \"a.nmpl\";\n").write("folder/x", "");
    assert_eq!(editor.open("a.nmpl", "import \"b.nmpl\";\n").codes("a.nmpl"), ["E0302"]);
    assert_eq!(editor.open("a.nmpl", "import \"a.nmpl\";\n").codes("a.nmpl"), ["E0302"]);
    // `-` must not be taken for standard input, which carries the messages.
    let text: &str = "import \"-\"; import \"\"; import \"folder\"; import \"\0\";";
    assert_eq!(editor.open("c.nmpl", text).codes("c.nmpl"), ["E0301"; 4]);
}

#[cfg(unix)]
#[test]
fn links_lead_to_the_open_buffer() {
    let mut editor: Editor = saved(Editor::new());
    std::os::unix::fs::symlink(editor.scratch.path(PLUGIN), editor.scratch.path("link.nmpl"))
        .unwrap();
    std::os::unix::fs::symlink(editor.scratch.root(), editor.scratch.path("circle")).unwrap();
    editor.open("link.nmpl", &WIDGET.replace("region", "pin"));
    assert_eq!(editor.codes("link.nmpl"), ["E0501"]);
}

#[test]
fn rename_covers_every_program_that_shares_a_plugin() {
    const OTHER: &str = "second/host.nmpl";
    let mut editor: Editor = saved(Editor::new());
    let other: String = [HOST, "var taken;\ntaken := region;\n"].concat();
    editor.scratch.write(OTHER, &other).write("apart.nmpl", "var region: public;\n");
    editor.open(MAIN, HOST);
    assert_eq!(list(&editor.ask_at("references", MAIN, "‸region")).len(), 4);

    let params: Value = editor.at(MAIN, "‸region");
    assert_has(&rename(&mut editor, params.clone(), "taken").unwrap_err(), &["twice", OTHER]);
    assert_has(&rename(&mut editor, params.clone(), "ZOOM").unwrap_err(), &["cannot rename"]);
    let edit: Value = rename(&mut editor, params, "area").unwrap();
    let changes = edit["changes"].as_object().unwrap();
    assert_eq!(changes.len(), 3);
    for (name, text) in [(MAIN, HOST), (PLUGIN, WIDGET), (OTHER, &other)] {
        let (_, edits) =
            changes.iter().find(|it| it.0.eq_ignore_ascii_case(&editor.uri(name))).unwrap();
        assert_eq!(editor.apply(text, edits), text.replace("region", "area"));
    }
}

#[test]
fn a_shared_file_shows_the_errors_of_each_program_once() {
    let mut editor: Editor = saved(Editor::new());
    let stricter: String = HOST.replace("region: public", "region: secret");
    editor.scratch.write("b/host.nmpl", &stricter).write("c/host.nmpl", &stricter);
    let errors: Vec<Value> = editor.open(PLUGIN, WIDGET).diagnostics(PLUGIN);
    assert_eq!(errors.len(), 1, "{errors:?}");
    let setting: &Value = list(&errors[0]["relatedInformation"]).last().unwrap();
    assert_eq!(setting["location"]["uri"], editor.uri("b/host.nmpl"));
}

#[test]
fn a_plugin_does_not_look_accepted_while_its_importer_is_broken() {
    let mut editor: Editor = saved(Editor::new());
    editor.scratch.write(MAIN, HOST.replace("draw()", "draw("));
    let notices: Vec<Value> =
        editor.open(PLUGIN, &WIDGET.replace("region", "pin")).diagnostics(PLUGIN);
    assert_has(&string(&notices[0]["message"]), &["not checked", "main 😀.nmpl"]);
    assert_eq!(editor.diagnostics(MAIN).len(), 1);

    // The editor does not report this change, but the next request finds it.
    editor.scratch.write(MAIN, HOST);
    editor.ask_at("hover", PLUGIN, "‸pin");
    assert_eq!(editor.codes(PLUGIN), ["E0501"]);
}

#[test]
fn a_refresh_does_not_lead_to_another() {
    let mut editor: Editor =
        saved(Editor::with(json!({ "workspace": { "inlayHint": { "refreshSupport": true } } })));
    // A plugin's import is refused, so this file is in no program of the host's.
    editor.scratch.write(PLUGIN, format!("import \"../../inner.nmpl\";\n{WIDGET}"));
    editor.open("inner.nmpl", "const N = 1;").settle();
    editor.heard.clear();
    editor.ask("textDocument/inlayHint", editor.whole("inner.nmpl"));
    editor.settle();
    assert_eq!(editor.heard, [] as [Value; 0]);
}

#[test]
fn completion_follows_the_order_in_which_files_are_read() {
    let mut editor: Editor = Editor::new();
    let main: &str =
        "var a; import \"one.nmpl\"; var b; import \"two.nmpl\"; var c; import \"four.nmpl\";";
    editor
        .scratch
        .write("main.nmpl", main)
        .write("one.nmpl", "var d;")
        .write("four.nmpl", "var e;");
    editor.scratch.write("two.nmpl", "var f; import \"three.nmpl\"; var g;");
    let items: Value =
        editor.open("three.nmpl", "var h; var i;").ask_at("completion", "three.nmpl", "h; ‸");
    let names = each(&items, "label").into_iter().filter(|name| name.len() == 1);
    assert_eq!(names.collect::<String>(), "adbfh");
}
