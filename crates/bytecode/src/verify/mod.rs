//! The verifier: that a module is safe to run, and that it is well typed.
//!
//! `declarations`, `structure`, `typing` and `cost` each rest on those before them, take linear
//! time and do not recurse.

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
    found: Findings,
}

#[derive(Clone, Copy, Debug)]
pub(crate) struct Findings {
    cells: u64,
    deepest: Depths,
    nt: Option<Label>,
}

impl Module {
    /// Checks that the module is safe to run and, as far as `checking` asks, well typed from `pc`.
    ///
    /// A module that was built with less checking than that is refused.
    pub fn verify(mut self, checking: Checking, pc: Label) -> Result<Verified, VerifyError> {
        // The model interns labels as it goes, while the rest of the module is only read.
        let mut model: Model = std::mem::take(&mut self.model);
        let found: Findings = self.judge(&mut model, checking, pc)?;
        Ok(Verified { module: Module { model, ..self }, found })
    }

    /// Whether [`Module::verify`] accepts the module with the checking and `pc` it was built with.
    ///
    /// It only borrows the module, so that another thread can write the file meanwhile.
    pub fn check(&self) -> Result<(), VerifyError> {
        self.judge(&mut self.model.clone(), self.checking, self.pc).map(drop)
    }

    /// All but the typing rules.
    pub(crate) fn check_safety(&self) -> Result<Findings, VerifyError> {
        let cells: u64 = declarations::check(self)?;
        let deepest: Depths = structure::check(self)?;
        cost::check(self)?;
        Ok(Findings { cells, deepest, nt: None })
    }

    fn judge(
        &self,
        model: &mut Model,
        checking: Checking,
        pc: Label,
    ) -> Result<Findings, VerifyError> {
        let refusal: VerifyError = match (self.checking, checking) {
            (_, Checking::Unchecked) => return self.check_safety(),
            (Checking::Unchecked, _) => Refusal::BuiltUnchecked.into(),
            (Checking::AllowCompromised, Checking::Secure) => {
                Refusal::BuiltAllowingCompromised.into()
            }
            _ => {
                let cells: u64 = declarations::check(self)?;
                match typing::check(self, model, checking, pc) {
                    Ok((nt, deepest)) => {
                        cost::check(self)?;
                        return Ok(Findings { cells, deepest, nt: Some(nt) });
                    }
                    Err(error) => {
                        VerifyError { advice: self.advise_on_pc(model, checking, pc), ..error }
                    }
                }
            }
        };
        // A file that is damaged is called so, even if the damage lies beyond a broken rule.
        self.check_safety()?;
        Err(refusal)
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
        self.found.nt
    }

    /// The cells of all variables together: at most [`MAX_CELLS`](crate::MAX_CELLS).
    pub fn cells(&self) -> u64 {
        self.found.cells
    }

    /// The most values that any one body has on the stack, not counting those of its callers.
    pub fn deepest_stack(&self) -> usize {
        self.found.deepest.stack
    }

    /// The most regions that any one body has open.
    pub fn deepest_nesting(&self) -> usize {
        self.found.deepest.nesting
    }

    /// Asks, after an observer's view has been worked out, whether the labels could be compared.
    /// If not, that view lacks events.
    pub fn check_label_limits(&self) -> Result<(), VerifyError> {
        if self.module.model.overflowed() { Err(Refusal::LabelTooLarge.into()) } else { Ok(()) }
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
