//! Fills forms with operands, in one language, and buffers the text.

use std::io::{self, Write};

use crate::forms::{self, Form};
use crate::options::{Language, Options, Shape};
use crate::random::Random;

const BUFFER_BYTES: usize = 1 << 16;
const INDENT: &[u8] = b"    ";
const LINES_PER_COMMENT: u64 = 12;
const COMMENTS: &[&str] = &[
    "Keep the running totals in range.",
    "The order of these updates matters.",
    "Fold the latest reading into the estimate.",
    "This depends on what the caller sent, so check it first.",
    "Carry the remainder over to the next round.",
];

/// A name or a number.
#[derive(Clone, Copy)]
pub(crate) enum Operand {
    Word(&'static str),
    Numbered(&'static str, u64),
    Compound(&'static str, &'static str),
    Number(u64),
}

pub(crate) struct Expression {
    pub(crate) form: &'static Form,
    pub(crate) operands: [Operand; 6],
}

pub(crate) struct Printer {
    text: Vec<u8>,
    language: Language,
    is_written: bool,
    depth: usize,
    /// Comments have their own sequence, so that they leave the statements as they are.
    comments: Random,
}

impl Printer {
    pub(crate) fn new(options: &Options) -> Printer {
        Printer {
            text: Vec::new(),
            language: options.language,
            is_written: options.shape == Shape::Written,
            depth: 0,
            comments: Random::new(!options.seed),
        }
    }

    /// Text about labels, which Lua does without.
    pub(crate) fn nmpl_only(&mut self, text: &str) {
        if self.language == Language::Nmpl {
            self.text.extend_from_slice(text.as_bytes());
        }
    }

    pub(crate) fn line(&mut self, form: &Form, operands: &[Operand]) {
        self.print_line(form, operands, None);
    }

    pub(crate) fn line_with(&mut self, form: &Form, operands: &[Operand], expression: &Expression) {
        self.print_line(form, operands, Some(expression));
    }

    /// The lines that follow are one level further in.
    pub(crate) fn indent(&mut self) {
        self.depth += 1;
    }

    /// Ends the innermost block with `form`.
    pub(crate) fn close(&mut self, form: &Form) {
        self.depth -= 1;
        self.line(form, &[]);
    }

    pub(crate) fn comment_now_and_then(&mut self) {
        if self.is_written && self.comments.one_in(LINES_PER_COMMENT) {
            let comment: &'static str = self.comments.pick::<&str>(COMMENTS);
            self.line(&forms::COMMENT, &[Operand::Word(comment)]);
        }
    }

    pub(crate) fn drain_when_full(&mut self, output: &mut dyn Write) -> io::Result<()> {
        if self.text.len() >= BUFFER_BYTES { self.drain(output) } else { Ok(()) }
    }

    pub(crate) fn drain(&mut self, output: &mut dyn Write) -> io::Result<()> {
        output.write_all(&self.text)?;
        self.text.clear();
        Ok(())
    }

    fn print_line(&mut self, form: &Form, operands: &[Operand], expression: Option<&Expression>) {
        if self.template(form).is_empty() {
            return;
        }
        if self.is_written {
            (0..self.depth).for_each(|_| self.text.extend_from_slice(INDENT));
        }
        self.fill(form, operands, expression);
        self.text.push(b'\n');
    }

    fn template(&self, form: &Form) -> &'static str {
        match self.language {
            Language::Nmpl => form.nmpl,
            Language::Lua => form.lua,
        }
    }

    fn fill(&mut self, form: &Form, operands: &[Operand], expression: Option<&Expression>) {
        let mut rest: &[u8] = self.template(form).as_bytes();
        loop {
            rest = match (rest, expression) {
                ([], _) => return,
                ([b'$', b'e', rest @ ..], Some(expression)) => {
                    self.fill(expression.form, &expression.operands, None);
                    rest
                }
                ([b'$', digit, rest @ ..], _) => {
                    self.operand(operands[usize::from(digit - b'0')]);
                    rest
                }
                ([byte, rest @ ..], _) => {
                    self.text.push(*byte);
                    rest
                }
            };
        }
    }

    fn operand(&mut self, operand: Operand) {
        let mut digits: itoa::Buffer = itoa::Buffer::new();
        let (start, end): (&str, &str) = match operand {
            Operand::Word(word) => (word, ""),
            Operand::Numbered(stem, number) => (stem, digits.format(number)),
            Operand::Compound(start, end) => (start, end),
            Operand::Number(number) => ("", digits.format(number)),
        };
        self.text.extend_from_slice(start.as_bytes());
        self.text.extend_from_slice(end.as_bytes());
    }
}
