//! Inference: the labels of temporaries, then where progress downgrades go (`pd-place`) and what
//! their labels are (`pd-lab-set`). Each pass is one scan, and none recurses.

#![forbid(unsafe_code)]

mod beyond;
mod lab_set;
mod least_solution;
mod partial;
mod place;
mod temporaries;

use nmpl_frontend::{AddedPDown, Kind, LabelId, Tree};
use nmpl_labels::{Label, Lattice, LatticeVisitor, Model};
use nmpl_typeck::{Gamma, Violation};

use crate::place::Placer;

/// What `pd-place` says of the main code. It means nothing if the model has
/// [overflowed](Model::overflowed).
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Inference {
    /// The assertions that fail, in the order of the tree. Without any, the tree is now well typed.
    pub violations: Vec<Violation>,
    pub bound: Label,
    pub nt: Label,
}

/// Labels every temporary and every `pdown` without `to`, and adds the downgrades that are needed.
pub fn infer(tree: &mut Tree, model: &mut Model, pc: Label) -> Inference {
    temporaries::label(tree, model, pc);
    place_and_label(tree, model, pc, true)
}

/// Sets those labels, but adds no downgrade and judges nothing.
pub fn complete_labels(tree: &mut Tree, model: &mut Model, pc: Label) {
    temporaries::label(tree, model, pc);
    if tree.statements.values().any(|statement| matches!(statement.kind(), Kind::PDown(_))) {
        place_and_label(tree, model, pc, false);
    }
}

fn place_and_label(tree: &mut Tree, model: &mut Model, pc: Label, may_add: bool) -> Inference {
    let (inference, labelled): (Inference, Labelled) =
        model.with_lattice(Passes { tree, pc, may_add });
    tree.added_pdowns = labelled.added;
    for (id, label) in labelled.written {
        tree.labels[id] = label;
    }
    inference
}

/// The output of `pd-lab-set`.
#[derive(Default)]
struct Labelled {
    added: Vec<AddedPDown>,
    written: Vec<(LabelId, Label)>,
}

struct Passes<'t> {
    tree: &'t Tree,
    pc: Label,
    may_add: bool,
}

impl LatticeVisitor for Passes<'_> {
    type Output = (Inference, Labelled);

    fn visit<L: Lattice>(self, lattice: L) -> (Inference, Labelled) {
        Placer::new(Gamma::new(self.tree, lattice), self.may_add).program(self.pc)
    }
}
