//! The loader: one pass from verified bytecode to register code for one observer.
//!
//! Variables and constants are operands, a comparison and its jump are one instruction, and an
//! event that the observer does not see leaves no trace in the code.

mod assembler;
mod calls;
mod conditions;
mod constants;
mod expressions;
mod statements;

use cranelift_entity::PrimaryMap;
use nmpl_bytecode::{Module, RoutineId, Verified};
use nmpl_labels::{Label, Observer};
use rustc_hash::FxHashMap;

use self::assembler::{Assembler, Jumps};
use self::calls::Callee;
use self::constants::Constants;
use self::statements::Region;
use crate::code::{Address, Instr, Op, Slot};
use crate::layout::{Frame, Layout};

/// A program made ready for one observer. It can be run any number of times, on any thread.
#[derive(Debug)]
pub struct Program<'a> {
    pub(crate) module: &'a Module,
    pub(crate) layout: Layout,
    /// The routines, then the main code.
    pub(crate) code: Vec<Instr>,
    pub(crate) constants: Vec<u64>,
    pub(crate) start: Address,
}

impl<'a> Program<'a> {
    /// The labels of the observer must belong to the model of `verified`.
    pub fn load(verified: &'a Verified, observer: &Observer) -> Program<'a> {
        let module: &Module = verified.module();
        let layout: Layout = Layout::new(verified);
        let size: usize = module.main.len()
            + module.routines.values().map(|routine| routine.code.len()).sum::<usize>();

        let mut seen: FxHashMap<Label, bool> = FxHashMap::default();
        let mut sees = |label: Label| {
            *seen.entry(label).or_insert_with(|| observer.sees(&module.model, label))
        };
        let mut loader: Loader<'_> = Loader {
            module,
            layout: &layout,
            visible_variables: (module.variables.values())
                .map(|variable| variable.role.is_memory() && sees(variable.label))
                .collect(),
            visible_labels: module.labels.iter().map(|&label| sees(label)).collect(),
            assembler: Assembler::with_capacity(size),
            constants: Constants::new(layout.constants),
            callees: PrimaryMap::new(),
            inlining_allowance: calls::inlining_allowance(size),
            frame: layout.main,
            stack: Vec::new(),
            brackets: Vec::new(),
            regions: Vec::new(),
            repetitions: 0,
        };
        for id in module.routines.keys() {
            loader.routine(id);
        }
        loader.frame = layout.main;
        let start: Address = loader.assembler.start_body();
        loader.statements(&module.main);
        loader.assembler.emit(Op::Halt, 0, 0, 0);

        let (code, constants) = (loader.assembler.finish(), loader.constants.finish());
        Program { module, layout, code, constants, start }
    }

    pub fn module(&self) -> &'a Module {
        self.module
    }
}

struct Loader<'a> {
    module: &'a Module,
    layout: &'a Layout,
    visible_variables: Vec<bool>,
    visible_labels: Vec<bool>,
    assembler: Assembler,
    constants: Constants,
    callees: PrimaryMap<RoutineId, Callee>,
    /// How many more instructions may be copied from small routines.
    inlining_allowance: usize,
    frame: Frame,
    /// Where each value of the bytecode's stack is. Naming a variable is as good as copying it,
    /// since no expression assigns one that its caller can read.
    stack: Vec<Slot>,
    /// For each open `&&` or `||`, the jumps that skip its right side.
    brackets: Vec<Jumps>,
    regions: Vec<Region>,
    /// The loops and routines around the code at hand. With none, it runs at most once.
    repetitions: usize,
}
