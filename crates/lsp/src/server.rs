//! The life of the server, and which code each message goes to.

use std::io::{self, Read, Write};
use std::path::Path;
use std::time::{Duration, Instant};

use lsp_server::{ErrorCode, Notification, Request};
use serde_json::{Value, json};

use crate::features::{self, Publisher, Reply, tokens};
use crate::protocol::{
    Answer, Change, Client, Encoding, Failure, Inbox, Incoming, Outbox, Parameters, uri,
};
use crate::workspace::{Document, Workspace};

/// Edits that never pause are checked this often all the same.
const LONGEST_BURST: Duration = Duration::from_secs(2);

/// How a session ended. The protocol asks for exit code 0 after the first, and 1 after the second.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Ending {
    /// The client asked for `shutdown` first.
    Orderly,
    /// The client sent `exit`, or closed the input, without that.
    Abrupt,
}

#[derive(Clone, Copy, PartialEq, Eq)]
enum Stage {
    Uninitialised,
    Serving,
    ShutDown,
}

struct Server<'a> {
    stage: Stage,
    outbox: Outbox<'a>,
    workspace: Workspace,
    publisher: Publisher,
    /// When the first change came that the published diagnostics do not reflect.
    stale_since: Option<Instant>,
}

/// Serves one client until it sends `exit` or closes the input. Only a failed write is an error.
///
/// A thread reads `input`, and outlives this call if the input stays open.
pub fn serve(input: impl Read + Send + 'static, output: &mut dyn Write) -> io::Result<Ending> {
    let mut inbox: Inbox = Inbox::open(input)?;
    let mut server: Server = Server {
        stage: Stage::Uninitialised,
        outbox: Outbox::new(output),
        workspace: Workspace::default(),
        publisher: Publisher::default(),
        stale_since: None,
    };
    while let Some(message) = inbox.next() {
        match message {
            Incoming::Request(request) => server.answer(request)?,
            Incoming::Notification(sent) if sent.method == "exit" => break,
            Incoming::Notification(sent) => server.take_note(sent)?,
            Incoming::Rejected(id, failure) => server.outbox.fail(&id, failure)?,
            Incoming::Response => {}
        }
        if server.stale_since.is_some_and(|it| it.elapsed() > LONGEST_BURST || inbox.has_paused()) {
            server.publish()?;
        }
    }
    Ok(if server.stage == Stage::ShutDown { Ending::Orderly } else { Ending::Abrupt })
}

impl Server<'_> {
    fn answer(&mut self, Request { id, method, params }: Request) -> io::Result<()> {
        let (id, parameters): (Value, Parameters) = (json!(id), Parameters(params));
        // An answer never overtakes the diagnostics of the edits before it.
        self.publish()?;
        let invalid = |message: &str| Err(Failure::new(ErrorCode::InvalidRequest, message));
        let answer: Answer = match (self.stage, &*method) {
            (Stage::Uninitialised, "initialize") => Ok(self.initialise(&parameters)),
            (Stage::Uninitialised, _) => {
                Err(Failure::new(ErrorCode::ServerNotInitialized, "`initialize` comes first"))
            }
            (Stage::ShutDown, _) => invalid("the server has shut down"),
            (Stage::Serving, "initialize") => invalid("the server is already initialised"),
            (Stage::Serving, "shutdown") => {
                self.stage = Stage::ShutDown;
                Ok(Value::Null)
            }
            (Stage::Serving, _) => {
                let reply: Answer<Reply> =
                    features::answer(&mut self.workspace, &method, parameters);
                // The request may have found a change on the disk that the client did not report.
                self.stale_since = self.workspace.news.any_program.then(Instant::now);
                return self.outbox.respond(&id, reply);
            }
        };
        self.outbox.respond(&id, answer)
    }

    fn initialise(&mut self, parameters: &Parameters) -> Value {
        let root_path: Answer<&Path> = parameters.get("rootPath");
        let root: Answer<String> = parameters.get("rootUri").or(root_path.map(uri::from_path));
        let mut folders: Vec<&str> = parameters.uris("workspaceFolders");
        if folders.is_empty() {
            folders.extend(root.as_deref());
        }
        self.workspace.change_folders(&folders, &[]);
        self.workspace.client = Client::new(parameters);
        self.stage = Stage::Serving;
        self.workspace.client.offer(tokens::legend())
    }

    fn take_note(&mut self, Notification { method, params }: Notification) -> io::Result<()> {
        const ERROR: u8 = 1;
        if self.stage != Stage::Serving {
            return Ok(());
        }
        if method == "initialized" && self.workspace.client.watches_files {
            let registration: Value = json!({
                "id": "sources",
                "method": "workspace/didChangeWatchedFiles",
                "registerOptions": { "watchers": [{ "globPattern": "**/*.nmpl" }] },
            });
            let params: Value = json!({ "registrations": [registration] });
            return self.outbox.request("client/registerCapability", params);
        }
        self.synchronise(&method, &Parameters(params)).or_else(|failure| {
            let message: String = format!("{method} was ignored: {}", failure.message);
            self.outbox.notify("window/logMessage", json!({ "type": ERROR, "message": message }))
        })
    }

    fn synchronise(&mut self, method: &str, parameters: &Parameters) -> Answer<()> {
        let workspace: &mut Workspace = &mut self.workspace;
        let version: Option<i32> = parameters.get("textDocument.version").ok();
        match method {
            "textDocument/didOpen" => {
                let (uri, text): (&str, &str) =
                    (parameters.uri()?, parameters.get("textDocument.text")?);
                workspace.open(Document::new(uri, text, version));
                self.publisher.owe(uri);
            }
            "textDocument/didChange" => {
                let encoding: Encoding = workspace.client.encoding;
                let changes: Vec<Change> = parameters.get("contentChanges")?;
                let document: &mut Document = workspace.select(parameters.uri()?)?;
                changes.into_iter().for_each(|change| document.change(change, encoding));
                document.version = version;
                self.publisher.owe(&document.uri);
            }
            "textDocument/didClose" => workspace.close(parameters.uri()?),
            "textDocument/didSave" => workspace.distrust_disk(Some(parameters.uri()?)),
            "workspace/didChangeWatchedFiles" => {
                for uri in parameters.uris("changes") {
                    workspace.distrust_disk(Some(uri));
                }
            }
            "workspace/didChangeWorkspaceFolders" => workspace
                .change_folders(&parameters.uris("event.added"), &parameters.uris("event.removed")),
            _ => return Ok(()),
        }
        self.stale_since.get_or_insert_with(Instant::now);
        Ok(())
    }

    fn publish(&mut self) -> io::Result<()> {
        if self.stale_since.take().is_none() {
            return Ok(());
        }
        for params in self.publisher.updates(&mut self.workspace) {
            self.outbox.notify("textDocument/publishDiagnostics", params)?;
        }
        // By itself a client asks again only about the file that was edited.
        if std::mem::take(&mut self.workspace.news).program_with_imports {
            if self.workspace.client.refreshes_hints {
                self.outbox.request("workspace/inlayHint/refresh", Value::Null)?;
            }
            if self.workspace.client.refreshes_tokens {
                self.outbox.request("workspace/semanticTokens/refresh", Value::Null)?;
            }
        }
        Ok(())
    }
}
