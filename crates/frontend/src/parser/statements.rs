//! The main loop: compound statements, and the stack of those that are still open.

use nmpl_labels::Label;
use nmpl_source::Span;

use super::{Parsed, Parser};
use crate::lexer::Token;
use crate::{Code, Diagnostic, Kind, LabelId, Statement, StatementId, TokenKind};

/// A statement that is still open.
#[derive(Clone, Copy)]
pub(super) struct Frame {
    pub(super) awaits: Awaits,
    pub(super) statement: StatementId,
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Awaits {
    /// One statement, and then perhaps an `else`.
    FirstBranch,
    OneStatement,
    RightBrace,
    RightParen,
    EndOfRoutine,
}

impl Parser<'_> {
    pub(super) fn statements(&mut self) {
        loop {
            let first: Token = self.cursor.token;
            match first.kind {
                TokenKind::Name => {
                    self.bump();
                    self.after_name(first);
                }
                TokenKind::If => self.guarded(Kind::If, TokenKind::Then, Awaits::FirstBranch),
                TokenKind::While => self.guarded(Kind::While, TokenKind::Do, Awaits::OneStatement),
                TokenKind::LeftBrace => self.open_block(Awaits::RightBrace),
                TokenKind::RightBrace if self.awaits() == Some(Awaits::RightBrace) => {
                    self.close_block()
                }
                TokenKind::EndOfFile if self.frames.is_empty() => {
                    if !self.resume_importer() {
                        return;
                    }
                }
                _ => self.rare_statement(first),
            }
        }
    }

    #[inline(never)]
    fn rare_statement(&mut self, first: Token) {
        let start: u32 = first.span.start;
        match (first.kind, self.awaits()) {
            (TokenKind::Skip, _) => {
                self.bump();
                self.end_simple(Ok(Kind::Skip), first.span);
            }
            (TokenKind::Return, _) => {
                let kind: Parsed<Kind> = self.return_statement();
                self.end_simple(kind, first.span);
            }
            (TokenKind::At, _) => self.at(start),
            (TokenKind::PDown, _) => self.pdown(start),
            (TokenKind::LeftParen, _) => self.open_block(Awaits::RightParen),
            (TokenKind::RightParen, Some(Awaits::RightParen)) => self.close_block(),
            (TokenKind::RightBrace, Some(Awaits::EndOfRoutine)) => {
                self.frames.pop();
                self.end_of_routine();
            }
            (TokenKind::Semicolon, _) if !self.needs_statement() => self.skip(),
            (TokenKind::Var, _) => self.declaration(first, Parser::variable_declaration),
            (TokenKind::Const, _) => self.declaration(first, Parser::constant_declaration),
            (TokenKind::Import, _) => self.declaration(first, Parser::import),
            (TokenKind::Proc | TokenKind::Fn, _) => self.declaration(first, Parser::open_routine),
            _ => self.not_a_statement(),
        }
    }

    #[inline(always)]
    pub(super) fn awaits(&self) -> Option<Awaits> {
        self.frames.last().map(|frame| frame.awaits)
    }

    pub(super) fn needs_statement(&self) -> bool {
        matches!(self.awaits(), Some(Awaits::FirstBranch | Awaits::OneStatement))
    }

    /// Reads a declaration that starts with `first`, if one may stand here.
    pub(super) fn declaration(&mut self, first: Token, read: impl FnOnce(&mut Self) -> Parsed) {
        let word: &str = self.text(first.span);
        let is_local: bool =
            first.kind == TokenKind::Var && self.awaits() == Some(Awaits::EndOfRoutine);
        let is_nested: bool = !self.frames.is_empty() && !is_local;
        let suits_plugin: bool =
            is_local || matches!(first.kind, TokenKind::Proc | TokenKind::Fn | TokenKind::Const);
        if is_nested {
            let hint: &str = match (first.kind, &self.routine) {
                (TokenKind::Var, Some(_)) => {
                    "move it out of the block, into the body of the routine itself"
                }
                (TokenKind::Proc | TokenKind::Fn, _) => {
                    "move it to the top level; is a `}` missing above?"
                }
                _ => "move it to the top level",
            };
            let message: String = format!("`{word}` cannot stand inside a block");
            self.report(
                Diagnostic::new(Code::MisplacedDeclaration, first.span, message).hint(hint),
            );
        } else if let Some((_, import)) = self.cursor.imported_at.filter(|_| !suits_plugin) {
            let message: String =
                format!("a file imported `at` a label cannot have `{word}` at its top level");
            self.report_garbling(
                Diagnostic::new(Code::ForbiddenInImport, first.span, message)
                    .note(import, "it is imported at this label")
                    .hint("such a file declares only procedures, functions and constants: move this to the file that imports it"),
            );
        }

        // A misplaced name is still declared, so that its uses bring no more errors.
        let is_readable: bool =
            matches!(first.kind, TokenKind::Var | TokenKind::Const) || !is_nested;
        if is_nested && matches!(first.kind, TokenKind::Proc | TokenKind::Fn) {
            return self.abandon_frames();
        }
        if !is_readable && first.kind == TokenKind::Import {
            self.lacks_declarations = true;
            self.bump();
        }
        if !is_readable || read(self).is_err() {
            self.skip_statement();
        }
        if self.needs_statement() {
            self.placeholder(first.span.start);
        }
    }

