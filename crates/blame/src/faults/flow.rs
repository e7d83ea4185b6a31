//! Information that reaches a place whose label forbids it.

use nmpl_frontend::{Code, Diagnostic, Kind, StatementId, VariableId};
use nmpl_labels::Label;
use nmpl_source::Span;

use super::Finding;
use crate::case::Case;
use crate::chain::{Chain, hanging_thing};
use crate::effects::Effect;
use crate::labels::Half;
use crate::repair::{self, Alternatives};
use crate::search::{Culprits, Place, culprits};

#[derive(Clone, Copy)]
pub(super) enum Sink {
    Variable(VariableId),
    /// The `pdown` that the effect is, or that inference put around it.
    PDown,
}

pub(super) struct Flow {
    pub(super) code: Code,
    pub(super) effect: Effect,
    pub(super) span: Span,
    pub(super) places: Vec<Place>,
    pub(super) from: Label,
    pub(super) to: Label,
    pub(super) sink: Sink,
}

impl Flow {
    pub(super) fn explain(self, case: &Case<'_>) -> Finding {
        let all: Culprits = culprits(case, &self.places, self.to);
        let halves: Vec<Half> = case.labels.failing_halves(self.from, self.to);
        let chain_of = |&half: &Half| {
            let limit: Label = case.labels.only(half, self.to);
            let exceeds = |chain: &&Chain| !case.labels.flows(chain.source.label(case), limit);
            let chain: Option<Chain> = all.chains.iter().find(exceeds).cloned();
            let chain =
                chain.or_else(|| culprits(case, &self.places, limit).chains.into_iter().next());
            Some((half, chain?))
        };
        let chains: Vec<(Half, Chain)> = halves.iter().filter_map(chain_of).collect();

        let captions: Vec<String> =
            chains.iter().map(|(half, chain)| self.caption(case, *half, chain)).collect();
        let mut diagnostic: Diagnostic =
            Diagnostic::new(self.code, self.span, self.message(case, &chains))
                .caption(captions.join("; "));
        let here: StatementId = self.effect.outermost();
        diagnostic = match &chains[..] {
            [(_, secrecy), (_, integrity)] if secrecy != integrity => {
                let first: Diagnostic = secrecy.annotate(case, diagnostic, "for secrecy: ", here);
                integrity.annotate(case, first, "for integrity: ", here)
            }
            [(_, chain), ..] => chain.annotate(case, diagnostic, "", here),
            [] => diagnostic,
        };
        diagnostic = self.annotate_sink(case, diagnostic);

        let is_progress: bool = self.code == Code::ProgressLeak;
        let property: &str = if is_progress { "--property psni" } else { "--property pini" };
        let hang: Option<StatementId> = chains.iter().find_map(|(_, chain)| chain.hang(case));
        Finding {
            hang: hang.filter(|_| is_progress).map(|id| case.head(id)),
            ..Finding::new(diagnostic, self.repairs(case, &all), Some(property))
        }
    }

    fn sink_name(&self, case: &Case<'_>) -> String {
        match (self.sink, self.code) {
            (Sink::Variable(id), Code::Argument) => {
                format!("the parameter {}", case.variable_name(id))
            }
            (Sink::Variable(id), _) => case.variable_name(id),
            (Sink::PDown, _) if self.effect.calls.is_empty() => "this `pdown`".to_owned(),
            (Sink::PDown, _) => "the procedure's `pdown`".to_owned(),
        }
    }

    fn message(&self, case: &Case<'_>, chains: &[(Half, Chain)]) -> String {
        let sink: String = self.sink_name(case);
        let name = |chain: &Chain| chain.source.name(case);
        let flow: String = match chains {
            [(Half::Secrecy, chain)] => format!("{} would leak into {sink}", name(chain)),
            [(Half::Integrity, chain)] => format!("{} would taint {sink}", name(chain)),
            [(_, secrecy), (_, integrity)] if secrecy.source == integrity.source => {
                format!("{} would leak into {sink} and taint it", name(secrecy))
            }
            [(_, secrecy), (_, integrity)] => format!(
                "{} would leak into {sink}, and {} would taint it",
                name(secrecy),
                name(integrity)
            ),
            _ => format!("{} does not flow to {sink}", case.labels.show(self.from)),
        };
        match (self.code, case.kind(self.effect.outermost())) {
            (Code::ProgressLeak, _) => format!("{flow} through a hang"),
            (Code::CallContext, Kind::Call(callee)) => {
                format!("{flow} through this call of {}", case.routine_name(callee))
            }
            (Code::WrongDowngrade, Kind::Declassify(_)) => {
                format!("{flow}: `declassify` lowers secrecy, but adds no trust")
            }
            (Code::WrongDowngrade, _) => format!("{flow}: `endorse` adds trust, but keeps secrecy"),
            _ => flow,
        }
    }

