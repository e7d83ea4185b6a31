//! The whole state of a run: one array of words, an address and the fuel.

use std::ops::{ControlFlow, Range};

use nmpl_bytecode::VariableId;

use crate::code::{Address, Instr};
use crate::delivery::Deliver;
use crate::interpret::{self, Pause};
use crate::layout::{CURSOR, ENTRIES, QUEUE, SIZE, STATE, TICKS};
use crate::load::{Code, Loader};
use crate::{Outcome, Program};

/// Between two of these, or two loop entries, lie at most a few hundred instructions.
const TICKS_PER_STRETCH: u64 = 256;

pub(crate) struct Machine<'a> {
    pub(crate) program: &'a Program<'a>,
    text: Text<'a>,
    /// The engines rely on its size, control words, links, array lengths and constants.
    pub(crate) memory: Vec<u64>,
    pub(crate) address: Address,
    /// How many segments of the main code are over.
    pub(crate) segment: usize,
    pub(crate) fuel: Option<u64>,
}

enum Text<'a> {
    Whole(&'a Code),
    InSegments(Box<Loader<'a>>),
}

impl<'a> Machine<'a> {
    pub(crate) fn new(program: &'a Program<'a>) -> Machine<'a> {
        let text: Text<'a> = match &program.whole {
            Some(code) => Text::Whole(code),
            None => Text::InSegments(Box::new(Loader::new(program))),
        };
        let constants: &[u64] = match &text {
            Text::Whole(code) => &code.constants,
            Text::InSegments(loader) => loader.constants(),
        };
        // Zeroed by the system, so that only the pages in use are paid for.
        let first_constant: usize = program.layout.constants as usize;
        let mut memory: Vec<u64> = vec![0; first_constant + constants.len()];
        memory[first_constant..].copy_from_slice(constants);
        memory[SIZE as usize] = memory.len() as u64;
        memory[CURSOR as usize] = QUEUE.into();

        let mut machine: Machine<'a> =
            Machine { program, text, memory, address: 0, segment: 0, fuel: None };
        machine.address = machine.start();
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

    #[inline]
    pub(crate) fn code(&self) -> &[Instr] {
        match &self.text {
            Text::Whole(code) => &code.instrs,
            Text::InSegments(loader) => loader.instrs(),
        }
    }

    /// Where the main code, or its current segment, starts.
    #[inline]
    pub(crate) fn start(&self) -> Address {
        match &self.text {
            Text::Whole(code) => code.start,
            Text::InSegments(loader) => loader.start().0,
        }
    }

    /// Whether `Halt` ends only a segment, and not the program.
    pub(crate) fn has_more(&self) -> bool {
        matches!(&self.text, Text::InSegments(loader) if loader.has_more())
    }

    fn next_segment(&mut self) {
        if let Text::InSegments(loader) = &mut self.text {
            loader.next_segment();
            let kept: usize = loader.start().1;
            let added: &[u64] = &loader.constants()[kept..];
            self.memory.truncate(self.program.layout.constants as usize + kept);
            self.memory.reserve_exact(added.len());
            self.memory.extend_from_slice(added);
            self.memory[SIZE as usize] = self.memory.len() as u64;
        }
        self.address = self.start();
    }

    /// Goes back to the first instruction, and leaves the variables as they are.
    pub(crate) fn rewind(&mut self) {
        self.address = self.start();
        if let (1.., Text::InSegments(loader)) = (std::mem::take(&mut self.segment), &mut self.text)
        {
            loader.rewind();
            self.next_segment();
        }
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
        if pause == Pause::Halted && self.has_more() {
            self.segment += 1;
            self.next_segment();
            return ControlFlow::Continue(());
        }
        match (pause, &mut self.fuel) {
            (Pause::Halted, _) => return ControlFlow::Break(Outcome::Stopped),
            (Pause::Entered, Some(0)) => return ControlFlow::Break(Outcome::OutOfFuel),
            (Pause::Entered, Some(fuel)) => *fuel -= 1,
            _ => {}
        }
        ControlFlow::Continue(())
    }

    /// As [`Machine::settle`], and delivers the queued events.
    #[inline]
    pub(crate) fn serve(
        &mut self,
        pause: Pause,
        delivery: &mut dyn Deliver,
    ) -> ControlFlow<Outcome> {
        // The next segment may be vast, and no event is to wait for its translation.
        if pause == Pause::Halted && self.has_more() {
            delivery.deliver(self.take_queued())?;
            delivery.flush()?;
        }
        self.settle(pause)?;
        delivery.deliver(self.take_queued())
    }
}
