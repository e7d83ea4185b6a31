//! The rules themselves, with no product involved: what the model accepts is secure on the model's runs.

use crate::generate::{Case, Shape};
use crate::model::declarative::MOST_LABELS;
use crate::model::security::{Behaviour, observers};
use crate::model::verdict::{Mode, judge};
use crate::property::{Outcome, ensure, for_all};
use crate::seeds::Tally;

fn keeps_its_promises(case: &mut Case, tally: &mut Tally) -> Outcome {
    let Some(accepted) = judge(&case.program, Mode::Infer, case.program.lattice.bottom()) else {
        let behaviour = Behaviour::of(&case.program, 2, 60);
        tally.count(
            "refused and insecure",
            behaviour.is_some_and(|behaviour| !behaviour.has_psnmif()),
        );
        return Ok(());
    };
    let Some(behaviour) = Behaviour::of(&accepted.finished, 2, 60) else { return Ok(()) };
    tally.count("accepted and decided", true);
    let mut leaks = false;
    for observer in observers(&accepted.finished) {
        let psni = behaviour.has_psni(&observer);
        leaks |= !psni;
        ensure(psni || !accepted.promises_psni(&observer), || format!("no PSNI at {observer:?}"))?;
        ensure(
            psni || !accepted.promises_pini(&observer) || behaviour.has_pini(&observer),
            || format!("no PINI at {observer:?}"),
        )?;
    }
    tally.count("that leak, but nonmalleably", leaks);
    ensure(behaviour.has_psnmif(), || "accepted without NMIF".to_string())
}

#[test]
fn the_rules_of_the_whole_language_are_secure() {
    for shape in [Shape::ATTACK, Shape::RECKLESS] {
        for_all("rules", 600, Shape { most_labels: MOST_LABELS, ..shape }, keeps_its_promises);
    }
}
