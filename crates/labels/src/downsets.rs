//! Listing the downward-closed subsets of a small order.

use std::ops::Range;

use crate::levels::bits;

/// The order is held as a square of bits.
const MAX_ELEMENTS: usize = 4096;

pub(crate) struct Poset {
    below: Vec<Vec<u64>>,
}

impl Poset {
    /// `at_most` must be reflexive, transitive and antisymmetric. `None` if the elements alone show
    /// that there are more than `limit` subsets.
    pub(crate) fn new(
        count: usize,
        limit: usize,
        at_most: impl Fn(usize, usize) -> bool,
    ) -> Option<Poset> {
        let below = (0..count).map(|high| {
            let mut set: Vec<u64> = vec![0; bits::words_for(count)];
            (0..count)
                .filter(|&low| at_most(low, high))
                .for_each(|low| bits::insert(&mut set, low));
            set
        });
        (count < limit && count <= MAX_ELEMENTS).then(|| Poset { below: below.collect() })
    }

    /// Smallest first. `None` if there are more than `limit`.
    pub(crate) fn downsets(&self, limit: usize) -> Option<Vec<Vec<u64>>> {
        let mut upwards: Vec<usize> = (0..self.below.len()).collect();
        upwards.sort_by_cached_key(|&element| bits::count(&self.below[element]));
        let mut sets: Vec<Vec<u64>> = vec![vec![0; bits::words_for(self.below.len())]];
        for element in upwards {
            let mut needed: Vec<u64> = self.below[element].clone();
            needed[element / 64] &= !(1 << (element % 64));
            for index in 0..sets.len() {
                if bits::is_subset(&needed, &sets[index]) {
                    if sets.len() == limit {
                        return None;
                    }
                    let mut larger: Vec<u64> = sets[index].clone();
                    bits::insert(&mut larger, element);
                    sets.push(larger);
                }
            }
        }
        sets.sort_by_cached_key(|set| bits::count(set));
        Some(sets)
    }

    /// The members of `set` in `range` that are below no other such member.
    pub(crate) fn maximal(&self, set: &[u64], range: Range<usize>) -> impl Iterator<Item = usize> {
        let members: Vec<usize> = range.filter(|&element| bits::has(set, element)).collect();
        members.clone().into_iter().filter(move |&low| {
            !members.iter().any(|&high| high != low && bits::has(&self.below[high], low))
        })
    }
}
