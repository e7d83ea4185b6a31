//! Short branches without a jump: both arms are computed, and one result is kept. That costs less
//! than a wrong prediction.

use cranelift_codegen::ir::{InstBuilder, Value};

use super::Translator;
use super::values::condition_code;
use crate::code::{Op, Slot};
use crate::native::piece::{Node, Operand, Place};

const LONGEST_ARM: usize = 3;
const LOOKAHEAD: usize = 8;
const MOST_CACHED_CELLS: u32 = 1 << 17;

/// What an arm has assigned, the latest last.
type Assigned = Vec<(Slot, Value)>;

impl<'a> Translator<'a> {
    /// If the conditional jump opens such a branch, translates all of it and gives its end.
    pub(super) fn select(&mut self, node: &Node) -> Option<Place> {
        let ((taken, join), (other, other_join)) = (self.arm(node.taken?), self.arm(node.next?));
        if join != other_join
            || taken.iter().chain(&other).any(|node| self.indexes_large_array(node.a, join))
        {
            return None;
        }
        let holds: Value = self.compare(condition_code(node.op), node);
        let (taken, other): (Assigned, Assigned) = (self.speculate(&taken), self.speculate(&other));
        let mut slots: Vec<Slot> = taken.iter().chain(&other).map(|&(slot, _)| slot).collect();
        slots.sort_unstable();
        slots.dedup();
        for slot in slots {
            let if_taken: Value = self.read_after(&taken, Operand::Slot(slot));
            let if_not: Value = self.read_after(&other, Operand::Slot(slot));
            let value: Value = self.builder.ins().select(holds, if_taken, if_not);
            self.write(slot, value);
        }
        Some(join)
    }

    /// Whether a read soon after `place` does. Guessing the branch starts that read early, and a
    /// cache miss costs more than a wrong guess.
    fn indexes_large_array(&self, slot: Slot, place: Place) -> bool {
        let Place::Node(number) = place else { return false };
        self.piece.nodes[number..].iter().take(LOOKAHEAD).any(|node| {
            node.op == Op::Load
                && node.left == Operand::Slot(slot)
                && node.cells.length > MOST_CACHED_CELLS
        })
    }

    /// The cheap nodes that follow from a place and can be reached in no other way, and their end.
    fn arm(&self, mut place: Place) -> (Vec<&'a Node>, Place) {
        let mut arm: Vec<&Node> = Vec::new();
        while let Place::Node(number) = place
            && self.ways_in[number] == 1
            && let node @ Node { next: Some(next), .. } = &self.piece.nodes[number]
        {
            match node.op {
                Op::Jump => {}
                Op::Div | Op::Rem | Op::Load => break,
                op if op.is_value() && arm.len() < LONGEST_ARM => arm.push(node),
                _ => break,
            }
            place = *next;
        }
        (arm, place)
    }

    fn speculate(&mut self, arm: &[&Node]) -> Assigned {
        let mut assigned: Assigned = Vec::new();
        for node in arm {
            let (left, right) =
                (self.read_after(&assigned, node.left), self.read_after(&assigned, node.right));
            assigned.push((node.a, self.compute(node, left, right)));
        }
        assigned
    }

    fn read_after(&mut self, assigned: &Assigned, operand: Operand) -> Value {
        match assigned.iter().rfind(|&&(slot, _)| operand == Operand::Slot(slot)) {
            Some(&(_, value)) => value,
            None => self.read(operand),
        }
    }
}
