//! `proc`, `fn` and `return`.

use nmpl_labels::Label;
use nmpl_source::Span;

use super::names::{Meaning, Reach, Scope, Symbol};
use super::statements::{Awaits, Frame};
use super::{Parsed, Parser};
use crate::lexer::Token;
use crate::{
    Code, Diagnostic, Kind, LabelId, Routine, RoutineId, RoutineKind, StatementId, TokenKind, Tree,
};

/// The routine whose body is being read.
pub(super) struct OpenRoutine {
    pub(super) id: RoutineId,
    pub(super) start: u32,
    /// `None` if its name is taken or its head is broken, so that it cannot be called.
    symbol: Option<Symbol>,
    has_return: bool,
}

impl Parser<'_> {
    /// Reads up to the `{` of the body, and leaves the body's statements to the main loop.
    pub(super) fn open_routine(&mut self) -> Parsed {
        let keyword: Token = self.bump();
        let start: u32 = keyword.span.start;
        let (kind, reach): (RoutineKind, Reach) = match keyword.kind {
            TokenKind::Fn => (RoutineKind::Function, Reach::FUNCTION),
            _ => (RoutineKind::Procedure, Reach::PROCEDURE),
        };
        let name: Token = self.expect(TokenKind::Name, "a name for the routine")?;
        let first: u32 = self.program.tree.variables.len() as u32;
        let id: RoutineId = self.program.tree.routines.push(Routine {
            name: self.name_text(name),
            span: name.span,
            kind,
            definition: self.program.tree.statements.next_key(),
            variables: first..first,
            parameter_count: 0,
            imported_at: self.cursor.imported_at,
            origin: Label::BOTTOM,
            loops: false,
            downgrades_data: false,
            steps: Some(0),
        });
        let is_new: bool = self.declare(name, Meaning::Unfinished(id), Scope::Top);
        let symbol: Option<Symbol> = is_new.then(|| self.cursor.symbol(name));
        self.routine = Some(OpenRoutine { id, start, symbol, has_return: false });
        self.reach = reach;

        let head: Parsed = self.parameters(kind);
        self.program.tree.routines[id].parameter_count =
            self.program.tree.variables.len() as u32 - first;
        let definition: StatementId = self.push_statement(Kind::Define(id), start);
        if let Err(reported) = head {
            if let Some(symbol) = self.routine.as_mut().and_then(|open| open.symbol.take()) {
                self.names.bind(symbol, Meaning::Excused, Scope::Top);
            }
            self.push_statement(Kind::Block, start);
            self.close_routine(definition);
            return Err(reported);
        }

        let brace: u32 = self.bump().span.start;
        if let (Some((label, _)), RoutineKind::Procedure) = (self.cursor.imported_at, kind) {
            let label: LabelId = self.program.tree.labels.push(label);
            self.push_statement(Kind::At(label), brace);
        }
        let statement: StatementId = self.push_statement(Kind::Block, brace);
        self.frames.push(Frame { awaits: Awaits::EndOfRoutine, statement });
        Ok(())
    }

    fn parameters(&mut self, kind: RoutineKind) -> Parsed {
        self.expect(TokenKind::LeftParen, "`(`")?;
        while self.kind() != TokenKind::RightParen {
            let name: Token = self.expect(TokenKind::Name, "a parameter or `)`")?;
            let label: Option<(Label, Span)> = self.stated_label()?;
            if label.is_none() && kind == RoutineKind::Procedure {
                let text: &str = &self.name_text(name);
                self.report(
                    Diagnostic::new(
                        Code::Syntax,
                        name.span,
                        "a procedure's parameter needs a label",
                    )
                    .hint(format!("say what callers may pass, as in `{text}: secret`")),
                );
            }
            self.add_variable((name, None), label, None);
            if !self.eat(TokenKind::Comma) {
                break;
            }
        }
        self.expect(TokenKind::RightParen, "`,` or `)`")?;
        if self.kind() == TokenKind::LeftBrace { Ok(()) } else { Err(self.unexpected("`{`")) }
    }

    /// Called at the `}` of a body.
    pub(super) fn end_of_routine(&mut self) {
        let Some(open) = &self.routine else { return };
        let routine: &Routine = &self.program.tree.routines[open.id];
        let definition: StatementId = routine.definition;
        if routine.kind == RoutineKind::Function
            && !open.has_return
            && self.kind() == TokenKind::RightBrace
        {
            let message: String = format!("the function `{}` returns nothing", routine.name);
            self.report(
                Diagnostic::new(Code::MisplacedReturn, self.span(), message)
                    .hint("end it with `return …;`, or make it a `proc`"),
            );
        }
        self.eat(TokenKind::RightBrace);
        self.close_routine(definition);
    }

    fn close_routine(&mut self, definition: StatementId) {
        let Some(OpenRoutine { id, symbol, .. }) = self.routine.take() else { return };
        let mut statement: StatementId = definition;
        loop {
            self.close_statement(statement);
            if self.program.tree.statements[statement].kind() == Kind::Block {
                break;
            }
            statement = statement.next();
        }
        self.program.tree.routines[id].variables.end = self.program.tree.variables.len() as u32;
        self.summarise(id);
        self.names.leave(Scope::Routine);
        self.reach = Reach::MAIN;
        if let Some(symbol) = symbol {
            let meaning: Meaning = match self.program.tree.routines[id].kind {
                RoutineKind::Function => Meaning::Function(id),
                RoutineKind::Procedure => Meaning::Procedure(id),
            };
            self.names.bind(symbol, meaning, Scope::Top);
        }
    }

    /// Records what the routine and all that it calls may do.
    fn summarise(&mut self, id: RoutineId) {
        let tree: &Tree = &self.program.tree;
        let routine: &Routine = &tree.routines[id];
        let mut origin: Label = routine.imported_at.map_or(Label::BOTTOM, |imported| imported.0);
        let (mut loops, mut downgrades_data): (bool, bool) = (false, false);
        for statement in tree.subtree(routine.definition) {
            match tree.statements[statement].kind() {
                Kind::While => loops = true,
                Kind::Declassify(_) | Kind::Endorse(_) => downgrades_data = true,
                Kind::Call(callee) => {
                    loops |= tree.routines[callee].loops;
                    downgrades_data |= tree.routines[callee].downgrades_data;
                }
                _ => {}
            }
            if tree.statements[statement].calls_function() {
                for function in tree.functions_called(tree.expressions(statement)) {
                    loops |= function.loops;
                    origin = self.program.model.join(origin, function.origin);
                }
            }
        }
        let steps: Option<u64> = super::steps::of_call(tree, routine);
        let routine: &mut Routine = &mut self.program.tree.routines[id];
        (routine.loops, routine.downgrades_data, routine.steps) = (loops, downgrades_data, steps);
        if routine.kind == RoutineKind::Function {
            routine.origin = origin;
        }
    }

    /// `return expr`, which only the end of a function may have.
    pub(super) fn return_statement(&mut self) -> Parsed<Kind> {
        let keyword: Span = self.bump().span;
        let in_function: bool = self.reach == Reach::FUNCTION;
        if let Some(open) = &mut self.routine {
            open.has_return = true;
        }
        if !in_function {
            return Err(self.report(
                Diagnostic::new(Code::MisplacedReturn, keyword, "only a function can `return`")
                    .hint("to leave early, put the rest under an `if`; to give a result, assign it to a labelled variable"),
            ));
        }
        self.expression()?;
        Ok(Kind::Return)
    }

    /// Called after the `;` of a `return`.
    pub(super) fn require_last(&mut self, keyword: Span) {
        let in_body: bool =
            self.frames.last().is_some_and(|frame| frame.awaits == Awaits::EndOfRoutine);
        while in_body && self.eat(TokenKind::Semicolon) {}
        if !in_body || !matches!(self.kind(), TokenKind::RightBrace | TokenKind::EndOfFile) {
            self.report(
                Diagnostic::new(Code::MisplacedReturn, keyword, "a function cannot `return` early")
                    .hint("declare `var result;`, assign to it in each branch, and end the function with `return result;`"),
            );
        }
    }

    pub(super) fn forbid_in_function(&mut self, span: Span, what: &str) {
        if self.reach == Reach::FUNCTION {
            let message: String =
                format!("a function only computes a value, so it cannot have {what}");
            self.report_garbling(Diagnostic::new(Code::ImpureFunction, span, message).hint(
                "remove it, since a call takes its label from its arguments; or make this a `proc`",
            ));
        }
    }
}
