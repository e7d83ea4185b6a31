//! Names are names, each local has one owner, parameters are scalars, and the variables fit.

use std::collections::HashSet;

use cranelift_entity::EntitySet;
use nmpl_labels::Label;

use super::{Damage, Refusal, VerifyError};
use crate::{MAX_CELLS, Module, Role, RoutineKind, Variable, VariableId, name};

/// Gives the number of cells of all variables together.
pub(super) fn check(module: &Module) -> Result<u64, VerifyError> {
    names(module)?;
    let mut owned: EntitySet<VariableId> = EntitySet::with_capacity(module.variables.len());
    for routine in module.routines.values() {
        let name = || routine.name.clone();
        let (start, end): (u32, u32) = (routine.variables.start, routine.variables.end);
        if start > end || end as usize > module.variables.len() {
            return Err(Damage::ForeignVariables(name()).into());
        }
        if routine.parameters > end - start {
            return Err(Damage::BadParameters(name()).into());
        }
        for (position, id) in routine.variable_ids().enumerate() {
            let variable: &Variable = &module.variables[id];
            if variable.role != Role::Local || !owned.insert(id) {
                return Err(Damage::ForeignVariables(name()).into());
            }
            if position < routine.parameters as usize && variable.length.is_some() {
                return Err(Damage::BadParameters(name()).into());
            }
        }
        if routine.kind == RoutineKind::Procedure && routine.origin != Label::BOTTOM {
            return Err(Damage::ProcedureOrigin(name()).into());
        }
    }

    let mut cells: u64 = 0;
    for (id, variable) in &module.variables {
        if variable.role == Role::Local && !owned.contains(id) {
            return Err(Damage::StrayLocal(variable.name.clone()).into());
        }
        if variable.role == Role::Input && variable.initial != 0 {
            return Err(Damage::InitialisedInput(variable.name.clone()).into());
        }
        cells += variable.cells();
    }
    if cells > MAX_CELLS {
        return Err(Refusal::TooManyCells(cells).into());
    }
    Ok(cells)
}

/// A line of a trace, like an input, must stand for just one variable.
fn names(module: &Module) -> Result<(), Damage> {
    module.variables.values().try_for_each(|variable| name::check(&variable.name))?;
    module.routines.values().try_for_each(|routine| name::check(&routine.name))?;
    let mut seen: HashSet<&str> = HashSet::with_capacity(module.variables.len());
    let mut memory = module.variables.values().filter(|variable| variable.role.is_memory());
    match memory.find(|variable| !seen.insert(&variable.name)) {
        Some(variable) => Err(Damage::DuplicateName(variable.name.clone())),
        None => Ok(()),
    }
}
