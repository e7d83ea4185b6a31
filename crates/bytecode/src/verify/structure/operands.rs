//! What the operands of a body may name.
//!
//! It is all in tables, so that checking an operand takes no branch that depends on the operation.

use crate::instruction::OP_BITS;
use crate::{
    Damage, Instruction, Module, Op, Operand, Role, Routine, RoutineId, RoutineKind, Signature,
    Variable, VariableId,
};

/// A place in a table that has one entry for "no variable" and then one for each variable.
#[derive(Clone, Copy)]
pub(in crate::verify) struct Entry(pub(in crate::verify) usize);

impl Entry {
    #[inline]
    pub(in crate::verify) fn of(variable: VariableId) -> Entry {
        Entry(variable.as_u32() as usize + 1)
    }
}

// Sets of kinds of variable, as bits: one for the scalars of each role and one for its arrays.
const HIDDEN: u8 = 0;
const MEMORY: u8 = 0b00_00_11;
const TEMPORARY: u8 = 0b00_11_00;
/// The parameters and locals of the routine at hand.
const OWN: u8 = 0b11_00_00;
const SCALAR: u8 = 0b01_01_01;
const ARRAY: u8 = 0b10_10_10;
const ANY: u8 = SCALAR | ARRAY;

/// What one operation asks of its operand and of the stack.
#[derive(Clone, Copy)]
#[repr(align(16))]
pub(super) struct Demand {
    /// The first operand that is out of range.
    limit: u32,
    /// All ones if the operand is a variable, else 0.
    variable_mask: u32,
    shape: u8,
    pub(super) pops: u8,
    pub(super) pushes: u8,
    /// Whether it is part of an expression and asks for nothing else.
    pub(super) is_plain: bool,
}

pub(super) struct Scope<'a> {
    module: &'a Module,
    /// By the number of the operation.
    demands: [Demand; 1 << OP_BITS],
    /// The kind of each [`Entry`].
    kinds: Vec<u8>,
    usable: u8,
}

impl<'a> Scope<'a> {
    pub(super) fn new(module: &'a Module) -> Scope<'a> {
        let kinds = module.variables.values().map(|variable| match variable.role {
            Role::Input | Role::Initialised => MEMORY & shape(variable),
            Role::Temporary => TEMPORARY & shape(variable),
            Role::Local => HIDDEN,
        });
        Scope {
            module,
            demands: Op::BY_CODE.map(|op| demand(op, module)),
            kinds: std::iter::once(ANY).chain(kinds).collect(),
            usable: HIDDEN,
        }
    }

    /// Enters a routine, or the main code.
    pub(super) fn enter(&mut self, body: Option<RoutineId>) {
        let routine: Option<&Routine> = body.map(|id| &self.module.routines[id]);
        let earlier: u32 = body.unwrap_or(self.module.routines.next_key()).as_u32();
        self.demands[Op::Call as usize].limit = earlier;
        self.demands[Op::Invoke as usize].limit = earlier;
        self.usable = match routine.map(|routine| routine.kind) {
            None => MEMORY | TEMPORARY,
            Some(RoutineKind::Procedure) => MEMORY | OWN,
            Some(RoutineKind::Function) => OWN,
        };
        for id in routine.into_iter().flat_map(Routine::variable_ids) {
            self.kinds[Entry::of(id).0] = OWN & shape(&self.module.variables[id]);
        }
    }

    pub(super) fn leave(&mut self, routine: &Routine) {
        for id in routine.variable_ids() {
            self.kinds[Entry::of(id).0] = HIDDEN;
        }
    }

    /// Checks the operand, and gives the variable that it names, if any.
    #[inline(always)]
    pub(super) fn check(&self, instruction: Instruction) -> Result<(&Demand, Entry), Damage> {
        let demand: &Demand = &self.demands[instruction.word() as usize % self.demands.len()];
        if instruction.operand() >= demand.limit {
            return Err(self.out_of_range(instruction));
        }
        let entry: Entry = Entry(((instruction.operand() + 1) & demand.variable_mask) as usize);
        let kind: u8 = self.kinds[entry.0] & self.usable;
        if kind & demand.shape == 0 {
            return Err(if kind == 0 { Damage::VariableOutOfScope } else { Damage::VariableShape });
        }
        Ok((demand, entry))
    }

    #[cold]
    fn out_of_range(&self, instruction: Instruction) -> Damage {
        let is_later: bool = instruction.op().signature().operand == Operand::Routine
            && (instruction.operand() as usize) < self.module.routines.len();
        if is_later { Damage::CallOrder } else { Damage::OperandOutOfRange }
    }
}

fn shape(variable: &Variable) -> u8 {
    if variable.length.is_some() { ARRAY } else { SCALAR }
}

fn demand(op: Op, module: &Module) -> Demand {
    let Signature { operand, pops, pushes } = op.signature();
    let (limit, shape): (usize, u8) = match operand {
        Operand::None => (1, ANY),
        Operand::Number => (usize::MAX, ANY),
        Operand::Constant => (module.constants.len(), ANY),
        Operand::Label => (module.labels.len(), ANY),
        Operand::Routine => (0, ANY),
        Operand::Scalar => (module.variables.len(), SCALAR),
        Operand::Array => (module.variables.len(), ARRAY),
    };
    Demand {
        limit: u32::try_from(limit).unwrap_or(u32::MAX),
        variable_mask: if operand.is_variable() { u32::MAX } else { 0 },
        shape,
        pops,
        pushes,
        is_plain: op.is_expression()
            && !matches!(op, Op::Call | Op::AndThen | Op::And | Op::OrElse | Op::Or),
    }
}
