//! Setting the inputs of a run.

use std::collections::HashMap;

use nmpl_bytecode::{Module, Role, Variable, VariableId};
use thiserror::Error;

use crate::Run;

/// Why an input cannot be set. Each case has the name that was given.
#[derive(Clone, Debug, PartialEq, Eq, Error)]
#[non_exhaustive]
pub enum InputError {
    #[error("unknown variable `{0}`")]
    Unknown(String),
    #[error("`{0}` is not an input: it has an initial value, and always starts there")]
    Initialised(String),
    #[error("`{0}` is not an input: it has no label")]
    Temporary(String),
    #[error("`{0}` is an array, so it takes a list such as [1, 2]")]
    NeedsList(String),
    #[error("`{0}` is not an array, so it takes one number")]
    NeedsNumber(String),
    #[error("the list is too long: `{name}` has size {length}, but {given} values were given")]
    TooLong { name: String, length: u32, given: usize },
}

impl Run<'_> {
    /// Sets a scalar input. Names are in Unicode's form NFC.
    pub fn set(&mut self, name: &str, value: u64) -> Result<(), InputError> {
        let (id, None) = self.input(name)? else {
            return Err(InputError::NeedsList(name.to_owned()));
        };
        self.machine.cells(id)[0] = value;
        Ok(())
    }

    /// Sets an array input. Cells beyond the values given are 0.
    pub fn set_array(&mut self, name: &str, values: &[u64]) -> Result<(), InputError> {
        let (id, Some(length)) = self.input(name)? else {
            return Err(InputError::NeedsNumber(name.to_owned()));
        };
        if values.len() > length as usize {
            return Err(InputError::TooLong { name: name.to_owned(), length, given: values.len() });
        }
        // Clearing only what was set before leaves the pages of a vast array untouched.
        let earlier: usize = self.list_lengths.insert(id, values.len()).unwrap_or(0);
        let cells: &mut [u64] = self.machine.cells(id);
        cells[..earlier].fill(0);
        cells[..values.len()].copy_from_slice(values);
        Ok(())
    }

    /// An input and its length.
    fn input(&mut self, name: &str) -> Result<(VariableId, Option<u32>), InputError> {
        let module: &Module = self.machine.program.module;
        let memory: &HashMap<&str, VariableId> = self.memory_names.get_or_insert_with(|| {
            (module.variables.iter())
                .filter(|(_, variable)| variable.role.is_memory())
                .map(|(id, variable)| (variable.name.as_str(), id))
                .collect()
        });
        let is_temporary =
            |variable: &Variable| variable.role == Role::Temporary && variable.name == name;
        match memory.get(name).map(|&id| (id, &module.variables[id])) {
            Some((id, variable)) if variable.role == Role::Input => Ok((id, variable.length)),
            Some(_) => Err(InputError::Initialised(name.to_owned())),
            None if module.variables.values().any(is_temporary) => {
                Err(InputError::Temporary(name.to_owned()))
            }
            None => Err(InputError::Unknown(name.to_owned())),
        }
    }
}
