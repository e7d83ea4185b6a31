//! The code is a program: operands exist, the stack balances, regions nest and calls go backwards.

use std::hint::select_unpredictable;

use super::{Damage, VerifyError};
use crate::{
    Instruction, Module, Op, Operand, Role, Routine, RoutineId, RoutineKind, Signature, Variable,
    VariableId,
};

#[derive(Clone, Copy, Debug, Default)]
pub(super) struct Depths {
    pub(super) stack: usize,
    pub(super) nesting: usize,
}

pub(super) fn check(module: &Module) -> Result<Depths, VerifyError> {
    let mut checker: Checker<'_> = Checker {
        module,
        classes: module.variables.values().map(Class::outside_routines).collect(),
        regions: Vec::new(),
        brackets: Vec::new(),
        deepest: Depths::default(),
    };
    // So that there is a first entry to read for an operand that is no variable.
    checker.classes.push(Class::HIDDEN);

    for (earlier, routine) in module.routines.values().enumerate() {
        for id in routine.variable_ids() {
            checker.classes[id.as_u32() as usize] = Class::OWN.shaped_as(&module.variables[id]);
        }
        checker.body(Some(routine), &routine.code, earlier)?;
        for id in routine.variable_ids() {
            checker.classes[id.as_u32() as usize] = Class::HIDDEN;
        }
    }
    checker.body(None, &module.main, module.routines.len())?;
    Ok(checker.deepest)
}

/// A set of kinds of variable, as bits: one for the scalars of each role and one for its arrays.
#[derive(Clone, Copy)]
struct Class(u8);

impl Class {
    const HIDDEN: Class = Class(0);
    const MEMORY: Class = Class(0b00_00_11);
    const TEMPORARY: Class = Class(0b00_11_00);
    /// The parameters and locals of the routine at hand.
    const OWN: Class = Class(0b11_00_00);
    const SCALAR: Class = Class(0b01_01_01);
    const ARRAY: Class = Class(0b10_10_10);

    fn outside_routines(variable: &Variable) -> Class {
        match variable.role {
            Role::Input | Role::Initialised => Class::MEMORY.shaped_as(variable),
            Role::Temporary => Class::TEMPORARY.shaped_as(variable),
            Role::Local => Class::HIDDEN,
        }
    }

    fn shaped_as(self, variable: &Variable) -> Class {
        Class(self.0 & if variable.length.is_some() { Class::ARRAY.0 } else { Class::SCALAR.0 })
    }

    fn usable_in(kind: Option<RoutineKind>) -> Class {
        match kind {
            None => Class(Class::MEMORY.0 | Class::TEMPORARY.0),
            Some(RoutineKind::Procedure) => Class(Class::MEMORY.0 | Class::OWN.0),
            Some(RoutineKind::Function) => Class::OWN,
        }
    }
}

#[derive(Clone, Copy, PartialEq, Eq)]
enum Region {
    Then,
    /// Between `Loop` and `While`.
    Guard,
    /// One that only `End` can close.
    Other,
}

/// The right side of `&&` or `||`.
struct Bracket {
    closer: Op,
    outer_floor: usize,
}

struct Checker<'a> {
    module: &'a Module,
    /// For each variable.
    classes: Vec<Class>,
    regions: Vec<Region>,
    brackets: Vec<Bracket>,
    deepest: Depths,
}

/// The operand stack, of which only the values above the floor may be touched.
#[derive(Default)]
struct Stack {
    height: usize,
    floor: usize,
}

impl Stack {
    #[inline]
    fn apply(&mut self, pops: usize, pushes: usize) -> Result<(), Damage> {
        if self.height - self.floor < pops {
            return Err(Damage::StackUnderflow);
        }
        self.height = self.height - pops + pushes;
        Ok(())
    }
}

/// What the operands of one body may name.
struct Scope {
    kind: Option<RoutineKind>,
    /// For each kind of operand, the first value that is out of range.
    limits: [usize; Operand::COUNT],
    usable: Class,
}

