//! The code is a program: operands exist, the stack balances, regions nest and calls go backwards.
//!
//! A [`Reader`] checks one statement at a time, so that typing can follow it in the same pass.

mod operands;

pub(super) use self::operands::Entry;
use self::operands::{Demand, Scope};
use super::{Damage, VerifyError};
use crate::{Instruction, Module, Op, Routine, RoutineId, RoutineKind, VariableId};

#[derive(Clone, Copy, Debug, Default)]
pub(super) struct Depths {
    pub(super) stack: usize,
    pub(super) nesting: usize,
}

/// Reads all the code, for its form alone.
pub(super) fn check(module: &Module) -> Result<Depths, VerifyError> {
    let mut reader: Reader<'_> = Reader::new(module);
    for body in module.routines.keys().map(Some).chain([None]) {
        let length: usize = reader.enter(body).len();
        let mut next: usize = 0;
        while next < length {
            next = reader.statement(next, &mut ())? + 1;
        }
        reader.leave()?;
    }
    Ok(reader.deepest)
}

/// Is told all that the value of a statement's expressions can depend on.
pub(super) trait Sources {
    fn read(&mut self, _variable: Entry) {}
    fn call(&mut self, _function: RoutineId) {}
}

impl Sources for () {}

#[derive(Clone, Copy, PartialEq, Eq)]
enum Region {
    Then,
    /// Between `Loop` and `While`.
    Guard,
    /// One that only `End` can close.
    Other,
}

/// The right side of `&&` or `||`, which may touch no value from before it.
struct Bracket {
    closer: Op,
    /// The values that were within reach before it.
    hidden: usize,
}

pub(super) struct Reader<'a> {
    module: &'a Module,
    scope: Scope<'a>,
    routine: Option<&'a Routine>,
    code: &'a [Instruction],
    regions: Vec<Region>,
    brackets: Vec<Bracket>,
    pub(super) deepest: Depths,
}

impl<'a> Reader<'a> {
    pub(super) fn new(module: &'a Module) -> Reader<'a> {
        Reader {
            module,
            scope: Scope::new(module),
            routine: None,
            code: &[],
            regions: Vec::new(),
            brackets: Vec::new(),
            deepest: Depths::default(),
        }
    }

    /// Starts on a routine, or on the main code, and gives its instructions.
    pub(super) fn enter(&mut self, body: Option<RoutineId>) -> &'a [Instruction] {
        self.scope.enter(body);
        self.routine = body.map(|id| &self.module.routines[id]);
        self.code = self.routine.map_or(&self.module.main, |routine| &routine.code);
        self.code
    }

    /// Follows the body's last statement.
    pub(super) fn leave(&mut self) -> Result<(), VerifyError> {
        if !self.regions.is_empty() {
            return Err(self.fail(Damage::Nesting, self.code.len()));
        }
        if self.in_function() && self.code.last().is_none_or(|last| last.op() != Op::Return) {
            return Err(self.fail(Damage::Return, self.code.len()));
        }
        self.routine.inspect(|routine| self.scope.leave(routine));
        Ok(())
    }

    /// Checks the statement whose code begins at `start`, and gives the index of its last
    /// instruction: the only one that is not part of an expression.
    #[inline(always)]
    pub(super) fn statement(
        &mut self,
        start: usize,
        sources: &mut impl Sources,
    ) -> Result<usize, VerifyError> {
        let mut index: usize = start;
        match self.expressions(&mut index, sources).and_then(|()| self.effect(index)) {
            Ok(()) => Ok(index),
            Err(damage) => Err(self.fail(damage, index)),
        }
    }

    /// Moves `index` on to the instruction that takes all that is on the stack.
    #[inline(always)]
    fn expressions(&mut self, index: &mut usize, sources: &mut impl Sources) -> Result<(), Damage> {
        // The values within reach, and those that open brackets hide.
        let (mut height, mut hidden): (usize, usize) = (0, 0);
        let pop =
            |height: usize, count: usize| height.checked_sub(count).ok_or(Damage::StackUnderflow);
        loop {
            let Some(&instruction) = self.code.get(*index) else {
                return Err(Damage::StackNotEmpty);
            };
            let (demand, variable): (&Demand, Entry) = self.scope.check(instruction)?;
            if demand.is_plain {
                height = pop(height, demand.pops.into())? + usize::from(demand.pushes);
                sources.read(variable);
            } else {
                let callee: RoutineId = RoutineId::from_u32(instruction.operand());
                match instruction.op() {
                    Op::Call => {
                        height = pop(height, self.parameters(callee, RoutineKind::Function)?)? + 1;
                        sources.call(callee);
                    }
                    op @ (Op::AndThen | Op::OrElse) => {
                        pop(height, 1)?;
                        let closer: Op = if op == Op::AndThen { Op::And } else { Op::Or };
                        self.brackets.push(Bracket { closer, hidden: height });
                        hidden += std::mem::take(&mut height);
                    }
                    op @ (Op::And | Op::Or) => match self.brackets.pop() {
                        Some(bracket) if bracket.closer == op && height == 1 => {
                            (height, hidden) = (bracket.hidden, hidden - bracket.hidden);
                        }
                        _ => return Err(Damage::ShortCircuit),
                    },
                    op => {
                        let taken: usize = match op {
                            Op::Invoke => self.parameters(callee, RoutineKind::Procedure)?,
                            _ => demand.pops.into(),
                        };
                        // An open bracket hides a value, so this finds those too.
                        let left: usize = pop(height, taken)? + hidden;
                        return if left == 0 { Ok(()) } else { Err(Damage::StackNotEmpty) };
                    }
                }
            }
            if hidden + height > self.deepest.stack {
                std::hint::cold_path();
                self.deepest.stack = hidden + height;
            }
            *index += 1;
        }
    }

    #[inline]
    fn parameters(&self, callee: RoutineId, kind: RoutineKind) -> Result<usize, Damage> {
        let callee: &Routine = &self.module.routines[callee];
        if callee.kind == kind { Ok(callee.parameters as usize) } else { Err(Damage::CallKind) }
    }

    /// Checks that the instruction which ends a statement may stand here.
    #[inline(always)]
    fn effect(&mut self, index: usize) -> Result<(), Damage> {
        let op: Op = self.code[index].op();
        let innermost: Option<Region> = self.regions.last().copied();
        if (innermost == Some(Region::Guard)) != (op == Op::While) {
            return Err(Damage::Nesting);
        }
        match op {
            Op::Declassify | Op::Endorse => {
                let target: VariableId = VariableId::from_u32(self.code[index].operand());
                if !self.module.variables[target].role.is_memory() {
                    return Err(Damage::DowngradeTarget);
                }
            }
            Op::Invoke | Op::At | Op::PDown if self.in_function() => {
                return Err(Damage::ImpureFunction);
            }
            Op::If => self.open(Region::Then),
            Op::Loop => self.open(Region::Guard),
            Op::At | Op::PDown => self.open(Region::Other),
            Op::Else if innermost != Some(Region::Then) => return Err(Damage::Nesting),
            Op::Else | Op::While => *self.regions.last_mut().expect("it is open") = Region::Other,
            Op::End => _ = self.regions.pop().ok_or(Damage::Nesting)?,
            Op::Return if !self.in_function() || index + 1 != self.code.len() => {
                return Err(Damage::Return);
            }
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

    fn in_function(&self) -> bool {
        self.routine.is_some_and(|routine| routine.kind == RoutineKind::Function)
    }

    #[cold]
    fn fail(&self, damage: Damage, index: usize) -> VerifyError {
        VerifyError::from(damage).at(self.routine, index)
    }
}
