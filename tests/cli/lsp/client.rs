//! An editor, as far as the tests need one. It shares no code with the server.

use std::collections::BTreeMap;
use std::io::{BufRead, BufReader, Read, Write};
use std::process::{Child, ChildStdin, ChildStdout};
use std::sync::mpsc::{self, Receiver};
use std::thread;
use std::time::Duration;

use serde_json::{Value, json};

use crate::support::{NMPLC, Scratch};

/// Only so that a server that hangs fails the test.
const GIVE_UP: Duration = Duration::from_secs(120);

pub(super) struct Editor {
    pub(super) scratch: Scratch,
    /// The server's capabilities.
    pub(super) offered: Value,
    /// All that the server sent but the answers that were waited for.
    pub(super) heard: Vec<Value>,
    /// The open buffers, by name.
    pub(super) texts: BTreeMap<String, String>,
    server: Child,
    input: Option<ChildStdin>,
    output: Receiver<Value>,
    count: u32,
}

pub(super) fn frame(body: impl ToString) -> String {
    let body: String = body.to_string();
    format!("Content-Length: {}\r\n\r\n{body}", body.len())
}

pub(super) fn notification(method: &str, params: Value) -> String {
    frame(json!({ "jsonrpc": "2.0", "method": method, "params": params }))
}

fn read_message(output: &mut BufReader<ChildStdout>) -> Option<Value> {
    let mut header: String = String::new();
    while !header.ends_with("\r\n\r\n") {
        if output.read_line(&mut header).unwrap() == 0 {
            assert_eq!(header, "");
            return None;
        }
    }
    let length: &str = header.strip_prefix("Content-Length: ").unwrap();
    let mut body: Vec<u8> = vec![0; length.trim().parse().unwrap()];
    output.read_exact(&mut body).unwrap();
    let message: Value = serde_json::from_slice(&body).unwrap();
    assert_eq!(message["jsonrpc"], "2.0");
    Some(message)
}

impl Editor {
    /// A server that has been sent nothing.
    pub(super) fn spawn() -> Editor {
        let scratch: Scratch = Scratch::new();
        let mut command = scratch.command(NMPLC);
        let mut server: Child = command
            .args(["lsp", "--stdio"])
            .stderr(std::process::Stdio::inherit())
            .spawn()
            .unwrap();
        let mut stdout: BufReader<ChildStdout> = BufReader::new(server.stdout.take().unwrap());
        let (sender, output) = mpsc::channel();
        thread::spawn(move || {
            while read_message(&mut stdout).is_some_and(|message| sender.send(message).is_ok()) {}
        });
        let (input, texts) = (server.stdin.take(), BTreeMap::new());
        Editor {
            scratch,
            offered: Value::Null,
            heard: Vec::new(),
            texts,
            server,
            input,
            output,
            count: 0,
        }
    }

    pub(super) fn new() -> Editor {
        Editor::with(json!({}))
    }

    pub(super) fn with(capabilities: Value) -> Editor {
        let mut editor: Editor = Editor::spawn();
        editor.initialise(json!({ "rootUri": editor.uri(""), "capabilities": capabilities }));
        editor
    }

    pub(super) fn initialise(&mut self, params: Value) {
        self.offered = self.ask("initialize", params)["capabilities"].clone();
        self.notify("initialized", json!({}));
    }

    /// In lower-case hexadecimal, unlike the server's own.
    pub(super) fn uri(&self, name: &str) -> String {
        let path: String = self.scratch.path(name).to_str().unwrap().to_owned();
        let escaped = path.bytes().map(|byte| match byte {
            b'/' | b'.' | b'_' | b'-' => char::from(byte).to_string(),
            _ if byte.is_ascii_alphanumeric() => char::from(byte).to_string(),
            _ => format!("%{byte:02x}"),
        });
        format!("file://{}", escaped.collect::<String>())
    }

    pub(super) fn send(&mut self, bytes: impl AsRef<[u8]>) {
        self.input.as_mut().unwrap().write_all(bytes.as_ref()).unwrap();
    }

    pub(super) fn notify(&mut self, method: &str, params: Value) {
        self.send(notification(method, params));
    }

    #[track_caller]
    pub(super) fn receive(&mut self) -> Value {
        self.output.recv_timeout(GIVE_UP).expect("the server has ended or hangs")
    }

