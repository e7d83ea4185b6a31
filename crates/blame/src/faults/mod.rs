//! From a broken premise to its error. There are two shapes: a flow that a label forbids, and a
//! label that is compromised. Calls, hangs and `--require-psni` come down to one or the other.

mod call;
mod flow;
mod psni;
mod steered;

use nmpl_frontend::{Code, Diagnostic, Kind, StatementId};
use nmpl_labels::{Label, Observer};
use nmpl_source::Span;
use nmpl_typeck::{Downgrade, Premise, Violation};

use self::flow::{Flow, Sink};
use self::steered::Steered;
use crate::case::Case;
use crate::effects::Effect;
use crate::labels::Half;
use crate::repair::{self, Alternatives};
use crate::search::{Culprits, Place, argument_nodes, culprits};

/// An observer of `--require-psni`: its place among them, its text and its meaning.
#[derive(Clone, Copy)]
pub(crate) struct Protected<'a> {
    pub(crate) index: usize,
    text: &'a str,
    observer: &'a Observer,
}

#[derive(Clone, Copy)]
pub(crate) enum Reason<'a> {
    Violation(&'a Violation),
    Crossing(Protected<'a>, &'a Downgrade),
    /// The observer does not see the program's `nt`.
    Termination(Protected<'a>),
}

/// An error before its hints.
pub(crate) struct Finding {
    pub(crate) diagnostic: Diagnostic,
    /// What may remove it, best first.
    pub(crate) repairs: Vec<Alternatives>,
    /// The options with which `nmplc verify` looks for this kind of leak.
    pub(crate) verify: Option<String>,
    /// The hang that it is about. One hang is one error, however much code follows it.
    pub(crate) hang: Option<Span>,
}

impl Finding {
    fn new(diagnostic: Diagnostic, repairs: Vec<Alternatives>, verify: Option<&str>) -> Finding {
        let verify: Option<String> = verify.map(str::to_owned);
        Finding { diagnostic, repairs, verify, hang: None }
    }
}

impl<'a> Reason<'a> {
    pub(crate) fn all(case: &Case<'a>) -> Vec<Reason<'a>> {
        let mut reasons: Vec<Reason<'a>> =
            case.refusal.violations.iter().map(Reason::Violation).collect();
        for (index, (text, observer)) in case.refusal.unprotected.iter().enumerate() {
            let protected: Protected<'a> = Protected { index, text, observer };
            let downgrades = case.refusal.judgement.downgrades.iter();
            let crossing =
                downgrades.filter(|each| each.crosses_into(observer, &case.program.model));
            reasons.extend(crossing.map(|downgrade| Reason::Crossing(protected, downgrade)));
            if !observer.sees(&case.program.model, case.refusal.judgement.nt) {
                reasons.push(Reason::Termination(protected));
            }
        }
        reasons
    }

    pub(crate) fn investigate(self, case: &Case<'_>) -> Finding {
        match self {
            Reason::Violation(violation) => {
                steered_hang_behind(case, violation).unwrap_or_else(|| premise(case, violation))
            }
            Reason::Crossing(protected, downgrade) => psni::crossing(case, protected, downgrade),
            Reason::Termination(protected) => psni::termination(case, protected),
        }
    }
}

/// The places whose labels make up the one that the violation is about.
fn places(case: &Case<'_>, violation: &Violation) -> Vec<Place> {
    let id: StatementId = violation.statement;
    let (value, guards): (Place, Place) = (Place::Value(id), Place::Guards(id));
    let mut places: Vec<Place> = match (violation.premise, case.kind(id)) {
        (Premise::Write, Kind::Declassify(_) | Kind::Endorse(_)) => vec![guards],
        (Premise::Hang, Kind::Call(_)) => vec![value, guards, Place::InnerEnding(id)],
        (Premise::Write | Premise::Hang | Premise::Nonmalleable, _) => vec![value, guards],
        (Premise::Argument(position), _) => vec![Place::Argument(id, position)],
        (Premise::OtherHalf, _) => vec![value],
        (Premise::PDownContext | Premise::PDownLabel, _) => vec![guards],
        (Premise::PDownBody, Kind::PDown(_) | Kind::PDownTo(_)) => {
            vec![Place::Ending(id.next()), Place::Progress(id)]
        }
        (Premise::PDownBody | Premise::ProgramNt, _) => {
            vec![Place::InnerEnding(id), Place::Progress(id)]
        }
        // The body runs only once each argument has returned.
        (Premise::CallBound | Premise::CallContext, _) => {
            let arguments = (0..).zip(case.tree.arguments(id));
            let awaited = arguments.filter(|(_, nodes)| case.tree.may_hang(nodes));
            let awaited = awaited.map(|(position, _)| Place::Argument(id, position));
            awaited.take(crate::search::MOST_PLACES).chain([guards]).collect()
        }
    };
    if violation.by_progress {
        places.push(Place::Progress(id));
    }
    places
}

/// The type checker allows any loop and objects to what follows it. But if the loop's own label is
/// compromised, no `pdown` helps, and the loop is what to tell the user about.
fn steered_hang_behind(case: &Case<'_>, violation: &Violation) -> Option<Finding> {
    let is_about_nt: bool = matches!(violation.premise, Premise::PDownBody | Premise::ProgramNt);
    if !violation.by_progress && !is_about_nt {
        return None;
    }
    let wants_flow: bool = violation.from != violation.to;
    let limit: Label = if wants_flow { violation.to } else { case.labels.reflect(violation.from) };
    let found: Culprits = culprits(case, &places(case, violation), limit);
    let hang: StatementId = found.hangs.into_iter().find(|&id| case.is_steered_hang(id))?;
    let code: Code = match violation.premise {
        Premise::PDownBody => Code::BadPDown,
        Premise::ProgramNt => Code::CompromisedNt,
        _ => Code::ProgressLeak,
    };
    let steered: Steered = Steered {
        code,
        effect: Effect::at(hang),
        places: vec![Place::Value(hang), Place::Guards(hang)],
        label: case.guarded(hang),
    };
    Some(Finding { hang: Some(case.head(hang)), ..steered.explain(case) })
}

fn premise(case: &Case<'_>, violation: &Violation) -> Finding {
    let &Violation { statement: id, from, to, by_progress, .. } = violation;
    let code = |own: Code| if by_progress { Code::ProgressLeak } else { own };
    let flow = |own: Code, sink: Sink| Flow {
        code: code(own),
        effect: Effect::at(id),
        span: case.head(id),
        places: places(case, violation),
        from,
        to,
        sink,
    };
    let steered = |own: Code| {
        let places: Vec<Place> = places(case, violation);
        Steered { code: code(own), effect: Effect::at(id), places, label: from }.explain(case)
    };
    match (violation.premise, case.kind(id)) {
        (Premise::Argument(position), Kind::Call(procedure)) => {
            let first: u32 = case.tree.routines[procedure].variables.start;
            let sink: Sink = Sink::Variable(nmpl_frontend::VariableId::from_u32(first + position));
            let span: Span =
                case.program.details.node_spans[argument_nodes(case, id, position).end - 1];
            Flow { span, ..flow(Code::Argument, sink) }.explain(case)
        }
        (Premise::OtherHalf, kind @ (Kind::Declassify(target) | Kind::Endorse(target))) => {
            let kept: Half =
                if matches!(kind, Kind::Declassify(_)) { Half::Integrity } else { Half::Secrecy };
            let to: Label = case.labels.only(kept, to);
            Flow { to, ..flow(Code::WrongDowngrade, Sink::Variable(target)) }.explain(case)
        }
        (Premise::Write, kind) if let Some(target) = kind.target() => {
            flow(Code::Flow, Sink::Variable(target)).explain(case)
        }
        (Premise::PDownContext, _) => flow(Code::BadPDown, Sink::PDown).explain(case),
        (Premise::PDownLabel, Kind::PDownTo(_)) => compromised_pdown(case, id, from),
        (Premise::PDownLabel | Premise::PDownBody, _) => steered(Code::BadPDown),
        (Premise::Hang, _) => steered(Code::SteeredHang),
        (Premise::Nonmalleable, _) => steered(Code::SteeredDowngrade),
        (Premise::ProgramNt, _) => steered(Code::CompromisedNt),
        _ => call::explain(case, violation, places(case, violation), code(Code::CallContext)),
    }
}

fn compromised_pdown(case: &Case<'_>, id: StatementId, label: Label) -> Finding {
    let message: String =
        format!("a `pdown` cannot go to {}, which is compromised", case.labels.show(label));
    let diagnostic: Diagnostic = Diagnostic::new(Code::BadPDown, case.head(id), message)
        .caption(steered::why_compromised(case, "this label", label));
    Finding::new(diagnostic, vec![repair::unlabel_pdown(case, id)], None)
}
