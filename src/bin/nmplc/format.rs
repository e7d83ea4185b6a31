//! `nmplc fmt`

use std::path::{Path, PathBuf};
use std::sync::Arc;

use clap::Args;
use nmpl_console::{Exit, Stream, colour, note, report_error};
use nmpl_source::{Encoding, FileId, SourceMap, Text, display_path, read_text};

use crate::{options, rewrite};

#[derive(Args)]
pub(crate) struct Arguments {
    /// The files to format in place; - formats standard input to standard output
    #[arg(required = true, value_name = "FILE")]
    files: Vec<PathBuf>,

    /// Change nothing: list the files that are not formatted, and exit with 1 if there is one
    #[arg(long)]
    check: bool,
}

pub(crate) fn run(arguments: Arguments) -> anyhow::Result<Exit> {
    let exits = arguments.files.iter().map(|file| {
        format_file(file, arguments.check).unwrap_or_else(|error| {
            report_error(&error);
            Exit::Failed
        })
    });
    Ok(exits.fold(Exit::Success, Exit::worst))
}

fn format_file(file: &Path, only_check: bool) -> anyhow::Result<Exit> {
    let (old, encoding): (Arc<String>, Encoding) = match read_text(file) {
        Ok(Text { text, encoding }) => (Arc::new(text), encoding),
        Err(error) => return Ok(options::unreadable(options::with_exit(error))),
    };
    let new: String = match nmpl_format::format(file, &old) {
        Ok(new) => new,
        Err(error) => {
            let colour: bool = colour(Stream::Stderr);
            note(nmpl_report::text(&error.diagnostics, &error.sources, colour).trim_end());
            return Ok(Exit::Refused);
        }
    };
    if only_check {
        if new != *old {
            let line: u32 = first_different_line(old, &new);
            let verdict: String = format!("{}:{line}: not formatted\n", display_path(file));
            rewrite::print(&verdict, Encoding::Utf8)?;
            return Ok(Exit::Refused);
        }
    } else if !rewrite::is_file(file) {
        rewrite::print(&new, encoding)?;
    } else if new != *old {
        rewrite::save(file, &new, encoding)?;
    }
    Ok(Exit::Success)
}

fn first_different_line(old: Arc<String>, new: &str) -> u32 {
    let common: usize = old.bytes().zip(new.bytes()).take_while(|(old, new)| old == new).count();
    let mut sources: SourceMap = SourceMap::default();
    let file: Option<FileId> = sources.add(PathBuf::new(), old);
    file.map_or(1, |_| sources.locate(common as u32).line)
}
