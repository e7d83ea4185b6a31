//! Syntax errors, and how the parser finds its footing after one.

use nmpl_source::Span;

use super::statements::Awaits;
use super::{Parsed, Parser, Reported};
use crate::lexer::{Token, describe_stray};
use crate::{Code, Diagnostic, Kind, StatementId, TokenKind};

/// The start of a text that may be very long.
pub(super) fn shortened(text: &str) -> String {
    match text.char_indices().nth(40) {
        Some((end, _)) => format!("{}…", &text[..end]),
        None => text.to_owned(),
    }
}

fn starts_statement(kind: TokenKind) -> bool {
    use TokenKind::*;
    matches!(kind, If | While | For | At | PDown | Skip | Return | Var | Const | Import | Proc | Fn)
}

impl Parser<'_> {
    #[cold]
    pub(super) fn unexpected(&mut self, wanted: &str) -> Reported {
        self.report(self.surprise(wanted))
    }

    /// The error for finding the token at hand instead of what is wanted.
    #[cold]
    pub(super) fn surprise(&self, wanted: &str) -> Diagnostic {
        let Token { kind, span, .. } = self.cursor.token;
        let opener = |bytes: u32| Span::new(span.start, span.start + bytes);
        match kind {
            TokenKind::Stray => {
                let (message, hint): (String, Option<&str>) = describe_stray(self.text(span));
                hint.into_iter()
                    .fold(Diagnostic::new(Code::StrayCharacter, span, message), Diagnostic::hint)
            }
            TokenKind::UnclosedComment => {
                Diagnostic::new(Code::Unclosed, opener(2), "this comment never ends")
                    .hint("close it with `*/`")
            }
            TokenKind::UnclosedString => {
                Diagnostic::new(Code::Unclosed, opener(1), "this string never ends")
                    .hint("close it with `\"` on the same line")
            }
            TokenKind::Declassify | TokenKind::Endorse if !wanted.contains("name") => {
                self.misplaced_downgrade()
            }
            TokenKind::EndOfFile => {
                let end: Span = Span::new(self.cursor.previous_end, self.cursor.previous_end);
                Diagnostic::new(Code::Syntax, end, format!("expected {wanted}, but the file ends"))
            }
            _ => {
                let found: String = shortened(self.text(span));
                let diagnostic: Diagnostic = Diagnostic::new(
                    Code::Syntax,
                    span,
                    format!("expected {wanted}, found `{found}`"),
                );
                match (kind, found.as_str()) {
                    _ if kind.is_keyword() && wanted.contains("name") => diagnostic
                        .hint(format!("`{found}` is a reserved word: choose another name")),
                    (TokenKind::Assign, _)
                        if wanted.contains("operator") && !wanted.contains(']') =>
                    {
                        diagnostic.hint("compare with `==`")
                    }
                    (TokenKind::String, _) => {
                        diagnostic.hint("values are numbers; only `import` takes a string")
                    }
                    (_, "and") => diagnostic.hint("write `&&`"),
                    (_, "or") => diagnostic.hint("write `||`"),
                    _ if wanted.starts_with("an operator, `{`") => {
                        diagnostic.hint("if the condition ends before this, put the body in braces")
                    }
                    _ if wanted.contains("path") => {
                        diagnostic.hint("write `import \"file.nmpl\";`")
                    }
                    _ => diagnostic,
                }
            }
        }
    }

    /// After a statement that no `;` follows.
    #[inline(never)]
    pub(super) fn without_semicolon(&mut self) {
        use TokenKind::{Else, EndOfFile, RightBrace, RightParen};
        if !matches!(self.kind(), RightBrace | RightParen | Else | EndOfFile)
            && self.end_of_declaration().is_err()
        {
            self.skip_statement();
        }
    }

    /// Reads a `;`. If it is merely missing, reading goes on from here.
    pub(super) fn end_of_declaration(&mut self) -> Parsed {
        if self.eat(TokenKind::Semicolon) {
            return Ok(());
        }
        let could_follow: bool =
            matches!(self.kind(), TokenKind::Name | TokenKind::LeftParen | TokenKind::LeftBrace);
        if !(starts_statement(self.kind()) || could_follow && self.starts_line()) {
            return Err(self.unexpected("`;`"));
        }
        let end: Span = Span::new(self.cursor.previous_end, self.cursor.previous_end);
        self.report(Diagnostic::new(Code::Syntax, end, "expected `;`").caption("add `;` here"));
        Ok(())
    }

    /// Stands for a statement that could not be read.
    #[cold]
    pub(super) fn placeholder(&mut self, offset: u32) {
        self.discard_nodes();
        let id: StatementId = self.push_statement(Kind::Skip, offset);
        self.finish(id);
    }

    /// Skips what is left of a broken statement or declaration.
    #[cold]
    pub(super) fn skip_statement(&mut self) {
        let mut parens: usize = self.pending.drain(..).filter(|open| open.is_parenthesis()).count();
        let mut braces: usize = 0;
        loop {
            match self.kind() {
                TokenKind::EndOfFile => return,
                TokenKind::LeftBrace => braces += 1,
                TokenKind::RightBrace if braces > 0 => {
                    braces -= 1;
                    self.bump();
                    if braces == 0 && self.starts_line() && self.kind() != TokenKind::Else {
                        return;
                    }
                    continue;
                }
                _ if braces > 0 => {}
                TokenKind::RightBrace if !self.frames.is_empty() => return,
                TokenKind::Semicolon => return self.skip(),
                TokenKind::LeftParen => parens += 1,
                TokenKind::RightParen if parens > 0 => parens -= 1,
                TokenKind::RightParen if self.in_parentheses() => return,
                TokenKind::Else if self.awaits() == Some(Awaits::FirstBranch) => return,
                kind if starts_statement(kind) && self.starts_line() => return,
                _ => {}
            }
            self.skip_token();
        }
    }

    fn skip_token(&mut self) {
        // All that follows an unclosed comment is lost, so the brackets still open mean nothing.
        if self.kind() == TokenKind::UnclosedComment {
            self.unexpected("");
            self.bump();
            self.last_syntax_error = Some(self.span().start);
        }
        self.bump();
    }

    /// Looks only a little way out, so that many errors in a deep nest stay cheap.
    fn in_parentheses(&self) -> bool {
        let mut lists = self.frames.iter().rev().take(16).map(|frame| frame.awaits);
        lists.find(|awaits| !matches!(awaits, Awaits::FirstBranch | Awaits::OneStatement))
            == Some(Awaits::RightParen)
    }

    /// After the guard of `if` or `while`, where neither `{` nor `word` follows.
    #[cold]
    pub(super) fn broken_head(&mut self, guard: Parsed, word: TokenKind) {
        if guard.is_ok() {
            let then: bool = word == TokenKind::Then;
            self.unexpected(if then {
                "an operator, `{` or `then`"
            } else {
                "an operator, `{` or `do`"
            });
        }
        self.skip_head();
    }

    /// Skips to the body of a statement whose head is broken.
    #[cold]
    pub(super) fn skip_head(&mut self) {
        self.pending.clear();
        loop {
            match self.kind() {
                TokenKind::LeftBrace => return,
                TokenKind::Then | TokenKind::Do => return self.skip(),
                TokenKind::Semicolon | TokenKind::RightBrace | TokenKind::EndOfFile => {
                    let offset: u32 = self.cursor.previous_end;
                    self.eat(TokenKind::Semicolon);
                    return self.placeholder(offset);
                }
                kind if starts_statement(kind) => return,
                _ => self.skip_token(),
            }
        }
    }

    /// Skips the rest of a block whose `{` was taken for the start of a label.
    #[cold]
    pub(super) fn skip_open_block(&mut self, offset: u32) {
        let mut braces: usize = 1;
        while braces > 0 && self.kind() != TokenKind::EndOfFile {
            braces += usize::from(self.kind() == TokenKind::LeftBrace);
            braces -= usize::from(self.kind() == TokenKind::RightBrace);
            self.skip_token();
        }
        self.placeholder(offset);
    }

    /// At a token that starts no statement and closes nothing that is open.
    #[cold]
    pub(super) fn not_a_statement(&mut self) {
        let Token { kind, span, .. } = self.cursor.token;
        match kind {
            TokenKind::For | TokenKind::Break | TokenKind::Continue => self.foreign_statement(),
            TokenKind::RightBrace
            | TokenKind::RightParen
            | TokenKind::Semicolon
            | TokenKind::EndOfFile
                if self.needs_statement() =>
            {
                self.report(self.surprise("a statement").hint("write `skip` to do nothing"));
                self.eat(TokenKind::Semicolon);
            }
            TokenKind::EndOfFile => return self.unclosed_block(),
            TokenKind::RightBrace if self.awaits() == Some(Awaits::RightParen) => {
                return self.unclosed_block();
            }
            TokenKind::RightBrace | TokenKind::RightParen => {
                let message: String = format!("this `{}` closes nothing", self.text(span));
                self.report(Diagnostic::new(Code::Syntax, span, message));
                return self.skip();
            }
            TokenKind::Else if !self.needs_statement() => {
                self.report(
                    Diagnostic::new(Code::Syntax, span, "this `else` follows no `if`").hint(
                        "put several statements of a branch in braces, with no `;` after them",
                    ),
                );
                return self.skip();
            }
            // A comment of another language ends with its line.
            TokenKind::Stray if self.text(span).starts_with('#') => {
                self.unexpected("a statement");
                self.bump();
                while !self.starts_line() && self.kind() != TokenKind::EndOfFile {
                    self.bump();
                }
                return;
            }
            _ => {
                self.unexpected("a statement");
                self.skip_token();
                self.skip_statement();
            }
        }
        self.placeholder(span.start);
    }

    fn foreign_statement(&mut self) {
        let Token { kind, span, .. } = self.cursor.token;
        let hint: &str = match kind {
            TokenKind::For => "count with `while`: `i := 0; while i < n { …; i := i + 1; }`",
            TokenKind::Break => {
                "set a flag and test it in the guard: `while !done && … { …; done := 1; }`"
            }
            _ => "put the rest of the loop's body under an `if`",
        };
        let message: String = format!("there is no `{}`", self.text(span));
        self.report(Diagnostic::new(Code::ForeignStatement, span, message).hint(hint));
        self.bump();
        // The head of a `for` may have semicolons in it.
        while kind == TokenKind::For
            && !matches!(
                self.kind(),
                TokenKind::LeftBrace | TokenKind::RightBrace | TokenKind::EndOfFile
            )
            && !self.starts_line()
        {
            self.skip_token();
        }
        self.skip_statement();
    }

    fn unclosed_block(&mut self) {
        let Some(&frame) = self.frames.last() else { return };
        let start: u32 = self.program.tree.statements[frame.statement].offset();
        let (open, close): (char, char) =
            if frame.awaits == Awaits::RightParen { ('(', ')') } else { ('{', '}') };
        self.report(
            Diagnostic::new(
                Code::Unclosed,
                Span::new(start, start + 1),
                format!("this `{open}` is never closed"),
            )
            .hint(format!("add `{close}` where the block ends")),
        );
        self.abandon_frame();
    }

    fn abandon_frame(&mut self) {
        if self.needs_statement() {
            return self.placeholder(self.cursor.previous_end);
        }
        match self.frames.pop() {
            Some(frame) if frame.awaits == Awaits::EndOfRoutine => self.end_of_routine(),
            Some(frame) => self.finish(frame.statement),
            None => {}
        }
    }

    /// Goes back to the top level, as if every bracket had been closed.
    pub(super) fn abandon_frames(&mut self) {
        while !self.frames.is_empty() {
            self.abandon_frame();
        }
    }
}
