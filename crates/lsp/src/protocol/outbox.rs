//! Messages to the client.

use std::io::{self, BufWriter, Write};

use lsp_server::{Message, Notification, Request};
use serde::Serialize;
use serde_json::{Value, json};

use super::{Answer, Failure};

pub(crate) struct Outbox<'a> {
    output: BufWriter<&'a mut dyn Write>,
    requests: i32,
}

/// Unlike `lsp_server::Response`, it takes a result that is not first built as a tree of values,
/// which for the tokens of a large file would take hundreds of megabytes.
#[derive(Serialize)]
struct Success<'a, T> {
    jsonrpc: &'static str,
    id: &'a Value,
    result: T,
}

impl<'a> Outbox<'a> {
    pub(crate) fn new(output: &'a mut dyn Write) -> Outbox<'a> {
        Outbox { output: BufWriter::new(output), requests: 0 }
    }

    pub(crate) fn respond(&mut self, id: &Value, answer: Answer<impl Serialize>) -> io::Result<()> {
        match answer {
            Ok(result) => self.send(&Success { jsonrpc: "2.0", id, result }),
            Err(failure) => self.fail(id, failure),
        }
    }

    pub(crate) fn fail(
        &mut self,
        id: &Value,
        Failure { code, message }: Failure,
    ) -> io::Result<()> {
        let error: Value = json!({ "code": code as i32, "message": message });
        self.send(&json!({ "jsonrpc": "2.0", "id": id, "error": error }))
    }

    pub(crate) fn notify(&mut self, method: &str, params: Value) -> io::Result<()> {
        Message::from(Notification { method: method.to_owned(), params }).write(&mut self.output)
    }

    pub(crate) fn request(&mut self, method: &str, params: Value) -> io::Result<()> {
        self.requests = self.requests.wrapping_add(1);
        let request: Request =
            Request { id: self.requests.into(), method: method.to_owned(), params };
        Message::from(request).write(&mut self.output)
    }

    fn send(&mut self, message: &impl Serialize) -> io::Result<()> {
        let body: Vec<u8> = serde_json::to_vec(message)?;
        write!(self.output, "Content-Length: {}\r\n\r\n", body.len())?;
        self.output.write_all(&body)?;
        self.output.flush()
    }
}
