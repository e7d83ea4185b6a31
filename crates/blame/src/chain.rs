//! The way from a stated label to the place that it offends, and its notes.

use nmpl_frontend::{Diagnostic, Kind, RoutineId, StatementId, VariableId};
use nmpl_labels::Label;
use nmpl_source::Span;

use crate::case::Case;

/// How many steps a long chain keeps at each end.
const KEPT_STEPS: usize = 3;

/// Something whose label is stated, and not inferred.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Source {
    Variable(VariableId),
    /// An `at` or a `pdown to`.
    Statement(StatementId),
    /// A routine of a file that was imported at a label.
    Plugin(RoutineId),
    StartingPc,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Operand {
    Variable(VariableId),
    Function(RoutineId),
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Read {
    pub(crate) statement: StatementId,
    pub(crate) span: Span,
    pub(crate) operand: Operand,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Step {
    Read(Read),
    /// The guards decide whether this assignment runs.
    Controls(StatementId),
    /// Whether this ends depends on the step before.
    Hangs(StatementId),
    /// A read and a hang in one statement, told as one.
    HangsOn(Read),
    /// The step before lies in the procedure that this calls.
    Call(StatementId),
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) struct Chain {
    pub(crate) source: Source,
    /// From the source on.
    pub(crate) steps: Vec<Step>,
}

impl Source {
    pub(crate) fn label(self, case: &Case<'_>) -> Label {
        match self {
            Source::Variable(id) => case.tree.variables[id].label,
            Source::Statement(id) => match case.kind(id) {
                Kind::At(label) | Kind::PDownTo(label) => case.tree.labels[label],
                _ => Label::BOTTOM,
            },
            Source::Plugin(id) => {
                case.tree.routines[id].imported_at.map_or(Label::BOTTOM, |at| at.0)
            }
            Source::StartingPc => case.refusal.pc,
        }
    }

    pub(crate) fn name(self, case: &Case<'_>) -> String {
        match self {
            Source::Variable(id) => case.variable_name(id),
            Source::Statement(id) if matches!(case.kind(id), Kind::At(_)) => {
                format!("the code under `{}`", case.text(case.head(id)))
            }
            Source::Statement(id) => format!("`{}`", case.text(case.head(id))),
            Source::Plugin(id) => format!("the imported {}", case.routine_name(id)),
            Source::StartingPc => "the starting `pc`".to_owned(),
        }
    }

    /// What is learnt of it. Code has no value, but its label says that it may know secrets.
    pub(crate) fn content(self, case: &Case<'_>) -> String {
        match self {
            Source::Variable(id) => case.variable_name(id),
            Source::Statement(id) if matches!(case.kind(id), Kind::PDownTo(_)) => {
                format!("what {} hides", self.name(case))
            }
            Source::StartingPc => "what the starting `pc` stands for".to_owned(),
            _ => format!("what {} may know", self.name(case)),
        }
    }

    /// Where its label is stated, and what that says. `--pc` has no place, so it takes `here`.
    fn note(self, case: &Case<'_>, here: Span) -> (Span, String) {
        let label: Label = self.label(case);
        match self {
            Source::Variable(id) => case.declaration(id),
            Source::Statement(id) => {
                let verb: &str = match case.kind(id) {
                    Kind::At(_) => "this code runs at",
                    _ => "whether this `pdown` ends is labelled",
                };
                (case.head(id), format!("{verb} {}", case.labels.show(label)))
            }
            Source::Plugin(id) => {
                let span: Span = case.tree.routines[id].imported_at.map_or(here, |at| at.1);
                let label: String = case.label_as_written(span, label);
                (span, format!("{} is imported at {label}", case.routine_name(id)))
            }
            Source::StartingPc => {
                (here, format!("`--pc` starts the whole program at {}", case.labels.show(label)))
            }
        }
    }
}

impl Operand {
    pub(crate) fn name(self, case: &Case<'_>) -> String {
        match self {
            Operand::Variable(id) => case.variable_name(id),
            Operand::Function(id) => format!("the result of {}", case.routine_name(id)),
        }
    }

    pub(crate) fn label(self, case: &Case<'_>) -> Label {
        match self {
            Operand::Variable(id) => case.tree.variables[id].label,
            Operand::Function(id) => case.tree.routines[id].origin,
        }
    }
}

impl Step {
    pub(crate) fn statement(self) -> StatementId {
        match self {
            Step::Read(read) | Step::HangsOn(read) => read.statement,
            Step::Controls(id) | Step::Hangs(id) | Step::Call(id) => id,
        }
    }

    fn note(self, case: &Case<'_>) -> (Span, String) {
        let id: StatementId = self.statement();
        let target: String =
            case.kind(id).target().map(|target| case.variable_name(target)).unwrap_or_default();
        match self {
            Step::Read(read) => {
                let name: String = read.operand.name(case);
                let message: String = match (case.kind(id), case.tree.routine_around(id)) {
                    (Kind::If | Kind::While, _) => format!("this condition depends on {name}"),
                    (Kind::Call(callee), _) => {
                        format!("{name} is passed to {} here", case.routine_name(callee))
                    }
                    (Kind::Return, Some(function)) => {
                        format!("{name} flows into that of {} here", case.routine_name(function))
                    }
                    _ => format!("{name} flows into {target} here"),
                };
                (read.span, message)
            }
            Step::Controls(_) => {
                (case.head(id), format!("that decides whether {target} is assigned here"))
            }
            Step::Hangs(_) => {
                (case.head(id), format!("that decides whether {} ends", hanging_thing(case, id)))
            }
            Step::HangsOn(read) => {
                let (thing, name): (String, String) =
                    (hanging_thing(case, id), read.operand.name(case));
                (read.span, format!("whether {thing} ends depends on {name}"))
            }
            Step::Call(_) => (case.head(id), "so this call may hang".to_owned()),
        }
    }
}

/// "this loop", or what else may hang.
pub(crate) fn hanging_thing(case: &Case<'_>, id: StatementId) -> String {
    let mut functions = case.tree.functions_called(case.tree.expressions(id));
    match (functions.find(|function| function.loops), case.kind(id)) {
        (Some(function), _) => format!("the loop in `{}`", function.name),
        (None, Kind::While) => "this loop".to_owned(),
        (None, Kind::Call(callee)) => format!("the loop in {}", case.routine_name(callee)),
        _ => "this code".to_owned(),
    }
}

impl Chain {
    /// The first statement in it that may hang.
    pub(crate) fn hang(&self, case: &Case<'_>) -> Option<StatementId> {
        let hang = self.steps.iter().find(|step| matches!(step, Step::Hangs(_)));
        match (hang, self.source) {
            (Some(step), _) => Some(step.statement()),
            (None, Source::Statement(id)) if matches!(case.kind(id), Kind::PDownTo(_)) => Some(id),
            _ => None,
        }
    }

    /// Whether it ends in the expressions of this statement, and not in the guards around it.
    pub(crate) fn ends_in(&self, id: StatementId) -> bool {
        matches!(self.steps.last(), Some(Step::Read(read)) if read.statement == id)
    }

    /// Without the last ones in `shown`, and with one step for a loop and its own guard.
    fn steps_to_tell(&self, shown: StatementId) -> Vec<Step> {
        let is_call = |step: &&Step| matches!(step, Step::Call(_));
        let calls: usize = self.steps.iter().rev().take_while(is_call).count();
        let (mut steps, calls): (&[Step], &[Step]) = self.steps.split_at(self.steps.len() - calls);
        while let [before @ .., last] = steps
            && last.statement() == shown
        {
            steps = before;
        }
        let calls = calls.iter().filter(|call| call.statement() != shown);
        let mut steps: Vec<Step> = steps.iter().chain(calls).copied().collect();
        steps.dedup_by(|next, step| match (*step, *next) {
            (Step::Read(read), Step::Hangs(id)) if read.statement == id => {
                *step = Step::HangsOn(read);
                true
            }
            _ => false,
        });
        steps
    }

    /// Adds a note for the source, after `opening`, and for each step before the statement `shown`.
    pub(crate) fn annotate(
        &self,
        case: &Case<'_>,
        diagnostic: Diagnostic,
        opening: &str,
        shown: StatementId,
    ) -> Diagnostic {
        let (span, message): (Span, String) = self.source.note(case, diagnostic.span);
        let mut diagnostic: Diagnostic = diagnostic.note(span, format!("{opening}{message}"));
        let steps: Vec<Step> = self.steps_to_tell(shown);
        let cut: usize = steps.len().saturating_sub(2 * KEPT_STEPS);
        let is_cut = |index: usize| cut > 1 && (KEPT_STEPS..KEPT_STEPS + cut).contains(&index);
        for (index, step) in steps.iter().enumerate() {
            if !is_cut(index) {
                let (span, message): (Span, String) = step.note(case);
                diagnostic = diagnostic.note(span, message);
            } else if index == KEPT_STEPS {
                let message: String = format!("… {cut} steps are left out, from this one on …");
                diagnostic = diagnostic.note(step.note(case).0, message);
            }
        }
        diagnostic
    }
}
