//! The native engine: compiles pieces of register code with Cranelift, and passes between them
//! and the interpreter.
//!
//! A piece starts at any address and has a bounded size. It holds its busiest scalars in
//! registers, and puts them back in memory where it leaves off.

mod compiler;
mod heat;
mod host;
mod piece;
mod planner;
mod routines;
mod translate;
mod unroll;

use std::convert::Infallible;
use std::ops::ControlFlow;
use std::time::{Duration, Instant};

use rustc_hash::FxHashMap;

use self::compiler::{Compiler, Entry};
use self::heat::Heat;
use self::piece::Piece;
use self::planner::{Planner, Reach};
use self::routines::Routines;
use crate::code::Address;
use crate::delivery::Deliver;
use crate::interpret::{self, Pause};
use crate::machine::Machine;
use crate::run::ENTRIES_PER_STRETCH;
use crate::{Engine, Outcome, RunError};

/// The most instructions in a piece. It bounds Cranelift's time and stack.
const PIECE_SIZE: usize = 600;

/// After compiling for this long, [`Pace::Eager`] compiles only what is hot. Most of a program so
/// large runs once, and compiling it all would take minutes.
const EAGER_TIME: Duration = Duration::from_secs(1);

/// When code is compiled.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Pace {
    /// Before it first runs.
    Eager,
    /// Once it has been interpreted for a while, and meanwhile the run goes on.
    WhenHot,
    Alternating {
        steps: u64,
        piece: usize,
    },
}

impl Pace {
    pub(crate) fn of(engine: Engine) -> Option<Pace> {
        match engine {
            Engine::Auto => Some(Pace::WhenHot),
            Engine::Native => Some(Pace::Eager),
            Engine::Interpreter => None,
        }
    }
}

/// An address, with the number of the segment if it lies in the main code.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
struct Site {
    address: Address,
    segment: usize,
}

type Ending = Result<Outcome, RunError>;

pub(crate) fn drive(machine: &mut Machine<'_>, delivery: &mut dyn Deliver, pace: Pace) -> Ending {
    let mut driver: Driver<'_, '_> =
        Driver { routines: None, machine, delivery, compiler: None, pieces: FxHashMap::default() };
    let ControlFlow::Break(ending) = match pace {
        Pace::Eager => driver.eagerly(),
        Pace::WhenHot => driver.when_hot(),
        Pace::Alternating { steps, piece } => driver.alternating(steps, piece),
    };
    ending
}

struct Driver<'a, 'p> {
    machine: &'a mut Machine<'p>,
    delivery: &'a mut dyn Deliver,
    routines: Option<Routines>,
    /// Started when it is first needed. It owns the code of the pieces.
    compiler: Option<Compiler>,
    pieces: FxHashMap<Site, Entry>,
}

impl Driver<'_, '_> {
    fn eagerly(&mut self) -> ControlFlow<Ending, Infallible> {
        let mut compiling: Duration = Duration::ZERO;
        while compiling < EAGER_TIME {
            let start: Instant = Instant::now();
            self.compile_here(PIECE_SIZE)?;
            compiling += start.elapsed();
            while self.run_piece()? {}
        }
        self.when_hot()
    }

    fn alternating(&mut self, steps: u64, piece: usize) -> ControlFlow<Ending, Infallible> {
        loop {
            let pause: Pause = self
                .machine
                .with_allowance(u64::MAX, |machine| interpret::run_steps(machine, steps));
            self.settle(pause)?;
            if !self.pieces.contains_key(&self.here()) {
                self.compile_here(piece)?;
            }
            self.run_piece()?;
        }
    }

    fn when_hot(&mut self) -> ControlFlow<Ending, Infallible> {
        let mut heat: Heat = Heat::new();
        loop {
            if self.run_piece()? {
                while self.run_piece()? {}
                heat.note_native();
            }
            let site: Site = self.here();
            let pause: Pause = self.machine.interpret(ENTRIES_PER_STRETCH);
            self.settle(pause)?;
            heat.note_interpreted(site);
            if self.compile_if_hot(&mut heat, site).is_err() {
                heat.give_up();
            }
        }
    }

    /// Collects the piece that was being compiled, and orders the next.
    fn compile_if_hot(&mut self, heat: &mut Heat, site: Site) -> Result<(), RunError> {
        if let Some(compiler) = self.compiler.as_mut().filter(|compiler| compiler.is_busy()) {
            let Some(compiled) = compiler.collect(Duration::ZERO)? else { return Ok(()) };
            heat.note_compiled(compiled.time);
            self.pieces.insert(compiled.site, compiled.entry);
        }
        if heat.is_hot(site) && site == self.site(site.address) && !self.pieces.contains_key(&site)
        {
            let piece: Piece = self.plan(site.address, PIECE_SIZE, Reach::Loop);
            if heat.repays(site, piece.nodes.len()) {
                self.compiler()?.order(site, piece);
            }
        }
        Ok(())
    }

    /// Waits for the piece at the current address, keeping the sink served.
    fn compile_here(&mut self, size: usize) -> ControlFlow<Ending> {
        let fail = |error: RunError| ControlFlow::Break(Err(error));
        let site: Site = self.here();
        let piece: Piece = self.plan(site.address, size, Reach::Everything);
        match self.compiler() {
            Ok(compiler) => compiler.order(site, piece),
            Err(error) => return fail(error),
        }
        loop {
            self.settle(Pause::Yielded)?;
            match self.compiler().and_then(|compiler| compiler.collect(host::ALARM_PERIOD)) {
                Ok(Some(compiled)) => {
                    self.pieces.insert(compiled.site, compiled.entry);
                    return ControlFlow::Continue(());
                }
                Ok(None) => {}
                Err(error) => return fail(error),
            }
        }
    }

    fn plan(&mut self, address: Address, size: usize, reach: Reach) -> Piece {
        let routines: &Routines =
            self.routines.get_or_insert_with(|| Routines::measure(self.machine));
        Planner { machine: self.machine, routines }.plan(address, size, reach)
    }

    fn site(&self, address: Address) -> Site {
        Site {
            address,
            segment: if address < self.machine.start() { 0 } else { self.machine.segment },
        }
    }

    fn here(&self) -> Site {
        self.site(self.machine.address)
    }

    fn compiler(&mut self) -> Result<&mut Compiler, RunError> {
        match &mut self.compiler {
            Some(compiler) => Ok(compiler),
            none => Ok(none.insert(Compiler::start()?)),
        }
    }

    /// Runs the piece at the current address, and tells whether there was one.
    #[inline]
    fn run_piece(&mut self) -> ControlFlow<Ending, bool> {
        let (Some(compiler), Some(&entry)) = (&self.compiler, self.pieces.get(&self.here())) else {
            return ControlFlow::Continue(false);
        };
        // SAFETY: the piece was planned for this machine and address, and its compiler is alive.
        unsafe { host::run(entry, self.machine, self.delivery, compiler.alarm()) }.map_break(Ok)?;
        ControlFlow::Continue(true)
    }

    fn settle(&mut self, pause: Pause) -> ControlFlow<Ending> {
        self.machine.serve(pause, self.delivery).map_break(Ok)
    }
}
