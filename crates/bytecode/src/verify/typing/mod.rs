//! The typing judgement `Γ; pc ⊢ c ⋄ nt` on code that is known to be well formed.
//!
//! This file runs the judgement over a module and words its refusals; `rules` has the rules.

mod rules;

use nmpl_labels::{Label, Lattice, LatticeVisitor, Model};

use self::rules::Typer;
use super::{Premise, Refusal, VerifyError};
use crate::{Checking, Module, Routine};

/// Gives the least `nt` of the main code from `pc`.
pub(super) fn check(
    module: &Module,
    model: &mut Model,
    checking: Checking,
    pc: Label,
) -> Result<Label, VerifyError> {
    let outcome: Result<Label, Failure<'_>> = model.with_lattice(Judgement { module, pc });
    // After an overflow neither a yes nor a no means anything.
    if model.overflowed() {
        return Err(Refusal::LabelTooLarge.into());
    }
    let nt: Label = outcome.map_err(|failure| {
        VerifyError::from(failure.breach.spelled(model)).at(failure.routine, failure.instruction)
    })?;
    if checking == Checking::Secure && model.is_compromised(nt) {
        return Err(Breach::Compromised(Premise::ProgramNt, nt).spelled(model).into());
    }
    Ok(nt)
}

struct Judgement<'a> {
    module: &'a Module,
    pc: Label,
}

impl<'a> LatticeVisitor for Judgement<'a> {
    type Output = Result<Label, Failure<'a>>;

    fn visit<L: Lattice>(self, lattice: L) -> Self::Output {
        let mut typer: Typer<'a, L> = Typer::new(self.module, lattice);
        for routine in self.module.routines.values() {
            typer.routine(routine)?;
        }
        typer.main(self.pc)
    }
}

struct Failure<'a> {
    routine: Option<&'a Routine>,
    instruction: usize,
    breach: Box<Breach>,
}

/// A premise that does not hold.
enum Breach {
    Flow(Premise, Label, Label),
    Compromised(Premise, Label),
    /// Joins did not behave as joins, which only an overflow can cause.
    Unsettled,
}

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
