//! Which files import which. An imported file uses its importer's names and labels, so it can be
//! judged only as a part of the programs that it belongs to.

use std::collections::{BTreeMap, HashMap, HashSet, VecDeque};
use std::path::{Path, PathBuf};

use nmpl_driver::Disk;
use nmpl_frontend::{FileName, Imports, Lexemes, TokenKind};

use super::files::{Files, Stamp, identify, resolve, stamp};

/// A search looks at so many entries near the open files, as many in the workspace, and reads so
/// much source.
const MOST_ENTRIES: usize = 20_000;
const MOST_BYTES: u64 = 64 << 20;
/// How many folders above an open file are listed first, or at all if it is in no workspace.
const FOLDERS_ABOVE: usize = 2;
const SKIPPED_FOLDERS: [&str; 2] = ["target", "node_modules"];

struct SavedFile {
    name: FileName,
    stamp: Stamp,
    imports: Vec<PathBuf>,
}

/// The source files that the last search found on the disk, by identity.
#[derive(Default)]
pub(super) struct Importers(BTreeMap<PathBuf, SavedFile>);

impl Importers {
    pub(super) fn search(&mut self, folders: &[PathBuf], files: &Files) {
        let mut known: BTreeMap<PathBuf, SavedFile> = std::mem::take(&mut self.0);
        let mut bytes_left: u64 = MOST_BYTES;
        let near: Vec<PathBuf> = source_files(near_folders(folders, files), false);
        for path in near.into_iter().chain(source_files(folders.to_vec().into(), true)) {
            let (name, stamp): (FileName, Stamp) = (identify(&path), stamp(&path));
            let left: Option<u64> = stamp.and_then(|(_, bytes)| bytes_left.checked_sub(bytes));
            let Some(left) = left.filter(|_| !self.0.contains_key(&name.identity)) else {
                continue;
            };
            bytes_left = left;
            let imports: Vec<PathBuf> = match known.remove(&name.identity) {
                Some(old) if old.stamp == stamp => old.imports,
                _ => Disk.read(&name).map(|text| imports_of(&name, &text)).unwrap_or_default(),
            };
            self.0.insert(name.identity.clone(), SavedFile { name, stamp, imports });
        }
    }

    pub(super) fn forget(&mut self, identity: &Path) {
        self.0.remove(identity);
    }

    /// The files that import `file`, however indirectly, and that nothing imports. Open ones come
    /// first, then the nearest.
    pub(super) fn main_files(&self, file: &FileName, files: &Files) -> Vec<FileName> {
        let open = files.documents().iter().map(|each| (&each.name, each.imports()));
        let saved = self.0.values().filter(|each| !each.imports.is_empty());
        let closed = saved.filter(|each| files.document(&each.name.identity).is_none());
        let mut importers: HashMap<&Path, Vec<&FileName>> = HashMap::new();
        for (importer, imports) in open.chain(closed.map(|each| (&each.name, &each.imports[..]))) {
            imports.iter().for_each(|import| importers.entry(import).or_default().push(importer));
        }

        let mut seen: HashSet<&Path> = HashSet::from([&*file.identity]);
        let (mut pending, mut found): (Vec<&FileName>, Vec<FileName>) = (vec![file], Vec::new());
        while let Some(next) = pending.pop() {
            match importers.get(&*next.identity) {
                Some(above) => pending.extend(above.iter().filter(|it| seen.insert(&it.identity))),
                None => found.push(next.clone()),
            }
        }
        found.sort_by_cached_key(|main| {
            let shared: usize =
                main.identity.iter().zip(&file.identity).take_while(|(a, b)| a == b).count();
            let is_closed: bool = files.document(&main.identity).is_none();
            (is_closed, usize::MAX - shared, main.identity.iter().count(), main.identity.clone())
        });
        found
    }
}

/// The identities of the files that a text imports.
pub(super) fn imports_of(name: &FileName, text: &str) -> Vec<PathBuf> {
    // This runs on each edit, so the lexer goes no further than the last word that could be one.
    const WORD: &str = "import";
    let last: Option<usize> = memchr::memmem::find_iter(text.as_bytes(), WORD)
        .filter(|start| text[start + WORD.len()..].trim_start().starts_with(['"', '/']))
        .last();
    let Some(last) = last else { return Vec::new() };
    let (mut imports, mut follows_import): (Vec<PathBuf>, bool) = (Vec::new(), false);
    for (kind, span) in Lexemes::new(text) {
        match kind {
            TokenKind::LineComment | TokenKind::BlockComment => continue,
            TokenKind::String if follows_import => {
                let file = resolve(name, &text[span.start + 1..span.end - 1]).ok().flatten();
                imports.extend(file.map(|file| file.identity));
            }
            _ if span.start > last => break,
            _ => {}
        }
        follows_import = kind == TokenKind::Import;
    }
    imports
}

/// The folders of the open files and those just above, but none above a file's workspace.
fn near_folders(workspace: &[PathBuf], files: &Files) -> VecDeque<PathBuf> {
    let mut near: VecDeque<PathBuf> = VecDeque::new();
    let is_inside = |path: &Path| workspace.iter().any(|folder| path.starts_with(folder));
    for path in files.documents().iter().map(|each| &each.name.path).filter(|it| it.is_absolute()) {
        for folder in path.ancestors().skip(1).take(1 + FOLDERS_ABOVE) {
            if (is_inside(folder) || !is_inside(path)) && !near.iter().any(|it| it == folder) {
                near.push_back(folder.to_owned());
            }
        }
    }
    near
}

/// Breadth first.
fn source_files(mut pending: VecDeque<PathBuf>, descends: bool) -> Vec<PathBuf> {
    let (mut found, mut entries_left): (Vec<PathBuf>, usize) = (Vec::new(), MOST_ENTRIES);
    while let Some(folder) = pending.pop_front().filter(|_| entries_left > 0) {
        for entry in folder.read_dir().into_iter().flatten().flatten().take(entries_left) {
            entries_left -= 1;
            let name: String = entry.file_name().to_string_lossy().into_owned();
            // A link to a folder is not followed, as it could lead in a circle.
            if entry.file_type().is_ok_and(|kind| kind.is_dir()) {
                if descends && !name.starts_with('.') && !SKIPPED_FOLDERS.contains(&&*name) {
                    pending.push_back(entry.path());
                }
            } else if name.ends_with(".nmpl") {
                found.push(entry.path());
            }
        }
    }
    found
}
