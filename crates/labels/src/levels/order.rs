//! One declared lattice, built from chains.
//!
//! Levels are numbered so that each comes after all that flow to it. The join of two levels is
//! then the first of their common upper bounds, and the meet the last of their lower bounds.

use foldhash::HashMap;

use super::{Level, Side, bits};
use crate::{MAX_NAMES, ModelError};

#[derive(Debug)]
pub(crate) struct Order {
    side: Side,
    names: Vec<String>,
    /// For each level, its place in the order of first mention.
    mentions: Vec<u32>,
    levels: HashMap<String, Level>,
    above: Vec<Vec<u64>>,
    below: Vec<Vec<u64>>,
}

impl Order {
    pub(super) fn new(side: Side, chains: &[Vec<String>]) -> Result<Order, ModelError> {
        if chains.iter().all(Vec::is_empty) {
            return Order::new(side, &[side.words().map(String::from).to_vec()]);
        }
        let graph: Graph = Graph::new(side, chains)?;
        let sorted: Vec<usize> = graph.sort(side)?;
        let count: usize = sorted.len();
        let mut below: Vec<Vec<u64>> = Vec::with_capacity(count);
        let mut above: Vec<Vec<u64>> = vec![vec![0; bits::words_for(count)]; count];
        for (level, &mention) in sorted.iter().enumerate() {
            let mut lower: Vec<u64> = vec![0; bits::words_for(count)];
            bits::insert(&mut lower, level);
            for earlier in (0..level).rev() {
                if bits::has(&graph.lower[mention], sorted[earlier]) && !bits::has(&lower, earlier)
                {
                    bits::extend(&mut lower, &below[earlier]);
                }
            }
            bits::members(&lower).for_each(|other| bits::insert(&mut above[other], level));
            below.push(lower);
        }
        let names: Vec<String> = sorted.iter().map(|&at| graph.names[at].to_owned()).collect();
        let order: Order = Order {
            side,
            levels: names.iter().cloned().zip(0..).collect(),
            names,
            mentions: sorted.iter().map(|&mention| mention as u32).collect(),
            above,
            below,
        };
        order.check_lattice()?;
        order.check_words()?;
        Ok(order)
    }

    /// A finite order is a lattice if it has a least level and every two levels have a join.
    fn check_lattice(&self) -> Result<(), ModelError> {
        let refuse = |fault: String, levels: &[Level]| {
            let names: Vec<&str> = levels.iter().map(|&level| self.name(level)).collect();
            ModelError::new(format!("{} is not a lattice: {fault}", self.side.name()), &names)
        };
        if let Some(other) = self.all().find(|&level| !self.flows(0, level)) {
            let (a, b): (&str, &str) = (self.name(0), self.name(other));
            return Err(refuse(format!("no level is below both `{a}` and `{b}`"), &[0, other])
                .hint(format!("add a level that is `< {a}` and `< {b}`")));
        }
        let mut common: Vec<u64> = self.above[0].clone();
        for (a, b) in self.pairs().filter(|&(a, b)| !self.flows(a, b)) {
            let (x, y): (&str, &str) = (self.name(a), self.name(b));
            for (index, word) in common.iter_mut().enumerate() {
                *word = self.above[a as usize][index] & self.above[b as usize][index];
            }
            let Some(first) = bits::members(&common).next() else {
                return Err(refuse(format!("no level is above both `{x}` and `{y}`"), &[a, b])
                    .hint(format!("add a level that `{x}` and `{y}` are both below")));
            };
            if common != self.above[first] {
                common.iter_mut().zip(&self.above[first]).for_each(|(word, up)| *word &= !up);
                let rival: Level = bits::members(&common).next().unwrap_or(first) as Level;
                let (p, q): (&str, &str) = (&self.names[first], self.name(rival));
                let fault: String = format!(
                    "`{x}` and `{y}` have no least upper bound, since `{p}` and `{q}` are both \
                     above them and neither is below the other"
                );
                return Err(refuse(fault, &[a, b, first as Level, rival]).hint(format!(
                    "order `{p}` and `{q}`, or add a level above `{x}` and `{y}` and below both"
                )));
            }
        }
        Ok(())
    }

    fn check_words(&self) -> Result<(), ModelError> {
        for (level, name) in self.all().zip(&self.names) {
            let Some((side, end)) = Side::of_word(name) else { continue };
            if side != self.side || level != self.ends()[end] {
                let place: String = format!("{} {}", ["least", "greatest"][end], side.name());
                let message: String =
                    format!("`{name}` always names the {place} level, and cannot stand here");
                return Err(ModelError::new(message, &[name]).hint("give this level another name"));
            }
        }
        Ok(())
    }

