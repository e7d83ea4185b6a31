//! Statements that start with a name: assignments, data downgrades and procedure calls.

use nmpl_source::Span;

use super::expressions::is_binary;
use super::misuse::Use;
use super::names::{Meaning, Reach};
use super::{Parsed, Parser, Reported};
use crate::lexer::Token;
use crate::{Code, Diagnostic, Kind, Op, StatementId, TokenKind, VariableId};

impl Parser<'_> {
    #[inline(always)]
    pub(super) fn after_name(&mut self, name: Token) {
        let kind: Parsed<Kind> = match self.kind() {
            TokenKind::Assign => self.assignment(name),
            TokenKind::LeftBracket => self.cell_assignment(name),
            TokenKind::LeftParen => self.procedure_call(name),
            _ if self.label_declaration(name) => return,
            _ => Err(self.wrong_assignment(name)),
        };
        self.end_simple(kind, name.span);
    }

    /// Adds a statement that has no children, and reads its `;`.
    #[inline(always)]
    pub(super) fn end_simple(&mut self, kind: Parsed<Kind>, first: Span) {
        let Ok(kind) = kind else {
            self.skip_statement();
            return self.placeholder(first.start);
        };
        let id: StatementId = self.push_statement(kind, first.start);
        if !self.eat(TokenKind::Semicolon) {
            self.without_semicolon();
        }
        if kind == Kind::Return {
            self.close_statement(id);
            let end: u32 = self.cursor.previous_end;
            self.require_last(first);
            self.cursor.previous_end = end;
        }
        self.finish(id);
    }

    #[inline(always)]
    fn assignment(&mut self, name: Token) -> Parsed<Kind> {
        self.bump();
        let meaning: Meaning = self.meaning(name);
        self.note_use(name, meaning);
        match meaning {
            Meaning::Scalar(id, class) if self.reach.covers(class) => {
                if matches!(self.kind(), TokenKind::Declassify | TokenKind::Endorse) {
                    return self.downgrade(name, id, class);
                }
                self.expression()?;
                Ok(Kind::Assign(id))
            }
            _ => {
                self.misuse(name, Use::Write);
                self.ignored_value()
            }
        }
    }

    /// Reads the right side of an assignment that has no target.
    #[cold]
    fn ignored_value(&mut self) -> Parsed<Kind> {
        let _ = self.eat(TokenKind::Declassify) || self.eat(TokenKind::Endorse);
        self.expression()?;
        self.discard_nodes();
        Ok(Kind::Skip)
    }

    #[inline(never)]
    fn downgrade(&mut self, name: Token, id: VariableId, class: Reach) -> Parsed<Kind> {
        if self.reach == Reach::FUNCTION {
            self.forbid_in_function(self.span(), "a downgrade");
            return self.ignored_value();
        }
        if class != Reach::MEMORY {
            let is: &str =
                if class == Reach::LOCAL { "is local to its procedure" } else { "has no label" };
            return self.wrong_target(name.span, &format!("`{}` {is}", self.name_text(name)));
        }
        let word: TokenKind = self.bump().kind;
        self.expression()?;
        Ok(if word == TokenKind::Declassify { Kind::Declassify(id) } else { Kind::Endorse(id) })
    }

    #[cold]
    fn wrong_target(&mut self, target: Span, caption: &str) -> Parsed<Kind> {
        let word: &str = self.text(self.span());
        let message: String =
            format!("`{word}` must write to a labelled top-level variable, so that it is an event");
        let hint: String = self.downgrade_first();
        self.report(
            Diagnostic::new(Code::DowngradeTarget, target, message).caption(caption).hint(hint),
        );
        self.ignored_value()
    }

    #[inline(never)]
    fn cell_assignment(&mut self, name: Token) -> Parsed<Kind> {
        self.bump();
        self.note_use(name, self.meaning(name));
        let array: Option<VariableId> = self.array(name, Use::WriteCell);
        self.expression()?;
        self.expect(TokenKind::RightBracket, "an operator or `]`")?;
        let target: Span = self.span_from(name.span.start);
        if !self.eat(TokenKind::Assign) {
            return Err(self.wrong_assignment(Token { span: target, ..name }));
        }
        if matches!(self.kind(), TokenKind::Declassify | TokenKind::Endorse) {
            return self.wrong_target(target, "this is a cell of an array");
        }
        let Some(array) = array else { return self.ignored_value() };
        self.expression()?;
        Ok(Kind::AssignCell(array))
    }

    #[inline(never)]
    fn procedure_call(&mut self, name: Token) -> Parsed<Kind> {
        self.bump();
        let meaning: Meaning = self.meaning(name);
        self.note_use(name, meaning);
        let mut arguments: u32 = 0;
        while self.kind() != TokenKind::RightParen {
            let start: u32 = self.span().start;
            self.expression()?;
            self.emit(Op::Argument, 0, self.span_from(start));
            arguments += 1;
            if !self.eat(TokenKind::Comma) {
                break;
            }
        }
        self.expect(TokenKind::RightParen, "an operator, `,` or `)`")?;
        match meaning {
            Meaning::Procedure(id) if self.reach != Reach::FUNCTION => {
                if self.call_fits(id, arguments, self.span_from(name.span.start)) {
                    return Ok(Kind::Call(id));
                }
            }
            _ => self.misuse(name, Use::CallAsStatement),
        }
        self.discard_nodes();
        Ok(Kind::Skip)
    }

    /// Says what to write instead of `x = 1`, `x += 1`, `x++` or `let x`.
    #[cold]
    fn wrong_assignment(&mut self, target: Token) -> Reported {
        let name: String = super::recovery::shortened(self.text(target.span));
        let operator: Token = self.cursor.token;
        let symbol: String = self.text(operator.span).to_owned();
        if !is_binary(operator.kind) {
            let mut diagnostic: Diagnostic = self.surprise(&format!("`:=` after `{name}`"));
            if let Some(hint) = foreign_word(&name) {
                let message: String = format!("`{name}` is not a word of this language");
                diagnostic = Diagnostic::new(Code::Syntax, target.span, message).hint(hint);
                if operator.kind == TokenKind::Name {
                    self.excuse(operator);
                }
            } else if let Some(keyword) = misspelt_keyword(&name) {
                diagnostic = diagnostic.hint(format!("did you mean `{keyword}`?"));
            }
            return self.report(diagnostic);
        }
        self.bump();
        let is_adjacent: bool = self.span().start == operator.span.end;
        let (span, instead): (Span, String) = match (operator.kind, self.kind()) {
            (TokenKind::Plus | TokenKind::Minus, second)
                if second == operator.kind && is_adjacent =>
            {
                (operator.span.to(self.span()), format!("{name} := {name} {symbol} 1"))
            }
            (_, TokenKind::Equal) if is_adjacent => {
                (operator.span.to(self.span()), format!("{name} := {name} {symbol} …"))
            }
            _ => (operator.span, format!("{name} := …")),
        };
        let message: String =
            format!("an assignment is written with `:=`, not `{}`", self.text(span));
        self.report(
            Diagnostic::new(Code::WrongAssignment, span, message)
                .hint(format!("write `{instead}`")),
        )
    }
}

/// What to write for a word that starts a statement in other languages.
fn foreign_word(word: &str) -> Option<&'static str> {
    Some(match word {
        "let" | "int" | "local" | "val" | "bool" | "auto" => "declare a variable with `var`",
        "def" | "func" | "function" | "fun" | "void" | "procedure" => {
            "declare a function with `fn`, and a procedure with `proc`"
        }
        "elif" | "elseif" | "elsif" => "write `else if`",
        "loop" | "repeat" | "until" | "foreach" => "write a loop as `while GUARD { … }`",
        "switch" | "match" | "case" => "choose with `if … else if …`",
        "include" | "use" | "require" => "bring in a file with `import \"file.nmpl\";`",
        _ => return None,
    })
}

fn misspelt_keyword(word: &str) -> Option<&'static str> {
    let keywords =
        TokenKind::KEYWORDS.iter().map(|each| each.0).chain(super::labels::DECLARING_WORDS);
    let word: String = word.to_lowercase();
    keywords.filter(|_| word.len() > 2).find(|keyword| strsim::osa_distance(keyword, &word) <= 1)
}
