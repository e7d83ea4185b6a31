//! Compiles the program with a repair applied.

use std::collections::HashSet;
use std::path::PathBuf;
use std::slice;
use std::sync::Arc;

use nmpl_frontend::{Detail, FileName, Import, Imports, Program, StatementId, parse};
use nmpl_labels::{Label, Observer};
use nmpl_source::{FileId, SourceFile, SourceMap};
use nmpl_typeck::{Judgement, Premise, Question, Violation, judge};

use super::{Edit, Repair};
use crate::case::Case;
use crate::faults::Reason;

/// How much source all trials together may compile, so that a refusal stays linear and quick.
const BUDGET_BYTES: usize = 4 << 20;
/// So many trials are made however large the program is.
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
    Premise(u32, std::mem::Discriminant<Premise>, u32),
    /// With the observer's index.
    Crossing(u32, usize),
    Termination(usize),
    /// In text that the repair wrote.
    OwnFault,
}

impl Problem {
    fn premise(offset: u32, premise: Premise) -> Problem {
        let position: u32 = if let Premise::Argument(position) = premise { position } else { 0 };
        Problem::Premise(offset, std::mem::discriminant(&premise), position)
    }

    fn of(case: &Case<'_>, reason: &Reason<'_>) -> Problem {
        let offset = |id: StatementId| case.tree.statements[id].offset();
        match reason {
            Reason::Violation(broken) => Problem::premise(offset(broken.statement), broken.premise),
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
    left: usize,
}

impl<'c> Trials<'c> {
    pub(super) fn new(case: &'c Case<'c>, reasons: impl Iterator<Item = Reason<'c>>) -> Trials<'c> {
        let size: usize = case.program.sources.files().iter().map(|file| file.text().len()).sum();
        Trials {
            case,
            known: reasons.map(|reason| Problem::of(case, &reason)).collect(),
            left: (BUDGET_BYTES / (size + OVERHEAD_BYTES)).max(LEAST_TRIALS),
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
        let new: Vec<Option<u32>> = problems
            .iter()
            .filter(|problem| !self.known.contains(problem))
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
        let mut files: Edited<'_> = Edited {
            sources: &original.sources,
            edits: &repair.edits,
            imports: original.details.imports.iter(),
            resolved: FileId::MAIN,
        };
        let (name, text): (FileName, Arc<String>) = (files.name(), files.text());
        let Program { mut tree, mut model, sources, diagnostics, is_garbled, .. } =
            parse(name, text, &mut files, Detail::Lean);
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
            offset(each.statement)
                .map_or(Problem::OwnFault, |at| Problem::premise(at, each.premise))
        }));
        (!model.overflowed()).then_some(problems)
    }
}

/// The program's files after some edits. No edit adds or removes an import, so each import leads
/// where it led before, and no file is read again.
struct Edited<'a> {
    sources: &'a SourceMap,
    edits: &'a [Edit],
    imports: slice::Iter<'a, Import>,
    /// The file that the last import led to.
    resolved: FileId,
}

impl Edited<'_> {
    fn name(&self) -> FileName {
        let path: PathBuf = self.resolved.index().to_string().into();
        FileName { identity: path.clone(), path }
    }

    fn edits_in(&self, file: FileId) -> impl Iterator<Item = &Edit> {
        self.edits.iter().filter(move |edit| self.sources.file_at(edit.span.start) == file)
    }

    fn text(&self) -> Arc<String> {
        let file: &SourceFile = self.sources.file(self.resolved);
        if self.edits_in(file.id()).next().is_none() {
            return file.text().clone();
        }
        Arc::new(super::show::apply(self.sources, file.span(), self.edits_in(file.id())))
    }

    /// Where an offset of the edited files was before, unless an edit inserted it.
    fn original(&self, edited: &SourceMap, offset: u32) -> Option<u32> {
        let file: FileId = edited.file_at(offset);
        let base: u32 = self.sources.files().get(file.index())?.base();
        let mut offset: u32 = offset - edited.file(file).base() + base;
        for edit in self.edits_in(file) {
            let written: u32 = edit.text().len() as u32;
            if offset < edit.span.start {
                break;
            } else if offset < edit.span.start + written {
                return (edit.span.start < edit.span.end).then_some(edit.span.start);
            }
            offset = offset - written + (edit.span.end - edit.span.start);
        }
        Some(offset)
    }
}

impl Imports for Edited<'_> {
    fn resolve(&mut self, _: &FileName, _: &str) -> Result<Option<FileName>, String> {
        self.resolved = self.imports.next().ok_or_else(String::new)?.file;
        Ok(Some(self.name()))
    }

    fn read(&mut self, _: &FileName) -> Result<Arc<String>, String> {
        Ok(self.text())
    }
}