    pub(crate) fn all(&self) -> std::ops::Range<Level> {
        0..self.names.len() as Level
    }

    /// Every two levels, the earlier first.
    pub(super) fn pairs(&self) -> impl Iterator<Item = (Level, Level)> {
        self.all().flat_map(|b| (0..b).map(move |a| (a, b)))
    }

    pub(super) fn ends(&self) -> [Level; 2] {
        [0, self.all().end - 1]
    }

    pub(crate) fn name(&self, level: Level) -> &str {
        &self.names[level as usize]
    }

    /// The level with this name, which may be one of this side's two words.
    pub(crate) fn find(&self, name: &str) -> Option<Level> {
        match Side::of_word(name) {
            Some((side, end)) => (side == self.side).then(|| self.ends()[end]),
            None => self.levels.get(name).copied(),
        }
    }

    pub(super) fn mention(&self, level: Level) -> u32 {
        self.mentions[level as usize]
    }

    pub(super) fn mentioned(&self, mention: u64) -> Option<Level> {
        self.all().find(|&level| u64::from(self.mention(level)) == mention)
    }

    pub(super) fn flows(&self, from: Level, to: Level) -> bool {
        bits::has(&self.above[from as usize], to as usize)
    }

    pub(super) fn join(&self, a: Level, b: Level) -> Level {
        let (left, right): (&[u64], &[u64]) = (&self.above[a as usize], &self.above[b as usize]);
        (a.max(b) as usize / 64..left.len())
            .map(|index| (index as Level, left[index] & right[index]))
            .find(|&(_, common)| common != 0)
            .map_or(self.ends()[1], |(index, common)| index * 64 + common.trailing_zeros())
    }

    pub(super) fn meet(&self, a: Level, b: Level) -> Level {
        let (left, right): (&[u64], &[u64]) = (&self.below[a as usize], &self.below[b as usize]);
        (0..=a.min(b) as usize / 64)
            .map(|index| (index as Level, left[index] & right[index]))
            .rfind(|&(_, common)| common != 0)
            .map_or(0, |(index, common)| index * 64 + common.ilog2())
    }
}

/// The `<` steps as written, over levels in order of first mention.
struct Graph<'a> {
    names: Vec<&'a str>,
    lower: Vec<[u64; MAX_NAMES / 64]>,
}

impl<'a> Graph<'a> {
    fn new(side: Side, chains: &'a [Vec<String>]) -> Result<Graph<'a>, ModelError> {
        let mut graph: Graph = Graph { names: Vec::new(), lower: Vec::new() };
        let mut mentions: HashMap<&str, usize> = HashMap::default();
        for chain in chains {
            let mut previous: Option<usize> = None;
            for name in chain {
                let mention: usize = *mentions.entry(name).or_insert(graph.names.len());
                if mention == MAX_NAMES {
                    let message: String = format!("more than {MAX_NAMES} {} levels", side.name());
                    return Err(ModelError::too_large(message));
                }
                if mention == graph.names.len() {
                    graph.names.push(name);
                    graph.lower.push([0; MAX_NAMES / 64]);
                }
                if let Some(lower) = previous.replace(mention) {
                    bits::insert(&mut graph.lower[mention], lower);
                }
            }
        }
        Ok(graph)
    }

    fn sort(&self, side: Side) -> Result<Vec<usize>, ModelError> {
        let mut placed: [u64; MAX_NAMES / 64] = [0; MAX_NAMES / 64];
        let mut waiting: Vec<usize> = (0..self.names.len()).collect();
        let mut sorted: Vec<usize> = Vec::new();
        while let Some(&first) = waiting.first() {
            let ready: usize = waiting
                .iter()
                .position(|&level| bits::is_subset(&self.lower[level], &placed))
                .ok_or_else(|| self.cycle(side, first, &placed))?;
            bits::insert(&mut placed, waiting[ready]);
            sorted.push(waiting.remove(ready));
        }
        Ok(sorted)
    }

    /// Every level that cannot be placed has such a level below it, so a walk down must repeat.
    fn cycle(&self, side: Side, start: usize, placed: &[u64]) -> ModelError {
        let mut path: Vec<usize> = Vec::new();
        let mut level: usize = start;
        while !path.contains(&level) {
            path.push(level);
            let mut lower = bits::members(&self.lower[level]);
            level = lower.find(|&lower| !bits::has(placed, lower)).unwrap_or(level);
        }
        let around = path.iter().rev().take_while(|&&other| other != level);
        let names: Vec<&str> = [level].iter().chain(around).map(|&at| self.names[at]).collect();
        let steps: String = format!("{} < {}", names.join(" < "), names[0]);
        ModelError::new(format!("the {} order has a cycle: `{steps}`", side.name()), &names)
            .hint("remove one of these steps")
    }
}
