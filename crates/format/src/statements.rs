//! The layout of statements. Open blocks and `if`s wait on a stack, so nothing recurses.
//!
//! A block is a node of the tree, and decides where downgrades go, so none is added or removed.

use nmpl_frontend::TokenKind::{
    self, Assign, At, Do, Else, EndOfFile, Fn, If, LeftBrace, LeftBracket, LeftParen, PDown, Proc,
    RightBrace, RightParen, Semicolon, Then, While,
};

use crate::page::Wrap;
use crate::phrases::{Phrase, ends_statement};
use crate::printer::{Gap, Printer};

#[derive(Clone, Copy)]
struct Open {
    level: u32,
    what: What,
}

#[derive(Clone, Copy)]
enum What {
    Block,
    /// An `if` whose first branch is in braces: `else` follows the `}`.
    BracedIf,
    /// An `if` whose `else` may share the line with this number.
    ShortIf(usize),
    /// An `if` whose `else` gets a line of its own.
    LongIf,
}

struct Layout<'a> {
    printer: Printer<'a>,
    open: Vec<Open>,
    /// What comes before the next statement.
    gap: Gap,
    follows_else: bool,
}

/// Formats a text that fits the grammar. Any other text still comes to an end.
pub(crate) fn print(text: &str) -> String {
    let printer: Printer<'_> = Printer::new(text);
    let mut layout: Layout<'_> =
        Layout { printer, open: Vec::new(), gap: Gap::Statement, follows_else: false };
    while layout.kind() != EndOfFile {
        layout.step();
    }
    layout.printer.comments(0, true);
    layout.printer.page.finish()
}

impl Layout<'_> {
    fn kind(&self) -> TokenKind {
        self.printer.tokens.kind
    }

    /// Prints a simple statement, or the next piece of a compound one.
    fn step(&mut self) {
        let follows_else: bool = std::mem::take(&mut self.follows_else);
        match self.kind() {
            Semicolon => self.printer.tokens.advance(),
            LeftBrace | LeftParen => self.open_block(),
            RightBrace | RightParen => self.close_block(),
            If | While => self.guarded(follows_else),
            At | PDown => self.labelled(),
            Proc | Fn => {
                self.printer.phrase(Phrase::Head, self.gap);
                self.gap = Gap::Space;
            }
            _ => {
                self.printer.phrase(Phrase::Simple, self.gap);
                // A part of a label model, such as `view { … }`, is laid out as a block.
                if self.kind() == LeftBrace { self.gap = Gap::Space } else { self.end_simple() }
            }
        }
    }

    fn end_simple(&mut self) {
        if self.kind() == Semicolon {
            self.printer.tokens.advance();
        }
        if self.kind() != Else {
            self.printer.attach(";");
        }
        self.end_statement();
    }

    fn open_block(&mut self) {
        if self.gap == Gap::Statement {
            self.printer.replace(self.gap, "{");
        } else {
            self.printer.attach(" {");
            self.printer.tokens.advance();
        }
        self.open.push(Open { level: self.printer.level, what: What::Block });
        self.printer.level += 1;
        self.printer.at_block_start = true;
        self.gap = Gap::Statement;
    }

    fn close_block(&mut self) {
        self.printer.level = self.open.pop().map_or(0, |block| block.level);
        let is_empty: bool = std::mem::take(&mut self.printer.at_block_start);
        let has_comments: bool = !self.printer.tokens.comments.is_empty();
        self.printer.at_block_start = is_empty && has_comments;
        self.printer
            .replace(if is_empty && !has_comments { Gap::Nothing } else { Gap::Closing }, "}");
        self.end_statement();
    }

    /// The head of `if` or `while`.
    fn guarded(&mut self, follows_else: bool) {
        let (is_if, level): (bool, u32) = (self.kind() == If, self.printer.level);
        self.printer.copy(self.gap);
        let line: usize = self.printer.page.line();
        self.printer.phrase(Phrase::Head, Gap::Space);
        if matches!(self.kind(), Then | Do) {
            if matches!(self.printer.tokens.second(), LeftBrace | LeftParen) {
                self.printer.tokens.advance();
            } else {
                self.printer.copy(Gap::Space);
            }
        }
        let what: What = match self.kind() {
            LeftBrace | LeftParen => {
                self.gap = Gap::Space;
                What::BracedIf
            }
            // Indentation shows which `if` an `else` belongs to.
            If | While | At | PDown => {
                self.printer.level += 1;
                self.gap = Gap::Line;
                What::LongIf
            }
            _ => {
                self.gap = Gap::Wrappable(Wrap { cost: 1, level: level + 1 });
                if follows_else { What::LongIf } else { What::ShortIf(line) }
            }
        };
        if is_if {
            self.open.push(Open { level, what });
        }
    }

    /// The head of `at` or `pdown`.
    fn labelled(&mut self) {
        let is_at: bool = self.kind() == At;
        self.printer.copy(self.gap);
        self.gap = Gap::Space;
        if !is_at {
            // `to` is also free for a variable or a procedure.
            let tokens = &self.printer.tokens;
            if tokens.text != "to" || matches!(tokens.second(), Assign | LeftBracket) {
                return;
            }
            self.printer.copy(Gap::Space);
        }
        self.printer.phrase(Phrase::Label, Gap::Space);
        if ends_statement(self.kind()) {
            self.end_simple();
        }
    }

    /// Closes each `if` that was waiting for this statement, up to the one that has an `else`.
    fn end_statement(&mut self) {
        self.gap = Gap::Statement;
        self.printer.level = 0;
        while let Some(&Open { level, what }) = self.open.last() {
            if matches!(what, What::Block) {
                self.printer.level = level + 1;
                return;
            }
            self.open.pop();
            if self.kind() == Else {
                self.printer.level = level;
                return self.otherwise(what);
            }
        }
    }

    fn otherwise(&mut self, after: What) {
        let is_simple: bool = !matches!(
            self.printer.tokens.second(),
            If | While | At | PDown | LeftBrace | LeftParen
        );
        let gap: Gap = match after {
            _ if !self.printer.tokens.comments.is_empty() => Gap::Line,
            What::BracedIf => Gap::Space,
            What::ShortIf(line) if is_simple && line == self.printer.page.line() => {
                Gap::Wrappable(Wrap { cost: 0, level: self.printer.level })
            }
            _ => Gap::Line,
        };
        self.printer.copy(gap);
        (self.gap, self.follows_else) = (Gap::Space, true);
    }
}
