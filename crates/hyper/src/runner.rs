//! Running one point on the VM.

use nmpl_vm::{End, Input, Recorder, Recording};

use crate::subject::Subject;
use crate::trace::{Tail, Trace};

pub(crate) const MOST_EVENTS_IN_A_RUN: usize = 1 << 22;

pub(crate) struct Spent {
    pub fuel: u64,
    /// The run was cut short by its events, so more fuel would not help.
    pub out_of_room: bool,
}

/// One thread's VM.
pub(crate) struct Runner<'a> {
    subject: &'a Subject<'a>,
    recorder: Recorder<'a>,
    /// The slots, then the pinned cells.
    inputs: Vec<Input>,
}

impl<'a> Runner<'a> {
    pub(crate) fn new(subject: &'a Subject<'a>) -> Runner<'a> {
        let slots = subject.inputs.slots.iter().map(|slot| Input {
            variable: slot.variable,
            index: slot.index,
            value: 0,
        });
        let pinned = subject.inputs.pinned.iter().flat_map(|pinned| {
            pinned.cells.clone().map(|index| Input {
                variable: pinned.variable,
                index,
                value: pinned.value,
            })
        });
        Runner {
            subject,
            recorder: Recorder::new(&subject.program),
            inputs: slots.chain(pinned).collect(),
        }
    }

    /// Puts the run's trace, cut short after `most_events`, in `trace`.
    pub(crate) fn run(
        &mut self,
        point: &[u64],
        fuel: u64,
        most_events: usize,
        trace: &mut Trace,
    ) -> Spent {
        self.inputs.iter_mut().zip(point).for_each(|(input, &value)| input.value = value);
        self.recorder.set_event_limit(most_events);
        let recording: Recording<'_> = self.recorder.run(&self.inputs, fuel);
        let length: usize = recording.events.len();
        trace.events.clear();
        trace.events.extend(recording.events.iter().map(|&event| self.subject.sites.encode(event)));
        trace.tail = match recording.end {
            End::Cycle { start } if start < length => Tail::Repeat(start),
            End::Cycle { .. } | End::Stop => Tail::Nothing,
            End::Fuel => Tail::Unknown,
        };
        Spent {
            fuel: recording.fuel_used,
            out_of_room: trace.is_cut_short() && length >= most_events,
        }
    }
}
