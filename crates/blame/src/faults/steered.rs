//! A hang or a downgrade at a compromised label: someone has a say in it who may not read it.
//!
//! No single source need be compromised. But view turns joins into meets, so there is always a
//! pair: one whose secrecy is too high for the integrity of the other.

use nmpl_frontend::{Code, Diagnostic, Kind, StatementId};
use nmpl_labels::Label;
use nmpl_source::Span;

use super::Finding;
use crate::case::Case;
use crate::chain::{Chain, hanging_thing};
use crate::effects::{Effect, end_of_program, revealing};
use crate::labels::Half;
use crate::repair::{self, Alternatives};
use crate::search::{Culprits, Place, culprits};

const NO_PDOWN: &str = "no `pdown` can allow that, since an attacker would choose what it releases";

pub(super) struct Steered {
    pub(super) code: Code,
    pub(super) effect: Effect,
    pub(super) places: Vec<Place>,
    /// The join of the labels of the places.
    pub(super) label: Label,
}

/// What the compromised label belongs to.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Subject {
    Hang,
    Declassify,
    Endorse,
    PDown,
    Program,
    Call,
}

/// Why the label is compromised, in the words of the program's model.
pub(super) fn why_compromised(case: &Case<'_>, subject: &str, label: Label) -> String {
    format!(
        "{subject} is {} yet {}, and those who influence it may read nothing above {}",
        case.labels.quality(Half::Secrecy, label, ""),
        case.labels.quality(Half::Integrity, label, "only "),
        case.labels.level(Half::Secrecy, case.labels.reflect(label)),
    )
}

impl Steered {
    pub(super) fn explain(self, case: &Case<'_>) -> Finding {
        let search = |half: Half, of: Label| {
            culprits(case, &self.places, case.labels.only(half, case.labels.reflect(of)))
        };
        let secret: Culprits = search(Half::Secrecy, self.label);
        let untrusted: Culprits = search(Half::Integrity, self.label);
        let pair: Option<(Chain, Chain)> = secret.chains.first().and_then(|secrecy| {
            let label: Label = secrecy.source.label(case);
            let limit: Label = case.labels.only(Half::Integrity, case.labels.reflect(label));
            let steers = |chain: &&Chain| !case.labels.flows(chain.source.label(case), limit);
            let integrity: Option<Chain> = untrusted.chains.iter().find(steers).cloned();
            let integrity =
                integrity.or_else(|| search(Half::Integrity, label).chains.into_iter().next());
            Some((secrecy.clone(), integrity?))
        });

        let subject: Subject = self.subject(case);
        let here: StatementId = self.effect.outermost();
        let message: String = self.message(case, subject, pair.as_ref());
        let mut diagnostic: Diagnostic = Diagnostic::new(self.code, case.head(here), message)
            .caption(why_compromised(case, self.caption_subject(subject), self.label));
        diagnostic = match &pair {
            Some((secrecy, integrity)) if secrecy == integrity => {
                secrecy.annotate(case, diagnostic, "both come from here: ", here)
            }
            Some((secrecy, integrity)) => {
                let first: Diagnostic =
                    secrecy.annotate(case, diagnostic, "the secrecy comes from here: ", here);
                integrity.annotate(case, first, "the attacker's influence comes from here: ", here)
            }
            None => diagnostic,
        };
        diagnostic = self.annotate_effect(case, subject, diagnostic);
        let repairs: Vec<Alternatives> = self.repairs(case, subject, &secret, &untrusted);
        // If the attack is in the code and not in an input, NMIF holds over the inputs, and only PSNI shows it.
        Finding::new(diagnostic, repairs, Some("--property psnmif --property psni"))
    }

    fn subject(&self, case: &Case<'_>) -> Subject {
        let id: StatementId = self.effect.statement;
        match case.kind(id) {
            _ if self.code == Code::SteeredHang => Subject::Hang,
            Kind::Declassify(_) if self.code != Code::CompromisedNt => Subject::Declassify,
            Kind::Endorse(_) if self.code != Code::CompromisedNt => Subject::Endorse,
            _ if case.is_steered_hang(id) => Subject::Hang,
            _ if self.code == Code::CompromisedNt => Subject::Program,
            Kind::PDown(_) | Kind::PDownTo(_) => Subject::PDown,
            Kind::Call(callee) if !case.tree.routines[callee].loops => Subject::Call,
            _ => Subject::Hang,
        }
    }

