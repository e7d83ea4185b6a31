//! Walks backwards from a place to the stated labels that exceed a limit.
//!
//! A join exceeds a limit just when one of its parts does, so the walk follows only what exceeds
//! it. It is breadth first in the steps that get a note, so the first chain is a shortest one.

use std::collections::VecDeque;
use std::ops::Range;

use cranelift_entity::EntityRef;
use nmpl_frontend::{Kind, Node, RoutineId, StatementId, VariableId};
use nmpl_labels::Label;

use crate::case::Case;
use crate::chain::{Chain, Operand, Read, Source, Step};

/// A repair of more places than this is no longer a hint.
pub(crate) const MOST_PLACES: usize = 6;

/// Something that has a label.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Place {
    /// The statement's own expressions.
    Value(StatementId),
    /// One argument of a call, by position.
    Argument(StatementId, u32),
    /// The guards, `at` labels and starting `pc` around the statement.
    Guards(StatementId),
    /// What may hang before the statement is reached.
    Progress(StatementId),
    /// The statement's `nt`, as what follows it sees it.
    Ending(StatementId),
    /// The same, inside the `pdown` that inference put around it.
    InnerEnding(StatementId),
    Temporary(VariableId),
    Function(RoutineId),
    Source(Source),
}

/// What exceeds one limit.
#[derive(Clone, Debug)]
pub(crate) struct Culprits {
    pub(crate) limit: Label,
    /// To each source, the shortest first.
    pub(crate) chains: Vec<Chain>,
    /// Where the sources are read.
    pub(crate) first_reads: Vec<Read>,
    /// The reads that reach the place without passing a temporary.
    pub(crate) last_reads: Vec<Read>,
    pub(crate) hangs: Vec<StatementId>,
}

#[derive(Clone, Copy)]
struct Visit {
    place: Place,
    /// The visit that led here, and how.
    after: Option<u32>,
    step: Option<Step>,
    is_direct: bool,
}

struct Search<'c> {
    case: &'c Case<'c>,
    visits: Vec<Visit>,
    /// Those as near as the one at hand, and those one step further.
    near: VecDeque<u32>,
    far: VecDeque<u32>,
    at_hand: Option<u32>,
    /// For each statement and then each variable, a bit for each kind of place that was expanded.
    expanded: Vec<u8>,
    found: Culprits,
}

pub(crate) fn culprits(case: &Case<'_>, places: &[Place], limit: Label) -> Culprits {
    let mut search: Search<'_> = Search {
        case,
        visits: Vec::new(),
        near: VecDeque::new(),
        far: VecDeque::new(),
        at_hand: None,
        expanded: vec![0; case.tree.statements.len() + case.tree.variables.len()],
        found: Culprits {
            limit,
            chains: Vec::new(),
            first_reads: Vec::new(),
            last_reads: Vec::new(),
            hangs: Vec::new(),
        },
    };
    places.iter().for_each(|&place| search.reach(place, None));
    while search.found.chains.len() <= MOST_PLACES {
        if search.near.is_empty() {
            std::mem::swap(&mut search.near, &mut search.far);
        }
        let Some(index) = search.near.pop_front() else { break };
        search.at_hand = Some(index);
        search.expand(search.visits[index as usize]);
    }
    search.found
}

/// Where an argument of a call lies among the tree's nodes, up to its `Op::Argument`.
pub(crate) fn argument_nodes(case: &Case<'_>, call: StatementId, position: u32) -> Range<usize> {
    let mut lengths = case.tree.arguments(call).map(<[Node]>::len);
    let before: usize = lengths.by_ref().take(position as usize).sum();
    let start: usize = case.tree.node_range(call).start + before;
    start..start + lengths.next().unwrap_or(0)
}

