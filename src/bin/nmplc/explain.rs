//! `nmplc explain`: what a diagnostic's code means.

use std::io::{self, StdoutLock, Write};

use anyhow::{Context, anyhow};
use nmpl_console::Exit;
use nmpl_frontend::Code;

/// Each text follows a line `# CODE`. The tests run its indented examples as their headings say.
const TEXTS: [&str; 5] = [
    include_str!("explain/syntax.txt"),
    include_str!("explain/names.txt"),
    include_str!("explain/files.txt"),
    include_str!("explain/flows.txt"),
    include_str!("explain/warnings.txt"),
];

#[derive(clap::Args)]
#[command(after_help = "Example:\n  nmplc explain E0504")]
pub(crate) struct Arguments {
    /// The code in a diagnostic's first line; without one, all codes are listed
    code: Option<String>,
}

pub(crate) fn run(arguments: Arguments) -> anyhow::Result<Exit> {
    let mut out: StdoutLock<'_> = io::stdout().lock();
    let Some(typed) = arguments.code else {
        for code in Code::ALL {
            writeln!(out, "{}  {}", code.as_str(), code.title())?;
        }
        return Ok(Exit::Success);
    };
    let code: Code = find(&typed).ok_or_else(|| {
        anyhow!("no diagnostic has the code `{typed}`; `nmplc explain` lists them all")
    })?;
    let text: &str = text_of(code).context("this code has no explanation")?;
    writeln!(out, "{}: {}\n\n{text}", code.as_str(), code.title())?;
    Ok(Exit::Success)
}

/// Also takes what people copy or shorten: `error[E0501]:`, `0501` and `501`.
fn find(typed: &str) -> Option<Code> {
    let inside: &str = typed.split(['[', ']']).nth(1).unwrap_or(typed).trim();
    Code::find(inside).or_else(|| Code::find(&format!("E{inside:0>4}")))
}

fn text_of(code: Code) -> Option<&'static str> {
    let mut sections = TEXTS.iter().flat_map(|file| file.trim_start_matches("# ").split("\n# "));
    sections.find_map(|section| section.strip_prefix(code.as_str())).map(str::trim)
}
