//! The parser's place in one file.

use std::sync::Arc;

use nmpl_labels::{Label, MAX_NAME_BYTES};
use nmpl_source::{FileId, Span};

use super::names::Symbol;
use super::{Parsed, Parser};
use crate::lexer::{Batch, Token, TokenStream, is_bidirectional};
use crate::{Code, Diagnostic, Diagnostics, FileName, TokenKind};

/// The most statements, variables and large numbers, each. With one more batch they still fit the
/// operand of a node. Unit tests have a limit that they can reach.
pub(super) const MAX_ITEMS: usize = if cfg!(test) { 100 } else { 60_000_000 };
pub(super) const TOO_MANY_ITEMS: &str =
    "it has more than 60 million statements, variables, names or large numbers";

/// The most statements or brackets that are open at once.
const MAX_NESTING: usize = 10_000_000;

pub(super) struct Cursor {
    pub(super) token: Token,
    /// The end of the token before.
    pub(super) previous_end: u32,
    batch: Batch,
    next: usize,
    stream: Option<TokenStream>,
    /// What each of the file's own numbers for names stands for.
    symbols: Vec<Symbol>,
    pub(super) name: FileName,
    /// The label that the file was imported at, and where the import says so.
    pub(super) imported_at: Option<(Label, Span)>,
}

impl Cursor {
    pub(super) fn closed(name: FileName) -> Cursor {
        Cursor {
            token: Token { kind: TokenKind::EndOfFile, value: 0, span: Span::default() },
            previous_end: 0,
            batch: Batch::default(),
            next: 0,
            stream: None,
            symbols: Vec::new(),
            name,
            imported_at: None,
        }
    }

    pub(super) fn close(&mut self) {
        self.token.kind = TokenKind::EndOfFile;
        self.next = self.batch.tokens.len();
        self.stream = None;
    }

    #[inline(always)]
    pub(super) fn symbol(&self, name: Token) -> Symbol {
        self.symbols[name.value as usize]
    }
}

impl Parser<'_> {
    /// Starts to read a file with a cursor that is closed.
    pub(super) fn start_file(&mut self, file: FileId) {
        let text: Arc<String> = self.program.sources.file(file).text().clone();
        let base: u32 = self.program.sources.file(file).base();
        self.warn_of_overrides(&text, base);
        self.cursor.token =
            Token { kind: TokenKind::Semicolon, value: 0, span: Span::new(base, base) };
        self.cursor.stream = Some(TokenStream::new(text, base));
        self.bump();
    }

    #[inline(always)]
    pub(super) fn kind(&self) -> TokenKind {
        self.cursor.token.kind
    }

    #[inline(always)]
    pub(super) fn span(&self) -> Span {
        self.cursor.token.span
    }

    /// From `start` to the end of the last token taken.
    pub(super) fn span_from(&self, start: u32) -> Span {
        Span::new(start, self.cursor.previous_end.max(start))
    }

    pub(super) fn text(&self, span: Span) -> &str {
        self.program.sources.slice(span)
    }

    /// Takes the token at hand. The end of the file stays.
    #[inline(always)]
    pub(super) fn bump(&mut self) -> Token {
        let cursor: &mut Cursor = &mut self.cursor;
        let taken: Token = cursor.token;
        cursor.previous_end = taken.span.end;
        match cursor.batch.tokens.get(cursor.next) {
            Some(&next) => {
                cursor.token = next;
                cursor.next += 1;
            }
            None => self.next_batch(),
        }
        taken
    }

    #[inline(always)]
    pub(super) fn skip(&mut self) {
        self.bump();
    }

    #[inline(always)]
    pub(super) fn eat(&mut self, kind: TokenKind) -> bool {
        let found: bool = self.kind() == kind;
        if found {
            self.bump();
        }
        found
    }

    #[inline]
    pub(super) fn expect(&mut self, kind: TokenKind, wanted: &str) -> Parsed<Token> {
        if self.kind() == kind { Ok(self.bump()) } else { Err(self.unexpected(wanted)) }
    }

    /// Whether the token at hand is the first on its line.
    pub(super) fn starts_line(&self) -> bool {
        let start: u32 = self.span().start;
        self.text(Span::new(self.cursor.previous_end.min(start), start)).contains(['\n', '\r'])
    }

    #[cold]
    #[inline(never)]
    fn next_batch(&mut self) {
        let cursor: &mut Cursor = &mut self.cursor;
        let Some(stream) =
            cursor.stream.as_mut().filter(|_| cursor.token.kind != TokenKind::EndOfFile)
        else {
            return;
        };
        stream.advance(&mut cursor.batch);
        (cursor.token, cursor.next) = (cursor.batch.tokens[0], 1);
        let mut too_long: Option<Span> = None;
        for &span in &cursor.batch.new_names {
            let symbol: Symbol = self.names.intern(self.program.sources.slice(span));
            cursor.symbols.push(symbol);
            if self.names.text(symbol).len() > MAX_NAME_BYTES {
                too_long.get_or_insert(span);
            }
        }

        let tree = &self.program.tree;
        let items: usize =
            tree.statements.len().max(tree.variables.len()).max(tree.large_numbers.len());
        if let Some(span) = too_long {
            cursor.token.span = span;
            self.give_up(&format!("a name has more than {MAX_NAME_BYTES} bytes"));
        } else if items.max(self.names.len()) > MAX_ITEMS {
            self.give_up(TOO_MANY_ITEMS);
        } else if self.frames.len().max(self.pending.len()) > MAX_NESTING {
            self.give_up("it nests more than 10 million deep");
        }
    }

    fn warn_of_overrides(&mut self, text: &str, base: u32) {
        // Each of them starts with this byte in UTF-8.
        let characters = memchr::memchr_iter(0xe2, text.as_bytes())
            .filter_map(|offset| Some((offset as u32, text[offset..].chars().next()?)));
        for (offset, character) in
            characters.filter(|each| is_bidirectional(each.1)).take(Diagnostics::LIMIT)
        {
            let span: Span = Span::new(base + offset, base + offset + character.len_utf8() as u32);
            let message: String = format!(
                "U+{:04X} changes the direction of the text around it",
                u32::from(character)
            );
            self.report(
                Diagnostic::new(Code::Bidirectional, span, message)
                    .caption("an editor may show this line in another order than it runs")
                    .hint("remove the character"),
            );
        }
    }
}
