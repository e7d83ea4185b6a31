//! The least labels of temporaries and locals.
//!
//! One scan turns the assignments into a graph of "must cover" edges. Each guard that reads a
//! temporary gets one vertex, so that the graph stays linear however deep the guards nest.

use cranelift_entity::EntityRef;
use nmpl_frontend::{
    Kind, Node, Role, RoutineKind, Statement, StatementId, Tree, Variable, VariableId,
};
use nmpl_labels::{Label, Lattice, LatticeVisitor, Model};
use nmpl_typeck::Gamma;

use crate::least_solution::Graph;

pub(crate) fn label(tree: &mut Tree, model: &mut Model, pc: Label) {
    let is_inferred = |variable: &Variable| match variable.role {
        Role::Local(routine) if tree.routines[routine].kind == RoutineKind::Function => false,
        _ => variable.label_span.is_none(),
    };
    let unknowns: Vec<VariableId> =
        tree.variables.keys().filter(|&id| is_inferred(&tree.variables[id])).collect();
    if unknowns.is_empty() {
        return;
    }
    for &id in &unknowns {
        tree.variables[id].label = Label::BOTTOM;
    }
    let labels: Vec<Label> = model.with_lattice(Problem { tree, unknowns: &unknowns, pc });
    for (id, label) in unknowns.into_iter().zip(labels) {
        tree.variables[id].label = label;
    }
}

struct Problem<'t> {
    tree: &'t Tree,
    unknowns: &'t [VariableId],
    pc: Label,
}

/// The guards around a statement: the part of their label that is known, and a vertex for the rest.
#[derive(Clone, Copy)]
struct Guards<V> {
    known: V,
    vertex: Option<u32>,
}

impl LatticeVisitor for Problem<'_> {
    type Output = Vec<Label>;

    fn visit<L: Lattice>(self, lattice: L) -> Vec<Label> {
        let tree: &Tree = self.tree;
        let mut gamma: Gamma<'_, L> = Gamma::new(tree, lattice);
        let bottom: L::Value = gamma.lattice.bottom();
        let mut graph: Graph<L::Value> = Graph::default();
        // Indexed by `Node::read_slot`.
        let mut vertices: Vec<Option<u32>> = vec![None; tree.variables.len() + 1];
        for id in self.unknowns {
            vertices[id.index() + 1] = Some(graph.add_vertex(bottom));
        }

        let mut here: Guards<L::Value> =
            Guards { known: gamma.lattice.value(self.pc), vertex: None };
        let mut open: Vec<(StatementId, Guards<L::Value>)> = Vec::new();
        let mut id: StatementId = StatementId::new(0);
        while let Some(statement) = tree.statements.get(id) {
            while let Some((_, outer)) = open.pop_if(|(end, _)| *end <= id) {
                here = outer;
            }
            let nodes: &[Node] = tree.expressions(id);
            let unknown_sources = || nodes.iter().filter_map(|node| vertices[node.read_slot()]);
            match statement.kind() {
                Kind::Assign(target) | Kind::AssignCell(target) => {
                    if let Some(vertex) = vertices[target.index() + 1] {
                        let known: L::Value = known_label(&mut gamma, statement, nodes, here.known);
                        graph.raise(&mut gamma.lattice, vertex, known);
                        graph.cover(vertex, unknown_sources().chain(here.vertex));
                    }
                }
                Kind::If | Kind::While => {
                    open.push((statement.end(), here));
                    here.known = known_label(&mut gamma, statement, nodes, here.known);
                    if unknown_sources().next().is_some() {
                        let vertex: u32 = graph.add_vertex(bottom);
                        graph.cover(vertex, unknown_sources().chain(here.vertex.replace(vertex)));
                    }
                }
                Kind::At(label) => {
                    open.push((statement.end(), here));
                    here.known =
                        gamma.lattice.join(here.known, gamma.lattice.value(tree.labels[label]));
                }
                Kind::Define(routine) if tree.routines[routine].kind == RoutineKind::Function => {
                    id = statement.end();
                    continue;
                }
                Kind::Define(_) => {
                    open.push((statement.end(), here));
                    here.known = bottom;
                }
                _ => {}
            }
            id = id.next();
        }

        let solution: Vec<L::Value> = graph.least_solution(&mut gamma.lattice);
        solution[..self.unknowns.len()].iter().map(|&value| gamma.lattice.label(value)).collect()
    }
}

/// The guards' and the expressions' labels, with ⊥ for each temporary.
#[inline(always)]
fn known_label<L: Lattice>(
    gamma: &mut Gamma<'_, L>,
    statement: &Statement,
    nodes: &[Node],
    guards: L::Value,
) -> L::Value {
    let label: L::Value = gamma.operands(nodes, statement.calls_function()).label;
    gamma.lattice.join(guards, label)
}
