//! The typing judgement `Γ; pc ⊢ c ⋄ nt`, on each statement as soon as it is known to be well formed.
//!
//! This file walks a module and words its refusals; `rules` has the rules.

mod calls;
mod loops;
mod rules;
mod typer;

use nmpl_labels::{Label, Lattice, LatticeVisitor, Model};

use self::typer::{Effect, Expressions, Typer};
use super::structure::{Depths, Reader};
use super::{Premise, Refusal, VerifyError};
use crate::{Checking, Instruction, Module, Op, Routine, RoutineId, RoutineKind};

/// Gives the least `nt` of the main code from `pc`. Success means that the code is well formed too.
pub(super) fn check(
    module: &Module,
    model: &mut Model,
    checking: Checking,
    pc: Label,
) -> Result<(Label, Depths), VerifyError> {
    let outcome: Result<(Label, Depths), Failure<'_>> =
        model.with_lattice(Judgement { module, pc });
    // After an overflow neither a yes nor a no means anything.
    if model.overflowed() {
        return Err(Refusal::LabelTooLarge.into());
    }
    match outcome {
        Err(Failure::Form(error)) => Err(error),
        Err(Failure::Rule(breach, routine, index)) => {
            Err(VerifyError::from(breach.spelled(model)).at(routine, index))
        }
        Ok((nt, _)) if checking == Checking::Secure && model.is_compromised(nt) => {
            Err(Breach::Compromised(Premise::ProgramNt, nt).spelled(model).into())
        }
        Ok(found) => Ok(found),
    }
}

struct Judgement<'a> {
    module: &'a Module,
    pc: Label,
}

impl<'a> LatticeVisitor for Judgement<'a> {
    type Output = Result<(Label, Depths), Failure<'a>>;

    fn visit<L: Lattice>(self, lattice: L) -> Self::Output {
        let mut reader: Reader<'a> = Reader::new(self.module);
        let mut typer: Typer<'a, L> = Typer::new(self.module, lattice);
        for (id, routine) in &self.module.routines {
            match routine.kind {
                RoutineKind::Function => function(&mut reader, &mut typer, id)?,
                RoutineKind::Procedure => {
                    typer.begin_procedure();
                    body(&mut reader, &mut typer, Some(id), Label::BOTTOM)?;
                    typer.end_procedure();
                }
            }
        }
        body(&mut reader, &mut typer, None, self.pc)?;
        Ok((typer.lattice.label(typer.here.nt.label), reader.deepest))
    }
}

/// Judges a procedure, or the main code.
fn body<'a, L: Lattice>(
    reader: &mut Reader<'a>,
    typer: &mut Typer<'a, L>,
    procedure: Option<RoutineId>,
    pc: Label,
) -> Result<(), Failure<'a>> {
    let routine: Option<&Routine> = procedure.map(|id| &typer.module.routines[id]);
    let code: &[Instruction] = reader.enter(procedure);
    typer.begin(pc);
    let mut next: usize = 0;
    while next < code.len() {
        let mut expressions: Expressions<'_, 'a, L> = typer.expressions();
        let last: usize = reader.statement(next, &mut expressions)?;
        let operands: Effect<L::Value> = expressions.sum;
        next = typer
            .statement(code, last, operands)
            .map_err(|breach| Failure::Rule(breach, routine, last))?;
    }
    Ok(reader.leave()?)
}

/// A function has no labels to break a rule with. It only passes on origins and loops.
fn function<'a, L: Lattice>(
    reader: &mut Reader<'a>,
    typer: &mut Typer<'a, L>,
    id: RoutineId,
) -> Result<(), Failure<'a>> {
    let code: &[Instruction] = reader.enter(Some(id));
    let mut expressions: Expressions<'_, 'a, L> = typer.expressions();
    let mut next: usize = 0;
    while next < code.len() {
        let last: usize = reader.statement(next, &mut expressions)?;
        expressions.sum.loops |= code[last].op() == Op::Loop;
        next = last + 1;
    }
    let effect: Effect<L::Value> = expressions.sum;
    typer.summarise_function(id, effect);
    Ok(reader.leave()?)
}

enum Failure<'a> {
    Form(VerifyError),
    /// With the body and the instruction.
    Rule(Box<Breach>, Option<&'a Routine>, usize),
}

impl From<VerifyError> for Failure<'_> {
    fn from(error: VerifyError) -> Self {
        Failure::Form(error)
    }
}

/// A premise that does not hold.
enum Breach {
    Flow(Premise, Label, Label),
    Compromised(Premise, Label),
    /// Joins did not behave as joins, which only an overflow can cause.
    Unsettled,
}

type Checked = Result<(), Box<Breach>>;

impl Breach {
    fn spelled(self, model: &Model) -> Refusal {
        match self {
            Breach::Flow(premise, from, to) => {
                Refusal::Flow { premise, from: model.spell(from), to: model.spell(to) }
            }
            Breach::Compromised(premise, label) => {
                Refusal::Compromised { premise, label: model.spell(label) }
            }
            Breach::Unsettled => Refusal::LabelTooLarge,
        }
    }
}
