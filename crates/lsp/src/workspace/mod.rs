//! The open files, and the checked programs that they belong to.

mod checked;
mod document;
mod files;
mod importers;

use std::collections::{HashMap, HashSet};
use std::path::PathBuf;
use std::rc::Rc;
use std::sync::Arc;

use lsp_server::ErrorCode;
use nmpl_frontend::FileName;

pub(crate) use self::checked::Checked;
pub(crate) use self::document::Document;
pub(crate) use self::files::{Files, resolve};
use self::importers::Importers;
use crate::protocol::{Answer, Client, Failure, uri};

/// In how many programs an imported file is checked on each edit.
const MOST_PROGRAMS: usize = 16;

#[derive(Default)]
pub(crate) struct Workspace {
    pub(crate) client: Client,
    pub(crate) files: Files,
    folders: Vec<PathBuf>,
    importers: Importers,
    /// Whether nothing suggests that the disk has changed since the search for importers.
    is_searched: bool,
    /// By the identity of the main file.
    programs: HashMap<PathBuf, Rc<Checked>>,
    /// The programs that were asked for since the open ones were last listed.
    wanted: HashSet<PathBuf>,
    pub(crate) news: News,
}

/// What has been checked since the server last took note.
#[derive(Default)]
pub(crate) struct News {
    pub(crate) any_program: bool,
    /// Such a check can change what is shown in a file that was not edited.
    pub(crate) program_with_imports: bool,
}

impl Workspace {
    pub(crate) fn change_folders(&mut self, added: &[&str], removed: &[&str]) {
        let removed: Vec<PathBuf> = removed.iter().copied().filter_map(uri::to_path).collect();
        self.folders.retain(|folder| !removed.contains(folder));
        self.folders.extend(added.iter().copied().filter_map(uri::to_path));
        self.is_searched = false;
    }

    pub(crate) fn open(&mut self, document: Document) {
        self.close(&document.uri);
        self.files.documents.push(document);
    }

    pub(crate) fn close(&mut self, uri: &str) {
        self.files.documents.retain(|document| document.uri != uri);
        self.distrust_disk(None);
    }

    /// Has the disk searched again, and this file read again whatever its time stamp says.
    pub(crate) fn distrust_disk(&mut self, uri: Option<&str>) {
        if let Some(name) = uri.and_then(uri::to_path).map(|path| files::identify(&path)) {
            self.files.saved.remove(&name.identity);
            self.importers.forget(&name.identity);
        }
        self.is_searched = false;
    }

    /// The open document, which from now on is the one that counts for its file.
    pub(crate) fn select(&mut self, uri: &str) -> Answer<&mut Document> {
        let documents: &mut [Document] = &mut self.files.documents;
        let closed = || Failure::new(ErrorCode::InvalidParams, format!("{uri} is not open"));
        let index: usize = documents.iter().position(|each| each.uri == uri).ok_or_else(closed)?;
        let is_twin = |each: &Document| each.name.identity == documents[index].name.identity;
        let last: usize = documents.iter().rposition(is_twin).unwrap_or(index);
        documents.swap(index, last);
        Ok(&mut documents[last])
    }

    /// Up to `most` programs that have the file, each up to date. If nothing imports the file, it
    /// is a program itself.
    pub(crate) fn programs_of(&mut self, file: &FileName, most: usize) -> Vec<Rc<Checked>> {
        if !std::mem::replace(&mut self.is_searched, true) {
            self.importers.search(&self.folders, &self.files);
        }
        let mains: Vec<FileName> = self.importers.main_files(file, &self.files);
        let checked = mains.iter().filter_map(|main| self.program(main));
        let mut programs: Vec<Rc<Checked>> =
            checked.filter(|each| each.file(&file.identity).is_some()).take(most).collect();
        if programs.is_empty() {
            programs.extend(self.program(file));
        }
        programs
    }

    /// The programs of all open files. The others are forgotten.
    pub(crate) fn open_programs(&mut self) -> Vec<Rc<Checked>> {
        let open: Vec<FileName> = self.files.documents.iter().map(|it| it.name.clone()).collect();
        self.wanted.clear();
        let mut programs: Vec<Rc<Checked>> = Vec::new();
        for program in open.iter().flat_map(|file| self.programs_of(file, MOST_PROGRAMS)) {
            if !programs.iter().any(|known| Rc::ptr_eq(known, &program)) {
                programs.push(program);
            }
        }
        self.programs.retain(|main, _| self.wanted.contains(main));
        self.files.saved.retain(|_, (_, text)| Arc::strong_count(text) > 1);
        programs
    }

    fn program(&mut self, main: &FileName) -> Option<Rc<Checked>> {
        let old: Option<Rc<Checked>> = self.programs.remove(&main.identity);
        let had_imports: bool = old.as_deref().is_some_and(has_imports);
        let program: Rc<Checked> = match old.filter(|old| old.is_current(&mut self.files)) {
            Some(current) => current,
            None => {
                let new: Checked = Checked::new(main, &mut self.files)?;
                self.news.any_program = true;
                self.news.program_with_imports |= had_imports || has_imports(&new);
                Rc::new(new)
            }
        };
        self.wanted.insert(main.identity.clone());
        self.programs.insert(main.identity.clone(), program.clone());
        Some(program)
    }
}

fn has_imports(checked: &Checked) -> bool {
    checked.program().sources.files().len() > 1
}
