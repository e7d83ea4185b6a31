//! What stands between operators: numbers, names, and the brackets that open before them.

use std::num::IntErrorKind;

use nmpl_source::Span;

use super::expressions::{Bracket, Pending};
use super::misuse::Use;
use super::names::{Meaning, Reach};
use super::{Parsed, Parser};
use crate::lexer::{Token, parse_number};
use crate::{Code, Diagnostic, Node, Op, RoutineId, TokenKind, VariableId};

impl Parser<'_> {
    /// Reads up to and including the next number or variable.
    #[inline(always)]
    pub(super) fn operand(&mut self) -> Parsed {
        loop {
            let token: Token = self.cursor.token;
            let is_complete: bool = if token.kind == TokenKind::Name {
                self.bump();
                match self.meaning(token) {
                    meaning @ Meaning::Scalar(id, class)
                        if self.reach.covers(class)
                            && !matches!(
                                self.kind(),
                                TokenKind::LeftParen | TokenKind::LeftBracket
                            ) =>
                    {
                        self.note_use(token, meaning);
                        self.emit(Op::Variable, id.as_u32(), token.span);
                        true
                    }
                    meaning => self.other_name(token, meaning)?,
                }
            } else if token.kind == TokenKind::Number && token.value != Token::UNREAD {
                self.bump();
                self.emit(Op::Number, token.value, token.span);
                true
            } else if token.kind == TokenKind::LeftParen {
                self.bump();
                self.pending.push(Pending::bracket(Bracket::Group, token.span));
                false
            } else {
                self.rare_operand(token)?
            };
            if is_complete {
                return Ok(());
            }
        }
    }

    /// Gives `false` if the name only opens a bracket.
    #[inline(never)]
    fn other_name(&mut self, name: Token, meaning: Meaning) -> Parsed<bool> {
        if self.eat(TokenKind::LeftParen) {
            return self.open_call(name, meaning);
        }
        self.note_use(name, meaning);
        if self.eat(TokenKind::LeftBracket) {
            let array: Option<VariableId> = self.array(name, Use::ReadCell);
            self.pending
                .push(Pending::bracket(Bracket::Cell(array), self.span_from(name.span.start)));
            return Ok(false);
        }
        match meaning {
            Meaning::Constant(index) => {
                self.emit_number(self.program.details.constants[index as usize].value, name.span);
            }
            _ => self.misuse(name, Use::Read),
        }
        Ok(true)
    }

    pub(super) fn array(&mut self, name: Token, usage: Use) -> Option<VariableId> {
        match self.meaning(name) {
            Meaning::Array(id, class) if self.reach.covers(class) || usage == Use::Length => {
                Some(id)
            }
            _ => {
                self.misuse(name, usage);
                None
            }
        }
    }

    fn open_call(&mut self, name: Token, meaning: Meaning) -> Parsed<bool> {
        let on_array: bool = self.kind() == TokenKind::Name
            && matches!(self.meaning(self.cursor.token), Meaning::Array(..));
        if (on_array || !matches!(meaning, Meaning::Function(_))) && self.text(name.span) == "len" {
            return self.length(name.span).map(|()| true);
        }
        self.note_use(name, meaning);
        let function: Option<RoutineId> = match meaning {
            Meaning::Function(id) if self.reach != Reach::CONSTANT => Some(id),
            _ => {
                self.misuse(name, Use::CallForValue);
                None
            }
        };
        let is_complete: bool = self.eat(TokenKind::RightParen);
        let span: Span = self.span_from(name.span.start);
        if is_complete {
            self.emit_call(function, 0, span);
        } else {
            self.pending.push(Pending::bracket(Bracket::Call(function, 0), span));
        }
        Ok(is_complete)
    }

    /// An array's length is part of the program's text, so it is a number with no label.
    fn length(&mut self, word: Span) -> Parsed {
        let name: Token = self.expect(TokenKind::Name, "the name of an array")?;
        self.expect(TokenKind::RightParen, "`)`")?;
        self.note_use(name, self.meaning(name));
        if let Some(array) = self.array(name, Use::Length) {
            let length: u32 = self.program.tree.variables[array].length.unwrap_or(0);
            self.emit_number(length.into(), self.span_from(word.start));
        }
        Ok(())
    }

    fn emit_number(&mut self, value: u64, span: Span) {
        if value <= u64::from(Node::MAX_OPERAND) {
            return self.emit(Op::Number, value as u32, span);
        }
        self.emit(Op::LargeNumber, self.program.tree.large_numbers.len() as u32, span);
        self.program.tree.large_numbers.push(value);
    }

    #[inline(never)]
    fn rare_operand(&mut self, token: Token) -> Parsed<bool> {
        let span: Span = token.span;
        match token.kind {
            TokenKind::True => self.emit(Op::Number, 1, span),
            TokenKind::False => self.emit(Op::Number, 0, span),
            TokenKind::Bang => self.pending.push(Pending::not(span)),
            TokenKind::Number => match parse_number(self.text(span)) {
                Ok(value) => self.emit_number(value, span),
                Err(error) => self.mistake(bad_number(error, span)),
            },
            TokenKind::Minus => self.mistake(
                Diagnostic::new(Code::BadNumber, span, "there are no negative numbers")
                    .caption("values run from 0 to 2^64 - 1")
                    .hint("write a difference as `a - b`, which stops at 0, or keep the sign in a variable of its own"),
            ),
            TokenKind::Declassify | TokenKind::Endorse => self.mistake(self.misplaced_downgrade()),
            _ => return Err(self.unexpected("an expression")),
        }
        self.bump();
        Ok(matches!(token.kind, TokenKind::True | TokenKind::False | TokenKind::Number))
    }

    fn mistake(&mut self, diagnostic: Diagnostic) {
        self.mistakes += 1;
        self.report(diagnostic);
    }

    pub(super) fn misplaced_downgrade(&self) -> Diagnostic {
        let word: &str = self.text(self.span());
        let message: String = format!("`{word}` must be the whole right side of an assignment");
        Diagnostic::new(Code::MisplacedDowngrade, self.span(), message)
            .caption("each downgrade is an event, so it needs a variable of its own")
            .hint(self.downgrade_first())
    }

    /// What to write for the `declassify` or `endorse` at hand, where it cannot stand.
    pub(super) fn downgrade_first(&self) -> String {
        let word: &str = self.text(self.span());
        let (name, label): (&str, &str) = if self.kind() == TokenKind::Declassify {
            ("released", "public")
        } else {
            ("endorsed", "trusted")
        };
        format!(
            "declare `var {name}: {label};` at the top level, write `{name} := {word} …;` before this, and use `{name}` here"
        )
    }
}

fn bad_number(error: IntErrorKind, span: Span) -> Diagnostic {
    match error {
        IntErrorKind::PosOverflow => {
            Diagnostic::new(Code::BadNumber, span, "this number is too large")
                .hint(format!("the largest value is 2^64 - 1, which is {}", u64::MAX))
        }
        _ => Diagnostic::new(Code::BadNumber, span, "this is not a number")
            .hint("write a number as `1_000`, `0xff` or `0b101`; a name cannot start with a digit"),
    }
}
