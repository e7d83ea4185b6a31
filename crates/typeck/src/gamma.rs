//! Γ, and the labels that it gives to expressions.

use cranelift_entity::EntityRef;
use nmpl_frontend::{Node, Tree, VariableId};
use nmpl_labels::Lattice;

/// The label of every variable, in the form that a lattice computes with.
pub struct Gamma<'t, L: Lattice> {
    pub lattice: L,
    pub tree: &'t Tree,
    /// ⊥, then the label of each variable.
    labels: Vec<L::Value>,
    /// For each variable, the highest `pc` that progress may bring to an assignment to it.
    bounds: Vec<L::Value>,
}

/// The expressions of one statement, taken together.
#[derive(Clone, Copy, Debug)]
pub struct Operands<V> {
    pub label: V,
    /// Whether they call a function that has a loop.
    pub may_hang: bool,
}

impl<'t, L: Lattice> Gamma<'t, L> {
    pub fn new(tree: &'t Tree, lattice: L) -> Gamma<'t, L> {
        let mut labels: Vec<L::Value> = vec![lattice.bottom()];
        labels.extend(tree.variables.values().map(|variable| lattice.value(variable.label)));
        let roles = tree.variables.values().map(|variable| variable.role);
        let bounds: Vec<L::Value> = roles
            .zip(&labels[1..])
            .map(|(role, &label)| if role.is_memory() { label } else { lattice.top() })
            .collect();
        Gamma { lattice, tree, labels, bounds }
    }

    #[inline(always)]
    pub fn of(&self, variable: VariableId) -> L::Value {
        self.labels[variable.index() + 1]
    }

    /// Γ(x) if assignments to `x` are events, else ⊤.
    #[inline(always)]
    pub fn bound(&self, variable: VariableId) -> L::Value {
        self.bounds[variable.index()]
    }

    /// The paper's `get-label`. Without `calls`, the nodes must call no function.
    #[inline(always)]
    pub fn operands(&mut self, nodes: &[Node], calls: bool) -> Operands<L::Value> {
        let mut label: L::Value = self.lattice.bottom();
        for node in nodes {
            label = self.lattice.join(label, self.labels[node.read_slot()]);
        }
        if calls { self.with_calls(nodes, label) } else { Operands { label, may_hang: false } }
    }

    #[inline(never)]
    fn with_calls(&mut self, nodes: &[Node], mut label: L::Value) -> Operands<L::Value> {
        let mut may_hang: bool = false;
        for function in self.tree.functions_called(nodes) {
            label = self.lattice.join(label, self.lattice.value(function.origin));
            may_hang |= function.loops;
        }
        Operands { label, may_hang }
    }
}
