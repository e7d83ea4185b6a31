//! `nmplc completions`

use std::io::{self, Write};

use clap::{Args, CommandFactory};
use clap_complete::Shell;
use nmpl_console::Exit;

use crate::CommandLine;

#[derive(Args)]
#[command(after_help = "Example:\n  source <(nmplc completions bash)")]
pub(crate) struct Arguments {
    shell: Shell,
}

pub(crate) fn run(arguments: Arguments) -> anyhow::Result<Exit> {
    // The generator panics if a write fails, so it writes to memory.
    let mut script: Vec<u8> = Vec::new();
    clap_complete::generate(arguments.shell, &mut CommandLine::command(), "nmplc", &mut script);
    io::stdout().write_all(&script)?;
    Ok(Exit::Success)
}
