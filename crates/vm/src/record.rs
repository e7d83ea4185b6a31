//! Many short runs, each recorded whole, with an exact verdict on those that never end.

use std::ops::ControlFlow;

use nmpl_bytecode::{Module, Role, VariableId};

use crate::code::Address;
use crate::interpret::Pause;
use crate::machine::Machine;
use crate::{Event, Outcome, Program};

const DEFAULT_EVENT_LIMIT: usize = 1 << 22;

/// The value of one cell of an input.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Input {
    pub variable: VariableId,
    /// 0 for a scalar.
    pub index: u32,
    pub value: u64,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum End {
    /// The last event is [`Event::Stop`].
    Stop,
    /// The run never ends: the events from `start` on repeat for ever, and may be none. The cycle
    /// and then the prefix are the shortest, so equal traces have equal recordings.
    Cycle { start: usize },
    /// The fuel ran out or the events passed their limit, so the trace may go on.
    Fuel,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Recording<'a> {
    pub events: &'a [Event],
    pub end: End,
    /// How many loop bodies were entered.
    pub fuel_used: u64,
}

/// Runs one program again and again in the interpreter, reusing its memory.
pub struct Recorder<'a> {
    machine: Machine<'a>,
    initial: Vec<u64>,
    events: Vec<Event>,
    event_limit: usize,
    landmark: Landmark,
    borders: Vec<usize>,
}

/// A state at the entry of a loop body. It moves on after 1, 2, 4, … entries (Brent's method).
#[derive(Default)]
struct Landmark {
    address: Option<Address>,
    state: Vec<u64>,
    events: usize,
    /// The word that differed last time, and most likely does again.
    telling: usize,
}

impl Landmark {
    fn is_at(&mut self, address: Address, state: &[u64]) -> bool {
        if self.address != Some(address) || self.state[self.telling] != state[self.telling] {
            return false;
        }
        let difference: Option<usize> =
            self.state.iter().zip(state).position(|(old, new)| old != new);
        self.telling = difference.unwrap_or(0);
        difference.is_none()
    }
}

impl<'a> Recorder<'a> {
    pub fn new(program: &'a Program<'a>) -> Recorder<'a> {
        let machine: Machine<'a> = Machine::new(program);
        Recorder {
            initial: machine.memory[machine.state()].to_vec(),
            machine,
            events: Vec::new(),
            event_limit: DEFAULT_EVENT_LIMIT,
            landmark: Landmark::default(),
            borders: Vec::new(),
        }
    }

    /// A run with more events than this, not counting `stop`, is cut to that many and ends with
    /// [`End::Fuel`]. The default is 2^22.
    pub fn set_event_limit(&mut self, limit: usize) {
        self.event_limit = limit;
    }

    /// Runs from the start, with all other inputs 0.
    ///
    /// # Panics
    /// If one of `inputs` is not a cell of an input.
    pub fn run(&mut self, inputs: &[Input], fuel: u64) -> Recording<'_> {
        let state = self.machine.state();
        self.machine.memory[state].copy_from_slice(&self.initial);
        self.machine.rewind();
        self.machine.fuel = Some(fuel);
        for input in inputs {
            assert_eq!(self.machine.program.module.variables[input.variable].role, Role::Input);
            self.machine.cells(input.variable)[input.index as usize] = input.value;
        }
        self.events.clear();
        self.landmark.address = None;

        let end: End = self.follow();
        Recording { events: &self.events, end, fuel_used: fuel - self.machine.fuel.unwrap_or(0) }
    }

    fn follow(&mut self) -> End {
        let module: &Module = self.machine.program.module;
        let mut entries: u64 = 0;
        loop {
            let pause: Pause = self.machine.interpret(0);
            let queued: &[[u64; 2]] = self.machine.take_queued();
            self.events
                .extend(queued.iter().map(|&words| Event::from_words(words, &module.labels)));
            if self.events.len() > self.event_limit {
                self.events.truncate(self.event_limit);
                return End::Fuel;
            }
            if pause == Pause::Halted {
                // The next segment has other code at the same addresses.
                (self.landmark.address, entries) = (None, 0);
            } else if pause == Pause::Entered {
                let state: &[u64] = &self.machine.memory[self.machine.state()];
                if self.landmark.is_at(self.machine.address, state) {
                    return self.shortest_cycle();
                }
                entries += 1;
                if entries.is_power_of_two() {
                    self.landmark.address = Some(self.machine.address);
                    self.landmark.events = self.events.len();
                    state.clone_into(&mut self.landmark.state);
                }
            }
            match self.machine.settle(pause) {
                ControlFlow::Continue(()) => {}
                ControlFlow::Break(Outcome::Stopped) => {
                    self.events.push(Event::Stop);
                    return End::Stop;
                }
                ControlFlow::Break(_) => return End::Fuel,
            }
        }
    }

    fn shortest_cycle(&mut self) -> End {
        let mut start: usize = self.landmark.events;
        let period: usize = shortest_period(&self.events[start..], &mut self.borders);
        while period > 0 && start > 0 && self.events[start - 1] == self.events[start + period - 1] {
            start -= 1;
        }
        self.events.truncate(start + period);
        End::Cycle { start }
    }
}

/// The length of the shortest word of which `cycle` is a power, from the borders of its prefixes.
fn shortest_period(cycle: &[Event], borders: &mut Vec<usize>) -> usize {
    borders.clear();
    borders.push(0);
    let mut border: usize = 0;
    for event in cycle.iter().skip(1) {
        while border > 0 && cycle[border] != *event {
            border = borders[border - 1];
        }
        border += usize::from(cycle[border] == *event);
        borders.push(border);
    }
    let period: usize = cycle.len() - border;
    if cycle.len().is_multiple_of(period) { period } else { cycle.len() }
}
