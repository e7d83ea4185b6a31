//! `pd-lab-set`: each `pdown` takes the `pc` at which it stands.

use nmpl_frontend::{AddedPDown, Kind, StatementId};
use nmpl_labels::{Label, Lattice};
use nmpl_typeck::Gamma;

use crate::Labelled;
use crate::partial::Mark;

pub(crate) fn pd_lab_set<L: Lattice>(
    gamma: &mut Gamma<'_, L>,
    mut pc: L::Value,
    marks: &[Mark<L::Value>],
    labelled: &mut Labelled,
) {
    // Where each enclosing statement ends, and the `pc` after it.
    let mut open: Vec<(StatementId, L::Value)> = Vec::new();
    for mark in marks {
        while let Some((_, after)) = open.pop_if(|(end, _)| *end <= mark.statement) {
            pc = after;
        }
        if mark.is_wrapped {
            labelled
                .added
                .push(AddedPDown { around: mark.statement, label: gamma.lattice.label(pc) });
        }
        if mark.wants_label
            && let Kind::PDown(id) = gamma.tree.statements[mark.statement].kind()
        {
            let label: Label = gamma.lattice.label(pc);
            labelled.written.push((id, label));
        }
        open.push((mark.end, gamma.lattice.join(pc, mark.after)));
        pc = gamma.lattice.join(pc, mark.inside);
    }
}
