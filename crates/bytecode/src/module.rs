//! A compiled program in memory. Nothing here is trusted until it has been verified.

use std::ops::Range;

use cranelift_entity::{PrimaryMap, entity_impl};
use nmpl_labels::{Label, Model};

use crate::Instruction;

/// The most cells that the variables of one program may have together.
pub const MAX_CELLS: u64 = 1 << 27;

/// The most statements that one call may run without passing a loop.
pub const MAX_STEPS_WITHOUT_LOOP: u64 = 1 << 30;

/// The longest name of a variable, routine, label, observer or level, in bytes of UTF-8.
pub const MAX_NAME_BYTES: usize = 4096;

#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct VariableId(u32);
entity_impl!(VariableId, "v");

#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct RoutineId(u32);
entity_impl!(RoutineId, "r");

#[derive(Clone, Debug)]
pub struct Module {
    /// The label model, with the program's names for labels and observers.
    pub model: Model,
    /// What the operands of `At` and `PDown` index.
    pub labels: Vec<Label>,
    /// The `pc` that the program was built with.
    pub pc: Label,
    pub checking: Checking,
    pub variables: PrimaryMap<VariableId, Variable>,
    /// What the operand of `Const` indexes.
    pub constants: Vec<u64>,
    /// A routine calls only earlier ones.
    pub routines: PrimaryMap<RoutineId, Routine>,
    pub main: Vec<Instruction>,
}

/// How much of the typing judgement is asked of a program.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum Checking {
    /// Well typed, with a non-compromised `nt`.
    #[default]
    Secure,
    /// Well typed, with any `nt`.
    AllowCompromised,
    /// Safe to run, and nothing more.
    Unchecked,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Variable {
    pub name: String,
    pub role: Role,
    /// Stated or inferred. The parameters and locals of a function have ⊥, which nothing reads.
    pub label: Label,
    /// The number of cells of an array; `None` for a scalar.
    pub length: Option<u32>,
    /// What each cell holds at the start of the run or, for a local, of each call.
    pub initial: u64,
}

impl Variable {
    /// How many values it holds.
    #[inline]
    pub fn cells(&self) -> u64 {
        self.length.map_or(1, u64::from)
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Role {
    /// The paper's memory: the run may set it, and each assignment is an event.
    Input,
    /// Memory that always starts at its initial value.
    Initialised,
    /// No input and no events. Only the main code uses it.
    Temporary,
    /// A parameter or local. Nothing is recursive, so it needs just one place.
    Local,
}

impl Role {
    /// Whether assignments are events.
    #[inline]
    pub fn is_memory(self) -> bool {
        matches!(self, Role::Input | Role::Initialised)
    }
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Routine {
    pub name: String,
    pub kind: RoutineKind,
    /// The variables that only this routine uses: scalar parameters first, then locals.
    pub variables: Range<u32>,
    pub parameters: u32,
    /// For a function imported `at L`, that label, which joins the label of each call; else ⊥.
    /// An imported procedure has an `At` region instead.
    pub origin: Label,
    pub code: Vec<Instruction>,
}

impl Routine {
    /// Its parameters, then its locals.
    pub fn variable_ids(&self) -> impl DoubleEndedIterator<Item = VariableId> + use<> {
        self.variables.clone().map(VariableId::from_u32)
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum RoutineKind {
    Function,
    Procedure,
}
