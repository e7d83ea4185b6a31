//! The messages that wait for the server. A thread of their own reads them, so the server can tell
//! a burst of edits from a single one, and the client is never kept from writing.

use std::collections::{HashSet, VecDeque};
use std::io::{self, BufRead, BufReader, Read};
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::mpsc::{self, Receiver, Sender};
use std::thread;
use std::time::Duration;

use lsp_server::{ErrorCode, Message, Notification, Request, RequestId};
use serde::Deserialize;
use serde_json::Value;

use super::Failure;
use super::frames::{self, Frame};

/// So long a silence ends a burst.
const PAUSE: Duration = Duration::from_millis(2);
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

pub(crate) struct Inbox {
    arrivals: Receiver<Incoming>,
    waiting: VecDeque<Incoming>,
    /// Whether a message has begun to arrive.
    is_reading: Arc<AtomicBool>,
    /// Requests that were cancelled while they waited.
    cancelled: HashSet<RequestId>,
    unanswered: HashSet<RequestId>,
}

impl Inbox {
    pub(crate) fn open(input: impl Read + Send + 'static) -> io::Result<Inbox> {
        let (sender, arrivals): (Sender<Incoming>, Receiver<Incoming>) = mpsc::channel();
        let is_reading: Arc<AtomicBool> = Arc::default();
        let shared: Arc<AtomicBool> = is_reading.clone();
        thread::Builder::new().spawn(move || read_all(input, &sender, &shared))?;
        Ok(Inbox {
            arrivals,
            waiting: VecDeque::new(),
            is_reading,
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
        if self.waiting.is_empty() {
            let arrival: Option<Incoming> = self.arrivals.recv_timeout(PAUSE).ok().or_else(|| {
                let is_reading: bool = self.is_reading.load(Ordering::Acquire);
                self.arrivals.recv_timeout(if is_reading { PATIENCE } else { Duration::ZERO }).ok()
            });
            arrival.into_iter().for_each(|message| self.admit(message));
        }
        self.waiting.is_empty()
    }

    fn admit(&mut self, message: Incoming) {
        match &message {
            Incoming::Request(request) => _ = self.unanswered.insert(request.id.clone()),
            Incoming::Notification(sent) if sent.method == "$/cancelRequest" => {
                let id: Option<RequestId> = RequestId::deserialize(&sent.params["id"]).ok();
                self.cancelled.extend(id.filter(|id| self.unanswered.contains(id)));
            }
            _ => {}
        }
        self.waiting.push_back(message);
    }
}

fn read_all(input: impl Read, sender: &Sender<Incoming>, is_reading: &AtomicBool) -> Option<()> {
    let mut input: BufReader<_> = BufReader::with_capacity(1 << 16, input);
    loop {
        if input.fill_buf().is_ok_and(|bytes| !bytes.trim_ascii().is_empty()) {
            is_reading.store(true, Ordering::Release);
        }
        let rejected = |failure: Failure| Incoming::Rejected(Value::Null, failure);
        let message: Incoming = frames::read(&mut input)?.map_or_else(rejected, decode);
        is_reading.store(!input.buffer().trim_ascii().is_empty(), Ordering::Release);
        sender.send(message).ok()?;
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
