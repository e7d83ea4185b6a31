//! The parameters of a message, read one at a time, so that an error names the one at fault.

use lsp_server::ErrorCode;
use serde::Deserialize;
use serde_json::Value;

use super::{Answer, Failure, Range};

pub(crate) struct Parameters(pub(crate) Value);

/// An edit of a document. Without a range it replaces the whole text.
#[derive(Deserialize)]
pub(crate) struct Change<'a> {
    pub(crate) range: Option<Range>,
    pub(crate) text: &'a str,
}

impl Parameters {
    /// The value at a path such as `textDocument.uri`. One that is absent counts as `null`.
    pub(crate) fn get<'a, T: Deserialize<'a>>(&'a self, path: &str) -> Answer<T> {
        T::deserialize(path.split('.').fold(&self.0, |value, key| &value[key]))
            .map_err(|error| Failure::new(ErrorCode::InvalidParams, format!("`{path}`: {error}")))
    }

    pub(crate) fn is_true(&self, path: &str) -> bool {
        self.get(path).unwrap_or(false)
    }

    pub(crate) fn uri(&self) -> Answer<&str> {
        self.get("textDocument.uri")
    }

    /// The `uri` of each item of a list.
    pub(crate) fn uris(&self, path: &str) -> Vec<&str> {
        #[derive(Deserialize)]
        struct Item<'a> {
            uri: &'a str,
        }
        self.get::<Vec<Item>>(path).unwrap_or_default().iter().map(|item| item.uri).collect()
    }
}
