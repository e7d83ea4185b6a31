//! The lifecycle, bad messages and bursts.

use serde_json::{Value, json};

use super::LEAK;
use super::client::{Editor, assert_has, frame, notification, string};

#[test]
fn the_exit_code_says_whether_shutdown_came_first() {
    for (shuts_down, sends_exit) in [(true, true), (true, false), (false, true), (false, false)] {
        let mut editor: Editor = Editor::new();
        if shuts_down {
            assert_eq!(editor.ask("shutdown", Value::Null), Value::Null);
        }
        if sends_exit {
            editor.send(frame(r#"{"jsonrpc":"2.0","method":"exit"}"#));
        }
        assert_eq!(editor.wait(!sends_exit), i32::from(!shuts_down));
    }
    let mut editor: Editor = Editor::spawn();
    editor.notify("exit", Value::Null);
    assert_eq!(editor.wait(false), 1);

    let mut editor: Editor = Editor::new();
    editor.send("Content-Length: 1000000000\r\n\r\n{");
    assert_eq!(editor.wait(true), 1);
}

#[test]
fn nothing_is_served_before_initialize_or_after_shutdown() {
    let mut editor: Editor = Editor::spawn();
    editor.open("a.nmpl", LEAK);
    assert_eq!(editor.request("shutdown", Value::Null)["error"]["code"], -32002);
    editor.initialise(json!({ "rootUri": null, "capabilities": {} }));
    assert_eq!(editor.request("initialize", json!({}))["error"]["code"], -32600);
    let early: Value = editor.request("textDocument/hover", editor.at("a.nmpl", "pin"));
    assert_has(&string(&early["error"]["message"]), &["is not open"]);

    editor.ask("shutdown", Value::Null);
    editor.open("a.nmpl", LEAK);
    assert_eq!(editor.request("textDocument/hover", json!({}))["error"]["code"], -32600);
    assert_eq!(editor.heard, [] as [Value; 0]);
}

#[test]
fn a_bad_message_gets_its_error_and_the_next_is_served() {
    let (parse, invalid): (i32, i32) = (-32700, -32600);
    let request: &str = r#"{"jsonrpc":"2.0","id":7,"method":"shutdown"}"#;
    let latin: String = format!("Content-Type: text/json; charset=latin1\r\n{}", frame(request));
    let cases: Vec<(Vec<u8>, i32, Value)> = vec![
        (frame("{").into(), parse, Value::Null),
        (frame("").into(), parse, Value::Null),
        (frame("\"\\").into(), parse, Value::Null),
        (frame("\"\\é\\ud8").into(), parse, Value::Null),
        (frame("[".repeat(100_000)).into(), parse, Value::Null),
        (b"Content-Length: 2\r\n\r\n\xff\xfe".into(), parse, Value::Null),
        (b"Content-Length: many\r\n\r\n{}".into(), parse, Value::Null),
        (b"Content-Length: -1\r\n\r\n".into(), parse, Value::Null),
        (b"Content-Length: 99999999999999\r\n\r\n{}".into(), parse, Value::Null),
        (b"Content-Type: text/json\r\n\r\n{}".into(), parse, Value::Null),
        (format!("Content-Length: 9\r\n\r\n{request}").into(), parse, Value::Null),
        ([&[0xff; 100_000][..], b"\r\n\r\n", &[b'x'; 12_280]].concat(), parse, Value::Null),
        (frame("7").into(), invalid, Value::Null),
        (frame("[]").into(), invalid, Value::Null),
        (frame(r#"[1,"shutdown"]"#).into(), invalid, Value::Null),
        (frame(r#"{"id":3}"#).into(), invalid, json!(3)),
        (frame(r#"{"id":"x","method":5}"#).into(), invalid, json!("x")),
        (frame(r#"{"id":{},"method":"exit"}"#).into(), invalid, Value::Null),
        (frame(r#"{"id":1.5,"method":"exit"}"#).into(), invalid, json!(1.5)),
        (latin.into(), invalid, json!(7)),
    ];
    let mut editor: Editor = Editor::new();
    for (index, (bytes, code, id)) in cases.into_iter().enumerate() {
        editor.send(bytes);
        editor.settle();
        let heard: Vec<Value> = std::mem::take(&mut editor.heard);
        assert_eq!(heard.len(), 1, "case {index}: {heard:?}");
        assert_eq!(
            (&heard[0]["error"]["code"], heard[0].get("id")),
            (&json!(code), Some(&id)),
            "case {index}"
        );
    }
    assert_eq!(editor.open("a.nmpl", LEAK).codes("a.nmpl"), ["E0501"]);
}

#[test]
fn frames_may_come_in_pieces_and_with_other_headers() {
    let mut editor: Editor = Editor::new();
    let body: &str = r#"{"jsonrpc":"2.0","id":5,"method":"é"}"#;
    let kind: &str = "Content-Type: application/vscode-jsonrpc; charset=utf8";
    for byte in format!("content-length: {}\r\n{kind}\r\n\r\n{body}\r\n", body.len()).bytes() {
        editor.send([byte]);
    }
    let response: Value = editor.receive();
    assert_eq!((&response["id"], &response["error"]["code"]), (&json!(5), &json!(-32601)));
}

#[test]
fn unknown_notifications_and_responses_get_no_reply() {
    let mut editor: Editor = Editor::new();
    editor.notify("$/setTrace", json!({ "value": "off" }));
    editor.notify("unknown", json!([1]));
    editor.notify("$/cancelRequest", json!({ "id": 99 }));
    editor.notify("$/cancelRequest", json!(3));
    editor.send(frame(r#"{"jsonrpc":"2.0","id":1,"result":null}"#));
    editor.send(frame(r#"{"jsonrpc":"2.0","id":null,"error":{"code":1,"message":""}}"#));
    editor.settle();
    assert_eq!(editor.heard, [] as [Value; 0]);
}

#[test]
fn wrong_parameters_are_named_and_change_nothing() {
    let mut editor: Editor = Editor::new();
    editor.open("a.nmpl", LEAK);
    let document: Value = json!({ "uri": editor.uri("a.nmpl") });
    let negative: Value = json!({ "line": -1, "character": 0 });
    let wrong: [Value; 5] = [
        Value::Null,
        json!([1]),
        json!({ "textDocument": 1 }),
        json!({ "textDocument": { "uri": "file:///%" } }),
        json!({ "textDocument": document, "position": negative, "range": 1, "contentChanges": [1] }),
    ];
    for params in wrong {
        for method in
            ["hover", "definition", "references", "rename", "completion", "inlayHint", "codeAction"]
        {
            let response: Value = editor.request(&format!("textDocument/{method}"), params.clone());
            assert_eq!(response["error"]["code"], -32602, "{method} {params}");
        }
        assert_eq!(editor.ask("inlayHint/resolve", params.clone()), params);
        editor.notify("textDocument/didOpen", params.clone());
        editor.notify("textDocument/didChange", params);
    }
    assert_eq!(editor.published("a.nmpl").len(), 1);
    let log: String = string(&editor.heard.last().unwrap()["params"]["message"]);
    assert_has(&log, &["didChange was ignored", "`contentChanges`"]);
}

#[test]
fn half_a_surrogate_pair_does_not_lose_an_edit() {
    let mut editor: Editor = Editor::new();
    let document: Value = json!({ "uri": editor.uri("a.nmpl"), "version": 1, "text": "TEXT" });
    let message: Value =
        json!({ "method": "textDocument/didOpen", "params": { "textDocument": document } });
    editor
        .send(frame(message.to_string().replace("TEXT", r"/*\ud83d\ude00\ud83d\\ud83d*/ x := 1;")));
    assert_eq!(editor.diagnostics("a.nmpl")[0]["range"]["start"]["character"], 14);
}

#[test]
fn a_burst_of_edits_is_checked_once() {
    let mut editor: Editor = Editor::new();
    assert_eq!(editor.open("a.nmpl", LEAK).codes("a.nmpl"), ["E0501"]);
    let start: usize = LEAK.rfind("copy").unwrap();
    // One write, small enough for a pipe to deliver it whole.
    let mut burst: String = String::new();
    for (index, letter) in "declassify ".char_indices() {
        burst += &editor.edit("a.nmpl", start + index..start + index, &letter.to_string());
    }
    assert!(burst.len() <= 4096);
    editor.send(burst);
    let first: Value = editor.receive();
    assert_eq!(first["params"]["diagnostics"], json!([]));
    assert_eq!(first["params"]["version"], 13);
    assert_eq!(editor.published("a.nmpl").len(), 1);
}

#[test]
fn an_edit_is_checked_even_if_the_next_message_stalls() {
    let mut editor: Editor = Editor::new();
    let document: Value = json!({ "uri": editor.uri("a.nmpl"), "version": 1, "text": LEAK });
    let open: String = notification("textDocument/didOpen", json!({ "textDocument": document }));
    editor.send(open + "Content-Len");
    assert_eq!(editor.receive()["params"]["diagnostics"][0]["code"], "E0501");
}

#[test]
fn a_cancelled_request_is_answered_once() {
    let mut editor: Editor = Editor::new();
    editor.open("a.nmpl", LEAK);
    let hover: Value =
        json!({ "id": 1, "method": "textDocument/hover", "params": editor.at("a.nmpl", "pin") });
    editor.send(frame(&hover) + &notification("$/cancelRequest", json!({ "id": 1 })));
    editor.settle();
    editor.send(frame(&hover));
    editor.settle();
    let answers: Vec<&Value> = editor.heard.iter().filter(|message| message["id"] == 1).collect();
    assert_eq!(answers.len(), 2);
    assert!(answers[0]["error"]["code"] == -32800 || answers[0]["result"] == answers[1]["result"]);
    assert!(answers[1]["result"].is_object());
}
