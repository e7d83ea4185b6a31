//! Where source text comes from.

use std::collections::HashMap;
use std::path::{Path, PathBuf};
use std::sync::Arc;

use nmpl_frontend::{FileName, Imports};
use nmpl_source::{ReadError, is_standard_stream, read_text};

/// The main file of a program.
#[derive(Clone, Debug)]
pub struct Source {
    pub name: FileName,
    pub text: Arc<String>,
}

impl Source {
    /// Text that stands for the file at `path`, which need not exist.
    pub fn new(path: impl AsRef<Path>, text: impl Into<String>) -> Source {
        Source { name: file_name(path.as_ref()), text: Arc::new(text.into()) }
    }

    /// Reads a file in any encoding; `-` is standard input.
    pub fn read(path: &Path) -> Result<Source, ReadError> {
        Ok(Source::new(path, read_text(path)?.text))
    }
}

/// Two paths have one identity if they lead to one file through links or `..`.
pub fn file_name(path: &Path) -> FileName {
    let canonical: Option<PathBuf> =
        if is_standard_stream(path) { None } else { path.canonicalize().ok() };
    FileName { path: path.to_owned(), identity: canonical.unwrap_or_else(|| path.to_owned()) }
}

/// Reads imports from the file system.
#[derive(Clone, Copy, Debug)]
pub struct Disk;

impl Imports for Disk {
    fn resolve(&mut self, importer: &FileName, path: &str) -> Result<Option<FileName>, String> {
        if path.is_empty() {
            return Err("the path of an import cannot be empty".to_owned());
        }
        // A file that was reached through a link imports from where it really is.
        let is_link: bool = importer.path.is_symlink() && importer.identity.is_file();
        let importer: &Path = if is_link { &importer.identity } else { &importer.path };
        let joined: PathBuf = importer.parent().unwrap_or(Path::new("")).join(path);
        let tidy: PathBuf = joined.strip_prefix(".").unwrap_or(&joined).components().collect();
        let is_odd: bool = is_standard_stream(&tidy) || tidy.as_os_str().is_empty();
        Ok(Some(file_name(&if is_odd { Path::new(".").join(tidy) } else { tidy })))
    }

    fn read(&mut self, file: &FileName) -> Result<Arc<String>, String> {
        // A pipe or a device could keep the compiler waiting for ever.
        if file.path.metadata().is_ok_and(|found| !found.is_file() && !found.is_dir()) {
            return Err(format!("cannot read `{}`: it is not a regular file", file.path.display()));
        }
        read_text(&file.path).map(|read| Arc::new(read.text)).map_err(|error| error.to_string())
    }
}

/// Reads each file once, so that a second parse sees the same text.
pub(crate) struct Remembered<'a> {
    imports: &'a mut dyn Imports,
    texts: HashMap<PathBuf, Result<Arc<String>, String>>,
}

impl Remembered<'_> {
    pub(crate) fn new(imports: &mut dyn Imports) -> Remembered<'_> {
        Remembered { imports, texts: HashMap::new() }
    }
}

impl Imports for Remembered<'_> {
    fn resolve(&mut self, importer: &FileName, path: &str) -> Result<Option<FileName>, String> {
        self.imports.resolve(importer, path)
    }

    fn read(&mut self, file: &FileName) -> Result<Arc<String>, String> {
        self.texts.entry(file.identity.clone()).or_insert_with(|| self.imports.read(file)).clone()
    }
}
