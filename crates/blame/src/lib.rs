//! Puts violations into words. This runs only for a refused program.

#![forbid(unsafe_code)]

use nmpl_frontend::{Code, Diagnostic, Program};
use nmpl_labels::{Label, Observer};
use nmpl_source::Span;
use nmpl_typeck::{Judgement, Premise, Violation};

/// Why a program that was parsed in full detail is refused.
#[derive(Clone, Copy, Debug)]
pub struct Refusal<'a> {
    pub pc: Label,
    /// Whether inference was free to add downgrades.
    pub inferring: bool,
    /// From inference if that failed, else from the type checker.
    pub violations: &'a [Violation],
    /// With each statement's labels.
    pub judgement: &'a Judgement,
    /// The observers, as typed, that must learn nothing but may. Only a well-typed program has any.
    pub unprotected: &'a [(String, Observer)],
}

/// Adds an error to the program's diagnostics for each reason.
pub fn explain(program: &mut Program, refusal: Refusal<'_>) {
    for violation in refusal.violations {
        if program.diagnostics.is_full() {
            program.diagnostics.omit(1);
            continue;
        }
        let start: u32 = program.tree.statements[violation.statement].offset();
        let span: Span =
            Span::new(start, program.details.head_ends[violation.statement.as_u32() as usize]);
        let (from, to): (String, String) =
            (program.model.spell(violation.from), program.model.spell(violation.to));
        let code: Code = match violation.premise {
            _ if violation.by_progress => Code::ProgressLeak,
            Premise::Write => Code::Flow,
            Premise::Argument(_) => Code::Argument,
            Premise::CallBound | Premise::CallContext => Code::CallContext,
            Premise::Hang => Code::SteeredHang,
            Premise::OtherHalf => Code::WrongDowngrade,
            Premise::Nonmalleable => Code::SteeredDowngrade,
            Premise::PDownContext | Premise::PDownLabel | Premise::PDownBody => Code::BadPDown,
            Premise::ProgramNt => Code::CompromisedNt,
        };
        let caption: String = if from == to {
            format!("{from} is compromised")
        } else {
            format!("{from} does not flow to {to}")
        };
        program.diagnostics.push(Diagnostic::new(code, span, code.title()).caption(caption));
    }
    for (observer, _) in refusal.unprotected {
        let message: String =
            format!("the types do not guarantee that `{observer}` learns nothing");
        program.diagnostics.push(Diagnostic::new(Code::NotPsni, Span::default(), message));
    }
}
