//! The parts of the Language Server Protocol, version 3.17, that have nothing to do with NMPL.

mod capabilities;
mod frames;
mod inbox;
mod outbox;
mod parameters;
mod positions;
pub(crate) mod uri;

use lsp_server::ErrorCode;

pub(crate) use capabilities::Client;
pub(crate) use inbox::{Inbox, Incoming};
pub(crate) use outbox::Outbox;
pub(crate) use parameters::{Change, Parameters};
pub(crate) use positions::{Encoding, Position, Positions, Range};

/// Why a message was not acted on.
#[derive(Debug)]
pub(crate) struct Failure {
    pub(crate) code: ErrorCode,
    pub(crate) message: String,
}

impl Failure {
    pub(crate) fn new(code: ErrorCode, message: impl Into<String>) -> Failure {
        Failure { code, message: message.into() }
    }

    /// A well-formed request that cannot be met. Editors show the message.
    pub(crate) fn refusal(message: impl Into<String>) -> Failure {
        Failure::new(ErrorCode::RequestFailed, message)
    }
}

pub(crate) type Answer<T = serde_json::Value> = Result<T, Failure>;
