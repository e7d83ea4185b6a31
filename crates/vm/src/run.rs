//! One run of a loaded program.

use std::collections::HashMap;
use std::convert::Infallible;
use std::ops::ControlFlow;
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};

use nmpl_bytecode::VariableId;
use thiserror::Error;

use crate::delivery::{Deliver, Delivery};
use crate::interpret::Pause;
use crate::machine::Machine;
#[cfg(feature = "jit")]
use crate::native::{self, Pace};
use crate::{Program, Sink};

/// How many loop bodies the interpreter enters before it delivers events and looks at the time.
pub(crate) const ENTRIES_PER_STRETCH: u64 = 4096;

/// What runs the program. All give the same trace, at every amount of fuel.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum Engine {
    /// Starts in the interpreter and moves hot code to the native engine, where there is one.
    #[default]
    Auto,
    Interpreter,
    /// Compiles code before it first runs. It needs the feature `jit`.
    Native,
}

/// How a run ended.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Outcome {
    /// The program reached `stop`.
    Stopped,
    OutOfFuel,
    Cancelled,
    EndedBySink,
}

#[derive(Clone, Debug, PartialEq, Eq, Error)]
#[non_exhaustive]
pub enum RunError {
    /// [`Engine::Native`] was asked for, and this build or system cannot give it.
    #[error("the native engine is not available: {0}")]
    NoNativeEngine(String),
}

/// Ends a run from another thread or a signal handler, within some tens of milliseconds.
#[derive(Clone, Debug, Default)]
pub struct Cancel(Arc<AtomicBool>);

impl Cancel {
    /// The sink still gets the events so far.
    pub fn cancel(&self) {
        self.0.store(true, Ordering::Relaxed);
    }

    pub fn is_cancelled(&self) -> bool {
        self.0.load(Ordering::Relaxed)
    }
}

/// A run that has not begun: set its inputs and limits, then [`execute`](Run::execute) it.
pub struct Run<'a> {
    pub(crate) machine: Machine<'a>,
    /// Made when the first input is set.
    pub(crate) memory_names: Option<HashMap<&'a str, VariableId>>,
    /// For each array that has been set, how many values were given.
    pub(crate) list_lengths: HashMap<VariableId, usize>,
    engine: Engine,
    cancel: Cancel,
    #[cfg(feature = "jit")]
    forced: Option<Pace>,
}

impl Program<'_> {
    /// A new run, with every input 0 and no limit on fuel.
    pub fn start(&self) -> Run<'_> {
        Run {
            machine: Machine::new(self),
            memory_names: None,
            list_lengths: HashMap::new(),
            engine: Engine::Auto,
            cancel: Cancel::default(),
            #[cfg(feature = "jit")]
            forced: None,
        }
    }
}

impl Run<'_> {
    /// Lets the run enter loop bodies this many times in all. The next entry ends it.
    pub fn set_fuel(&mut self, fuel: u64) {
        self.machine.fuel = Some(fuel);
    }

    pub fn set_engine(&mut self, engine: Engine) {
        self.engine = engine;
    }

    /// For tests: interprets `steps` instructions, runs a native piece of at most `piece`
    /// instructions from that very point, and so on in turn.
    #[cfg(feature = "jit")]
    #[doc(hidden)]
    pub fn force_switches(&mut self, steps: u64, piece: usize) {
        self.forced = Some(Pace::Alternating { steps, piece: piece.max(1) });
    }

    pub fn cancel_handle(&self) -> Cancel {
        self.cancel.clone()
    }

    /// Runs the program on this thread, and gives each visible event to the sink.
    ///
    /// Without fuel or a cancellation this may never return.
    pub fn execute<S: Sink + ?Sized>(mut self, sink: &mut S) -> Result<Outcome, RunError> {
        let cancel: Cancel = self.cancel_handle();
        let mut delivery: Delivery<'_, S> =
            Delivery::new(sink, &self.machine.program.module.labels, &cancel);
        let outcome: Outcome =
            if cancel.is_cancelled() { Outcome::Cancelled } else { self.drive(&mut delivery)? };
        Ok(delivery.finish(self.machine.take_queued(), outcome))
    }

    fn drive(&mut self, delivery: &mut dyn Deliver) -> Result<Outcome, RunError> {
        #[cfg(feature = "jit")]
        if let Some(pace) = self.forced.or(Pace::of(self.engine)) {
            return native::drive(&mut self.machine, delivery, pace);
        }
        if self.engine == Engine::Native {
            return Err(RunError::NoNativeEngine("this build lacks the feature `jit`".to_owned()));
        }
        let ControlFlow::Break(outcome) = interpret_to_the_end(&mut self.machine, delivery);
        Ok(outcome)
    }
}

fn interpret_to_the_end(
    machine: &mut Machine<'_>,
    delivery: &mut dyn Deliver,
) -> ControlFlow<Outcome, Infallible> {
    loop {
        let pause: Pause = machine.interpret(ENTRIES_PER_STRETCH);
        machine.serve(pause, delivery)?;
    }
}