    /// The whole response.
    #[track_caller]
    pub(super) fn request(&mut self, method: &str, params: Value) -> Value {
        self.count += 1;
        let id: String = format!("request {}", self.count);
        self.send(frame(json!({ "jsonrpc": "2.0", "id": id, "method": method, "params": params })));
        loop {
            let message: Value = self.receive();
            if message["id"] == id {
                assert_ne!(message.get("result").is_some(), message.get("error").is_some());
                return message;
            }
            self.heard.push(message);
        }
    }

    /// The result of a request that must succeed.
    #[track_caller]
    pub(super) fn ask(&mut self, method: &str, params: Value) -> Value {
        let response: Value = self.request(method, params);
        response.get("result").unwrap_or_else(|| panic!("{method}: {response}")).clone()
    }

    /// Asks `textDocument/…` about a place that [`Editor::at`] finds.
    #[track_caller]
    pub(super) fn ask_at(&mut self, method: &str, name: &str, place: &str) -> Value {
        self.ask(&format!("textDocument/{method}"), self.at(name, place))
    }

    /// Returns once the server has dealt with all that was sent.
    #[track_caller]
    pub(super) fn settle(&mut self) {
        assert_eq!(self.request("$/unknown", json!({}))["error"]["code"], -32601);
    }

    pub(super) fn open(&mut self, name: &str, text: &str) -> &mut Editor {
        self.texts.insert(name.to_owned(), text.to_owned());
        let document =
            json!({ "uri": self.uri(name), "languageId": "nmpl", "version": 0, "text": text });
        self.notify("textDocument/didOpen", json!({ "textDocument": document }));
        self
    }

    pub(super) fn close(&mut self, name: &str) {
        self.texts.remove(name);
        self.notify("textDocument/didClose", json!({ "textDocument": { "uri": self.uri(name) } }));
    }

    /// The message for replacing some bytes, which has still to be sent.
    pub(super) fn edit(&mut self, name: &str, bytes: std::ops::Range<usize>, new: &str) -> String {
        let range: Value = self.range(&self.texts[name], bytes.clone());
        self.texts.get_mut(name).unwrap().replace_range(bytes, new);
        self.count += 1;
        let document: Value = json!({ "uri": self.uri(name), "version": self.count });
        let changes: Value = json!([{ "range": range, "text": new }]);
        notification(
            "textDocument/didChange",
            json!({ "textDocument": document, "contentChanges": changes }),
        )
    }

    #[track_caller]
    pub(super) fn replace(&mut self, name: &str, old: &str, new: &str) {
        let start: usize = self.texts[name].find(old).unwrap();
        let message: String = self.edit(name, start..start + old.len(), new);
        self.send(message);
    }

    /// The parameters of each `publishDiagnostics` for a file so far.
    pub(super) fn published(&mut self, name: &str) -> Vec<Value> {
        self.settle();
        let uri: String = self.uri(name);
        let all = self.heard.iter().filter(|it| it["method"] == "textDocument/publishDiagnostics");
        let is_for = |params: &Value| params["uri"].as_str().unwrap().eq_ignore_ascii_case(&uri);
        all.map(|message| message["params"].clone()).filter(is_for).collect()
    }

    #[track_caller]
    pub(super) fn diagnostics(&mut self, name: &str) -> Vec<Value> {
        list(&self.published(name).last().expect("nothing was published")["diagnostics"]).to_vec()
    }

    #[track_caller]
    pub(super) fn codes(&mut self, name: &str) -> Vec<String> {
        self.diagnostics(name).iter().map(|each| string(&each["code"])).collect()
    }

    /// The parameters for the first match of `place`, in which `‸` is the cursor.
    #[track_caller]
    pub(super) fn at(&self, name: &str, place: &str) -> Value {
        let start: Option<usize> = self.texts[name].find(&place.replace('‸', ""));
        self.at_offset(name, start.expect(place) + place.find('‸').unwrap_or(0))
    }

    pub(super) fn at_offset(&self, name: &str, offset: usize) -> Value {
        let position: Value = self.position(&self.texts[name], offset);
        json!({
            "textDocument": { "uri": self.uri(name) },
            "position": position,
            "range": { "start": position, "end": position },
            "context": { "diagnostics": [], "includeDeclaration": true },
        })
    }

    pub(super) fn whole(&self, name: &str) -> Value {
        let text: &str = &self.texts[name];
        let mut params: Value = self.at_offset(name, 0);
        params["range"] = self.range(text, 0..text.len());
        params
    }

