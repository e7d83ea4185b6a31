//! `var`, and the parameters of routines.

use nmpl_labels::Label;
use nmpl_source::Span;

use super::cursor::{MAX_ITEMS, TOO_MANY_ITEMS};
use super::names::{Meaning, Reach, Scope};
use super::{Parsed, Parser, Reported};
use crate::lexer::Token;
use crate::{Code, Diagnostic, Role, TokenKind, Variable, VariableId};

/// The most cells that the variables of one program have together.
const MAX_CELLS: u64 = 1 << 27;

/// A name, and an array's size with where it stands.
pub(super) type Slot = (Token, Option<(u64, Span)>);

impl Parser<'_> {
    /// `var slot, slot [: label] [= expr];`
    pub(super) fn variable_declaration(&mut self) -> Parsed {
        self.bump();
        let mut slots: Vec<Slot> = Vec::new();
        let read: Parsed = self.slots(&mut slots).and_then(|()| {
            let label: Option<(Label, Span)> = self.stated_label()?;
            let initial: Option<u64> = self.initial_value()?;
            // A list of any length is added at once, so the check at each batch comes too late.
            if self.program.tree.variables.len() + slots.len() > MAX_ITEMS {
                self.give_up(TOO_MANY_ITEMS);
                return Err(Reported);
            }
            for &slot in &slots {
                self.add_variable(slot, label, initial);
            }
            Ok(())
        });
        read.inspect_err(|_| slots.iter().for_each(|slot| self.excuse(slot.0)))?;
        self.end_of_declaration()
    }

    fn slots(&mut self, slots: &mut Vec<Slot>) -> Parsed {
        loop {
            let name: Token = self.expect(TokenKind::Name, "a name for the variable")?;
            slots.push((name, None));
            if self.eat(TokenKind::LeftBracket) {
                let size: (u64, Span) = self.spanned_constant()?;
                self.expect(TokenKind::RightBracket, "`]`")?;
                slots.last_mut().expect("it was just pushed").1 = Some(size);
            }
            let list_ends =
                |kind| matches!(kind, TokenKind::Colon | TokenKind::Equal | TokenKind::Semicolon);
            if !self.eat(TokenKind::Comma) || list_ends(self.kind()) {
                return Ok(());
            }
        }
    }

    /// `: label`, if it follows.
    pub(super) fn stated_label(&mut self) -> Parsed<Option<(Label, Span)>> {
        if !self.eat(TokenKind::Colon) {
            return Ok(None);
        }
        let (label, span): (Label, Span) = self.label()?;
        self.forbid_in_function(span, "a label");
        Ok(Some((label, span)))
    }

    fn initial_value(&mut self) -> Parsed<Option<u64>> {
        if self.kind() == TokenKind::Assign {
            self.report(
                Diagnostic::new(
                    Code::Syntax,
                    self.span(),
                    "an initial value follows `=`, not `:=`",
                )
                .hint("write `var x = 1;` for a constant, or `var x; x := …;` for anything else"),
            );
            self.bump();
            self.expression()?;
            self.discard_nodes();
        }
        if self.eat(TokenKind::Equal) { self.constant().map(Some) } else { Ok(None) }
    }

    pub(super) fn add_variable(
        &mut self,
        slot: Slot,
        label: Option<(Label, Span)>,
        initial: Option<u64>,
    ) {
        let (name, size): Slot = slot;
        let (role, class, scope): (Role, Reach, Scope) = match (&self.routine, label, initial) {
            (Some(open), ..) => (Role::Local(open.id), Reach::LOCAL, Scope::Routine),
            (None, None, _) => (Role::Temporary, Reach::TEMPORARY, Scope::Top),
            (None, Some(_), None) => (Role::Input, Reach::MEMORY, Scope::Top),
            (None, Some(_), Some(_)) => (Role::Initialised, Reach::MEMORY, Scope::Top),
        };
        let cells: u64 = self.reserve_cells(size.unwrap_or((1, name.span)));
        let id: VariableId = self.program.tree.variables.push(Variable {
            name: self.name_text(name),
            span: name.span,
            role,
            label: label.map_or(Label::BOTTOM, |stated| stated.0),
            label_span: label.map(|stated| stated.1),
            length: size.map(|_| cells as u32),
            initial: initial.unwrap_or(0),
        });
        let meaning: Meaning =
            if size.is_some() { Meaning::Array(id, class) } else { Meaning::Scalar(id, class) };
        self.declare(name, meaning, scope);
    }

    fn reserve_cells(&mut self, (cells, span): (u64, Span)) -> u64 {
        if cells <= MAX_CELLS - self.cells {
            self.cells += cells;
            return cells;
        }
        let message: String = format!(
            "the variables of a program can have {MAX_CELLS} (2^27) cells in all, and this needs {cells} more"
        );
        self.report(Diagnostic::new(Code::TooLarge, span, message).hint("make the arrays smaller"));
        0
    }
}

#[cfg(test)]
mod tests {
    use super::MAX_ITEMS;
    use crate::{Code, Detail, FileName, NoImports, parse};

    /// A number past the limit would be cut short in a node, and so name another variable.
    #[test]
    fn one_long_declaration_cannot_pass_the_limit_on_variables() {
        let codes = |count: usize| -> Vec<Code> {
            let names: String = (0..count).map(|n| format!("v{n},")).collect();
            let text = format!("proc p() {{ var {names}; }} var {names};");
            let name = FileName { path: "p".into(), identity: "p".into() };
            let program = parse(name, text.into(), &mut NoImports, Detail::Lean);
            program.diagnostics.as_slice().iter().map(|each| each.code).collect()
        };
        assert_eq!(codes(MAX_ITEMS / 2), []);
        assert_eq!(codes(MAX_ITEMS / 2 + 1), [Code::TooLarge]);
    }
}