    fn caption_subject(&self, subject: Subject) -> &'static str {
        match subject {
            Subject::Hang => "whether it ends",
            Subject::Program => "from here on, termination",
            Subject::Declassify | Subject::PDown | Subject::Call => "what it releases",
            Subject::Endorse => "what it endorses",
        }
    }

    fn message(&self, case: &Case<'_>, subject: Subject, pair: Option<&(Chain, Chain)>) -> String {
        let Some((secrecy, integrity)) = pair else { return self.code.title().to_owned() };
        let secret: String = secrecy.source.content(case);
        let attacker: String = match integrity.source == secrecy.source {
            true => "an attacker can steer it".to_owned(),
            false => format!("an attacker can steer it through {}", integrity.source.name(case)),
        };
        let this: String = match (case.kind(self.effect.outermost()), subject) {
            (_, Subject::Program) => "whether the program ends".to_owned(),
            (Kind::Call(callee), _) if self.code != Code::SteeredHang => {
                format!("this call of {}", case.routine_name(callee))
            }
            (_, Subject::Hang) => hanging_thing(case, self.effect.statement),
            (_, Subject::Declassify) => "this `declassify`".to_owned(),
            (_, Subject::Endorse) => "this `endorse`".to_owned(),
            _ => "this `pdown`".to_owned(),
        };
        match subject {
            Subject::Hang => format!("{this} may reveal {secret} by hanging, and {attacker}"),
            Subject::Endorse if integrity.source == secrecy.source => {
                format!("{this} would trust {secret}, which its own authors may not read")
            }
            Subject::Endorse => format!(
                "{this} would trust what {} does with {secret}, which its authors may not read",
                integrity.source.name(case)
            ),
            _ => format!("{this} reveals something about {secret}, and {attacker}"),
        }
    }

    fn annotate_effect(
        &self,
        case: &Case<'_>,
        subject: Subject,
        diagnostic: Diagnostic,
    ) -> Diagnostic {
        let id: StatementId = self.effect.statement;
        let mut diagnostic: Diagnostic = self.effect.annotate_calls(case, diagnostic);
        if !self.effect.calls.is_empty() {
            let message: String = match subject {
                Subject::Hang => {
                    format!("the call runs {}, which may hang", hanging_thing(case, id))
                }
                _ => "the call runs this downgrade".to_owned(),
            };
            diagnostic = diagnostic.note(case.head(id), message);
        }
        if subject == Subject::Hang
            && let Some(span) = function_loop(case, id)
        {
            diagnostic = diagnostic.note(span, "the loop is here, and any argument may hang it");
        }
        let effect: Option<StatementId> = match subject {
            Subject::Hang => revealing(case, &self.effect, self.label),
            Subject::Program => None,
            _ => return diagnostic,
        };
        match (effect.and_then(|id| Some((id, case.event(id)?))), end_of_program(case)) {
            (Some((id, target)), _) => {
                let name: String = case.variable_name(target);
                let message: String =
                    format!("whoever sees {name} assigned learns that it ended; {NO_PDOWN}");
                diagnostic.note(case.head(id), message)
            }
            (None, Some(end)) if subject == Subject::Hang => diagnostic.note(
                end,
                format!("everyone sees whether the program reaches its end; {NO_PDOWN}"),
            ),
            (None, Some(end)) => {
                diagnostic.note(end, "everyone sees whether the program reaches its end")
            }
            (None, None) => diagnostic,
        }
    }

    fn repairs(
        &self,
        case: &Case<'_>,
        subject: Subject,
        secret: &Culprits,
        untrusted: &Culprits,
    ) -> Vec<Alternatives> {
        let here: StatementId = self.effect.outermost();
        let before: Option<StatementId> = (subject != Subject::Program).then_some(here);
        let mut pdowns: Alternatives = repair::add_pdowns(case, &secret.hangs, before);
        pdowns.extend(repair::add_pdowns(case, &untrusted.hangs, before));
        let mut repairs: Vec<Alternatives> = vec![
            pdowns,
            repair::unlabel_pdown(case, here),
            repair::infer(case),
            repair::downgrade_copies(case, untrusted),
            repair::downgrade_copies(case, secret),
            repair::lower_sources(case, untrusted),
            repair::lower_sources(case, secret),
            repair::do_without(case, secret),
            repair::do_without(case, untrusted),
        ];
        // Once the hang is no longer steered, it may still need the `pdown` that nobody infers.
        if subject == Subject::Hang && !case.refusal.inferring {
            for alternatives in &mut repairs[3..] {
                repair::also_with_pdown(case, alternatives, here);
            }
        }
        repairs
    }
}

/// A loop that the statement's expressions run, by way of the functions that they call.
fn function_loop(case: &Case<'_>, mut id: StatementId) -> Option<Span> {
    loop {
        let mut functions = case.tree.functions_called(case.tree.expressions(id));
        let definition: StatementId = functions.find(|function| function.loops)?.definition;
        id = case.tree.subtree(definition).find(|&inner| case.hangs_itself(inner))?;
        if case.kind(id) == Kind::While {
            return Some(case.head(id));
        }
    }
}
