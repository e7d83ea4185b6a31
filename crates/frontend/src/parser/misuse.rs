//! Errors about a name that is unknown, out of reach, or used as what it is not.

use std::sync::Arc;

use nmpl_source::Span;

use super::Parser;
use super::names::{Meaning, Reach};
use crate::lexer::Token;
use crate::{Code, Diagnostic, Routine, RoutineId, TokenKind};

/// How a name is used.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Use {
    Read,
    ReadCell,
    Write,
    WriteCell,
    Length,
    CallForValue,
    CallAsStatement,
}

impl Parser<'_> {
    /// Says why the name cannot be used so.
    #[cold]
    #[inline(never)]
    pub(super) fn misuse(&mut self, name: Token, usage: Use) {
        self.mistakes += 1;
        let meaning: Meaning = self.meaning(name);
        let text: Arc<str> = self.name_text(name);
        let (code, message, hint): (Code, String, String) = match meaning {
            Meaning::Excused => return,
            Meaning::Unknown => return self.unknown(name, usage),
            Meaning::Unfinished(_) => (
                Code::Recursion,
                format!("`{text}` uses itself, but nothing can be recursive"),
                "write the repetition with `while`, where the types can see that it may hang"
                    .into(),
            ),
            Meaning::Scalar(_, class) | Meaning::Array(_, class)
                if !self.reach.covers(class) && usage != Use::Length =>
            {
                self.out_of_reach(&text)
            }
            Meaning::Function(_) if usage == Use::CallForValue => self.out_of_reach(&text),
            Meaning::Procedure(_) if usage == Use::CallAsStatement => (
                Code::ImpureFunction,
                format!(
                    "a function only computes a value, so it cannot call the procedure `{text}`"
                ),
                format!("call `{text}` where this function is called, or make this a `proc`"),
            ),
            _ => wrong_kind(&text, meaning, usage),
        };
        // One change mends all uses of the name in this routine.
        if matches!(code, Code::ImpureFunction | Code::TemporaryInProcedure)
            && let Some(open) = &self.routine
            && self.program.diagnostics.as_slice().iter().any(|earlier| {
                earlier.message == message
                    && (open.start..name.span.start).contains(&earlier.span.start)
            })
        {
            return;
        }
        let mut diagnostic: Diagnostic = Diagnostic::new(code, name.span, message).hint(hint);
        if let Some(declared) = self.declaration_of(meaning) {
            diagnostic = diagnostic.note(declared, format!("`{text}` is declared here"));
        }
        self.report(diagnostic);
    }

    fn out_of_reach(&self, name: &str) -> (Code, String, String) {
        match self.reach {
            Reach::CONSTANT => (
                Code::NotConstant,
                format!("this value must be constant, so it cannot use `{name}`"),
                "use only numbers and constants here; to start a variable from other data, declare it \
                 without `=` and then assign to it with `:=`"
                    .into(),
            ),
            Reach::FUNCTION => (
                Code::ImpureFunction,
                format!("a function only computes a value from its parameters, so it cannot use `{name}`"),
                "pass the value as an argument, or make this a `proc`".into(),
            ),
            _ => (
                Code::TemporaryInProcedure,
                format!("a procedure cannot use `{name}`, a top-level variable without a label"),
                format!("give `{name}` a label, pass it as an argument, or declare it inside the procedure"),
            ),
        }
    }

    fn unknown(&mut self, name: Token, usage: Use) {
        if self.text(name.span) == "not"
            && matches!(self.kind(), TokenKind::Name | TokenKind::Number)
        {
            let message: &str = "`not` is not a word of this language";
            self.report(Diagnostic::new(Code::Syntax, name.span, message).hint("write `!`"));
            return;
        }
        self.excuse(name);
        if self.lacks_declarations {
            return;
        }
        if self.program.diagnostics.is_full() {
            return self.program.diagnostics.omit(1);
        }
        let text: Arc<str> = self.name_text(name);
        let mut diagnostic: Diagnostic =
            Diagnostic::new(Code::UnknownName, name.span, format!("`{text}` is not declared"));
        let constants = &self.program.details.constants;
        if let Some(private) = constants.iter().find(|each| each.private && each.name == text) {
            diagnostic = diagnostic
                .note(private.span, "this constant is private to a file imported `at` a label")
                .hint("declare a constant of your own, or have that file offer a function");
        } else if let Some(nearest) = self.names.nearest(&text) {
            diagnostic = diagnostic.hint(format!("did you mean `{nearest}`?"));
        } else {
            diagnostic = diagnostic.hint(match (usage, &*text) {
                (Use::CallAsStatement, "print" | "println" | "printf" | "output") => {
                    "a program's output is its assignments to labelled variables: declare \
                     `var out: public;` and write `out := …`"
                        .to_owned()
                }
                (Use::CallAsStatement, _) => format!("declare it first: `proc {text}(…) {{ … }}`"),
                (Use::CallForValue, _) => format!("declare it first: `fn {text}(…) {{ return … }}`"),
                (Use::Read | Use::Write, _) => {
                    format!("declare it first: `var {text};`, or `var {text}: LABEL;` for an input or output")
                }
                _ => format!("declare it first: `var {text}[SIZE];`"),
            });
        }
        self.names.missed.push((self.cursor.symbol(name), name.span));
        self.report(diagnostic);
    }

    /// Whether a call has as many arguments as its routine has parameters, and is short enough.
    #[inline]
    pub(super) fn call_fits(&mut self, id: RoutineId, arguments: u32, call: Span) -> bool {
        self.limit_steps(id, call);
        let fits: bool = self.program.tree.routines[id].parameter_count == arguments;
        if !fits {
            self.wrong_count(id, arguments, call);
        }
        fits
    }

    #[cold]
    fn wrong_count(&mut self, id: RoutineId, given: u32, call: Span) {
        let Routine { name, span, parameter_count: wanted, .. } = &self.program.tree.routines[id];
        let plural: &str = if *wanted == 1 { "" } else { "s" };
        let message: String =
            format!("`{name}` takes {wanted} argument{plural}, but is given {given}");
        let diagnostic: Diagnostic = Diagnostic::new(Code::ArgumentCount, call, message)
            .note(*span, format!("`{name}` is declared here"));
        self.report(diagnostic);
    }
}

