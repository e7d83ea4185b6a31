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

use std::collections::HashSet;

use nmpl_frontend::{Diagnostic, Diagnostics, Program};
use nmpl_labels::{Label, Observer};
use nmpl_source::Span;
use nmpl_typeck::{Judgement, Violation};

use crate::case::Case;
use crate::faults::{Finding, Reason};
use crate::repair::Adviser;

/// It costs a scan to find that an error only follows from another, so this bounds the scans.
const MOST_PASSED_OVER: usize = 4 * Diagnostics::LIMIT;

/// Why a program that was parsed in full detail is refused.
#[derive(Clone, Copy, Debug)]
pub struct Refusal<'a> {
    pub pc: Label,
    /// Whether inference was free to add downgrades.
    pub inferring: bool,
    /// Whether the program may have any `nt`.
    pub allow_compromised: bool,
    /// From inference if that failed, else from the type checker.
    pub violations: &'a [Violation],
    /// With each statement's labels.
    pub judgement: &'a Judgement,
    /// The observers, as typed, that must learn nothing but may. Only a well-typed program has any.
    pub unprotected: &'a [(String, Observer)],
}

/// Adds an error to the program's diagnostics for each reason.
pub fn explain(program: &mut Program, refusal: Refusal<'_>) {
    let room: usize = Diagnostics::LIMIT.saturating_sub(program.diagnostics.errors());
    let (errors, omitted): (Vec<Diagnostic>, usize) = errors(&Case::new(program, refusal), room);
    errors.into_iter().for_each(|error| program.diagnostics.push(error));
    program.diagnostics.omit(omitted);
}

/// The first `room` errors, and the number of those after them.
fn errors(case: &Case<'_>, room: usize) -> (Vec<Diagnostic>, usize) {
    let mut reasons = Reason::all(case).into_iter();
    let mut told: Vec<(Reason<'_>, Finding)> = Vec::new();
    let mut causes: HashSet<Span> = HashSet::new();
    let mut passed_over: usize = 0;
    while told.len() < room
        && let Some(reason) = reasons.next()
    {
        let finding: Finding = reason.investigate(case);
        let is_repeat: bool = finding.cause.is_some_and(|cause| !causes.insert(cause));
        let may_pass: bool = !told.is_empty() && passed_over < MOST_PASSED_OVER;
        if may_pass && (is_repeat || finding.is_consequence) {
            passed_over += 1;
        } else {
            told.push((reason, finding));
        }
    }
    let omitted: usize = reasons.len();
    let mut adviser: Adviser<'_> =
        Adviser::new(case, told.iter().map(|each| each.0).chain(reasons));
    (told.into_iter().map(|(reason, finding)| adviser.advise(&reason, finding)).collect(), omitted)
}
