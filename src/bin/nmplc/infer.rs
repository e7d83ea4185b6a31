//! `nmplc infer`

use std::collections::HashMap;
use std::path::{Path, PathBuf};
use std::sync::Arc;

use anyhow::{Context, ensure};
use clap::Args;
use nmpl_console::{Exit, Stream, colour, note};
use nmpl_driver::{Analysis, Disk, Mode, Options, Source, file_name};
use nmpl_format::{Edit, apply_edits, downgrade_edits};
use nmpl_frontend::{FileName, Imports, Program};
use nmpl_source::{Encoding, FileId, SourceMap, Text, display_path, read_text, same_file};

use crate::options::{self, CompileOptions};
use crate::rewrite;

#[derive(Args)]
pub(crate) struct Arguments {
    /// The source file, or - for standard input
    file: PathBuf,

    /// Imported files that --write may change too; no other is touched
    #[arg(requires = "write", value_name = "IMPORTED")]
    imported: Vec<PathBuf>,

    /// Change the file instead of printing it
    #[arg(long)]
    write: bool,

    #[command(flatten)]
    compile: CompileOptions,
}

/// A file with its downgrades written in.
struct Rewritten {
    file: FileId,
    text: Arc<String>,
    downgrades: usize,
}

pub(crate) fn run(arguments: Arguments) -> anyhow::Result<Exit> {
    let Arguments { file, imported, write, compile } = arguments;
    let (source, encoding): (Source, Encoding) = match read_text(&file) {
        Ok(Text { text, encoding }) => (Source::new(&file, text), encoding),
        Err(error) => return Ok(options::unreadable(options::with_exit(error))),
    };
    ensure!(
        !write || rewrite::is_file(&file),
        "--write needs a file; without it, the result is printed"
    );
    let analysis: Analysis = nmpl_driver::check(&source, &mut Disk, &compile.options())?;
    compile.report(&analysis);
    if !analysis.is_accepted() {
        return Ok(Exit::Refused);
    }
    let (sources, changes): (SourceMap, Vec<Rewritten>) = rewritten(analysis);
    let mut named: Vec<FileId> = vec![FileId::MAIN];
    for path in &imported {
        named.push(find_import(&sources, path)?);
    }
    if !changes.is_empty() && !stands_alone(&source, &sources, &changes, compile.options())? {
        return Ok(Exit::Refused);
    }

    if !write {
        let main: Option<&Rewritten> = changes.iter().find(|change| change.file == FileId::MAIN);
        rewrite::print(main.map_or(&source.text, |main| &main.text), Encoding::Utf8)?;
    } else if changes.is_empty() {
        note(format_args!("{}: no downgrade is missing", display_path(&file)));
    }
    for change in &changes {
        let path: &Path = sources.file(change.file).path();
        let (name, count): (String, String) = (display_path(path), counted(change.downgrades));
        if !named.contains(&change.file) {
            note(format_args!(
                "warning: the imported file `{name}` still lacks {count}, so `--no-infer` may refuse the program\n\
                 help: to change it too, name it: `nmplc infer --write {} {name}`",
                display_path(&file)
            ));
        } else if write {
            let encoding: Encoding =
                if change.file == FileId::MAIN { encoding } else { read_text(path)?.encoding };
            rewrite::save(path, &change.text, encoding)?;
            note(format_args!("wrote {count} into {name}"));
        }
    }
    Ok(Exit::Success)
}

/// The files that change. The tree is dropped here, before a second one is built.
fn rewritten(analysis: Analysis) -> (SourceMap, Vec<Rewritten>) {
    let edits: Vec<Edit> = downgrade_edits(&analysis.program);
    let Program { sources, .. } = analysis.program;
    let file_of = |edit: &Edit| sources.file_at(edit.offset);
    let changes: Vec<Rewritten> = edits
        .chunk_by(|first, second| file_of(first) == file_of(second))
        .map(|edits| {
            let file: FileId = file_of(&edits[0]);
            let text: Arc<String> = Arc::new(apply_edits(&sources, file, edits));
            Rewritten { file, text, downgrades: edits.len() }
        })
        .collect();
    (sources, changes)
}

fn find_import(sources: &SourceMap, path: &Path) -> anyhow::Result<FileId> {
    let found = sources.files().iter().find(|file| same_file(file.path(), path));
    let stranger = || format!("`{}` is not a file that the program imports", display_path(path));
    Ok(found.with_context(stranger)?.id())
}

/// Whether the rewritten program needs no inference, and says why if not. A downgrade may, for
/// one, come before the declaration of the model that its label is in.
fn stands_alone(
    source: &Source,
    sources: &SourceMap,
    changes: &[Rewritten],
    mut options: Options,
) -> anyhow::Result<bool> {
    if options.mode == Mode::Infer {
        options.mode = Mode::NoInfer;
    }
    let identity = |change: &Rewritten| file_name(sources.file(change.file).path()).identity;
    let mut unsaved: Unsaved =
        Unsaved(changes.iter().map(|change| (identity(change), change.text.clone())).collect());
    let text: Arc<String> = unsaved.0.get(&source.name.identity).unwrap_or(&source.text).clone();
    let source: Source = Source { name: source.name.clone(), text };
    let analysis: Analysis = nmpl_driver::check(&source, &mut unsaved, &options)?;
    if !analysis.is_accepted() {
        let Program { diagnostics, sources, .. } = &analysis.program;
        note(
            "nothing was changed, because with its downgrades written in, the program is refused:\n",
        );
        note(nmpl_report::text(diagnostics, sources, colour(Stream::Stderr)).trim_end());
    }
    Ok(analysis.is_accepted())
}

/// The file system as it would be after writing.
struct Unsaved(HashMap<PathBuf, Arc<String>>);

impl Imports for Unsaved {
    fn resolve(&mut self, importer: &FileName, path: &str) -> Result<Option<FileName>, String> {
        Disk.resolve(importer, path)
    }

    fn read(&mut self, file: &FileName) -> Result<Arc<String>, String> {
        self.0.get(&file.identity).cloned().map_or_else(|| Disk.read(file), Ok)
    }
}

fn counted(downgrades: usize) -> String {
    format!("{downgrades} downgrade{}", if downgrades == 1 { "" } else { "s" })
}
