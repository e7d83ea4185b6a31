//! The loader: one pass from verified bytecode to register code for one observer.
//!
//! Variables and constants are operands, a comparison and its jump are one instruction, and an
//! event that the observer does not see leaves no trace in the code.

mod arithmetic;
mod assembler;
mod calls;
mod conditions;
mod constants;
mod expressions;
mod polish;
mod stack;
mod statements;

use cranelift_entity::PrimaryMap;
use nmpl_bytecode::{Module, RoutineId};

use self::assembler::{Assembler, Jumps};
use self::calls::Callee;
use self::constants::Constants;
use self::stack::Stack;
use self::statements::Region;
use crate::Program;
use crate::code::{Address, Instr, Op, Slot};
use crate::layout::{Frame, Layout};

#[derive(Debug)]
pub(crate) struct Code {
    /// The routines, then the main code.
    pub(crate) instrs: Vec<Instr>,
    pub(crate) constants: Vec<u64>,
    pub(crate) start: Address,
}

/// Holds the register code of all routines and of one segment of the main code. A segment ends with
/// `Halt`, outside every loop and branch, so control never comes back to it.
pub(crate) struct Loader<'a> {
    program: &'a Program<'a>,
    module: &'a Module,
    layout: &'a Layout,
    assembler: Assembler,
    constants: Constants,
    callees: PrimaryMap<RoutineId, Callee>,
    /// Where the segment starts in the register code, and how many constants precede its own.
    start: (Address, usize),
    /// Where it ends in the main code.
    end: usize,
    /// How many more instructions may be copied from small routines.
    inlining_allowance: usize,
    frame: Frame,
    stack: Stack,
    scratch: [Instr; arithmetic::LONGEST_RUN],
    /// For each open `&&` or `||`, the jumps that skip its right side.
    brackets: Vec<Jumps>,
    regions: Vec<Region>,
    /// How many of those are loops or branches.
    forks: usize,
    /// The loops and routines around the code at hand. With none, it runs at most once.
    repetitions: usize,
}

impl<'a> Loader<'a> {
    /// Translates the routines and the first segment.
    pub(crate) fn new(program: &'a Program<'a>) -> Loader<'a> {
        let (module, layout): (&Module, &Layout) = (program.module, &program.layout);
        let in_routines: usize = module.routines.values().map(|routine| routine.code.len()).sum();
        let mut loader: Loader<'a> = Loader {
            program,
            module,
            layout,
            assembler: Assembler::with_capacity(
                in_routines + module.main.len().min(program.segment_size),
            ),
            constants: Constants::new(layout.constants),
            callees: PrimaryMap::new(),
            start: (0, 0),
            end: 0,
            inlining_allowance: calls::inlining_allowance(in_routines),
            frame: layout.main,
            stack: Stack::new((layout.main.end - layout.main.partials) as usize),
            scratch: [Instr::new(Op::Halt, 0, [0; 3]); arithmetic::LONGEST_RUN],
            brackets: Vec::new(),
            regions: Vec::new(),
            forks: 0,
            repetitions: 0,
        };
        module.routines.keys().for_each(|id| loader.routine(id));
        loader.frame = layout.main;
        loader.start = (loader.assembler.here(), loader.constants.values().len());
        loader.next_segment();
        loader
    }

    pub(crate) fn has_more(&self) -> bool {
        self.end < self.module.main.len()
    }

    /// Translates the next segment in place of the last.
    pub(crate) fn next_segment(&mut self) {
        self.assembler.code.truncate(self.start.0 as usize);
        self.constants.truncate(self.start.1);
        self.inlining_allowance = calls::inlining_allowance(0);
        self.assembler.start_body();
        self.end = self.statements(&self.module.main, self.end, self.program.segment_size);
        self.assembler.emit(Op::Halt, 0, 0, 0);

        let slots: usize = self.layout.constants as usize + self.constants.values().len();
        assert!(Slot::try_from(slots).is_ok() && i32::try_from(self.instrs().len()).is_ok());
    }

    /// Makes the first segment the next.
    pub(crate) fn rewind(&mut self) {
        self.end = 0;
        self.regions.clear();
    }

    pub(crate) fn instrs(&self) -> &[Instr] {
        &self.assembler.code
    }

    pub(crate) fn constants(&self) -> &[u64] {
        self.constants.values()
    }

    /// Where the segment starts, and how many constants precede its own.
    pub(crate) fn start(&self) -> (Address, usize) {
        self.start
    }

    pub(crate) fn into_code(self) -> Code {
        Code {
            constants: self.constants().to_vec(),
            instrs: self.assembler.code,
            start: self.start.0,
        }
    }
}
