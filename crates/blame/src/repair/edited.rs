//! The program's files after some edits. No edit adds or removes an import, so each import leads
//! where it led before, and no file is read again.

use std::path::PathBuf;
use std::slice;
use std::sync::Arc;

use nmpl_frontend::{Detail, FileName, Import, Imports, Program, parse};
use nmpl_source::{FileId, SourceFile, SourceMap};

use super::Edit;

pub(super) struct Edited<'a> {
    sources: &'a SourceMap,
    edits: &'a [Edit],
    imports: slice::Iter<'a, Import>,
    /// The file that the last import led to.
    resolved: FileId,
}

impl<'a> Edited<'a> {
    pub(super) fn new(program: &'a Program, edits: &'a [Edit]) -> Edited<'a> {
        Edited {
            sources: &program.sources,
            edits,
            imports: program.details.imports.iter(),
            resolved: FileId::MAIN,
        }
    }

    pub(super) fn parse(&mut self) -> Program {
        parse(self.name(), self.text(), self, Detail::Lean)
    }

    fn name(&self) -> FileName {
        let path: PathBuf = self.resolved.index().to_string().into();
        FileName { identity: path.clone(), path }
    }

    fn edits_in(&self, file: FileId) -> impl Iterator<Item = &Edit> {
        self.edits.iter().filter(move |edit| self.sources.file_at(edit.span.start) == file)
    }

    fn text(&self) -> Arc<String> {
        let file: &SourceFile = self.sources.file(self.resolved);
        if self.edits_in(file.id()).next().is_none() {
            return file.text().clone();
        }
        Arc::new(super::show::apply(self.sources, file.span(), self.edits_in(file.id())))
    }

    /// Where an offset of the edited files was before, unless an edit inserted it.
    pub(super) fn original(&self, edited: &SourceMap, offset: u32) -> Option<u32> {
        let file: FileId = edited.file_at(offset);
        let base: u32 = self.sources.files().get(file.index())?.base();
        let mut offset: u32 = offset - edited.file(file).base() + base;
        for edit in self.edits_in(file) {
            let written: u32 = edit.text().len() as u32;
            if offset < edit.span.start {
                break;
            } else if offset < edit.span.start + written {
                return (edit.span.start < edit.span.end).then_some(edit.span.start);
            }
            offset = offset - written + (edit.span.end - edit.span.start);
        }
        Some(offset)
    }
}

impl Imports for Edited<'_> {
    fn resolve(&mut self, _: &FileName, _: &str) -> Result<Option<FileName>, String> {
        self.resolved = self.imports.next().ok_or_else(String::new)?.file;
        Ok(Some(self.name()))
    }

    fn read(&mut self, _: &FileName) -> Result<Arc<String>, String> {
        Ok(self.text())
    }
}
