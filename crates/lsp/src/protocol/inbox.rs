//! The messages that wait for the server. A thread of their own reads them, so the server can tell
//! a burst of edits from a single one, and the client is never kept from writing.

use std::collections::{HashSet, VecDeque};
use std::io::{self, BufReader, Read};
use std::sync::mpsc::{self, Receiver};
use std::thread;
use std::time::Duration;

use lsp_server::{ErrorCode, Message, Notification, Request, RequestId};
use serde::Deserialize;
use serde_json::Value;

use super::Failure;
use super::frames::{self, Frame};

/// So long a silence ends a burst.
const PAUSE: Duration = Duration::from_millis(1);
/// How long to wait for the rest of a message that has begun to arrive.
const PATIENCE: Duration = Duration::from_millis(500);

pub(crate) enum Incoming {
    Request(Request),
    Notification(Notification),
    /// The client's answer to a request of the server. None of them matters.
    Response,
    /// To be answered with an error, under this id or `null`.
    Rejected(Value, Failure),
}

struct Arrival {
    message: Incoming,
    /// Whether more input had already come.
    is_followed: bool,
}

pub(crate) struct Inbox {
    arrivals: Receiver<Arrival>,
    waiting: VecDeque<Incoming>,
    is_followed: bool,
    /// Requests that were cancelled while they waited.
    cancelled: HashSet<RequestId>,
    unanswered: HashSet<RequestId>,
}

impl Inbox {
    pub(crate) fn open(input: impl Read + Send + 'static) -> io::Result<Inbox> {
        let (sender, arrivals) = mpsc::channel::<Arrival>();
        thread::Builder::new().name("reader".to_owned()).spawn(move || {
            let mut input: BufReader<_> = BufReader::with_capacity(1 << 16, input);
            while let Some(frame) = frames::read(&mut input) {
                let message: Incoming =
                    frame.map_or_else(|failure| Incoming::Rejected(Value::Null, failure), decode);
                let is_followed: bool = !input.buffer().trim_ascii().is_empty();
                if sender.send(Arrival { message, is_followed }).is_err() {
                    return;
                }
            }
        })?;
        Ok(Inbox {
            arrivals,
            waiting: VecDeque::new(),
            is_followed: false,
            cancelled: HashSet::new(),
            unanswered: HashSet::new(),
        })
    }

    /// Waits for the next message; `None` at the end of the input.
    pub(crate) fn next(&mut self) -> Option<Incoming> {
        if self.waiting.is_empty() {
            self.admit(self.arrivals.recv().ok()?);
        }
        while let Ok(arrival) = self.arrivals.try_recv() {
            self.admit(arrival);
        }
        let message: Incoming = self.waiting.pop_front()?;
        if let Incoming::Request(Request { id, .. }) = &message {
            self.unanswered.remove(id);
            if self.cancelled.remove(id) {
                let failure: Failure = Failure::new(ErrorCode::RequestCanceled, "cancelled");
                return Some(Incoming::Rejected(serde_json::json!(id), failure));
            }
        }
        Some(message)
    }

    /// Whether the client has stopped sending, for now.
    pub(crate) fn has_paused(&mut self) -> bool {
        let silence: Duration = if self.is_followed { PATIENCE } else { PAUSE };
        if self.waiting.is_empty()
            && let Ok(arrival) = self.arrivals.recv_timeout(silence)
        {
            self.admit(arrival);
        }
        self.waiting.is_empty()
    }

    fn admit(&mut self, Arrival { message, is_followed }: Arrival) {
        match &message {
            Incoming::Request(request) => _ = self.unanswered.insert(request.id.clone()),
            Incoming::Notification(sent) if sent.method == "$/cancelRequest" => {
                let id: Option<RequestId> = RequestId::deserialize(&sent.params["id"]).ok();
                self.cancelled.extend(id.filter(|id| self.unanswered.contains(id)));
            }
            _ => {}
        }
        self.is_followed = is_followed;
        self.waiting.push_back(message);
    }
}

fn decode(Frame { body, is_utf8 }: Frame) -> Incoming {
    let parsed: serde_json::Result<Value> = serde_json::from_str(&body)
        .or_else(|_| serde_json::from_str(&frames::without_lone_surrogates(&body)));
    let json: Value = match parsed {
        Ok(json) => json,
        Err(error) => {
            let message: String = format!("the message is not JSON: {error}");
            return Incoming::Rejected(Value::Null, Failure::new(ErrorCode::ParseError, message));
        }
    };
    if json.get("method").is_none() && json.get("result").or(json.get("error")).is_some() {
        return Incoming::Response;
    }
    let (id, is_object): (Option<Value>, bool) = (json.get("id").cloned(), json.is_object());
    let message: &str = match serde_json::from_value(json) {
        _ if !is_utf8 => "the only charset is utf-8",
        Ok(Message::Request(request)) if is_object => return Incoming::Request(request),
        Ok(Message::Notification(sent)) if is_object && id.is_none() => {
            return Incoming::Notification(sent);
        }
        _ => "a message is an object with a `method`, and its `id` is a 32-bit integer or a string",
    };
    let id: Value = id.filter(|id| id.is_number() || id.is_string()).unwrap_or_default();
    Incoming::Rejected(id, Failure::new(ErrorCode::InvalidRequest, message))
}
