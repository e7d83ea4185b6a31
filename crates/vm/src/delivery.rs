//! Hands queued events to the sink, flushes it in time, and notices a cancelled run.

use std::ops::ControlFlow;
use std::time::{Duration, Instant};

use nmpl_labels::Label;

use crate::{Cancel, Event, Outcome, Sink};

const FLUSH_PERIOD: Duration = Duration::from_millis(10);

/// What the engines do between stretches of work, whatever the type of the sink.
pub(crate) trait Deliver {
    /// Passes on the events, and breaks if the run is to end.
    fn deliver(&mut self, queued: &[[u64; 2]]) -> ControlFlow<Outcome>;

    fn flush(&mut self) -> ControlFlow<Outcome>;
}

pub(crate) struct Delivery<'a, S: ?Sized> {
    sink: &'a mut S,
    labels: &'a [Label],
    cancel: &'a Cancel,
    flushed: Instant,
}

impl<'a, S: Sink + ?Sized> Delivery<'a, S> {
    pub(crate) fn new(sink: &'a mut S, labels: &'a [Label], cancel: &'a Cancel) -> Self {
        Delivery { sink, labels, cancel, flushed: Instant::now() }
    }

    /// Gives the sink all that is left. If it declines an event, that is how the run ended.
    pub(crate) fn finish(mut self, queued: &[[u64; 2]], outcome: Outcome) -> Outcome {
        let is_declined: bool = outcome == Outcome::EndedBySink
            || self.pass_on(queued).is_break()
            || (outcome == Outcome::Stopped && self.sink.event(Event::Stop).is_break())
            || self.sink.flush().is_break();
        if is_declined { Outcome::EndedBySink } else { outcome }
    }

    fn pass_on(&mut self, queued: &[[u64; 2]]) -> ControlFlow<Outcome> {
        for &words in queued {
            let event: Event = Event::from_words(words, self.labels);
            self.sink.event(event).map_break(|()| Outcome::EndedBySink)?;
        }
        ControlFlow::Continue(())
    }
}

impl<S: Sink + ?Sized> Deliver for Delivery<'_, S> {
    fn deliver(&mut self, queued: &[[u64; 2]]) -> ControlFlow<Outcome> {
        self.pass_on(queued)?;
        if self.cancel.is_cancelled() {
            return ControlFlow::Break(Outcome::Cancelled);
        }
        if self.flushed.elapsed() >= FLUSH_PERIOD {
            self.flush()?;
        }
        ControlFlow::Continue(())
    }

    fn flush(&mut self) -> ControlFlow<Outcome> {
        self.flushed = Instant::now();
        self.sink.flush().map_break(|()| Outcome::EndedBySink)
    }
}