fn wrong_kind(name: &str, meaning: Meaning, usage: Use) -> (Code, String, String) {
    let (is, hint): (&str, String) = match (meaning, usage) {
        (Meaning::Array(..), _) => {
            ("an array", format!("use one cell at a time, as in `{name}[0]`"))
        }
        (Meaning::Scalar(..), Use::CallForValue | Use::CallAsStatement) => {
            ("a variable", "is an operator or a `;` missing after it?".to_owned())
        }
        (Meaning::Scalar(..), _) => {
            ("a single value", format!("declare an array as `var {name}[SIZE]`"))
        }
        (Meaning::Constant(_), Use::Write | Use::WriteCell) => {
            ("a constant", "declare it with `var` to change it".to_owned())
        }
        (Meaning::Constant(_), _) => ("a constant", format!("write `{name}` alone")),
        (Meaning::Function(_), _) => {
            ("a function", format!("use its result, as in `x := {name}(…);`"))
        }
        _ => (
            "a procedure",
            format!(
                "call it as a statement, `{name}(…);`, and have it write to a labelled variable"
            ),
        ),
    };
    let so: &str = match usage {
        Use::Read => "it cannot stand as a value",
        Use::ReadCell | Use::WriteCell => "it has no cells",
        Use::Write => "it cannot be assigned",
        Use::Length => "it has no length",
        Use::CallForValue => "it cannot be called for a value",
        Use::CallAsStatement => "it cannot be called as a statement",
    };
    (Code::WrongKindOfName, format!("`{name}` is {is}, so {so}"), hint)
}
