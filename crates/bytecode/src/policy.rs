//! The host's labels, which a stranger's program must have too.

use std::collections::HashMap;

use nmpl_labels::{Label, Model, SyntaxError};

use crate::{Checking, Module, Refusal, Role, Variable, Verified, VerifyError};

/// A label model, with its names for labels and observers, and the labelled variables.
#[derive(Clone, Debug)]
pub struct Policy {
    model: Model,
    memory: HashMap<String, Variable>,
}

impl Policy {
    /// Takes the declarations of the host's module. Its code must be well formed but is never run.
    pub fn new(module: Module) -> Result<Policy, VerifyError> {
        let Module { model, variables, .. } =
            module.verify(Checking::Unchecked, Label::BOTTOM)?.into_module();
        let memory: HashMap<String, Variable> = variables
            .into_iter()
            .filter(|(_, variable)| variable.role.is_memory())
            .map(|(_, variable)| (variable.name.clone(), variable))
            .collect();
        Ok(Policy { model, memory })
    }

    /// Reads a label for [`Policy::admit`], with the policy's names.
    pub fn parse_label(&mut self, text: &str) -> Result<Label, SyntaxError> {
        self.model.parse_label(text)
    }

    /// The policy's labelled variable of that name.
    pub fn variable(&self, name: &str) -> Option<&Variable> {
        self.memory.get(name)
    }

    /// Verifies a stranger's module from `pc`, or else from `untrusted`, under this policy.
    ///
    /// The result has the policy's model in place of its own, so that nothing the stranger named
    /// can change what an observer means or how a label prints.
    pub fn admit(
        &self,
        mut module: Module,
        checking: Checking,
        pc: Option<Label>,
    ) -> Result<Verified, VerifyError> {
        if let Err(refusal) = self.impose(&mut module) {
            // Damage comes first, not least because the refusal may print a name.
            module.check_safety()?;
            return Err(refusal.into());
        }
        let pc: Label = pc.unwrap_or_else(|| untrusted(&mut module.model));
        module.verify(checking, pc)
    }

    fn impose(&self, module: &mut Module) -> Result<(), Refusal> {
        if !self.model.same_lattice(&module.model) {
            return Err(Refusal::PolicyModel);
        }
        self.adopt(module);
        if module.model.overflowed() {
            return Err(Refusal::LabelTooLarge);
        }
        let mut memory = module.variables.values().filter(|variable| variable.role.is_memory());
        memory.try_for_each(|variable| self.compare(variable, &module.model))
    }

    /// Moves every label of the module into a copy of the policy's model.
    fn adopt(&self, module: &mut Module) {
        let theirs: Model = std::mem::replace(&mut module.model, self.model.clone());
        let mut imported: HashMap<Label, Label> = HashMap::new();
        let variables = module.variables.values_mut().map(|variable| &mut variable.label);
        let origins = module.routines.values_mut().map(|routine| &mut routine.origin);
        for label in variables.chain(origins).chain(&mut module.labels).chain([&mut module.pc]) {
            *label = *imported
                .entry(*label)
                .or_insert_with(|| module.model.import_label(&theirs, *label));
        }
    }

    fn compare(&self, theirs: &Variable, model: &Model) -> Result<(), Refusal> {
        let Some(ours) = self.memory.get(&theirs.name) else {
            return Err(Refusal::NotInPolicy(theirs.name.clone()));
        };
        let mut is_withheld: bool = false;
        let describe: fn(&Variable, &Model) -> String = if theirs.label != ours.label {
            |variable, model| format!("has the label {}", model.spell(variable.label))
        } else if theirs.length != ours.length {
            |variable, _| match variable.length {
                Some(length) => format!("has size {length}"),
                None => "is a scalar".to_owned(),
            }
        } else if (theirs.role, theirs.initial) != (ours.role, ours.initial) {
            // The stranger may get to read the message.
            is_withheld = ours.role == Role::Initialised
                && !model.confidentiality_flows(ours.label, Label::BOTTOM);
            |variable, _| match variable.role {
                Role::Input => "is an input".to_owned(),
                _ => format!("has the initial value {}", variable.initial),
            }
        } else {
            return Ok(());
        };
        Err(Refusal::PolicyVariable {
            name: theirs.name.clone(),
            program: describe(theirs, model),
            policy: if is_withheld {
                "has a confidential initial value".to_owned()
            } else {
                describe(ours, model)
            },
        })
    }
}

/// `(public, untrusted)`, at which code can neither downgrade nor hang on a secret.
pub(crate) fn untrusted(model: &mut Model) -> Label {
    model.pair(Label::BOTTOM, Label::TOP)
}