impl Checker<'_> {
    fn body(
        &mut self,
        routine: Option<&Routine>,
        code: &[Instruction],
        callable: usize,
    ) -> Result<(), VerifyError> {
        let fail = |damage: Damage, index: usize| VerifyError::from(damage).at(routine, index);
        let kind: Option<RoutineKind> = routine.map(|routine| routine.kind);
        let scope: Scope = self.scope(kind, callable);
        let mut stack: Stack = Stack::default();
        let mut highest: usize = self.deepest.stack;
        for (index, &instruction) in code.iter().enumerate() {
            self.instruction(instruction, &scope, &mut stack, index + 1 == code.len())
                .map_err(|damage| fail(damage, index))?;
            highest = highest.max(stack.height);
        }
        self.deepest.stack = highest;

        let returns: bool = code.last().is_some_and(|last| last.op() == Op::Return);
        if stack.height != 0 {
            Err(fail(Damage::StackNotEmpty, code.len()))
        } else if !self.regions.is_empty() {
            Err(fail(Damage::Nesting, code.len()))
        } else if kind == Some(RoutineKind::Function) && !returns {
            Err(fail(Damage::Return, code.len()))
        } else {
            Ok(())
        }
    }

    fn scope(&self, kind: Option<RoutineKind>, callable: usize) -> Scope {
        let mut limits: [usize; Operand::COUNT] = [0; Operand::COUNT];
        limits[Operand::None as usize] = 1;
        limits[Operand::Number as usize] = usize::MAX;
        limits[Operand::Constant as usize] = self.module.constants.len();
        limits[Operand::Label as usize] = self.module.labels.len();
        limits[Operand::Routine as usize] = callable;
        limits[Operand::Scalar as usize] = self.module.variables.len();
        limits[Operand::Array as usize] = self.module.variables.len();
        Scope { kind, limits, usable: Class::usable_in(kind) }
    }

    #[inline(always)]
    fn instruction(
        &mut self,
        instruction: Instruction,
        scope: &Scope,
        stack: &mut Stack,
        is_last: bool,
    ) -> Result<(), Damage> {
        let (op, operand): (Op, u32) = (instruction.op(), instruction.operand());
        let signature: Signature = op.signature();
        self.operand(signature.operand, operand as usize, scope)?;
        let (mut pops, pushes): (usize, usize) = (signature.pops.into(), signature.pushes.into());

        // Most instructions end here, having taken no branch that depends on which they are.
        const PLAIN: u64 = ((1 << Op::AndThen as u64) - 1) & !(1 << Op::Call as u64);
        if PLAIN >> op as u64 & 1 != 0 {
            return stack.apply(pops, pushes);
        }

        match op {
            Op::Call => pops = self.parameters(operand, RoutineKind::Function)?,
            Op::Invoke => pops = self.parameters(operand, RoutineKind::Procedure)?,
            Op::And | Op::Or => match self.brackets.pop() {
                Some(bracket) if bracket.closer == op && stack.height == stack.floor + 1 => {
                    stack.floor = bracket.outer_floor;
                }
                _ => return Err(Damage::ShortCircuit),
            },
            _ => {}
        }
        stack.apply(pops, pushes)?;
        if let Op::AndThen | Op::OrElse = op {
            let closer: Op = if op == Op::AndThen { Op::And } else { Op::Or };
            self.brackets.push(Bracket { closer, outer_floor: stack.floor });
            stack.floor = stack.height;
        }
        if op.is_expression() {
            return Ok(());
        }
        // An open bracket has a value below its floor, so this closes them all too.
        if stack.height != 0 {
            return Err(Damage::StackNotEmpty);
        }
        self.statement(instruction, scope.kind, is_last)
    }

    #[inline(always)]
    fn operand(&self, kind: Operand, operand: usize, scope: &Scope) -> Result<(), Damage> {
        if operand >= scope.limits[kind as usize] {
            let is_later: bool = kind == Operand::Routine && operand < self.module.routines.len();
            return Err(if is_later { Damage::CallOrder } else { Damage::OperandOutOfRange });
        }
        let class: Class = self.classes[select_unpredictable(kind.is_variable(), operand, 0)];
        let shape: Class =
            select_unpredictable(kind == Operand::Array, Class::ARRAY, Class::SCALAR);
        let usable: u8 = class.0 & scope.usable.0;
        if select_unpredictable(kind.is_variable(), usable & shape.0, 1) == 0 {
            return Err(if usable == 0 {
                Damage::VariableOutOfScope
            } else {
                Damage::VariableShape
            });
        }
        Ok(())
    }

    #[inline]
    fn parameters(&self, callee: u32, kind: RoutineKind) -> Result<usize, Damage> {
        let callee: &Routine = &self.module.routines[RoutineId::from_u32(callee)];
        if callee.kind == kind { Ok(callee.parameters as usize) } else { Err(Damage::CallKind) }
    }

    #[inline(always)]
    fn statement(
        &mut self,
        instruction: Instruction,
        kind: Option<RoutineKind>,
        is_last: bool,
    ) -> Result<(), Damage> {
        let op: Op = instruction.op();
        let in_function: bool = kind == Some(RoutineKind::Function);
        if in_function && matches!(op, Op::Invoke | Op::At | Op::PDown) {
            return Err(Damage::ImpureFunction);
        }
        let innermost: Option<Region> = self.regions.last().copied();
        if (innermost == Some(Region::Guard)) != (op == Op::While) {
            return Err(Damage::Nesting);
        }
        match op {
            Op::Declassify | Op::Endorse => {
                let target: VariableId = VariableId::from_u32(instruction.operand());
                if !self.module.variables[target].role.is_memory() {
                    return Err(Damage::DowngradeTarget);
                }
            }
            Op::If => self.open(Region::Then),
            Op::Loop => self.open(Region::Guard),
            Op::At | Op::PDown => self.open(Region::Other),
            Op::Else if innermost != Some(Region::Then) => return Err(Damage::Nesting),
            Op::Else | Op::While => {
                self.regions.pop();
                self.regions.push(Region::Other);
            }
            Op::End => _ = self.regions.pop().ok_or(Damage::Nesting)?,
            Op::Return if !(in_function && is_last) => return Err(Damage::Return),
            Op::Invalid => return Err(Damage::UnknownOperation),
            _ => {}
        }
        Ok(())
    }

    #[inline]
    fn open(&mut self, region: Region) {
        self.regions.push(region);
        self.deepest.nesting = self.deepest.nesting.max(self.regions.len());
    }
}
