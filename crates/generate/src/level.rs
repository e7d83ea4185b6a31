//! The order that programs are generated against, whatever their label model.
//!
//! Above `Public` lie separate groups. Each has a chain of secret levels and a chain of untrusted ones, which meet
//! in one tainted level. A model maps this order monotonically to its labels, and only tainted levels to compromised
//! ones, so the same statements are secure in all four models.

use crate::random::Random;

pub(crate) const GROUPS: u64 = 4;
pub(crate) const RANKS: u64 = 3;
const LEVELS_IN_GROUP: u64 = 2 * RANKS + 1;
pub(crate) const LEVELS: usize = (1 + GROUPS * LEVELS_IN_GROUP) as usize;

/// The rank of each chain's loop counter: below the top, so that a loop's body has a choice of targets.
const COUNTER_RANK: u64 = 1;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Chain {
    Secret,
    Untrusted,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Level {
    Public,
    Chained { group: u64, chain: Chain, rank: u64 },
    Tainted { group: u64 },
}

impl Level {
    /// Every level, in the order of [`Level::index`].
    pub(crate) fn all() -> impl Iterator<Item = Level> {
        let groups = (0..GROUPS).flat_map(|group| {
            let ranks = move |chain: Chain| {
                (0..RANKS).map(move |rank| Level::Chained { group, chain, rank })
            };
            ranks(Chain::Secret).chain(ranks(Chain::Untrusted)).chain([Level::Tainted { group }])
        });
        [Level::Public].into_iter().chain(groups)
    }

    pub(crate) fn index(self) -> usize {
        let index: u64 = match self {
            Level::Public => 0,
            Level::Chained { group, chain, rank } => {
                1 + group * LEVELS_IN_GROUP + chain as u64 * RANKS + rank
            }
            Level::Tainted { group } => (group + 1) * LEVELS_IN_GROUP,
        };
        index as usize
    }

    pub(crate) fn is_tainted(self) -> bool {
        matches!(self, Level::Tainted { .. })
    }

    pub(crate) fn has_counter(self) -> bool {
        matches!(self, Level::Public | Level::Chained { rank: COUNTER_RANK, .. })
    }

    pub(crate) fn flows_to(self, other: Level) -> bool {
        match (self, other) {
            (Level::Public, _) => true,
            (
                Level::Chained { group, chain, rank },
                Level::Chained { group: g, chain: c, rank: r },
            ) => group == g && chain == c && rank <= r,
            (
                Level::Chained { group, .. } | Level::Tainted { group },
                Level::Tainted { group: g },
            ) => group == g,
            _ => false,
        }
    }

    /// Any level of that chain, in any group.
    pub(crate) fn in_chain(chain: Chain, random: &mut Random) -> Level {
        Level::Chained { group: random.below(GROUPS), chain, rank: random.below(RANKS) }
    }

    /// A level that this one flows to.
    pub(crate) fn above(self, random: &mut Random) -> Level {
        match self {
            Level::Public => match random.below(10) {
                0..4 => Level::Public,
                4..7 => Level::in_chain(Chain::Secret, random),
                7..9 => Level::in_chain(Chain::Untrusted, random),
                _ => Level::Tainted { group: random.below(GROUPS) },
            },
            Level::Chained { group, .. } if random.one_in(8) => Level::Tainted { group },
            Level::Chained { group, chain, rank } => {
                Level::Chained { group, chain, rank: random.between(rank, RANKS - 1) }
            }
            Level::Tainted { .. } => self,
        }
    }

    /// A level that flows to this one.
    pub(crate) fn below(self, random: &mut Random) -> Level {
        match self {
            Level::Public => Level::Public,
            _ if random.one_in(2) => Level::Public,
            Level::Chained { group, chain, rank } => {
                Level::Chained { group, chain, rank: random.between(0, rank) }
            }
            Level::Tainted { group } => {
                let chain: Chain = *random.pick(&[Chain::Secret, Chain::Untrusted]);
                Level::Chained { group, chain, rank: random.below(RANKS) }
            }
        }
    }

    /// The level of a counter that a loop under this `pc` may use. It is never tainted, as `pd-place` demands.
    pub(crate) fn counter_above(self, random: &mut Random) -> Option<Level> {
        match self {
            Level::Public if random.one_in(4) => Some(Level::Public),
            Level::Public => {
                let chain: Chain = *random.pick(&[Chain::Secret, Chain::Secret, Chain::Untrusted]);
                Some(Level::Chained { group: random.below(GROUPS), chain, rank: COUNTER_RANK })
            }
            Level::Chained { group, chain, rank } => (rank <= COUNTER_RANK)
                .then_some(Level::Chained { group, chain, rank: COUNTER_RANK }),
            Level::Tainted { .. } => None,
        }
    }
}
