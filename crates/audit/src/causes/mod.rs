//! Why each downgrade is there: what may hang inside it, on which inputs, and what would show it.

mod bounds;
mod graph;
mod hangs;
mod inputs;
mod needs;

use nmpl_frontend::{Tree, VariableId};
use nmpl_labels::Model;
use nmpl_typeck::Judgement;

pub(crate) use hangs::{Hang, HangKind};
pub(crate) use needs::{Effect, Need};

#[derive(Debug)]
pub(crate) struct Causes {
    pub(crate) hangs: Vec<Hang>,
    /// Whether the routines that it calls have loops that are not listed.
    pub(crate) has_more_hangs: bool,
    /// Those whose label the downgrade lowers come first.
    pub(crate) inputs: Vec<VariableId>,
    pub(crate) has_more_inputs: bool,
    pub(crate) need: Need,
}

pub(crate) fn find(tree: &Tree, model: &Model, judgement: &Judgement) -> Vec<Causes> {
    let sites: Vec<hangs::Site> = hangs::sites(tree, &judgement.downgrades);
    let inputs: Vec<inputs::Inputs> = inputs::find(tree, &judgement.downgrades, &sites);
    let hangs: Vec<hangs::Covered> = hangs::covered(tree, judgement.downgrades.len(), &sites);
    let needs: Vec<Need> = needs::find(tree, model.clone(), judgement);
    (judgement.downgrades.iter().zip(hangs).zip(inputs).zip(needs))
        .map(|(((downgrade, covered), mut inputs), need)| {
            inputs
                .listed
                .sort_by_cached_key(|&id| model.flows(tree.variables[id].label, downgrade.to));
            Causes {
                hangs: covered.listed,
                has_more_hangs: covered.has_more,
                inputs: inputs.listed,
                has_more_inputs: inputs.has_more,
                need,
            }
        })
        .collect()
}