    pub(super) fn position(&self, text: &str, offset: usize) -> Value {
        let before: String = text[..offset].replace("\r\n", "\n").replace('\r', "\n");
        let last: &str = before.rsplit('\n').next().unwrap();
        let character: usize = match self.offered["positionEncoding"].as_str().unwrap() {
            "utf-8" => last.len(),
            "utf-16" => last.encode_utf16().count(),
            _ => last.chars().count(),
        };
        json!({ "line": before.matches('\n').count(), "character": character })
    }

    pub(super) fn range(&self, text: &str, bytes: std::ops::Range<usize>) -> Value {
        json!({ "start": self.position(text, bytes.start), "end": self.position(text, bytes.end) })
    }

    /// Fails unless the position is exactly a place in the text.
    #[track_caller]
    pub(super) fn offset(&self, text: &str, position: &Value) -> usize {
        let key = |at: &Value| (at["line"].as_u64().unwrap(), at["character"].as_u64().unwrap());
        let splits_ending = |at: usize| text[..at].ends_with('\r') && text[at..].starts_with('\n');
        let places: Vec<usize> = (0..=text.len())
            .filter(|&at| text.is_char_boundary(at) && !splits_ending(at))
            .collect();
        let found =
            places.binary_search_by_key(&key(position), |&at| key(&self.position(text, at)));
        places[found.unwrap_or_else(|_| panic!("{position} is no place in {text:?}"))]
    }

    #[track_caller]
    pub(super) fn quote(&self, text: &str, range: &Value) -> String {
        text[self.offset(text, &range["start"])..self.offset(text, &range["end"])].to_owned()
    }

    #[track_caller]
    pub(super) fn apply(&self, text: &str, edits: &Value) -> String {
        let mut edited: String = text.to_owned();
        for edit in list(edits).iter().rev() {
            let [start, end] = ["start", "end"].map(|key| self.offset(text, &edit["range"][key]));
            edited.replace_range(start..end, edit["newText"].as_str().unwrap());
        }
        edited
    }

    /// Each semantic token as `text type modifier…`.
    #[track_caller]
    pub(super) fn tokens(&mut self, name: &str, method: &str, params: Value) -> Vec<String> {
        let result: Value = self.ask(&format!("textDocument/semanticTokens/{method}"), params);
        let data: Vec<usize> = serde_json::from_value(result["data"].clone()).unwrap();
        let legend: &Value = &self.offered["semanticTokensProvider"]["legend"];
        let (mut line, mut column): (usize, usize) = (0, 0);
        let decode = |token: &[usize]| {
            line += token[0];
            column = token[1] + if token[0] == 0 { column } else { 0 };
            let [start, end] =
                [column, column + token[2]].map(|at| json!({ "line": line, "character": at }));
            let mut words: Vec<String> = vec![
                self.quote(&self.texts[name], &json!({ "start": start, "end": end })),
                string(&legend["tokenTypes"][token[3]]),
            ];
            let set = (0..32).filter(|bit| token[4] >> bit & 1 == 1);
            words.extend(set.map(|bit| string(&legend["tokenModifiers"][bit])));
            words.join(" ")
        };
        data.chunks(5).map(decode).collect()
    }

    /// Waits for the exit code.
    pub(super) fn wait(mut self, closes_input: bool) -> i32 {
        self.input.take_if(|_| closes_input);
        let end =
            std::iter::repeat_with(|| self.output.recv_timeout(GIVE_UP)).find_map(Result::err);
        assert_eq!(end, Some(mpsc::RecvTimeoutError::Disconnected));
        self.server.wait().unwrap().code().unwrap()
    }
}

impl Drop for Editor {
    fn drop(&mut self) {
        let _ = self.server.kill();
        let _ = self.server.wait();
    }
}

#[track_caller]
pub(super) fn list(value: &Value) -> &[Value] {
    value.as_array().unwrap_or_else(|| panic!("{value} is no list"))
}

#[track_caller]
pub(super) fn string(value: &Value) -> String {
    value.as_str().unwrap_or_else(|| panic!("{value} is no string")).to_owned()
}

/// One string field of each item.
#[track_caller]
pub(super) fn each(value: &Value, key: &str) -> Vec<String> {
    list(value).iter().map(|item| string(&item[key])).collect()
}

#[track_caller]
pub(super) fn assert_has(text: &str, parts: &[&str]) {
    let squeezed: String = text.split_whitespace().collect::<Vec<&str>>().join(" ");
    for part in parts {
        assert!(squeezed.contains(part), "no {part:?} in:\n{text}");
    }
}
