//! `import`, and the stack of files that are being read.

use std::sync::Arc;

use nmpl_labels::Label;
use nmpl_source::{FileId, Span};

use super::cursor::Cursor;
use super::names::Scope;
use super::{Parsed, Parser};
use crate::{Code, Diagnostic, FileName, Import, StatementId, TokenKind};

/// A file that waits for one that it imports.
pub(super) struct Suspended {
    cursor: Cursor,
    import: Span,
    /// Whether a statement in the imported file has been reported.
    found_statement: bool,
}

#[derive(Clone, Copy)]
pub(super) struct ImportState {
    file: FileId,
    is_open: bool,
    at: Option<Label>,
    import: Span,
}

const TOO_MUCH_SOURCE: &str = "its files have more than 1 GiB together";

impl Parser<'_> {
    pub(super) fn open_main(&mut self, name: FileName, text: Arc<String>) {
        let Some(file) = self.program.sources.add(name.path.clone(), text) else {
            self.program.sources.add(name.path, Arc::default());
            return self.give_up(TOO_MUCH_SOURCE);
        };
        self.imported.insert(
            name.identity,
            ImportState { file, is_open: true, at: None, import: Span::default() },
        );
        self.start_file(file);
    }

    /// `import "path" [at label];`
    pub(super) fn import(&mut self) -> Parsed {
        self.bump();
        let lacked: bool = self.lacks_declarations;
        let read: Parsed<(Span, Option<(Label, Span)>)> = self.import_clause();
        let (path, at): (Span, Option<(Label, Span)>) =
            read.inspect_err(|_| self.lacks_declarations = true)?;
        // A plugin's own import is already refused. It is not opened either, as it could be any file.
        let is_found: bool = self.cursor.imported_at.is_none() && self.bring_in(path, at);
        self.lacks_declarations = lacked || !is_found;
        self.program.is_garbled |= !is_found;
        Ok(())
    }

    fn import_clause(&mut self) -> Parsed<(Span, Option<(Label, Span)>)> {
        let path: Span = self.expect(TokenKind::String, "a path in double quotes")?.span;
        let at: Option<(Label, Span)> =
            if self.eat(TokenKind::At) { Some(self.label()?) } else { None };
        self.end_of_declaration()?;
        Ok((path, at))
    }

    /// Whether the file's declarations are there, or will be.
    fn bring_in(&mut self, path: Span, at: Option<(Label, Span)>) -> bool {
        let written: String = self.text(Span::new(path.start + 1, path.end - 1)).to_owned();
        let name: FileName = match self.imports.resolve(&self.cursor.name, &written) {
            Ok(Some(name)) => name,
            Ok(None) => return false,
            Err(cause) => return self.unreadable(path, cause),
        };
        let label: Option<Label> = at.map(|at| at.0);
        if let Some(&earlier) = self.imported.get(&name.identity) {
            self.program.details.imports.push(Import { span: path, file: earlier.file, at: label });
            self.import_again(path, label, earlier);
            return true;
        }
        let text: Arc<String> = match self.imports.read(&name) {
            Ok(text) => text,
            Err(cause) => return self.unreadable(path, cause),
        };
        let Some(file) = self.program.sources.add(name.path.clone(), text) else {
            self.give_up(TOO_MUCH_SOURCE);
            return false;
        };
        self.program.details.imports.push(Import { span: path, file, at: label });
        self.imported.insert(
            name.identity.clone(),
            ImportState { file, is_open: true, at: label, import: path },
        );
        let cursor: Cursor = std::mem::replace(&mut self.cursor, Cursor::closed(name));
        self.importers.push(Suspended { cursor, import: path, found_statement: false });
        self.cursor.imported_at = at;
        self.start_file(file);
        true
    }

    fn unreadable(&mut self, path: Span, cause: String) -> bool {
        self.report(
            Diagnostic::new(Code::ImportUnreadable, path, cause)
                .hint("the path is relative to the file that has the `import`"),
        );
        false
    }

    fn import_again(&mut self, path: Span, at: Option<Label>, earlier: ImportState) {
        if earlier.is_open {
            let mut diagnostic: Diagnostic = Diagnostic::new(
                Code::ImportCycle,
                path,
                "this import closes a cycle: the file is still being read",
            );
            let inside = |span: Span| self.program.sources.file_at(span.start) == earlier.file;
            let first: usize =
                self.importers.iter().position(|each| inside(each.import)).unwrap_or(usize::MAX);
            for importer in self.importers.iter().skip(first).take(8) {
                diagnostic = diagnostic.note(importer.import, "the cycle goes through this import");
            }
            self.report_garbling(diagnostic.hint("move what both files need into a third file"));
        } else if earlier.at != at {
            self.report_garbling(
                Diagnostic::new(
                    Code::ImportConflict,
                    path,
                    "this file is already imported with different trust",
                )
                .note(earlier.import, "it is first imported here")
                .hint("give both imports the same `at`, or remove one"),
            );
        }
    }

    /// At the end of a file: goes back to the one that imported it, if there is one.
    pub(super) fn resume_importer(&mut self) -> bool {
        let Some(importer) = self.importers.pop() else { return false };
        let finished: Cursor = std::mem::replace(&mut self.cursor, importer.cursor);
        if let Some(state) = self.imported.get_mut(&finished.name.identity) {
            state.is_open = false;
        }
        self.names.leave(Scope::Plugin);
        true
    }

    #[cold]
    pub(super) fn statement_in_import(&mut self, id: StatementId) {
        let start: u32 = self.program.tree.statements[id].offset();
        let Some(importer) = self.importers.last_mut() else { return };
        if std::mem::replace(&mut importer.found_statement, true)
            || self.last_syntax_error >= Some(start)
        {
            return;
        }
        let import: Span = importer.import;
        self.report_garbling(
            Diagnostic::new(
                Code::ForbiddenInImport,
                self.span_from(start),
                "an imported file cannot have statements",
            )
            .note(import, "it is imported here")
            .hint("put them in a `proc`, and call that from the main file"),
        );
    }
}
