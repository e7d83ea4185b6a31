//! A trace as one observer sees it, and where two such views part.

use std::borrow::Borrow;
use std::cmp::Ordering;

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
}

impl<'a> Views<'a> {
    /// `visible` says of each site whether the observer sees it.
    pub(crate) fn new(traces: &'a [impl Borrow<Trace>], visible: &[bool]) -> Views<'a> {
        let mut positions: Vec<u32> = Vec::new();
        let mut entries: Vec<Entry<'a>> = Vec::with_capacity(traces.len());
        for trace in traces {
            let Trace { events, tail } = trace.borrow();
            let start: usize = positions.len();
            positions.extend(
                (0..events.len() as u32).filter(|&at| visible[events[at as usize].site as usize]),
            );
            let seen: &[u32] = &positions[start..];
            let tail: Tail = match *tail {
                Tail::Repeat(stem) => match seen.partition_point(|&at| (at as usize) < stem) {
                    all if all == seen.len() => Tail::Nothing,
                    stem => Tail::Repeat(stem),
                },
                other => other,
            };
            entries.push(Entry { events, start, end: positions.len(), tail });
        }
        Views { positions, entries }
    }

    pub(crate) fn of(&self, trace: u32) -> View<'_> {
        let entry: &Entry<'a> = &self.entries[trace as usize];
        View {
            events: entry.events,
            positions: &self.positions[entry.start..entry.end],
            tail: entry.tail,
        }
    }
}

/// The visible events of a trace, in order: perhaps infinitely many.
#[derive(Clone, Copy)]
pub(crate) struct View<'a> {
    events: &'a [Event],
    positions: &'a [u32],
    pub tail: Tail,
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

    pub(crate) fn order(self) -> Ordering {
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

    pub(crate) fn parting(self, other: View<'_>) -> Parting {
        let length: usize = self.len().min(other.len());
        // Repeating words that agree on both stems and both periods agree for ever (Fine and Wilf).
        let decisive: usize =
            length.min(self.stem().max(other.stem()) + self.period() + other.period());
        let same_trace: bool = std::ptr::eq(self.events, other.events);
        let differs: Option<usize> =
            if same_trace { None } else { self.first_difference(other, decisive) };
        let shared: usize = differs.unwrap_or(length);
        Parting { shared, left: self.at(shared), right: other.at(shared) }
    }

    fn first_difference(self, other: View<'_>, limit: usize) -> Option<usize> {
        let listed: usize = self.positions.len().min(other.positions.len());
        let mut pairs = self.positions.iter().zip(other.positions);
        pairs
            .position(|(&a, &b)| self.events[a as usize] != other.events[b as usize])
            .or_else(|| (listed..limit).find(|&n| self.at(n) != other.at(n)))
    }
}
