//! Prints one token at a time, and the comments before it.
//!
//! Of the old layout, only two things are read: whether a comment began its line, and where there
//! was a blank line. Both come out as they went in, which is what makes formatting stable.

use crate::page::{Page, Wrap};
use crate::tokens::{Comment, Distance, Tokens};

/// What the style puts before a token.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Gap {
    Nothing,
    Space,
    Wrappable(Wrap),
    /// A new line within a statement.
    Line,
    /// A new line between statements, where a blank line is kept.
    Statement,
    /// A new line that closes a block, after the block's last comments.
    Closing,
}

pub(crate) struct Printer<'a> {
    pub(crate) tokens: Tokens<'a>,
    pub(crate) page: Page,
    /// The indentation of the statement at hand.
    pub(crate) level: u32,
    /// No blank line is kept at the start of a block.
    pub(crate) at_block_start: bool,
}

impl<'a> Printer<'a> {
    pub(crate) fn new(text: &'a str) -> Printer<'a> {
        Printer {
            tokens: Tokens::new(text),
            page: Page::like(text),
            level: 0,
            at_block_start: true,
        }
    }

    /// The indentation of the rest of a statement: more than that of a body, to tell them apart.
    pub(crate) fn continuation(&self) -> u32 {
        self.level + 2
    }

    /// Prints the token at hand.
    pub(crate) fn copy(&mut self, gap: Gap) {
        self.replace(gap, self.tokens.text);
    }

    /// Prints `text` for the token at hand.
    pub(crate) fn replace(&mut self, gap: Gap, text: &str) {
        if self.tokens.comments.is_empty() {
            self.plain_gap(gap);
        } else {
            self.commented_gap(gap, text);
        }
        self.page.token(text);
        self.tokens.distance = Distance::Beside;
        self.tokens.advance();
    }

    /// Prints punctuation that belongs to the last token, ahead of any comments.
    pub(crate) fn attach(&mut self, text: &str) {
        self.page.token(text);
    }

    fn plain_gap(&mut self, gap: Gap) {
        match gap {
            Gap::Nothing => {}
            Gap::Space => self.page.space(),
            Gap::Wrappable(wrap) => self.page.wrappable_space(wrap),
            Gap::Line | Gap::Closing => self.new_line(self.level, Distance::Below),
            Gap::Statement => self.new_line(self.level, self.tokens.distance),
        }
    }

    fn new_line(&mut self, level: u32, distance: Distance) {
        let at_block_start: bool = std::mem::take(&mut self.at_block_start);
        self.page.new_line(level, distance == Distance::AfterBlankLine && !at_block_start);
    }

    #[cold]
    fn commented_gap(&mut self, gap: Gap, token: &str) {
        let level: u32 = match gap {
            Gap::Nothing | Gap::Space => self.continuation(),
            Gap::Wrappable(wrap) => wrap.level,
            Gap::Line | Gap::Statement => self.level,
            Gap::Closing => self.level + 1,
        };
        let ends_line: bool = self.tokens.comments.last().is_some_and(|last| last.ends_line);
        let began_line: bool = self.comments(level, matches!(gap, Gap::Statement | Gap::Closing));
        let stays_in_front: bool = began_line && self.tokens.distance == Distance::Beside;
        match gap {
            Gap::Line | Gap::Statement if stays_in_front => self.page.space(),
            Gap::Line | Gap::Statement | Gap::Closing => self.plain_gap(gap),
            _ if ends_line || began_line && !stays_in_front => self.page.new_line(level, false),
            _ if matches!(token, ")" | "]") => {}
            _ => self.page.space(),
        }
    }

    /// Prints the waiting comments. Returns whether any of them began a line.
    pub(crate) fn comments(&mut self, level: u32, keeps_blank_lines: bool) -> bool {
        let mut began_line: bool = false;
        for Comment { text, ends_line, distance } in std::mem::take(&mut self.tokens.comments) {
            if distance > Distance::Beside {
                self.new_line(level, if keeps_blank_lines { distance } else { Distance::Below });
                began_line = true;
            } else if ends_line {
                self.page.space();
                self.page.align_here();
            } else if !self.page.ends_in_bracket() {
                self.page.space();
            }
            self.page.comment(text);
        }
        began_line
    }
}
