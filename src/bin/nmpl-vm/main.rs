//! `nmpl-vm`: verifies and runs bytecode. It holds no compiler.

use std::io::{self, BufWriter, Write};
use std::path::{Path, PathBuf};
use std::process::ExitCode;

use anyhow::Context;
use clap::{Args, Parser, Subcommand};
use nmpl_bytecode::{Checking, Module};
use nmpl_console::{Admission, Exit, RunOptions, read_module};

const EXAMPLES: &str = "\
Examples:
  nmpl-vm run map.nmb --observer public --set location=1
  nmpl-vm run guest.nmb --policy host.nmb --input data.json --fuel 1000000

Exit codes:
  0  the run reached `stop`
  1  the program is refused
  2  wrong usage, or a file that is missing, unreadable or damaged
  3  the fuel ran out";

/// Runs NMPL bytecode, which `nmplc build` makes, and prints what an observer sees
#[derive(Parser)]
#[command(name = "nmpl-vm", version, propagate_version = true, after_help = EXAMPLES)]
struct Arguments {
    #[command(subcommand)]
    command: Command,
}

#[derive(Subcommand)]
enum Command {
    /// Verify a program, run it, and print the events that the observer sees
    #[command(after_help = EXAMPLES)]
    Run(RunArguments),
    /// List a program's instructions and labels, without verifying it
    Dump {
        /// The bytecode, or `-` for standard input
        #[arg(value_name = "FILE.nmb")]
        file: PathBuf,
    },
}

#[derive(Args)]
struct RunArguments {
    /// The bytecode, or `-` for standard input
    #[arg(value_name = "FILE.nmb")]
    file: PathBuf,

    #[command(flatten)]
    options: RunOptions,

    /// Refuse the program unless it is well typed from this pc
    /// [default: `untrusted` with --policy, else the pc that it was built with]
    #[arg(long, value_name = "LABEL")]
    pc: Option<String>,

    /// Skip the flow checks, to run what was built with --unchecked. It may leak
    #[arg(long)]
    unchecked: bool,

    /// Accept any nt, to run what was built with --allow-compromised. It may leak by hanging
    #[arg(long)]
    allow_compromised: bool,
}

fn main() -> ExitCode {
    nmpl_console::main(|| match Arguments::parse().command {
        Command::Run(arguments) => run(&arguments),
        Command::Dump { file } => dump(&file),
    })
}

fn run(arguments: &RunArguments) -> anyhow::Result<Exit> {
    let checking: Checking = match (arguments.unchecked, arguments.allow_compromised) {
        (true, _) => Checking::Unchecked,
        (false, true) => Checking::AllowCompromised,
        (false, false) => Checking::Secure,
    };
    let admission: Admission<'_> =
        Admission { name: &arguments.file, checking, pc: arguments.pc.as_deref() };
    arguments.options.run_module(read_module(&arguments.file)?, admission)
}

fn dump(file: &Path) -> anyhow::Result<Exit> {
    let module: Module = read_module(file)?;
    let mut out = BufWriter::with_capacity(1 << 16, io::stdout().lock());
    module
        .write_listing(&mut out)
        .and_then(|()| out.flush())
        .context("cannot write the listing")?;
    Ok(Exit::Success)
}
