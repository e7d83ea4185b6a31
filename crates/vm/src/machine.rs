//! The whole state of a run: one array of words, an address and the fuel.

use std::ops::{ControlFlow, Range};

use nmpl_bytecode::VariableId;

use crate::code::Address;
use crate::interpret::{self, Pause};
use crate::layout::{CURSOR, ENTRIES, QUEUE, SIZE, STATE, TICKS};
use crate::{Outcome, Program};

/// Between two of these, or two loop entries, lie at most a few hundred instructions.
const TICKS_PER_STRETCH: u64 = 256;

/// Up to this many words, memory is filled at once. Above it only the pages in use are paid for.
const MOST_EAGER_WORDS: usize = 1 << 22;

pub(crate) struct Machine<'a> {
    pub(crate) program: &'a Program<'a>,
    /// The engines rely on its size, control words, links, array lengths and constants.
    pub(crate) memory: Vec<u64>,
    pub(crate) address: Address,
    pub(crate) fuel: Option<u64>,
}

impl<'a> Machine<'a> {
    pub(crate) fn new(program: &'a Program<'a>) -> Machine<'a> {
        let constants: usize = program.layout.constants as usize;
        let size: usize = constants + program.constants.len();
        let mut memory: Vec<u64> = if size <= MOST_EAGER_WORDS {
            let mut memory: Vec<u64> = nmpl_source::with_huge_pages(size);
            memory.resize(size, 0);
            memory
        } else {
            vec![0; size]
        };
        memory[SIZE as usize] = size as u64;
        memory[CURSOR as usize] = QUEUE.into();
        memory[constants..].copy_from_slice(&program.constants);

        let mut machine: Machine<'a> =
            Machine { program, memory, address: program.start, fuel: None };
        for (id, variable) in &program.module.variables {
            if let Some(length) = variable.length {
                machine.memory[program.layout.variables[id] as usize - 1] = length.into();
            }
            if variable.initial != 0 {
                machine.cells(id).fill(variable.initial);
            }
        }
        machine
    }

    pub(crate) fn cells(&mut self, variable: VariableId) -> &mut [u64] {
        let first: usize = self.program.layout.variables[variable] as usize;
        &mut self.memory[first..][..self.program.module.variables[variable].cells() as usize]
    }

    /// The words that, with the address, decide the rest of the run.
    pub(crate) fn state(&self) -> Range<usize> {
        STATE as usize..self.program.layout.constants as usize
    }

    /// Empties the queue of events.
    pub(crate) fn take_queued(&mut self) -> &[[u64; 2]] {
        let end: u64 = std::mem::replace(&mut self.memory[CURSOR as usize], QUEUE.into());
        self.memory[QUEUE as usize..end as usize].as_chunks().0
    }

    /// Interprets until it has entered more than `entries` loop bodies, or pauses for another reason.
    ///
    /// The last entry is not yet paid for if the pause is [`Pause::Entered`].
    #[inline]
    pub(crate) fn interpret(&mut self, entries: u64) -> Pause {
        self.with_allowance(entries, interpret::run)
    }

    #[inline]
    pub(crate) fn with_allowance<T>(
        &mut self,
        entries: u64,
        work: impl FnOnce(&mut Self) -> T,
    ) -> T {
        let granted: u64 = self.fuel.map_or(entries, |fuel| fuel.min(entries));
        self.memory[ENTRIES as usize] = granted;
        self.memory[TICKS as usize] = TICKS_PER_STRETCH;
        let result: T = work(self);
        if let Some(fuel) = &mut self.fuel {
            *fuel -= granted - self.memory[ENTRIES as usize];
        }
        result
    }

    /// Does what a pause asks for, and breaks if the run is over.
    #[inline]
    pub(crate) fn settle(&mut self, pause: Pause) -> ControlFlow<Outcome> {
        match (pause, &mut self.fuel) {
            (Pause::Halted, _) => return ControlFlow::Break(Outcome::Stopped),
            (Pause::Entered, Some(0)) => return ControlFlow::Break(Outcome::OutOfFuel),
            (Pause::Entered, Some(fuel)) => *fuel -= 1,
            _ => {}
        }
        ControlFlow::Continue(())
    }
}