    #[inline(always)]
    pub(super) fn push_statement(&mut self, kind: Kind, offset: u32) -> StatementId {
        let tree = &mut self.program.tree;
        let (calls, end): (bool, StatementId) =
            (std::mem::take(&mut self.calls_function), tree.statements.next_key().next());
        if self.keeps_details {
            self.program.details.head_ends.push(self.cursor.previous_end.max(offset));
            self.program.details.statement_ends.push(self.cursor.previous_end.max(offset));
        }
        tree.statements.push(Statement::new(kind, calls, tree.nodes.len() as u32, end, offset))
    }

    #[inline(always)]
    pub(super) fn close_statement(&mut self, id: StatementId) {
        let end: StatementId = self.program.tree.statements.next_key();
        self.program.tree.statements[id].set_end(end);
        if self.keeps_details {
            let end: &mut u32 = &mut self.program.details.statement_ends[id.as_u32() as usize];
            *end = self.cursor.previous_end.max(*end);
        }
    }

    /// Closes a statement, and each one that was waiting only for it.
    #[inline(always)]
    pub(super) fn finish(&mut self, mut id: StatementId) {
        loop {
            self.close_statement(id);
            let Some(frame) = self.frames.last_mut() else {
                if !self.importers.is_empty() {
                    self.statement_in_import(id);
                }
                return;
            };
            match frame.awaits {
                Awaits::FirstBranch if self.cursor.token.kind == TokenKind::Else => {
                    frame.awaits = Awaits::OneStatement;
                    self.bump();
                    return;
                }
                Awaits::FirstBranch | Awaits::OneStatement => id = frame.statement,
                _ => return,
            }
            self.frames.pop();
        }
    }

    #[inline(always)]
    fn open(&mut self, kind: Kind, offset: u32, awaits: Awaits) {
        let statement: StatementId = self.push_statement(kind, offset);
        self.frames.push(Frame { awaits, statement });
    }

    #[inline(always)]
    fn open_block(&mut self, awaits: Awaits) {
        let offset: u32 = self.bump().span.start;
        self.open(Kind::Block, offset, awaits);
    }

    #[inline(always)]
    fn close_block(&mut self) {
        self.bump();
        if let Some(frame) = self.frames.pop() {
            self.finish(frame.statement);
        }
    }

    /// The head of `if` or `while`: a guard, then braces or `word`.
    #[inline(always)]
    fn guarded(&mut self, kind: Kind, word: TokenKind, awaits: Awaits) {
        let offset: u32 = self.bump().span.start;
        let guard: Parsed = self.expression();
        self.open(kind, offset, awaits);
        if guard.is_ok() && self.kind() == TokenKind::LeftBrace {
            self.open_block(Awaits::RightBrace);
        } else if guard.is_err() || !self.eat(word) {
            self.broken_head(guard, word);
        }
    }

    fn at(&mut self, start: u32) {
        let keyword: Span = self.bump().span;
        self.forbid_in_function(keyword, "`at`");
        self.labelled(Kind::At, start);
    }

    fn pdown(&mut self, start: u32) {
        let keyword: Span = self.bump().span;
        self.forbid_in_function(keyword, "`pdown`");
        let to: Option<Token> =
            (self.kind() == TokenKind::Name && self.text(self.span()) == "to").then(|| self.bump());
        if to.is_some() && !matches!(self.kind(), TokenKind::Assign | TokenKind::LeftBracket) {
            return self.labelled(Kind::PDownTo, start);
        }
        let label: LabelId = self.program.tree.labels.push(Label::BOTTOM);
        self.open(Kind::PDown(label), start, Awaits::OneStatement);
        if let Some(variable) = to {
            if let Some(head_end) = self.program.details.head_ends.last_mut() {
                *head_end = keyword.end;
            }
            self.after_name(variable);
        }
    }

    fn labelled(&mut self, kind: fn(LabelId) -> Kind, start: u32) {
        let read: Parsed<(Label, Span)> = self.label();
        let label: LabelId =
            self.program.tree.labels.push(read.as_ref().map_or(Label::BOTTOM, |read| read.0));
        self.open(kind(label), start, Awaits::OneStatement);
        if read.is_err() && self.is_in_block_for_label() {
            self.skip_open_block(start);
        } else if read.is_err() {
            self.skip_head();
        }
    }
}
