//! A file that is open in the editor.

use std::cell::OnceCell;
use std::path::PathBuf;
use std::sync::Arc;

use nmpl_frontend::FileName;
use nmpl_source::{FileId, SourceMap, Span};

use super::files::identify;
use super::importers::imports_of;
use crate::protocol::{Change, Encoding, Positions, uri};

pub(crate) struct Document {
    pub(crate) uri: String,
    pub(crate) name: FileName,
    pub(crate) text: Arc<String>,
    pub(crate) version: Option<i32>,
    imports: OnceCell<Vec<PathBuf>>,
}

impl Document {
    pub(crate) fn new(uri: &str, text: &str, version: Option<i32>) -> Document {
        let name: FileName = match uri::to_path(uri) {
            Some(path) => identify(&path),
            None => FileName { path: uri.into(), identity: uri.into() },
        };
        let text: Arc<String> = Arc::new(text.to_owned());
        Document { uri: uri.to_owned(), name, text, version, imports: OnceCell::new() }
    }

    pub(crate) fn change(&mut self, Change { range, text }: Change<'_>, encoding: Encoding) {
        let span: Option<Span> = range.and_then(|range| {
            Some(Positions::new(&self.sources()?, encoding).span(FileId::MAIN, range))
        });
        match span {
            Some(Span { start, end }) => {
                Arc::make_mut(&mut self.text).replace_range(start as usize..end as usize, text);
            }
            None if range.is_none() => self.text = Arc::new(text.to_owned()),
            None => {}
        }
        self.imports.take();
    }

    /// The text as the only file of a map, unless it is too large for one.
    pub(crate) fn sources(&self) -> Option<SourceMap> {
        let mut sources: SourceMap = SourceMap::default();
        sources.add(self.name.path.clone(), self.text.clone())?;
        Some(sources)
    }

    pub(super) fn imports(&self) -> &[PathBuf] {
        self.imports.get_or_init(|| imports_of(&self.name, &self.text))
    }
}
