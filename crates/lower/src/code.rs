//! The instructions of one body. Expressions are already postfix, so they are copied.

use nmpl_bytecode::{Instruction, Op};
use nmpl_frontend::{self as frontend, AddedPDown, Kind, Node, Statement, StatementId, Tree};
use nmpl_labels::Label;
use nmpl_source::with_huge_pages;
use rustc_hash::FxHashMap;

pub(crate) struct Emitter<'t> {
    tree: &'t Tree,
    /// In order of first use, so that the same source gives the same table.
    labels: Vec<Label>,
    places: FxHashMap<Label, u32>,
}

impl<'t> Emitter<'t> {
    pub(crate) fn new(tree: &'t Tree) -> Emitter<'t> {
        Emitter { tree, labels: Vec::new(), places: FxHashMap::default() }
    }

    pub(crate) fn into_labels(self) -> Vec<Label> {
        self.labels
    }

    /// The code of the statements from `id` up to `end`, without the routines declared among them.
    pub(crate) fn body(&mut self, mut id: StatementId, end: StatementId) -> Vec<Instruction> {
        let tree: &Tree = self.tree;
        let mut added: &[AddedPDown] = tree.added_pdowns_from(id);
        let mut code: Vec<Instruction> = with_huge_pages(self.room(id, end));
        // Each `Else` and `End` still to come, with the statement that it stands before.
        let mut closers: Vec<(StatementId, Op)> = Vec::new();
        while id < end {
            let statement: &Statement = &tree.statements[id];
            if let [first, rest @ ..] = added
                && first.around == id
            {
                code.push(Instruction::new(Op::PDown, self.place(first.label)));
                closers.push((statement.end(), Op::End));
                added = rest;
            }

            let nodes: &[Node] = tree.expressions(id);
            let mut emit = |nodes: &[Node], op: Op, operand: u32| {
                code.extend(nodes.iter().copied().map(instruction));
                code.push(Instruction::new(op, operand));
            };
            match statement.kind() {
                Kind::Assign(target) => emit(nodes, Op::Store, target.as_u32()),
                Kind::AssignCell(target) => emit(nodes, Op::StoreCell, target.as_u32()),
                Kind::Declassify(target) => emit(nodes, Op::Declassify, target.as_u32()),
                Kind::Endorse(target) => emit(nodes, Op::Endorse, target.as_u32()),
                Kind::Return => emit(nodes, Op::Return, 0),
                Kind::If => {
                    emit(nodes, Op::If, 0);
                    closers.push((statement.end(), Op::End));
                    let second: StatementId = tree.statements[id.next()].end();
                    if second != statement.end() {
                        closers.push((second, Op::Else));
                    }
                }
                Kind::While => {
                    emit(&[], Op::Loop, 0);
                    emit(nodes, Op::While, 0);
                    closers.push((statement.end(), Op::End));
                }
                kind @ (Kind::At(label) | Kind::PDownTo(label) | Kind::PDown(label)) => {
                    let op: Op = if matches!(kind, Kind::At(_)) { Op::At } else { Op::PDown };
                    emit(&[], op, self.place(tree.labels[label]));
                    closers.push((statement.end(), Op::End));
                }
                Kind::Call(procedure) => {
                    let values =
                        nodes.iter().copied().filter(|node| node.op() != frontend::Op::Argument);
                    code.extend(values.map(instruction));
                    code.push(Instruction::new(Op::Invoke, procedure.as_u32()));
                }
                Kind::Define(_) => {
                    id = statement.end();
                    added = tree.added_pdowns_from(id);
                    continue;
                }
                Kind::Skip | Kind::Block => {}
            }

            id = id.next();
            while let Some((_, op)) = closers.pop_if(|(before, _)| *before == id) {
                code.push(Instruction::new(op, 0));
            }
        }
        code
    }

    /// About as many instructions as a body needs.
    fn room(&self, start: StatementId, end: StatementId) -> usize {
        let statements: u32 = end.as_u32() - start.as_u32();
        if statements == 0 {
            return 0;
        }
        let last: StatementId = StatementId::from_u32(end.as_u32() - 1);
        self.tree.node_range(last).end - self.tree.node_range(start).start + 2 * statements as usize
    }

    fn place(&mut self, label: Label) -> u32 {
        *self.places.entry(label).or_insert_with(|| {
            self.labels.push(label);
            self.labels.len() as u32 - 1
        })
    }
}

#[inline(always)]
fn instruction(node: Node) -> Instruction {
    Instruction::from_word(node.word())
}

/// A node is laid out as the instruction that it becomes.
const _: () = {
    use frontend::Op as Tree;
    #[rustfmt::skip]
    let pairs: [(Tree, Op); Tree::Argument as usize] = [
        (Tree::Number, Op::Push), (Tree::LargeNumber, Op::Const), (Tree::Variable, Op::Load),
        (Tree::Cell, Op::LoadCell), (Tree::Call, Op::Call), (Tree::Not, Op::Not), (Tree::Mul, Op::Mul),
        (Tree::Div, Op::Div), (Tree::Rem, Op::Rem), (Tree::Add, Op::Add), (Tree::Sub, Op::Sub),
        (Tree::Shl, Op::Shl), (Tree::Shr, Op::Shr), (Tree::BitAnd, Op::BitAnd), (Tree::BitXor, Op::BitXor),
        (Tree::BitOr, Op::BitOr), (Tree::Eq, Op::Eq), (Tree::Ne, Op::Ne), (Tree::Lt, Op::Lt),
        (Tree::Le, Op::Le), (Tree::Gt, Op::Gt), (Tree::Ge, Op::Ge), (Tree::AndThen, Op::AndThen),
        (Tree::And, Op::And), (Tree::OrElse, Op::OrElse), (Tree::Or, Op::Or),
    ];
    let mut index: usize = 0;
    while index < pairs.len() {
        assert!(Node::new(pairs[index].0, 1).word() == Instruction::new(pairs[index].1, 1).word());
        index += 1;
    }
};
