//! The bound that each statement puts on the hangs before it, and a search for the first one broken.

use std::ops::Range;

use cranelift_entity::{EntityRef, PrimaryMap};
use nmpl_frontend::{Kind, Routine, RoutineId, RoutineKind, Statement, StatementId, Tree};
use nmpl_labels::{Label, Model};
use nmpl_typeck::{Judgement, Typing};

pub(super) struct Bounds {
    /// A procedure's statements lie among the main code's but do not run there, so each kind has its
    /// own table, with ⊤ for the other.
    pub(super) main: Meets,
    pub(super) procedures: Meets,
}

impl Bounds {
    pub(super) fn new(tree: &Tree, model: &mut Model, judgement: &Judgement) -> Bounds {
        let last: Option<&Routine> = tree.routines.values().last();
        let end: usize = last.map_or(0, |last| tree.statements[last.definition].end().index());
        let mut in_procedures: Vec<Label> = vec![Label::TOP; end];
        let mut calls: PrimaryMap<RoutineId, Label> = judgement.bounds.clone();
        for (routine, each) in tree.routines.iter() {
            for id in tree.subtree(each.definition).filter(|_| each.kind == RoutineKind::Procedure)
            {
                let mut bound: Label = own_bound(tree, model, judgement, &calls, id);
                // In a finished body the label of each `pdown` is fixed, and bounds the callers.
                let written: Option<Label> = match tree.statements[id].kind() {
                    Kind::PDown(label) => Some(tree.labels[label]),
                    _ => None,
                };
                in_procedures[id.index()] = bound;
                for label in written.into_iter().chain(tree.added_pdown(id)) {
                    bound = model.meet(bound, label);
                }
                calls[routine] = model.meet(calls[routine], bound);
            }
        }
        let mut in_main: Vec<Label> = vec![Label::TOP; tree.statements.len()];
        let code =
            tree.top_level().filter(|&id| !matches!(tree.statements[id].kind(), Kind::Define(_)));
        for id in code.flat_map(|id| tree.subtree(id)) {
            in_main[id.index()] = own_bound(tree, model, judgement, &calls, id);
        }
        Bounds { main: Meets::new(in_main, model), procedures: Meets::new(in_procedures, model) }
    }
}

/// The bound that `pd-place` gives to a statement, apart from its children's.
fn own_bound(
    tree: &Tree,
    model: &mut Model,
    judgement: &Judgement,
    calls: &PrimaryMap<RoutineId, Label>,
    id: StatementId,
) -> Label {
    let statement: &Statement = &tree.statements[id];
    let Typing { guards, operands, .. } = judgement.statements[id];
    let operands_hang: bool = statement.calls_function() && tree.may_hang(tree.expressions(id));
    // The label that an earlier hang must not compromise.
    let (bound, steered): (Label, Option<Label>) = match statement.kind() {
        Kind::Assign(target) | Kind::AssignCell(target)
            if tree.variables[target].role.is_memory() =>
        {
            (tree.variables[target].label, None)
        }
        Kind::Declassify(target) | Kind::Endorse(target) => {
            (tree.variables[target].label, Some(operands))
        }
        Kind::While => (Label::TOP, Some(operands)),
        Kind::PDownTo(label) => (tree.labels[label], None),
        Kind::PDown(_) => (Label::TOP, Some(Label::BOTTOM)),
        Kind::Call(callee) => {
            let Routine { loops, downgrades_data, .. } = tree.routines[callee];
            (calls[callee], (loops || downgrades_data).then_some(Label::BOTTOM))
        }
        _ => (Label::TOP, None),
    };
    let Some(steered) = operands_hang.then_some(operands).or(steered) else { return bound };
    let steered: Label = model.join(guards, steered);
    let reflection: Label = model.reflect(steered);
    model.meet(bound, reflection)
}

/// Labels, then the meets of each two of them, and so on.
pub(super) struct Meets {
    layers: Vec<Vec<Label>>,
}

impl Meets {
    fn new(labels: Vec<Label>, model: &mut Model) -> Meets {
        let mut layers: Vec<Vec<Label>> = vec![labels];
        while let Some(last) = layers.last().filter(|last| last.len() > 1) {
            layers.push(last.chunks(2).map(|two| model.meet(two[0], two[two.len() - 1])).collect());
        }
        Meets { layers }
    }

    /// The first statement in the range to whose bound `nt` does not flow.
    pub(super) fn first_broken(
        &self,
        model: &Model,
        range: Range<StatementId>,
        nt: Label,
    ) -> Option<StatementId> {
        let (mut layer, mut index): (usize, usize) = (0, range.start.index());
        while index << layer < range.end.index() {
            if model.flows(nt, self.layers[layer][index]) {
                index += 1;
                if index.is_multiple_of(2) {
                    (layer, index) = (layer + 1, index / 2);
                }
            } else if layer == 0 {
                return Some(StatementId::new(index));
            } else {
                (layer, index) = (layer - 1, index * 2);
            }
        }
        None
    }
}
