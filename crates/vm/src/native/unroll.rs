//! Repeats the bodies of short loops, so that several rounds share one look at the alarm.

use std::ops::Range;

use super::piece::{Node, Place};
use crate::code::Op;

/// A body is repeated while the copies together have at most this many nodes.
const UNROLLED_SIZE: usize = 32;
const MOST_COPIES: usize = 4;

/// Each copy keeps its guard, which enters the next copy and so takes fuel as before.
pub(super) fn unroll(nodes: &mut Vec<Node>) {
    let mut allowance: usize = 8 * UNROLLED_SIZE;
    // Backwards, so that the copies do not move the loops that are yet to come.
    for last in (0..nodes.len()).rev() {
        let Some(head) = nodes[last].loop_head(last) else { continue };
        let body: Range<usize> = head..last + 1;
        let copies: usize = (UNROLLED_SIZE / body.len()).min(MOST_COPIES);
        if copies > 1 && (copies - 1) * body.len() <= allowance && is_simple(nodes, body.clone()) {
            allowance -= (copies - 1) * body.len();
            repeat(nodes, body, copies);
        }
    }
}

/// Whether the loop is innermost, has one way back, and does nothing that dwarfs the look.
fn is_simple(nodes: &[Node], body: Range<usize>) -> bool {
    let ways_back = (body.start..nodes.len()).filter(|&number| {
        nodes[number]
            .loop_head(number)
            .is_some_and(|head| body.contains(&head) || body.contains(&number))
    });
    ways_back.count() == 1
        && !nodes[body]
            .iter()
            .any(|node| matches!(node.op, Op::Div | Op::Rem | Op::Fill | Op::Emit | Op::EmitCell))
}

fn repeat(nodes: &mut Vec<Node>, body: Range<usize>, copies: usize) {
    let added: usize = (copies - 1) * body.len();
    nodes.iter_mut().for_each(|node| {
        node.renumber(|number| if number < body.end { number } else { number + added })
    });
    let mut repeated: Vec<Node> = Vec::new();
    for copy in 0..copies {
        for mut node in nodes[body.clone()].iter().copied() {
            node.renumber(|number| match number {
                _ if number == body.start => body.start + (copy + 1) % copies * body.len(),
                _ if body.contains(&number) => number + copy * body.len(),
                _ => number,
            });
            repeated.push(node);
        }
    }
    nodes.splice(body, repeated);
}

impl Node {
    fn renumber(&mut self, new: impl Fn(usize) -> usize) {
        for place in [&mut self.taken, &mut self.next] {
            if let Some(Place::Node(number)) = place {
                *number = new(*number);
            }
        }
    }
}