impl Search<'_> {
    fn exceeds(&self, label: Label) -> bool {
        !self.case.labels.flows(label, self.found.limit)
    }

    fn reach(&mut self, place: Place, step: Option<Step>) {
        let is_direct: bool = self.at_hand.is_none_or(|index| {
            let from: &Visit = &self.visits[index as usize];
            from.is_direct && !matches!(from.place, Place::Temporary(_) | Place::Function(_))
        });
        if let Some(Step::Read(read)) = step {
            let keep = |reads: &mut Vec<Read>| {
                if reads.len() <= MOST_PLACES {
                    reads.push(read);
                }
            };
            if is_direct {
                keep(&mut self.found.last_reads);
            }
            if matches!(place, Place::Source(_)) {
                keep(&mut self.found.first_reads);
            }
        }
        let queue: &mut VecDeque<u32> = if step.is_some() { &mut self.far } else { &mut self.near };
        queue.push_back(self.visits.len() as u32);
        self.visits.push(Visit { place, after: self.at_hand, step, is_direct });
    }

    fn is_new(&mut self, place: Place) -> bool {
        let (index, bit): (usize, u8) = match place {
            Place::Value(id) => (id.index(), 1),
            Place::Guards(id) => (id.index(), 2),
            Place::Progress(id) => (id.index(), 4),
            Place::Ending(id) => (id.index(), 8),
            Place::InnerEnding(id) => (id.index(), 16),
            Place::Function(id) => (self.case.tree.routines[id].definition.index(), 32),
            Place::Temporary(id) => (self.case.tree.statements.len() + id.index(), 1),
            Place::Argument(..) => return true,
            Place::Source(source) => {
                return self.found.chains.iter().all(|chain| chain.source != source);
            }
        };
        let is_new: bool = self.expanded[index] & bit == 0;
        self.expanded[index] |= bit;
        is_new
    }

    fn expand(&mut self, visit: Visit) {
        let case: &Case<'_> = self.case;
        if !self.is_new(visit.place) {
            return;
        }
        match visit.place {
            Place::Value(id) => self.reads(id, case.tree.node_range(id)),
            Place::Argument(id, position) => self.reads(id, argument_nodes(case, id, position)),
            Place::Guards(id) if self.exceeds(case.typing(id).guards) => self.guards(id),
            Place::Progress(id) if self.exceeds(case.typing(id).pc) => self.progress(id),
            Place::Guards(_) | Place::Progress(_) => {}
            Place::Ending(id) if case.tree.added_pdown(id).is_some() => self.hang(id, false),
            Place::Ending(id) => self.reach(Place::InnerEnding(id), None),
            Place::InnerEnding(id) => self.ending(id),
            Place::Temporary(variable) => {
                for &id in case.assignments(variable) {
                    if self.exceeds(case.typing(id).operands) {
                        self.reach(Place::Value(id), None);
                    }
                    if self.exceeds(case.typing(id).guards) {
                        self.reach(Place::Guards(id), Some(Step::Controls(id)));
                    }
                }
            }
            Place::Function(id) if self.exceeds(Source::Plugin(id).label(case)) => {
                self.reach(Place::Source(Source::Plugin(id)), None)
            }
            Place::Function(id) => {
                for id in case.tree.subtree(case.tree.routines[id].definition) {
                    self.reach(Place::Value(id), None);
                }
            }
            Place::Source(source) => {
                let before = |visit: &&Visit| visit.after.map(|index| &self.visits[index as usize]);
                let visits = std::iter::successors(Some(&visit), before);
                let steps: Vec<Step> = visits.filter_map(|visit| visit.step).collect();
                self.found.chains.push(Chain { source, steps });
            }
        }
    }

    fn reads(&mut self, statement: StatementId, nodes: Range<usize>) {
        let case: &Case<'_> = self.case;
        for index in nodes {
            let node: Node = case.tree.nodes[index];
            let (operand, place): (Operand, Place) = match (node.variable(), node.function()) {
                (Some(id), _) if case.tree.variables[id].label_span.is_some() => {
                    (Operand::Variable(id), Place::Source(Source::Variable(id)))
                }
                (Some(id), _) => (Operand::Variable(id), Place::Temporary(id)),
                (None, Some(id)) => (Operand::Function(id), Place::Function(id)),
                (None, None) => continue,
            };
            if self.exceeds(operand.label(case)) {
                let span = case.program.details.node_spans[index];
                self.reach(place, Some(Step::Read(Read { statement, span, operand })));
            }
        }
    }

    fn guards(&mut self, id: StatementId) {
        let case: &Case<'_> = self.case;
        let Some(parent) = case.parent(id) else {
            return self.reach(Place::Source(Source::StartingPc), None);
        };
        match (case.kind(parent), case.parent(parent).map(|outer| case.kind(outer))) {
            (Kind::If | Kind::While, _) => self.reach(Place::Value(parent), None),
            (Kind::At(label), around) if self.exceeds(case.tree.labels[label]) => {
                let source: Source = match around {
                    Some(Kind::Define(procedure)) => Source::Plugin(procedure),
                    _ => Source::Statement(parent),
                };
                self.reach(Place::Source(source), None);
            }
            _ => {}
        }
        self.reach(Place::Guards(parent), None);
    }

    fn progress(&mut self, id: StatementId) {
        let case: &Case<'_> = self.case;
        let parent: Option<StatementId> = case.parent(id);
        if case.is_in_list(id) {
            let list = parent.map_or(case.tree.top_level(), |block| case.tree.children(block));
            let earlier: Vec<StatementId> = list
                .take_while(|&sibling| sibling < id)
                .filter(|&sibling| self.exceeds(case.typing(sibling).nt))
                .collect();
            earlier.into_iter().rev().for_each(|sibling| self.reach(Place::Ending(sibling), None));
        }
        let Some(parent) = parent else { return };
        // All of a loop's body has run before its next round.
        if case.kind(parent) == Kind::While {
            self.reach(Place::Ending(id), None);
        }
        self.reach(Place::Progress(parent), None);
    }

    fn ending(&mut self, id: StatementId) {
        let case: &Case<'_> = self.case;
        match case.kind(id) {
            Kind::Define(_) => return,
            Kind::PDown(_) => return self.hang(id, false),
            Kind::PDownTo(label) => {
                if self.exceeds(case.tree.labels[label]) {
                    self.reach(Place::Source(Source::Statement(id)), None);
                }
                return;
            }
            Kind::Call(procedure) if self.exceeds(case.typing(id).nt) => {
                self.hang(id, case.hangs_itself(id));
                let body: StatementId = case.tree.routines[procedure].definition.next();
                self.reach(Place::Ending(body), Some(Step::Call(id)));
            }
            _ if case.hangs_itself(id) => self.hang(id, true),
            _ => {}
        }
        case.tree.children(id).for_each(|child| self.reach(Place::Ending(child), None));
    }

    /// The statement may hang, depending on the guards around it and perhaps on its own expressions.
    fn hang(&mut self, id: StatementId, on_value: bool) {
        let case: &Case<'_> = self.case;
        let by_value: bool = on_value && self.exceeds(case.typing(id).operands);
        if by_value {
            self.reach(Place::Value(id), Some(Step::Hangs(id)));
        }
        let by_guards: bool = self.exceeds(case.typing(id).guards);
        if by_guards {
            self.reach(Place::Guards(id), Some(Step::Hangs(id)));
        }
        let is_call: bool = matches!(case.kind(id), Kind::Call(_));
        if (by_value || by_guards || is_call) && self.found.hangs.len() <= MOST_PLACES {
            self.found.hangs.push(id);
        }
    }
}
