//! The verifier: first that a module is safe to run, then that it is well typed.
//!
//! Each pass rests on those before it, takes linear time and does not recurse.

mod cost;
mod declarations;
mod error;
mod structure;
mod typing;

use nmpl_labels::{Label, Model, Observer, SyntaxError};

pub use self::error::{Damage, Fault, Place, Premise, Refusal, VerifyError};
use self::structure::Depths;
use crate::{Checking, Module};

/// A module that the verifier accepted. Its code and declarations can no longer change.
#[derive(Clone, Debug)]
pub struct Verified {
    module: Module,
    safety: Safety,
    nt: Option<Label>,
}

/// What the passes before typing found out about a module that is safe to run.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Safety {
    cells: u64,
    deepest: Depths,
}

impl Module {
    /// Checks that the module is safe to run and, as far as `checking` asks, well typed from `pc`.
    ///
    /// A module that was built with less checking than that is refused.
    pub fn verify(self, checking: Checking, pc: Label) -> Result<Verified, VerifyError> {
        let safety: Safety = self.check_safety()?;
        self.verify_flows(safety, checking, pc)
    }

    /// Whether [`Module::verify`] accepts the module with the checking and `pc` it was built with.
    ///
    /// It only borrows the module, so that another thread can write the file meanwhile.
    pub fn check(&self) -> Result<(), VerifyError> {
        self.check_safety()?;
        self.check_flows(&mut self.model.clone(), self.checking, self.pc).map(drop)
    }

    pub(crate) fn check_safety(&self) -> Result<Safety, VerifyError> {
        let cells: u64 = declarations::check(self)?;
        let deepest: Depths = structure::check(self)?;
        cost::check(self)?;
        Ok(Safety { cells, deepest })
    }

    pub(crate) fn verify_flows(
        mut self,
        safety: Safety,
        checking: Checking,
        pc: Label,
    ) -> Result<Verified, VerifyError> {
        // The model interns labels as it goes, while the rest of the module is only read.
        let mut model: Model = std::mem::take(&mut self.model);
        let nt: Option<Label> = self.check_flows(&mut model, checking, pc)?;
        Ok(Verified { module: Module { model, ..self }, safety, nt })
    }

    fn check_flows(
        &self,
        model: &mut Model,
        checking: Checking,
        pc: Label,
    ) -> Result<Option<Label>, VerifyError> {
        match (self.checking, checking) {
            (_, Checking::Unchecked) => Ok(None),
            (Checking::Unchecked, _) => Err(Refusal::BuiltUnchecked.into()),
            (Checking::AllowCompromised, Checking::Secure) => {
                Err(Refusal::BuiltAllowingCompromised.into())
            }
            _ => typing::check(self, model, checking, pc).map(Some).map_err(|mut error| {
                error.advice = self.advise_on_pc(model, checking, pc);
                error
            }),
        }
    }

    /// Inferred labels depend on the starting `pc`, so a sound program may only need rebuilding.
    fn advise_on_pc(&self, model: &mut Model, checking: Checking, pc: Label) -> Option<String> {
        if self.pc == pc || typing::check(self, model, checking, self.pc).is_err() {
            return None;
        }
        let is_untrusted: bool = pc == crate::policy::untrusted(model);
        let (built_at, required): (String, String) = (model.spell(self.pc), model.spell(pc));
        let option: String =
            if is_untrusted { "untrusted".to_owned() } else { format!("'{required}'") };
        Some(format!(
            "it was built for pc {built_at} but must be well typed from pc {required}: \
             rebuild it with `nmplc build --pc {option}`"
        ))
    }
}

impl Verified {
    pub fn module(&self) -> &Module {
        &self.module
    }

    pub fn into_module(self) -> Module {
        self.module
    }

    /// The least `nt` of the main code, unless the typing rules were left unchecked.
    pub fn nt(&self) -> Option<Label> {
        self.nt
    }

    /// The cells of all variables together: at most [`MAX_CELLS`](crate::MAX_CELLS).
    pub fn cells(&self) -> u64 {
        self.safety.cells
    }

    /// The most values that any one body has on the stack, not counting those of its callers.
    pub fn deepest_stack(&self) -> usize {
        self.safety.deepest.stack
    }

    /// The most regions that any one body has open.
    pub fn deepest_nesting(&self) -> usize {
        self.safety.deepest.nesting
    }

    /// Reads a label, with the names of the module's model.
    pub fn parse_label(&mut self, text: &str) -> Result<Label, SyntaxError> {
        self.module.model.parse_label(text)
    }

    /// Reads an observer, with the names of the module's model.
    pub fn parse_observer(&mut self, text: &str) -> Result<Observer, SyntaxError> {
        self.module.model.parse_observer(text)
    }
}