    fn caption(&self, case: &Case<'_>, half: Half, chain: &Chain) -> String {
        let here: StatementId = self.effect.outermost();
        let subject: &str = match self.code {
            Code::ProgressLeak => "whether this is reached",
            Code::Argument => "this argument",
            _ if !chain.ends_in(here) => "whether this runs",
            Code::CallContext => "whether a loop in its arguments ends",
            _ if matches!(case.kind(here), Kind::AssignCell(_)) => "this index or value",
            _ => "this value",
        };
        let sink: String = self.sink_name(case);
        let only = |lesser: Half| if half == lesser { "only " } else { "" };
        let has: String =
            case.labels.quality(half, chain.source.label(case), only(Half::Integrity));
        let wants: String = case.labels.quality(half, self.to, only(Half::Secrecy));
        match half {
            Half::Secrecy => format!("secrecy fails: {subject} is {has}, but {sink} is {wants}"),
            Half::Integrity => {
                format!("integrity fails: {subject} is {has}, but {sink} must be {wants}")
            }
        }
    }

    fn annotate_sink(&self, case: &Case<'_>, diagnostic: Diagnostic) -> Diagnostic {
        let id: StatementId = self.effect.statement;
        let mut diagnostic: Diagnostic = self.effect.annotate_calls(case, diagnostic);
        if let Some(procedure) =
            case.tree.routine_around(id).filter(|_| !self.effect.calls.is_empty())
        {
            let (procedure, to): (String, String) =
                (case.routine_name(procedure), case.labels.show(self.to));
            let message: String = match (self.sink, case.tree.added_pdown(id)) {
                (Sink::Variable(target), _) => {
                    format!("{procedure} assigns to {} here", case.variable_name(target))
                }
                (Sink::PDown, Some(_)) => format!(
                    "in {procedure}, an inferred `pdown` shows at {to} that {} has ended",
                    hanging_thing(case, id)
                ),
                (Sink::PDown, None) => format!("{procedure} has this `pdown`, an event at {to}"),
            };
            diagnostic = diagnostic.note(case.head(id), message);
        }
        let Sink::Variable(target) = self.sink else { return diagnostic };
        let (span, message): (Span, String) = case.declaration(target);
        diagnostic.note(span, format!("but {message}"))
    }

    fn repairs(&self, case: &Case<'_>, all: &Culprits) -> Vec<Alternatives> {
        let (id, here): (StatementId, StatementId) =
            (self.effect.statement, self.effect.outermost());
        let mut repairs: Vec<Alternatives> = Vec::new();
        if self.code == Code::ProgressLeak {
            repairs.push(repair::add_pdowns(case, &all.hangs, Some(here)));
            repairs.push(repair::move_first(case, &all.hangs, here));
            repairs.push(repair::infer(case));
        } else if matches!(self.sink, Sink::Variable(_)) {
            let mut downgrades: Alternatives = repair::downgrade_in_place(case, here, self.to);
            downgrades.extend(repair::downgrade_copies(case, all));
            repairs.push(downgrades);
        }
        // Only the half that fails has to rise.
        let needed: Label = match self.code {
            Code::WrongDowngrade => case.labels.excess(self.from, self.to),
            _ => self.from,
        };
        repairs.push(match self.sink {
            Sink::Variable(target) => repair::raise_variable(case, target, needed),
            Sink::PDown => repair::raise_pdown(case, id, self.to, needed),
        });
        repairs.push(repair::lower_sources(case, all));
        repairs.push(repair::do_without(case, all));
        repairs
    }
}
