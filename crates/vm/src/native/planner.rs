//! Cuts a piece out of the register code.

use std::cmp::Reverse;
use std::collections::BTreeSet;
use std::ops::Range;

use rustc_hash::{FxHashMap, FxHashSet};

use super::piece::{Cells, Exit, Held, Node, Operand, Piece, Place, Resume};
use super::routines::Routines;
use super::unroll::unroll;
use crate::code::{Address, Field, Instr, Op, Slot};
use crate::layout::Frame;
use crate::machine::Machine;

/// The most slots that a piece holds in registers. It bounds the work of building SSA form.
const MOST_HELD: usize = 64;

/// How far a piece goes, if its size allows.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Reach {
    Everything,
    /// Not into code that runs only once, nor past the end of a loop that began before it.
    Loop,
}

pub(super) struct Planner<'a> {
    pub(super) machine: &'a Machine<'a>,
    pub(super) routines: &'a Routines,
}

/// An unfolded call. Number 0 stands for the code in which the piece begins.
#[derive(Clone, Copy)]
struct Call {
    caller: usize,
    /// The address of the `Call`.
    site: Address,
}

/// An address within an unfolded call.
type Point = (usize, Address);

/// A node whose successors are not yet numbered.
struct Draft {
    node: Node,
    taken: Option<Point>,
    next: Option<(usize, Resume)>,
}

impl Planner<'_> {
    pub(super) fn plan(&self, address: Address, size: usize, reach: Reach) -> Piece {
        let machine: &Machine<'_> = self.machine;
        let mut calls: Vec<Call> = vec![Call { caller: 0, site: 0 }];
        let mut numbers: FxHashMap<Point, usize> = FxHashMap::default();
        let mut drafts: Vec<Draft> = Vec::new();
        // Later calls first, so that the nodes come in the order of the unfolded text.
        let mut reached: BTreeSet<(Reverse<usize>, Address)> =
            BTreeSet::from([(Reverse(0), address)]);
        while let Some((Reverse(call), at)) = reached.pop_first() {
            let instr: Instr = self.machine.code()[at as usize];
            if drafts.len() >= size || (reach == Reach::Loop && !instr.has(Instr::REPEATED)) {
                break;
            }
            let draft: Draft = draft(machine, (call, at), &mut calls);
            numbers.insert((call, at), drafts.len());
            reached.extend(
                draft
                    .taken
                    .filter(|&(_, target)| target > at)
                    .map(|(_, target)| (Reverse(call), target)),
            );
            if let Some((call, Resume::At(next))) = draft.next
                && (instr.op != Op::Call
                    || self.routines.at(next).size <= (size - drafts.len()) / 2)
            {
                reached.insert((Reverse(call), next));
            }
            let leaves_loop: bool =
                draft.taken.is_some_and(|(call, target)| call == 0 && target < address);
            drafts.push(draft);
            if leaves_loop
                && reach == Reach::Loop
                && reached.len() == 1
                && !self.is_mid_statement(at + 1)
            {
                break;
            }
        }

        let mut ways_out: Vec<(usize, Resume)> = Vec::new();
        let mut place = |(call, resume): (usize, Resume)| match resume {
            Resume::At(at) if numbers.contains_key(&(call, at)) => {
                Place::Node(numbers[&(call, at)])
            }
            _ => Place::Exit(
                ways_out.iter().position(|&way| way == (call, resume)).unwrap_or_else(|| {
                    ways_out.push((call, resume));
                    ways_out.len() - 1
                }),
            ),
        };
        let mut nodes: Vec<Node> = (drafts.into_iter())
            .map(|Draft { node, taken, next }| Node {
                taken: taken.map(|(call, at)| place((call, Resume::At(at)))),
                next: next.map(&mut place),
                ..node
            })
            .collect();

        let busiest: Vec<Slot> = busiest_slots(&nodes);
        unroll(&mut nodes);
        let written: FxHashSet<Slot> =
            nodes.iter().filter(|node| node.op.is_value()).map(|node| node.a).collect();
        let changed: Vec<Slot> =
            busiest.iter().copied().filter(|slot| written.contains(slot)).collect();
        let at_entry: Vec<Range<Slot>> = self.live_slots(Resume::At(address));
        Piece {
            nodes,
            exits: ways_out
                .into_iter()
                .map(|(call, resume)| self.exit(&calls, call, resume, &changed))
                .collect(),
            held: busiest
                .into_iter()
                .map(|slot| Held { slot, is_live: contains(&at_entry, slot) })
                .collect(),
            counts_fuel: machine.fuel.is_some(),
        }
    }

    /// The rest of a guard is, for instance.
    fn is_mid_statement(&self, address: Address) -> bool {
        !self.machine.code()[address as usize].has(Instr::STATEMENT)
    }

    fn exit(&self, calls: &[Call], mut call: usize, resume: Resume, changed: &[Slot]) -> Exit {
        let mut live: Vec<Range<Slot>> = self.live_slots(resume);
        let mut links: Vec<(Slot, Address)> = Vec::new();
        while call != 0 {
            let Call { caller, site } = calls[call];
            let instr: Instr = self.machine.code()[site as usize];
            links.push((instr.b, instr.c));
            let frame: Frame = self.routines.at(site).frame;
            live.push(frame.link..frame.end);
            call = caller;
        }
        Exit {
            resume,
            saved: changed.iter().copied().filter(|&slot| contains(&live, slot)).collect(),
            links,
        }
    }

    /// The scalars that may be read from there on, apart from those of the callers.
    fn live_slots(&self, resume: Resume) -> Vec<Range<Slot>> {
        let top_level: Range<Slot> = 0..self.routines.at(0).frame.link;
        let own: Range<Slot> = match resume {
            Resume::NextSegment => 0..0,
            // The result follows the link.
            Resume::Through(link) => link..link + 2,
            Resume::At(address) if self.is_mid_statement(address) => 0..Slot::MAX,
            Resume::At(address) => {
                let frame: Frame = self.routines.at(address).frame;
                frame.link..frame.partials
            }
        };
        vec![top_level, own]
    }
}

