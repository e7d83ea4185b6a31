//! The NMPL compiler's command line.

mod audit;
mod build;
mod check;
mod completions;
mod explain;
mod format;
mod generate;
mod infer;
mod lsp;
mod options;
mod rewrite;
mod run;
mod verify;

use std::process::ExitCode;

use clap::{Parser, Subcommand};

/// The compiler of NMPL, a language whose types account for leaks by hanging.
#[derive(Parser)]
#[command(name = "nmplc", version, after_help = AFTER_HELP)]
struct CommandLine {
    #[command(subcommand)]
    command: Command,
}

const AFTER_HELP: &str = "\
Example:
  nmplc run examples/first.nmpl --observer public --set location=1 --set spots=2

Exit codes:
  0  accepted, ran to `stop`, or every property holds
  1  refused, violated, or not formatted
  2  wrong usage, or a file that cannot be read or written
  3  out of fuel, or undecided";

#[derive(Subcommand)]
enum Command {
    /// Check a program, infer its downgrades and write bytecode
    Build(build::Arguments),
    /// Check programs without writing anything
    Check(check::Arguments),
    /// Build a program in memory and print an observer's view of a run
    Run(run::Arguments),
    /// Print a program with its inferred downgrades written in
    Infer(infer::Arguments),
    /// List every downgrade with its causes, and what each observer is guaranteed
    Audit(audit::Arguments),
    /// Search a program's runs for an attack
    Verify(verify::Arguments),
    /// Format source files in place
    Fmt(format::Arguments),
    /// Print a secure random program, the same for the same seed
    Gen(generate::Arguments),
    /// Explain a diagnostic, with a refused example and its repair
    Explain(explain::Arguments),
    /// Serve an editor, by the Language Server Protocol on standard input and output
    Lsp(lsp::Arguments),
    /// Print completions for a shell
    Completions(completions::Arguments),
}

fn main() -> ExitCode {
    let command: Command = CommandLine::parse().command;
    report_file_size_limits();
    nmpl_console::main(|| match command {
        Command::Build(arguments) => build::run(arguments),
        Command::Check(arguments) => check::run(arguments),
        Command::Run(arguments) => run::run(arguments),
        Command::Infer(arguments) => infer::run(arguments),
        Command::Audit(arguments) => audit::run(arguments),
        Command::Verify(arguments) => verify::run(arguments),
        Command::Fmt(arguments) => format::run(arguments),
        Command::Gen(arguments) => generate::run(arguments),
        Command::Explain(arguments) => explain::run(arguments),
        Command::Lsp(arguments) => lsp::run(arguments),
        Command::Completions(arguments) => completions::run(arguments),
    })
}

/// By default a write past `ulimit -f` kills the process; this makes it an error like a full disk.
fn report_file_size_limits() {
    #[cfg(unix)]
    // SAFETY: ignoring a signal installs no handler, and no other thread runs yet.
    unsafe {
        libc::signal(libc::SIGXFSZ, libc::SIG_IGN);
    }
}
