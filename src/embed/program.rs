//! A program that is known to be safe and well typed.

use nmpl_bytecode::{Checking, Module, Policy, Verified};
use nmpl_labels::{Label, Observer};

use super::{Error, View};

/// Verified bytecode.
#[derive(Clone, Debug)]
pub struct Program {
    pub(super) verified: Verified,
}

impl Program {
    /// Reads and verifies the bytes of a `.nmb` file, whose own labels and `pc` are taken as true.
    pub fn load(bytes: &[u8]) -> Result<Program, Error> {
        let module: Module = Module::read(bytes)?;
        let pc: Label = module.pc;
        Ok(Program { verified: module.verify(Checking::Secure, pc)? })
    }

    /// Reads a stranger's `.nmb` file. Its label model and labelled variables must be those of
    /// `policy`, and it must be well typed from `untrusted`, where no secret can be downgraded.
    pub fn load_guest(bytes: &[u8], policy: &Program) -> Result<Program, Error> {
        let policy: Policy = Policy::new(policy.verified.module().clone())?;
        Ok(Program { verified: policy.admit(Module::read(bytes)?, Checking::Secure, None)? })
    }

    /// The bytes of its `.nmb` file.
    pub fn to_bytes(&self) -> Vec<u8> {
        self.verified.module().to_bytes()
    }

    /// Prepares runs for an observer, such as `public`, `all` or `alice, bob`.
    pub fn view(&mut self, observer: &str) -> Result<View<'_>, Error> {
        let observer: Observer = self.verified.parse_observer(observer)?;
        let view: View<'_> = View::new(&self.verified, &observer);
        self.verified.check_label_limits()?;
        Ok(view)
    }
}
