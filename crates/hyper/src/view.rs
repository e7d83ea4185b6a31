//! A trace as one observer sees it, and where two such views part.

use std::borrow::Borrow;
use std::cmp::Ordering;
use std::hash::{Hash, Hasher};

use rustc_hash::{FxHashMap, FxHasher};

use crate::property::Channel;
use crate::trace::{Event, Tail, Trace};

/// The length of a view that never ends.
pub(crate) const INFINITE: usize = usize::MAX;

/// The views that one observer has of some traces.
pub(crate) struct Views<'a> {
    /// Where each visible event stands in its trace, for all the traces in turn.
    positions: Vec<u32>,
    entries: Vec<Entry<'a>>,
}

struct Entry<'a> {
    events: &'a [Event],
    start: usize,
    end: usize,
    tail: Tail,
    class: u32,
}

impl<'a> Views<'a> {
    /// `visible` says of each site whether the observer sees it.
    pub(crate) fn new(traces: &'a [impl Borrow<Trace>], visible: &[bool]) -> Views<'a> {
        let mut views: Views<'a> =
            Views { positions: Vec::new(), entries: Vec::with_capacity(traces.len()) };
        let mut classes: FxHashMap<u64, u32> = FxHashMap::default();
        for (number, trace) in (0..).zip(traces) {
            let Trace { events, tail } = trace.borrow();
            let start: usize = views.positions.len();
            let mut hasher: FxHasher = FxHasher::default();
            for (at, event) in (0..).zip(events).filter(|(_, event)| visible[event.site as usize]) {
                views.positions.push(at);
                event.hash(&mut hasher);
            }
            let seen: &[u32] = &views.positions[start..];
            let tail: Tail = match *tail {
                Tail::Repeat(stem) => match seen.partition_point(|&at| (at as usize) < stem) {
                    all if all == seen.len() => Tail::Nothing,
                    stem => Tail::Repeat(stem),
                },
                other => other,
            };
            tail.hash(&mut hasher);
            views.entries.push(Entry {
                events,
                start,
                end: views.positions.len(),
                tail,
                class: number,
            });
            let mut hash: u64 = hasher.finish();
            views.entries[number as usize].class = loop {
                let first: u32 = *classes.entry(hash).or_insert(number);
                if first == number || views.of(first).is_written_as(views.of(number)) {
                    break first;
                }
                hash = hash.wrapping_add(1);
            };
        }
        views
    }

    /// The places in `traces`, in order of view. Most runs share their view with many, so only one of
    /// each class is compared. How the traces are numbered makes no difference.
    pub(crate) fn sorted(&self, traces: impl Iterator<Item = u32>) -> Vec<u32> {
        let key = |(place, trace): (u64, u32)| {
            u64::from(self.entries[trace as usize].class) << 32 | place
        };
        let mut keys: Vec<u64> = (0..).zip(traces).map(key).collect();
        keys.sort_unstable();
        let mut classes: Vec<&[u64]> = keys.chunk_by(|a, b| a >> 32 == b >> 32).collect();
        classes.sort_unstable_by_key(|class| class[0] as u32);
        let view = |class: &[u64]| self.of((class[0] >> 32) as u32);
        classes.sort_by(|a, b| view(a).parting(view(b)).order());
        let mut places: Vec<u32> = Vec::with_capacity(keys.len());
        classes.iter().for_each(|class| places.extend(class.iter().map(|&key| key as u32)));
        places
    }

    pub(crate) fn of(&self, trace: u32) -> View<'_> {
        let entry: &Entry<'a> = &self.entries[trace as usize];
        View {
            events: entry.events,
            positions: &self.positions[entry.start..entry.end],
            tail: entry.tail,
            class: entry.class,
        }
    }
}

/// The visible events of a trace, in order: perhaps infinitely many.
#[derive(Clone, Copy)]
pub(crate) struct View<'a> {
    events: &'a [Event],
    positions: &'a [u32],
    pub tail: Tail,
    /// The first trace whose view has the same events and tail.
    class: u32,
}

