//! What the client and the server tell each other that they can do.

use serde_json::{Value, json};

use super::{Encoding, Parameters};

#[derive(Clone, Copy, Default)]
pub(crate) struct Client {
    pub(crate) encoding: Encoding,
    pub(crate) reads_markdown: bool,
    pub(crate) nests_symbols: bool,
    pub(crate) versions_edits: bool,
    pub(crate) watches_files: bool,
    pub(crate) refreshes_hints: bool,
    pub(crate) refreshes_tokens: bool,
    prepares_renames: bool,
}

impl Client {
    /// Reads the parameters of `initialize`. What is absent or malformed is not supported.
    pub(crate) fn new(parameters: &Parameters) -> Client {
        let has = |path: &str| parameters.is_true(&format!("capabilities.{path}"));
        let list = |path: &str| -> Vec<&str> {
            parameters.get(&format!("capabilities.{path}")).unwrap_or_default()
        };
        let encodings: Vec<&str> = list("general.positionEncodings");
        Client {
            encoding: encodings.into_iter().find_map(Encoding::named).unwrap_or_default(),
            reads_markdown: list("textDocument.hover.contentFormat").first() == Some(&"markdown"),
            nests_symbols: has("textDocument.documentSymbol.hierarchicalDocumentSymbolSupport"),
            versions_edits: has("workspace.workspaceEdit.documentChanges"),
            watches_files: has("workspace.didChangeWatchedFiles.dynamicRegistration"),
            refreshes_hints: has("workspace.inlayHint.refreshSupport"),
            refreshes_tokens: has("workspace.semanticTokens.refreshSupport"),
            prepares_renames: has("textDocument.rename.prepareSupport"),
        }
    }

    /// The result of `initialize`.
    pub(crate) fn offer(&self, legend: Value) -> Value {
        const INCREMENTAL: u8 = 2;
        let rename: Value =
            if self.prepares_renames { json!({ "prepareProvider": true }) } else { json!(true) };
        json!({
            "serverInfo": { "name": "nmplc", "version": env!("CARGO_PKG_VERSION") },
            "capabilities": {
                "positionEncoding": self.encoding.name(),
                "textDocumentSync": { "openClose": true, "change": INCREMENTAL, "save": true },
                "hoverProvider": true,
                "definitionProvider": true,
                "referencesProvider": true,
                "documentHighlightProvider": true,
                "documentSymbolProvider": true,
                "documentFormattingProvider": true,
                "codeActionProvider": true,
                "renameProvider": rename,
                "completionProvider": {},
                "inlayHintProvider": { "resolveProvider": true },
                "semanticTokensProvider": { "legend": legend, "full": true, "range": true },
                "workspace": {
                    "workspaceFolders": { "supported": true, "changeNotifications": true },
                },
            },
        })
    }
}
