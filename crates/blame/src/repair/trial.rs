//! Compiles the program with a repair applied.

use std::collections::{HashMap, HashSet};
use std::mem::{Discriminant, discriminant};

use nmpl_frontend::{Program, StatementId};
use nmpl_labels::{Label, Observer};
use nmpl_typeck::{Judgement, Premise, Question, Violation, judge};

use super::Repair;
use super::edited::Edited;
use crate::case::Case;
use crate::faults::Reason;
use crate::selection::Selection;

/// How much source all trials together may compile.
const BUDGET_BYTES: usize = 4 << 20;
/// The same for an editor, which waits for them after each edit.
const EDITOR_BUDGET_BYTES: usize = 256 << 10;
/// Outside an editor, so many trials are made however large the program is.
const LEAST_TRIALS: usize = 2;
/// What a trial costs beyond its text.
const OVERHEAD_BYTES: usize = 1024;

pub(super) enum Outcome {
    /// The error is gone, and no other came.
    Removed,
    /// The error is gone, but there is a new one at this offset.
    Uncovers(u32),
    Failed,
    /// The budget is spent.
    Untried,
}

/// An error, in a form that outlasts edits elsewhere: what fails at which offset of the original.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
enum Problem {
    /// With the position of an argument, and whether it fails only by progress.
    Premise(u32, Discriminant<Premise>, u32, bool),
    /// With the observer's index.
    Crossing(u32, usize),
    Termination(usize),
    /// In text that the repair wrote.
    OwnFault,
}

impl Problem {
    fn premise(offset: u32, &Violation { premise, by_progress, .. }: &Violation) -> Problem {
        let position: u32 = if let Premise::Argument(position) = premise { position } else { 0 };
        Problem::Premise(offset, discriminant(&premise), position, by_progress)
    }

    fn of(case: &Case<'_>, reason: &Reason<'_>) -> Problem {
        let offset = |id: StatementId| case.tree.statements[id].offset();
        match reason {
            Reason::Violation(broken) => Problem::premise(offset(broken.statement), broken),
            Reason::Crossing(to, downgrade) => {
                Problem::Crossing(offset(downgrade.statement), to.index)
            }
            Reason::Termination(to) => Problem::Termination(to.index),
        }
    }

    fn offset(self) -> Option<u32> {
        match self {
            Problem::Premise(offset, ..) | Problem::Crossing(offset, _) => Some(offset),
            _ => None,
        }
    }
}

pub(super) struct Trials<'c> {
    case: &'c Case<'c>,
    known: HashSet<Problem>,
    /// Those that stay untold as long as a statement at one of these offsets is refused.
    followers: HashMap<Problem, Vec<u32>>,
    left: usize,
}

impl<'c> Trials<'c> {
    pub(super) fn new(case: &'c Case<'c>, selection: &Selection<'_>) -> Trials<'c> {
        let size: usize = case.program.sources.files().iter().map(|file| file.text().len()).sum();
        let counted = selection.told.iter().map(|each| &each.0).chain(&selection.omitted);
        let offsets =
            |causes: &[StatementId]| causes.iter().map(|&id| case.head(id).start).collect();
        let followers = selection.passed_over.iter();
        Trials {
            case,
            known: counted.map(|reason| Problem::of(case, reason)).collect(),
            followers: followers
                .map(|(reason, causes)| (Problem::of(case, reason), offsets(causes)))
                .collect(),
            left: if case.refusal.for_editor {
                EDITOR_BUDGET_BYTES / (size + OVERHEAD_BYTES)
            } else {
                (BUDGET_BYTES / (size + OVERHEAD_BYTES)).max(LEAST_TRIALS)
            },
        }
    }

    pub(super) fn run(&mut self, reason: &Reason<'_>, repair: &Repair) -> Outcome {
        let Some(left) = self.left.checked_sub(1) else { return Outcome::Untried };
        self.left = left;
        let Some(problems) = self.problems(repair) else { return Outcome::Failed };
        let own: Problem = Problem::of(self.case, reason);
        if problems.contains(&own) || problems.contains(&Problem::OwnFault) {
            return Outcome::Failed;
        }
        let refused: HashSet<u32> =
            problems.iter().filter_map(|problem| problem.offset()).collect();
        let is_untold = |problem: &Problem| {
            self.followers
                .get(problem)
                .is_some_and(|causes| causes.iter().any(|at| refused.contains(at)))
        };
        let new: Vec<Option<u32>> = problems
            .iter()
            .filter(|problem| !self.known.contains(problem) && !is_untold(problem))
            .map(|problem| problem.offset())
            .collect();
        match new.first() {
            None => Outcome::Removed,
            Some(&Some(offset)) if !new.contains(&own.offset()) => Outcome::Uncovers(offset),
            Some(_) => Outcome::Failed,
        }
    }

    /// `None` if the repair does not parse.
    fn problems(&self, repair: &Repair) -> Option<Vec<Problem>> {
        let (original, refusal) = (self.case.program, self.case.refusal);
        let mut files: Edited<'_> = Edited::new(original, &repair.edits);
        let Program { mut tree, mut model, sources, diagnostics, is_garbled, .. } = files.parse();
        if is_garbled || diagnostics.errors() > original.diagnostics.errors() {
            return None;
        }

        let pc: Label =
            model.import_label(&self.case.labels.model(), repair.pc.unwrap_or(refusal.pc));
        let mut violations: Vec<Violation> = Vec::new();
        if refusal.inferring || repair.infers {
            violations = nmpl_infer::infer(&mut tree, &mut model, pc).violations;
        } else {
            nmpl_infer::complete_labels(&mut tree, &mut model, pc);
        }
        let offset = |id: StatementId| files.original(&sources, tree.statements[id].offset());
        let mut problems: Vec<Problem> = Vec::new();
        if violations.is_empty() {
            let allow_compromised: bool = refusal.allow_compromised;
            let question: Question = Question { pc, allow_compromised, each_statement: false };
            let judgement: Judgement = judge(&tree, &mut model, question);
            for (index, (_, observer)) in refusal.unprotected.iter().enumerate() {
                let observer: Observer = model.import_observer(&original.model, observer);
                let crossing =
                    judgement.downgrades.iter().filter(|each| each.crosses_into(&observer, &model));
                problems.extend(crossing.map(|each| {
                    offset(each.statement)
                        .map_or(Problem::OwnFault, |at| Problem::Crossing(at, index))
                }));
                if !observer.sees(&model, judgement.nt) {
                    problems.push(Problem::Termination(index));
                }
            }
            violations = judgement.violations;
        } else if !refusal.unprotected.is_empty() {
            return None;
        }
        problems.extend(violations.iter().map(|each| {
            offset(each.statement).map_or(Problem::OwnFault, |at| Problem::premise(at, each))
        }));
        (!model.overflowed()).then_some(problems)
    }
}
