//! Robust declassification among runs that agree on the public and trusted inputs.
//!
//! Fix the first secret and the trusted view of the prefix p. The runs of that secret which have such a
//! prefix form a *group*: any of them can be t11, and any t12. By the end of p each has shown the
//! attacker something, a node of the [`Forest`], and the secrets below that node are still *possible*.
//! The definition fails just when a secret is possible for one member (t11, t21) and has parted from
//! another (t12, t22). Members mostly leave the same secrets possible, which is one comparison each.

use std::rc::Rc;

use rustc_hash::{FxHashMap, FxHashSet};

use super::forest::{Forest, Node};
use super::{Grid, Hit};
use crate::property::Channel;
use crate::view::{View, Views};

/// A run of the secret in hand, part of the way through.
#[derive(Clone, Copy)]
struct Member {
    leaf: u32,
    node: u32,
    /// Whether the fuel lasted until the end of p, so that `node` is all that it shows by then.
    settled: bool,
}

pub(super) fn search(
    [public, trusted]: &[Views<'_>; 2],
    trace_of: &[u32],
    grid: &Grid,
    block: u32,
    wanted: &[Channel],
) -> Vec<Hit> {
    let forest: Forest = Forest::new(grid, block, public, trace_of);
    let trace = |leaf: u32| -> u32 { trace_of[forest.leaf(leaf).run as usize] };
    let trusted_view = |leaf: u32| -> View<'_> { trusted.of(trace(leaf)) };
    let mut judge: Judge<'_> = Judge::new(&forest, grid, wanted);
    let mut members: Vec<Member> = Vec::new();
    let mut shared: Vec<usize> = Vec::new();
    let mut steps: Vec<(usize, usize, usize, u32)> = Vec::new();
    for row in 0..grid.rows.len() as u32 {
        // Sorted by trusted view, each group is a stretch of neighbours.
        let leaves: Vec<u32> = (0..grid.columns.len() as u32)
            .flat_map(|column| forest.cell(column, row))
            .copied()
            .collect();
        let sorted = trusted
            .sorted(leaves.iter().map(|&leaf| trace(leaf)))
            .into_iter()
            .map(|at| leaves[at as usize]);
        members.clear();
        members.extend(sorted.map(|leaf| Member {
            leaf,
            node: forest.leaf(leaf).node,
            settled: false,
        }));
        shared.clear();
        shared.extend(
            members
                .windows(2)
                .map(|pair| trusted_view(pair[0].leaf).shared(trusted_view(pair[1].leaf))),
        );

        // A step is a run parting from others, after k trusted events. No other k can be the least that fails.
        steps.clear();
        for (at, member) in members.iter_mut().enumerate() {
            for (node, parent) in forest.edges_above(member.node) {
                if forest.node(node).leaves != parent.leaves {
                    let k: usize = trusted_view(member.leaf)
                        .count_at(public.of(trace(member.leaf)), parent.depth);
                    steps.push((k, at, parent.depth, node));
                }
                member.node = forest.node(node).parent;
            }
        }
        steps.sort_unstable();

        for batch in steps.chunk_by(|a, b| a.0 == b.0) {
            batch.iter().for_each(|&(_, at, _, node)| members[at].node = node);
            let mut judged: usize = 0;
            for &(k, at, ..) in batch {
                if at < judged {
                    continue;
                }
                let start: usize =
                    at - shared[..at].iter().rev().take_while(|&&length| length >= k).count();
                judged = at + 1 + shared[at..].iter().take_while(|&&length| length >= k).count();
                let group: &mut [Member] = &mut members[start..judged];
                group.iter_mut().for_each(|member| {
                    member.settled = trusted_view(member.leaf).is_known_after(k)
                });
                judge.group(group, row);
                if judge.wanted.is_empty() {
                    return judge.hits;
                }
            }
        }
    }
    judge.hits
}

struct Judge<'a> {
    forest: &'a Forest,
    layers: usize,
    wanted: Vec<Channel>,
    hits: Vec<Hit>,
    /// For each node, its entry in `secrets`, once that is needed.
    possible: Vec<Option<u32>>,
    /// Sorted sets of rows, each kept once, so that equal sets have equal numbers.
    secrets: Vec<Rc<[u32]>>,
    numbers: FxHashMap<Rc<[u32]>, u32>,
    /// Groups that were searched in full. Many secrets have groups with the same nodes.
    searched: FxHashSet<Vec<(u32, bool)>>,
}

