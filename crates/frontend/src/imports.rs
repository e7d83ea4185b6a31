//! How the parser reaches other files without knowing a file system.

use std::path::PathBuf;
use std::sync::Arc;

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct FileName {
    /// The path as messages show it; imports are relative to it.
    pub path: PathBuf,
    /// The same for every path to one file.
    pub identity: PathBuf,
}

/// Errors are the cause in plain words.
pub trait Imports {
    /// The file that `path` means in an import of `importer`, or `None` to leave the import out.
    fn resolve(&mut self, importer: &FileName, path: &str) -> Result<Option<FileName>, String>;

    fn read(&mut self, file: &FileName) -> Result<Arc<String>, String>;
}

/// Leaves every import out, for tools that look at the grammar of one file.
#[derive(Clone, Copy, Debug)]
pub struct NoImports;

impl Imports for NoImports {
    fn resolve(&mut self, _: &FileName, _: &str) -> Result<Option<FileName>, String> {
        Ok(None)
    }

    fn read(&mut self, _: &FileName) -> Result<Arc<String>, String> {
        Err("imports are left out".to_owned())
    }
}
