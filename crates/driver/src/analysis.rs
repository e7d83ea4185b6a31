//! What the compiler found out about a program.

use std::time::{Duration, Instant};

use nmpl_frontend::Program;
use nmpl_labels::Label;
use nmpl_typeck::Judgement;

use crate::Mode;

#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Analysis {
    /// Its tree has the inferred labels and downgrades, and its diagnostics are those of all passes.
    pub program: Program,
    pub mode: Mode,
    pub pc: Label,
    /// What the type checker said, if it ran. For a refused program it is only a best effort.
    pub judgement: Option<Judgement>,
    pub timings: Vec<Timing>,
}

#[derive(Clone, Copy, Debug)]
#[non_exhaustive]
pub struct Timing {
    pub phase: &'static str,
    pub time: Duration,
}

impl Timing {
    pub fn of<T>(phase: &'static str, work: impl FnOnce() -> T) -> (T, Timing) {
        let start: Instant = Instant::now();
        (work(), Timing { phase, time: start.elapsed() })
    }
}

impl Analysis {
    pub fn is_accepted(&self) -> bool {
        self.program.diagnostics.errors() == 0
    }

    /// The judgement of a program that was checked and accepted.
    pub fn accepted(&self) -> Option<&Judgement> {
        self.judgement.as_ref().filter(|_| self.is_accepted())
    }
}