fn contains(ranges: &[Range<Slot>], slot: Slot) -> bool {
    ranges.iter().any(|range| range.contains(&slot))
}

fn draft(machine: &Machine<'_>, (call, at): Point, calls: &mut Vec<Call>) -> Draft {
    let instr: Instr = machine.code()[at as usize];
    let read = |slot: Slot| {
        if slot < machine.program.layout.constants {
            Operand::Slot(slot)
        } else {
            Operand::Constant(machine.memory[slot as usize])
        }
    };
    let array = |first: Slot| Cells { first, length: machine.memory[first as usize - 1] as u32 };
    let [a, b, c]: [Field; 3] = instr.op.fields();
    let target: Address = at.wrapping_add(instr.a);

    let (op, right): (Op, Operand) = match instr.op {
        Op::ShlBy => (Op::Shl, Operand::Constant(instr.c.into())),
        Op::ShrBy => (Op::Shr, Operand::Constant(instr.c.into())),
        Op::DivBy => (Op::Div, read(instr.c)),
        Op::RemBy => (Op::Rem, read(instr.c)),
        Op::Call | Op::Return | Op::Tick => (Op::Jump, Operand::Constant(0)),
        Op::Halt if machine.has_more() => (Op::Jump, Operand::Constant(0)),
        op => (op, if c == Field::Read { read(instr.c) } else { Operand::Constant(0) }),
    };
    let cells: Cells = match (a, c) {
        (Field::Array, _) => array(instr.a),
        (_, Field::Array) => array(instr.c),
        _ if op == Op::Fill => Cells { first: instr.a, length: instr.c },
        _ => Cells::default(),
    };
    let next: Option<(usize, Resume)> = match instr.op {
        Op::Halt => machine.has_more().then_some((call, Resume::NextSegment)),
        Op::Jump => Some((call, Resume::At(target))),
        Op::Call => {
            calls.push(Call { caller: call, site: at });
            Some((calls.len() - 1, Resume::At(target)))
        }
        Op::Return if call == 0 => Some((call, Resume::Through(instr.b))),
        Op::Return => Some((calls[call].caller, Resume::At(calls[call].site + 1))),
        _ => Some((call, Resume::At(at + 1))),
    };
    let left: Operand = if b == Field::Read { read(instr.b) } else { Operand::Constant(0) };
    Draft {
        node: Node { op, a: instr.a, left, right, cells, taken: None, next: None },
        taken: (a == Field::Offset && b == Field::Read).then_some((call, target)),
        next,
    }
}

/// The slots that are used most, where a use in a loop counts for eight outside it.
fn busiest_slots(nodes: &[Node]) -> Vec<Slot> {
    let mut depths: Vec<u32> = vec![0; nodes.len()];
    for (number, node) in nodes.iter().enumerate() {
        if let Some(head) = node.loop_head(number) {
            depths[head..=number].iter_mut().for_each(|depth| *depth += 1);
        }
    }
    let mut weights: FxHashMap<Slot, u64> = FxHashMap::default();
    for (node, depth) in nodes.iter().zip(depths) {
        node.slots().for_each(|slot| *weights.entry(slot).or_default() += 1 << (3 * depth.min(12)));
    }
    let mut slots: Vec<Slot> = weights.keys().copied().collect();
    slots.sort_unstable_by_key(|slot| (Reverse(weights[slot]), *slot));
    slots.truncate(MOST_HELD);
    slots
}
