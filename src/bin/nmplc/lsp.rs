//! `nmplc lsp`

use std::io::{self, IsTerminal};

use anyhow::Context;
use nmpl_console::Exit;
use nmpl_lsp::Ending;

#[derive(clap::Args)]
pub(crate) struct Arguments {
    /// Use standard input and output, as it does anyway; some editors pass this
    #[arg(long)]
    stdio: bool,
}

pub(crate) fn run(_: Arguments) -> anyhow::Result<Exit> {
    if io::stdin().is_terminal() {
        nmpl_console::note("note: this command is for an editor to start; Ctrl-D ends it");
    }
    let ending: Ending = nmpl_lsp::serve(io::stdin(), &mut io::stdout().lock())
        .context("cannot talk to the editor")?;
    Ok(if ending == Ending::Orderly { Exit::Success } else { Exit::Refused })
}
