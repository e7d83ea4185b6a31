//! The flat tree. Statements lie in one array in source order, each before its children, and
//! expressions lie in another in postfix order, so a pass is a scan and never recurses.

mod declaration;
mod node;
mod statement;

use std::ops::Range;

use cranelift_entity::{EntityRef, PrimaryMap, entity_impl};
use nmpl_labels::Label;

pub use declaration::{Role, Routine, RoutineId, RoutineKind, Variable, VariableId};
pub use node::{Node, Op};
pub use statement::{Kind, Statement, StatementId};

/// The place of the label of one `at` or `pdown`.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub struct LabelId(u32);
entity_impl!(LabelId, "label");

/// A progress downgrade that inference put around a statement.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct AddedPDown {
    pub around: StatementId,
    pub label: Label,
}

#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct Tree {
    /// The main program is the list of those that are nobody's child.
    pub statements: PrimaryMap<StatementId, Statement>,
    pub nodes: Vec<Node>,
    /// Numbers too large for a node.
    pub large_numbers: Vec<u64>,
    /// That of a `pdown` without `to` is ⊥ until inference sets it.
    pub labels: PrimaryMap<LabelId, Label>,
    pub variables: PrimaryMap<VariableId, Variable>,
    pub routines: PrimaryMap<RoutineId, Routine>,
    /// Filled by inference, in source order.
    pub added_pdowns: Vec<AddedPDown>,
}

impl Tree {
    /// Where the statement's own expressions lie in [`Tree::nodes`], one after the other.
    #[inline]
    pub fn node_range(&self, id: StatementId) -> Range<usize> {
        let start: u32 = match id.index().checked_sub(1) {
            Some(previous) => self.statements[StatementId::new(previous)].nodes_end(),
            None => 0,
        };
        start as usize..self.statements[id].nodes_end() as usize
    }

    #[inline]
    pub fn expressions(&self, id: StatementId) -> &[Node] {
        &self.nodes[self.node_range(id)]
    }

    /// The arguments of a procedure call.
    pub fn arguments(&self, id: StatementId) -> impl Iterator<Item = &[Node]> {
        self.expressions(id).split_inclusive(|node| node.op() == Op::Argument)
    }

    /// The functions that these nodes call.
    pub fn functions_called<'a>(&'a self, nodes: &'a [Node]) -> impl Iterator<Item = &'a Routine> {
        nodes.iter().filter_map(|node| node.function()).map(|id| &self.routines[id])
    }

    /// Whether these nodes call a function that has a loop.
    pub fn may_hang(&self, nodes: &[Node]) -> bool {
        self.functions_called(nodes).any(|function| function.loops)
    }

    pub fn top_level(&self) -> Children<'_> {
        Children { tree: self, next: StatementId::new(0), end: self.statements.next_key() }
    }

    pub fn children(&self, id: StatementId) -> Children<'_> {
        Children { tree: self, next: id.next(), end: self.statements[id].end() }
    }

    /// The statement and all that it contains.
    pub fn subtree(&self, id: StatementId) -> impl DoubleEndedIterator<Item = StatementId> + use<> {
        (id.index()..self.statements[id].end().index()).map(StatementId::new)
    }

    /// The procedure or function whose body holds the statement.
    pub fn routine_around(&self, id: StatementId) -> Option<RoutineId> {
        let routines: &[Routine] = self.routines.values().as_slice();
        let last: usize = routines.partition_point(|each| each.definition <= id).checked_sub(1)?;
        (id < self.statements[routines[last].definition].end()).then(|| RoutineId::new(last))
    }

    /// The inferred downgrades around this statement and those after it.
    #[inline]
    pub fn added_pdowns_from(&self, id: StatementId) -> &[AddedPDown] {
        &self.added_pdowns[self.added_pdowns.partition_point(|added| added.around < id)..]
    }

    /// The label of the `pdown` that inference put around the statement.
    pub fn added_pdown(&self, id: StatementId) -> Option<Label> {
        let found: usize =
            self.added_pdowns.binary_search_by_key(&id, |added| added.around).ok()?;
        Some(self.added_pdowns[found].label)
    }

    /// The number of statements as a reader counts them, without blocks and definitions.
    pub fn statement_count(&self) -> usize {
        let counts = |each: &&Statement| !matches!(each.kind(), Kind::Block | Kind::Define(_));
        self.statements.values().filter(counts).count()
    }
}

/// The statements directly inside one statement, or inside none.
#[derive(Clone, Debug)]
pub struct Children<'a> {
    tree: &'a Tree,
    next: StatementId,
    end: StatementId,
}

impl Iterator for Children<'_> {
    type Item = StatementId;

    fn next(&mut self) -> Option<StatementId> {
        (self.next < self.end).then(|| {
            let after: StatementId = self.tree.statements[self.next].end();
            std::mem::replace(&mut self.next, after)
        })
    }
}
