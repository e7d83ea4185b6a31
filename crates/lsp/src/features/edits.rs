//! Changes for the client to make.

use nmpl_frontend::FileName;
use serde_json::{Map, Value, json};

use crate::protocol::{Client, Range};
use crate::workspace::Files;

pub(super) fn text_edit(range: Range, text: &str) -> Value {
    json!({ "range": range, "newText": text })
}

/// With the version of each open document, if the client can use that to refuse a stale edit.
pub(super) fn workspace_edit<'a>(
    client: Client,
    files: &Files,
    changes: impl IntoIterator<Item = (&'a FileName, Vec<Value>)>,
) -> Value {
    let changes = changes.into_iter();
    if !client.versions_edits {
        let changes = changes.map(|(name, edits)| (files.uri(name), Value::from(edits)));
        return json!({ "changes": changes.collect::<Map<String, Value>>() });
    }
    let changes = changes.map(|(name, edits)| {
        let version: Option<i32> = files.document(&name.identity).and_then(|open| open.version);
        json!({ "textDocument": { "uri": files.uri(name), "version": version }, "edits": edits })
    });
    json!({ "documentChanges": changes.collect::<Value>() })
}
