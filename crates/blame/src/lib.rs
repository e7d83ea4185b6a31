//! Puts violations into words: where the information comes from, how it gets there, and what to
//! write instead. This runs only for a refused program.
//!
//! Each error costs a few scans of the program, and only the first fifty are explained.

#![forbid(unsafe_code)]

mod case;
mod chain;
mod effects;
mod faults;
mod labels;
mod repair;
mod search;
mod selection;

use nmpl_frontend::{Diagnostic, Diagnostics, Program};
use nmpl_labels::{Label, Observer};
use nmpl_typeck::{Judgement, Violation};

use crate::case::Case;
use crate::repair::Adviser;
use crate::selection::{Selection, select};

/// Why a program that was parsed in full detail is refused.
#[derive(Clone, Copy, Debug)]
pub struct Refusal<'a> {
    pub pc: Label,
    /// Whether inference was free to add downgrades.
    pub inferring: bool,
    /// Whether the program may have any `nt`.
    pub allow_compromised: bool,
    /// Whether to try fewer repairs, so as to keep up with typing.
    pub for_editor: bool,
    /// From inference if that failed, else from the type checker.
    pub violations: &'a [Violation],
    /// With each statement's labels.
    pub judgement: &'a Judgement,
    /// The observers, as typed, that must learn nothing but may. Only a well-typed program has any.
    pub unprotected: &'a [(String, Observer)],
}

/// Adds an error to the program's diagnostics for each reason.
pub fn explain(program: &mut Program, refusal: Refusal<'_>) {
    let case: Case<'_> = Case::new(program, refusal);
    let room: usize = Diagnostics::LIMIT.saturating_sub(program.diagnostics.errors());
    let selection: Selection<'_> = select(&case, room);
    let mut adviser: Adviser<'_> = Adviser::new(&case, &selection);
    let omitted: usize = selection.omitted.len();
    let told = selection.told.into_iter();
    let errors: Vec<Diagnostic> =
        told.map(|(reason, finding)| adviser.advise(&reason, finding)).collect();
    errors.into_iter().for_each(|error| program.diagnostics.push(error));
    program.diagnostics.omit(omitted);
}
