//! For each attack, the compressed trie of its runs' public views.
//!
//! A node stands for something that the attacker has seen so far. The runs below it can show the same;
//! each other run of that attack has parted from it, or was cut short before it could.

use std::ops::Range;

use super::Grid;
use crate::property::Channel;
use crate::trace::Tail;
use crate::view::{View, Views};

#[derive(Clone, Copy, Default)]
pub(super) struct Leaf {
    pub run: u32,
    pub row: u32,
    /// Where its view ends.
    pub node: u32,
}

#[derive(Clone, Default)]
pub(super) struct Node {
    /// A root is its own parent.
    pub parent: u32,
    pub column: u32,
    /// The number of events seen.
    pub depth: usize,
    /// The leaves at and below this node. Those that were cut short here come first, then those that
    /// fall silent here.
    pub leaves: Range<u32>,
    cut_short: u32,
    silent: u32,
    /// The same two counts, summed over the ancestors.
    cut_short_above: u32,
    silent_above: u32,
}

pub(super) struct Forest {
    pub nodes: Vec<Node>,
    /// A column at a time, each sorted by view.
    pub leaves: Vec<Leaf>,
    /// The leaf of each run, by column, then row, then layer.
    by_cell: Vec<u32>,
    rows: usize,
    layers: usize,
}

impl Forest {
    pub(super) fn new(grid: &Grid, block: u32, public: &Views<'_>, trace_of: &[u32]) -> Forest {
        let view = |run: u32| -> View<'_> { public.of(trace_of[run as usize]) };
        let (rows, layers): (usize, usize) = (grid.rows.len(), grid.layers.len());
        let height: usize = rows * layers;
        let by_cell: Vec<u32> = vec![0; height * grid.columns.len()];
        let mut forest: Forest =
            Forest { nodes: Vec::new(), leaves: Vec::new(), by_cell, rows, layers };
        let cells: Vec<u32> = grid
            .rows
            .iter()
            .flat_map(|row| grid.layers.iter().map(move |layer| row + layer))
            .collect();
        for (column, attack) in grid.columns.iter().enumerate() {
            for at in
                public.sorted(cells.iter().map(|cell| trace_of[(block + attack + cell) as usize]))
            {
                forest.by_cell[column * height + at as usize] = forest.leaves.len() as u32;
                forest.leaves.push(Leaf {
                    run: block + attack + cells[at as usize],
                    row: at / layers as u32,
                    node: 0,
                });
            }
            forest.grow((column * height) as u32..forest.leaves.len() as u32, column as u32, &view);
        }
        forest.count_ancestors();
        forest
    }

    /// Builds one column's trie from the common prefixes of neighbours, keeping the rightmost path.
    fn grow<'a>(&mut self, leaves: Range<u32>, column: u32, view: &impl Fn(u32) -> View<'a>) {
        let add = |nodes: &mut Vec<Node>, parent: u32, depth: usize, first: u32| -> u32 {
            nodes.push(Node {
                parent,
                column,
                depth,
                leaves: first..leaves.end,
                ..Node::default()
            });
            nodes.len() as u32 - 1
        };
        let root: u32 = self.nodes.len() as u32;
        let mut tip: u32 = add(&mut self.nodes, root, 0, leaves.start);
        let mut previous: Option<View<'a>> = None;
        for leaf in leaves.clone() {
            let current: View<'a> = view(self.leaves[leaf as usize].run);
            let shared: usize =
                previous.replace(current).map_or(0, |previous| previous.shared(current));
            while self.node(tip).depth > shared {
                let (finished, mut parent): (usize, u32) = (tip as usize, self.node(tip).parent);
                if self.node(parent).depth < shared {
                    let first: u32 = self.nodes[finished].leaves.start;
                    parent = add(&mut self.nodes, parent, shared, first);
                }
                self.nodes[finished].leaves.end = leaf;
                self.nodes[finished].parent = parent;
                tip = parent;
            }
            if current.len() > self.node(tip).depth {
                tip = add(&mut self.nodes, tip, current.len(), leaf);
            }
            self.leaves[leaf as usize].node = tip;
            self.nodes[tip as usize].cut_short += u32::from(current.tail == Tail::Unknown);
            self.nodes[tip as usize].silent += u32::from(current.tail == Tail::Nothing);
        }
    }

    fn count_ancestors(&mut self) {
        let mut downwards: Vec<u32> =
            (0..self.nodes.len() as u32).filter(|&id| self.node(id).depth > 0).collect();
        downwards.sort_unstable_by_key(|&id| self.node(id).depth);
        for id in downwards {
            let parent: Node = self.node(self.node(id).parent).clone();
            self.nodes[id as usize].cut_short_above = parent.cut_short_above + parent.cut_short;
            self.nodes[id as usize].silent_above = parent.silent_above + parent.silent;
        }
    }

    pub(super) fn node(&self, id: u32) -> &Node {
        &self.nodes[id as usize]
    }

    pub(super) fn leaf(&self, id: u32) -> Leaf {
        self.leaves[id as usize]
    }

    /// The leaves of one attack on one secret.
    pub(super) fn cell(&self, column: u32, row: u32) -> &[u32] {
        &self.by_cell[(column as usize * self.rows + row as usize) * self.layers..][..self.layers]
    }

    /// Each node from `id` up to a root, which is left out, with its parent.
    pub(super) fn edges_above(&self, id: u32) -> impl Iterator<Item = (u32, &Node)> {
        let path = std::iter::successors(Some(id), |&id| Some(self.node(id).parent));
        path.take_while(|&id| self.node(id).depth > 0)
            .map(|id| (id, self.node(self.node(id).parent)))
    }

    /// How a leaf of the node's column has parted from what the node has seen, if it certainly has.
    pub(super) fn parting(&self, id: u32, leaf: u32) -> Option<Channel> {
        let (node, end): (&Node, &Node) = (self.node(id), self.node(self.leaf(leaf).node));
        if node.leaves.contains(&leaf) {
            None
        } else if !end.leaves.contains(&node.leaves.start) {
            Some(Channel::Content)
        } else {
            (leaf >= end.leaves.start + end.cut_short).then_some(Channel::Progress)
        }
    }

    /// The leaves for which [`Forest::parting`] gives `channel`.
    pub(super) fn parted(&self, id: u32, channel: Channel) -> impl Iterator<Item = u32> {
        self.edges_above(id).flat_map(move |(child, parent)| {
            let kept: &Range<u32> = &self.node(child).leaves;
            let first_silent: u32 = parent.leaves.start + parent.cut_short;
            let first_longer: u32 = first_silent + parent.silent;
            match channel {
                Channel::Content => (first_longer..kept.start).chain(kept.end..parent.leaves.end),
                Channel::Progress => (first_silent..first_longer).chain(0..0),
            }
        })
    }

    /// How many leaves [`Forest::parted`] gives.
    pub(super) fn count_parted(&self, id: u32, channel: Channel) -> usize {
        let node: &Node = self.node(id);
        let ended_above: usize = (node.cut_short_above + node.silent_above) as usize;
        match channel {
            Channel::Content => self.rows * self.layers - node.leaves.len() - ended_above,
            Channel::Progress => node.silent_above as usize,
        }
    }
}
