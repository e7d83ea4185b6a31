//! What keeps `--require-psni` from holding: a downgrade into the observer's view, or a hang.

use nmpl_frontend::{Code, Diagnostic, StatementId};
use nmpl_labels::Label;
use nmpl_source::Span;
use nmpl_typeck::{Downgrade, DowngradeKind};

use super::{Finding, Protected};
use crate::case::Case;
use crate::chain::{Chain, hanging_thing};
use crate::effects::{Effect, end_of_program, revealing};
use crate::repair::{self, Alternatives, shell_word};
use crate::search::{Culprits, Place, culprits};

/// How many of an observer's labels are looked into.
const MOST_GENERATORS: usize = 4;

/// Why the observer does not see the join of some places.
struct Hidden {
    /// One that it does not see, or several that it sees only apart.
    chains: Vec<Chain>,
    repairs: Vec<Alternatives>,
}

impl Hidden {
    fn find(case: &Case<'_>, protected: Protected<'_>, places: &[Place]) -> Hidden {
        let generators = protected.observer.generators().iter().take(MOST_GENERATORS);
        let found: Vec<Culprits> = generators.map(|&limit| culprits(case, places, limit)).collect();
        let is_unseen = |chain: &&Chain| {
            !protected.observer.sees(&case.labels.model(), chain.source.label(case))
        };
        let mut chains: Vec<Chain> = found
            .iter()
            .flat_map(|each| &each.chains)
            .find(is_unseen)
            .into_iter()
            .cloned()
            .collect();
        if chains.is_empty() {
            for chain in found.iter().filter_map(|each| each.chains.first()) {
                if chains.iter().all(|kept| kept.source != chain.source) {
                    chains.push(chain.clone());
                }
            }
        }
        let repairs: Vec<Alternatives> = vec![
            found.iter().flat_map(|each| repair::lower_sources(case, each)).collect(),
            found.iter().flat_map(|each| repair::do_without(case, each)).collect(),
        ];
        Hidden { chains, repairs }
    }

    fn names(&self, case: &Case<'_>) -> String {
        let names: Vec<String> =
            self.chains.iter().map(|chain| chain.source.content(case)).collect();
        match names.len() {
            0 => "what it may not see".to_owned(),
            1 => names.concat(),
            _ => format!("{} together", names.join(" and ")),
        }
    }

    fn annotate(&self, case: &Case<'_>, diagnostic: Diagnostic, shown: StatementId) -> Diagnostic {
        let opening: &str = if self.chains.len() > 1 { "visible only on its own: " } else { "" };
        let chains = self.chains.iter();
        chains.fold(diagnostic, |so_far, chain| chain.annotate(case, so_far, opening, shown))
    }

    fn finding(self, diagnostic: Diagnostic, protected: Protected<'_>) -> Finding {
        let verify: String = format!("--property psni --observer {}", shell_word(protected.text));
        Finding::new(diagnostic, self.repairs, Some(&verify))
    }
}

pub(super) fn crossing(
    case: &Case<'_>,
    protected: Protected<'_>,
    downgrade: &Downgrade,
) -> Finding {
    let id: StatementId = downgrade.statement;
    let (place, what): (Place, &str) = match downgrade.kind {
        DowngradeKind::Progress if downgrade.inferred => (Place::InnerEnding(id), "a hang here"),
        DowngradeKind::Progress => (Place::Ending(id.next()), "this `pdown`"),
        DowngradeKind::Declassify => (Place::Value(id), "this `declassify`"),
        DowngradeKind::Endorse => (Place::Value(id), "this `endorse`"),
    };
    let mut hidden: Hidden = Hidden::find(case, protected, &[place]);
    let message: String = format!(
        "the observer `{}` must learn nothing, but {what} tells it about {}",
        protected.text,
        hidden.names(case)
    );
    let caption: String = format!(
        "{}goes from {}, which the observer may not see, to {}, which it sees",
        if downgrade.inferred { "the `pdown` that is needed here " } else { "this " },
        case.labels.show(downgrade.from),
        case.labels.show(downgrade.to)
    );
    let diagnostic: Diagnostic =
        Diagnostic::new(Code::NotPsni, case.head(id), message).caption(caption);
    let mut diagnostic: Diagnostic = hidden.annotate(case, diagnostic, id);
    if downgrade.inferred
        && let Some(effect) = revealing(case, &Effect::at(id), downgrade.from)
    {
        diagnostic = diagnostic.note(case.head(effect), "this later effect shows that it ended");
    }
    if let Some(target) = case.event(id).filter(|_| downgrade.kind != DowngradeKind::Progress) {
        hidden.repairs.insert(0, repair::raise_variable(case, target, downgrade.from));
    }
    hidden.finding(diagnostic, protected)
}

pub(super) fn termination(case: &Case<'_>, protected: Protected<'_>) -> Finding {
    let may_hang = |&id: &StatementId| case.typing(id).nt != Label::BOTTOM;
    let places: Vec<Place> = case.tree.top_level().filter(may_hang).map(Place::Ending).collect();
    let hidden: Hidden = Hidden::find(case, protected, &places);
    let nt: String = case.labels.show(case.refusal.judgement.nt);
    let end: Option<Span> = end_of_program(case);
    let Some(hang) = hidden.chains.first().and_then(|chain| chain.hang(case)) else {
        let message: String = format!(
            "the observer `{}` must learn nothing, but whether the program ends is labelled {nt}, which it may not see",
            protected.text
        );
        let diagnostic: Diagnostic =
            Diagnostic::new(Code::NotPsni, end.unwrap_or_default(), message)
                .caption("everyone sees whether the program reaches its end");
        let seen: String = case.labels.spell(case.refusal.judgement.nt);
        let hint: String = format!(
            "name an observer that may see that, as in `--require-psni {}`",
            shell_word(&seen)
        );
        return Finding::new(diagnostic.hint(hint), Vec::new(), None);
    };
    let message: String = format!(
        "the observer `{}` must learn nothing, but {} may hang and so tell it about {}",
        protected.text,
        hanging_thing(case, hang),
        hidden.names(case)
    );
    let diagnostic: Diagnostic = Diagnostic::new(Code::NotPsni, case.head(hang), message).caption(
        format!("whether the program ends is labelled {nt}, which the observer may not see"),
    );
    let mut diagnostic: Diagnostic = hidden.annotate(case, diagnostic, hang);
    if let Some(end) = end {
        diagnostic = diagnostic.note(
            end,
            "everyone sees whether the program reaches its end; a `pdown` would allow that leak, and not remove it",
        );
    }
    hidden.finding(diagnostic, protected)
}