/// What a view has at some point. Views sort in this order.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) enum Next {
    Unknown,
    Nothing,
    Event(Event),
}

/// The longest common prefix of two views, and what each has after it.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Parting {
    pub shared: usize,
    pub left: Next,
    pub right: Next,
}

impl Parting {
    /// How the right view certainly fails to match an event of the left, if it does.
    pub(crate) fn channel(self) -> Option<Channel> {
        match (self.left, self.right) {
            (Next::Event(_), Next::Event(_)) => Some(Channel::Content),
            (Next::Event(_), Next::Nothing) => Some(Channel::Progress),
            _ => None,
        }
    }

    fn order(self) -> Ordering {
        self.left.cmp(&self.right)
    }
}

impl View<'_> {
    /// How many events are known.
    pub(crate) fn len(self) -> usize {
        if self.period() > 0 { INFINITE } else { self.positions.len() }
    }

    /// How many events come before the repetition; all that are known, if there is none.
    pub(crate) fn stem(self) -> usize {
        if let Tail::Repeat(stem) = self.tail { stem } else { self.positions.len() }
    }

    pub(crate) fn period(self) -> usize {
        self.positions.len() - self.stem()
    }

    /// Where event `n` stands in the trace, and how many whole cycles come before it.
    pub(crate) fn locate(self, n: usize) -> (u32, usize) {
        if n < self.positions.len() {
            return (self.positions[n], 0);
        }
        let (stem, period): (usize, usize) = (self.stem(), self.period());
        (self.positions[stem + (n - stem) % period], (n - stem) / period)
    }

    pub(crate) fn at(self, n: usize) -> Next {
        match self.tail {
            _ if n < self.len() => Next::Event(self.events[self.locate(n).0 as usize]),
            Tail::Unknown => Next::Unknown,
            _ => Next::Nothing,
        }
    }

    /// How many events this view has when `other`, a view of the same trace, has just shown its event `n`.
    pub(crate) fn count_at(self, other: View<'_>, n: usize) -> usize {
        let (position, cycles): (u32, usize) = other.locate(n);
        self.positions.partition_point(|&at| at <= position) + cycles * self.period()
    }

    /// Whether it is known what this view has after its first `n` events.
    pub(crate) fn is_known_after(self, n: usize) -> bool {
        self.tail != Tail::Unknown || n < self.len()
    }

    /// The length of the longest common prefix. Both views must come from one [`Views`].
    #[inline]
    pub(crate) fn shared(self, other: View<'_>) -> usize {
        if self.is_same(other) {
            return self.len();
        }
        let length: usize = self.len().min(other.len());
        // Repeating words that agree on both stems and both periods agree for ever (Fine and Wilf).
        let decisive: usize =
            length.min(self.stem().max(other.stem()) + self.period() + other.period());
        self.first_difference(other, decisive).unwrap_or(length)
    }

    pub(crate) fn parting(self, other: View<'_>) -> Parting {
        let shared: usize = self.shared(other);
        Parting { shared, left: self.at(shared), right: other.at(shared) }
    }

    /// Whether the views are plainly equal. Endless ones may be equal without that.
    pub(crate) fn is_same(self, other: View<'_>) -> bool {
        self.class == other.class
    }

    fn is_written_as(self, other: View<'_>) -> bool {
        let listed: usize = self.positions.len();
        (self.tail, listed) == (other.tail, other.positions.len())
            && self.first_difference(other, listed).is_none()
    }

    fn first_difference(self, other: View<'_>, limit: usize) -> Option<usize> {
        let listed: usize = self.positions.len().min(other.positions.len());
        let mut pairs = self.positions.iter().zip(other.positions);
        pairs
            .position(|(&a, &b)| self.events[a as usize] != other.events[b as usize])
            .or_else(|| (listed..limit).find(|&n| self.at(n) != other.at(n)))
    }
}