impl<'a> Judge<'a> {
    fn new(forest: &'a Forest, grid: &Grid, wanted: &[Channel]) -> Judge<'a> {
        Judge {
            forest,
            layers: grid.layers.len(),
            wanted: wanted.to_vec(),
            hits: Vec::new(),
            possible: vec![None; forest.nodes.len()],
            secrets: Vec::new(),
            numbers: FxHashMap::default(),
            searched: FxHashSet::default(),
        }
    }

    fn possible(&mut self, node: u32) -> u32 {
        *self.possible[node as usize].get_or_insert_with(|| {
            let mut rows: Vec<u32> = self
                .forest
                .node(node)
                .leaves
                .clone()
                .map(|leaf| self.forest.leaf(leaf).row)
                .collect();
            rows.sort_unstable();
            rows.dedup();
            *self.numbers.entry(rows.into()).or_insert_with_key(|rows| {
                self.secrets.push(Rc::clone(rows));
                self.secrets.len() as u32 - 1
            })
        })
    }

    fn group(&mut self, group: &[Member], row: u32) {
        let first: u32 = self.possible(group[0].node);
        let whole_cells: usize = self.secrets[first as usize].len() * self.layers;
        if group.iter().all(|m| {
            self.forest.node(m.node).leaves.len() == whole_cells && self.possible(m.node) == first
        }) {
            return;
        }

        let mut distinct: Vec<Member> = group.to_vec();
        distinct.sort_by_key(|member| (member.node, member.settled));
        distinct.dedup_by_key(|member| (member.node, member.settled));
        let mut premises: Vec<u32> =
            distinct.iter().filter(|m| m.settled).map(|m| self.possible(m.node)).collect();
        premises.sort_unstable();
        premises.dedup();
        if !premises.is_empty()
            && !self.searched.insert(distinct.iter().map(|m| (m.node, m.settled)).collect())
        {
            return;
        }

        // A run matches itself however it goes on, so its own secret is possible even without fuel.
        let own: [u32; 1] = [row];
        let mut possible: Vec<&[u32]> =
            premises.iter().map(|&set| &*self.secrets[set as usize]).collect();
        possible.push(&own);
        let found = |&channel: &Channel| -> Option<Hit> {
            let (t12, t22): (u32, u32) = self.parted_yet_possible(&distinct, &possible, channel)?;
            let (t11, t21): (u32, u32) =
                self.premise(&distinct, self.forest.leaf(t22).row).unwrap_or((t12, t12));
            Some((channel, [t11, t12, t21, t22].map(|leaf| self.forest.leaf(leaf).run).to_vec()))
        };
        let hits: Vec<Hit> = self.wanted.iter().filter_map(found).collect();
        self.wanted.retain(|&channel| hits.iter().all(|hit| hit.0 != channel));
        self.hits.extend(hits);
    }

    /// A member, and a run of a possible secret that has parted from it. It lists whichever are fewer,
    /// the runs that have parted or the possible secrets.
    fn parted_yet_possible(
        &self,
        group: &[Member],
        possible: &[&[u32]],
        channel: Channel,
    ) -> Option<(u32, u32)> {
        let forest: &Forest = self.forest;
        let parted: usize =
            group.iter().map(|member| forest.count_parted(member.node, channel)).sum();
        let mut leaking =
            group.iter().filter(|member| forest.count_parted(member.node, channel) > 0);
        if parted * possible.len()
            <= possible.iter().map(|rows| rows.len()).sum::<usize>() * self.layers
        {
            let is_possible = |&leaf: &u32| {
                possible.iter().any(|rows| rows.binary_search(&forest.leaf(leaf).row).is_ok())
            };
            return leaking.find_map(|member| {
                Some((member.leaf, forest.parted(member.node, channel).find(is_possible)?))
            });
        }
        let mut rows: Vec<u32> = possible.concat();
        rows.sort();
        rows.dedup();
        leaking.find_map(|member| {
            let mut leaves =
                rows.iter().flat_map(|&row| forest.cell(forest.node(member.node).column, row));
            Some((
                member.leaf,
                *leaves.find(|&&leaf| forest.parting(member.node, leaf) == Some(channel))?,
            ))
        })
    }

    /// A settled member, and a run of secret `row` that shows all that it has.
    fn premise(&self, group: &[Member], row: u32) -> Option<(u32, u32)> {
        group.iter().filter(|member| member.settled).find_map(|member| {
            let node: &Node = self.forest.node(member.node);
            Some((
                member.leaf,
                *self
                    .forest
                    .cell(node.column, row)
                    .iter()
                    .find(|leaf| node.leaves.contains(leaf))?,
            ))
        })
    }
}
