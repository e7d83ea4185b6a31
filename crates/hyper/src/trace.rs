//! What one run does: a finite trace, an infinite one that repeats, or the known start of either.

use crate::End;

/// An event other than the silent step. A site is a variable, a `pdown` label or `stop`.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(crate) struct Event {
    pub site: u32,
    pub index: u32,
    pub value: u64,
}

impl Event {
    /// Everyone sees site 0.
    pub(crate) const STOP: Event = Event { site: 0, index: 0, value: 0 };
}

/// What follows the events that are listed.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
pub(crate) enum Tail {
    /// Nothing: the last event was `stop`, or the rest is silent for ever.
    #[default]
    Nothing,
    /// The events from this position on, of which there is at least one, again and again.
    Repeat(usize),
    /// The fuel ran out, so anything might.
    Unknown,
}

#[derive(Clone, Debug, Default, PartialEq, Eq, Hash)]
pub(crate) struct Trace {
    pub events: Vec<Event>,
    pub tail: Tail,
}

impl Trace {
    pub(crate) fn is_cut_short(&self) -> bool {
        self.tail == Tail::Unknown
    }

    pub(crate) fn end(&self) -> End {
        match self.tail {
            Tail::Unknown => End::Fuel,
            Tail::Nothing if self.events.last() == Some(&Event::STOP) => End::Stop,
            _ => End::Cycle,
        }
    }
}
