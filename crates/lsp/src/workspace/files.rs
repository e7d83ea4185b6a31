//! The present text of each file: that of its buffer if it is open, and else that on the disk.

use std::collections::HashMap;
use std::path::{Component, Path, PathBuf};
use std::sync::Arc;
use std::time::SystemTime;

use nmpl_driver::Disk;
use nmpl_frontend::{FileName, Imports};

use super::Document;
use crate::protocol::uri;

/// When a file on the disk was written, and its size.
pub(super) type Stamp = Option<(SystemTime, u64)>;

#[derive(Default)]
pub(crate) struct Files {
    /// If links open one file under two URIs, the later in this list counts.
    pub(super) documents: Vec<Document>,
    /// An unchanged file keeps its allocation, which is how a check knows that it still holds.
    pub(super) saved: HashMap<PathBuf, (Stamp, Arc<String>)>,
}

impl Files {
    pub(crate) fn documents(&self) -> &[Document] {
        &self.documents
    }

    pub(crate) fn document(&self, identity: &Path) -> Option<&Document> {
        self.documents.iter().rfind(|document| document.name.identity == identity)
    }

    /// For an open file, in the client's own spelling.
    pub(crate) fn uri(&self, name: &FileName) -> String {
        match self.document(&name.identity) {
            Some(document) => document.uri.clone(),
            None if name.path.is_absolute() => uri::from_path(&name.path),
            None => uri::from_path(&name.identity),
        }
    }
}

impl Imports for Files {
    fn resolve(&mut self, importer: &FileName, path: &str) -> Result<Option<FileName>, String> {
        resolve(importer, path)
    }

    fn read(&mut self, file: &FileName) -> Result<Arc<String>, String> {
        if let Some(document) = self.document(&file.identity) {
            return Ok(document.text.clone());
        }
        let now: Stamp = stamp(&file.path);
        if let Some((_, text)) = self.saved.get(&file.identity).filter(|saved| saved.0 == now) {
            return Ok(text.clone());
        }
        let text: Arc<String> = Disk.read(file)?;
        self.saved.insert(file.identity.clone(), (now, text.clone()));
        Ok(text)
    }
}

/// The path loses its `..` if it then still leads to the same file, as editors compare paths.
pub(crate) fn resolve(importer: &FileName, path: &str) -> Result<Option<FileName>, String> {
    Ok(Disk.resolve(importer, path)?.map(|found| {
        let (written, tidy): (FileName, FileName) =
            (identify(&found.path), identify(&without_dots(&found.path)));
        if tidy.identity == written.identity && tidy.path.is_absolute() { tidy } else { written }
    }))
}

/// As the compiler's, but a file that is not saved yet has the identity that it will have then.
pub(super) fn identify(path: &Path) -> FileName {
    let real = |ancestor: &Path| -> Option<PathBuf> {
        let missing: &Path = path.strip_prefix(ancestor).ok()?;
        Some(without_dots(&ancestor.canonicalize().ok()?.join(missing)))
    };
    let identity: PathBuf = path.ancestors().find_map(real).unwrap_or_else(|| path.to_owned());
    FileName { path: path.to_owned(), identity }
}

pub(super) fn stamp(path: &Path) -> Stamp {
    path.metadata().ok().and_then(|found| Some((found.modified().ok()?, found.len())))
}

fn without_dots(path: &Path) -> PathBuf {
    let mut tidy: PathBuf = PathBuf::new();
    for component in path.components() {
        if component != Component::ParentDir || !tidy.pop() {
            tidy.push(component);
        }
    }
    tidy
}
