//! One program as the compiler saw it, with the texts that it was given.

use std::cell::OnceCell;
use std::path::Path;
use std::sync::Arc;

use nmpl_driver::{Analysis, Options, Source, check};
use nmpl_frontend::{Detail, FileName, Imports, Program};
use nmpl_source::{FileId, SourceFile, Span};

use super::Files;
use crate::symbols::Symbols;

pub(crate) struct Checked {
    pub(crate) analysis: Analysis,
    /// In the order of the program's files.
    names: Vec<FileName>,
    /// The imports that could not be read, and why.
    missing: Vec<(FileName, String)>,
    /// For each file, the import that brought it in.
    openings: Vec<Option<Span>>,
    symbols: OnceCell<Symbols>,
}

impl Checked {
    /// `None` if the main file cannot be read.
    pub(super) fn new(main: &FileName, files: &mut Files) -> Option<Checked> {
        let mut reader: Reader = Reader { files, names: Vec::new(), missing: Vec::new() };
        let source: Source = Source { name: main.clone(), text: reader.read(main).ok()? };
        let mut options: Options = Options::default();
        options.detail = Detail::Full;
        options.for_editor = true;
        let analysis: Analysis = check(&source, &mut reader, &options).ok()?;
        let Reader { names, missing, .. } = reader;
        let mut openings: Vec<Option<Span>> = vec![None; names.len()];
        for import in analysis.program.details.imports.iter().filter(|it| it.file != FileId::MAIN) {
            openings[import.file.index()].get_or_insert(import.span);
        }
        Some(Checked { analysis, names, missing, openings, symbols: OnceCell::new() })
    }

    pub(super) fn is_current(&self, files: &mut Files) -> bool {
        let mut read = self.names.iter().zip(self.program().sources.files());
        read.all(|(name, file)| files.read(name).is_ok_and(|text| Arc::ptr_eq(&text, file.text())))
            && self.missing.iter().all(|(name, why)| files.read(name).err().as_ref() == Some(why))
    }

    pub(crate) fn program(&self) -> &Program {
        &self.analysis.program
    }

    pub(crate) fn name(&self, file: FileId) -> &FileName {
        &self.names[file.index()]
    }

    pub(crate) fn name_at(&self, offset: u32) -> &FileName {
        self.name(self.program().sources.file_at(offset))
    }

    pub(crate) fn file(&self, identity: &Path) -> Option<&SourceFile> {
        let index: usize = self.names.iter().position(|name| name.identity == identity)?;
        self.program().sources.files().get(index)
    }

    /// The import that brought in the file around an offset, then the one that brought in that
    /// import's file, and so on up to the main file.
    pub(crate) fn imports_above(&self, offset: u32) -> impl Iterator<Item = Span> {
        let opening = |offset: u32| self.openings[self.program().sources.file_at(offset).index()];
        std::iter::successors(opening(offset), move |import| opening(import.start))
    }

    pub(crate) fn symbols(&self) -> &Symbols {
        self.symbols.get_or_init(|| Symbols::new(self.program()))
    }
}

struct Reader<'a> {
    files: &'a mut Files,
    names: Vec<FileName>,
    missing: Vec<(FileName, String)>,
}

impl Imports for Reader<'_> {
    fn resolve(&mut self, importer: &FileName, path: &str) -> Result<Option<FileName>, String> {
        self.files.resolve(importer, path)
    }

    fn read(&mut self, file: &FileName) -> Result<Arc<String>, String> {
        self.files
            .read(file)
            .inspect(|_| self.names.push(file.clone()))
            .inspect_err(|why| self.missing.push((file.clone(), why.clone())))
    }
}
