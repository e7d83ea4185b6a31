//! What an editor can ask for, a file each.

mod actions;
mod completion;
mod diagnostics;
mod edits;
mod formatting;
mod hints;
mod hover;
mod navigation;
mod outline;
mod references;
mod rename;
mod signature;
pub(crate) mod tokens;

use std::rc::Rc;

use lsp_server::ErrorCode;
use nmpl_frontend::FileName;
use serde::Serialize;
use serde_json::Value;

pub(crate) use self::diagnostics::Publisher;
use crate::protocol::{Answer, Failure, Parameters};
use crate::view::View;
use crate::workspace::{Checked, Workspace};

#[derive(Serialize)]
#[serde(untagged)]
pub(crate) enum Reply {
    Json(Value),
    Tokens { data: Vec<u32> },
}

pub(crate) fn answer(workspace: &mut Workspace, method: &str, asked: Parameters) -> Answer<Reply> {
    let json: Answer = match method {
        "textDocument/codeAction" => in_view(workspace, &asked, actions::answer),
        "textDocument/completion" => in_view(workspace, &asked, completion::answer),
        "textDocument/definition" => in_view(workspace, &asked, navigation::definition),
        "textDocument/documentHighlight" => in_view(workspace, &asked, navigation::highlights),
        "textDocument/documentSymbol" => in_view(workspace, &asked, outline::answer),
        "textDocument/formatting" => formatting::answer(workspace, &asked),
        "textDocument/hover" => in_view(workspace, &asked, hover::answer),
        "textDocument/inlayHint" => in_view(workspace, &asked, hints::answer),
        "inlayHint/resolve" => Ok(hints::resolve(workspace, asked)),
        "textDocument/prepareRename" => in_view(workspace, &asked, rename::prepare),
        "textDocument/references" => references::answer(workspace, &asked),
        "textDocument/rename" => rename::answer(workspace, &asked),
        "textDocument/semanticTokens/full" => return in_view(workspace, &asked, tokens::of_file),
        "textDocument/semanticTokens/range" => return in_view(workspace, &asked, tokens::of_range),
        _ => Err(Failure::new(ErrorCode::MethodNotFound, format!("unknown method `{method}`"))),
    };
    json.map(Reply::Json)
}

/// Runs a feature on the request's document, in the first program that has it.
fn in_view<T>(
    workspace: &mut Workspace,
    parameters: &Parameters,
    feature: impl FnOnce(&View, &Parameters) -> Answer<T>,
) -> Answer<T> {
    let name: FileName = workspace.select(parameters.uri()?)?.name.clone();
    let programs: Vec<Rc<Checked>> = workspace.programs_of(&name, 1);
    match programs.first().and_then(|checked| Some((checked, checked.file(&name.identity)?))) {
        Some((checked, file)) => feature(&View::new(workspace, checked, file), parameters),
        None => Err(Failure::refusal("the file could not be checked")),
    }
}
