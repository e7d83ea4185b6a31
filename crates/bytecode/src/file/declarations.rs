//! All of a module but its code, field by field. The order and the tables here are the format.

use cranelift_entity::PrimaryMap;
use nmpl_labels::{Label, Model, StoredModel};

use super::wire::{Reader, Writer};
use super::{FileError, model, take_code};
use crate::{
    Checking, Instruction, Module, Role, Routine, RoutineId, RoutineKind, Variable, VariableId,
};

const CHECKINGS: [Checking; 3] =
    [Checking::Secure, Checking::AllowCompromised, Checking::Unchecked];
const ROLES: [Role; 4] = [Role::Input, Role::Initialised, Role::Temporary, Role::Local];
const KINDS: [RoutineKind; 2] = [RoutineKind::Function, RoutineKind::Procedure];

pub(super) fn encode(module: &Module) -> Vec<u8> {
    // In the order in which they are written below.
    let used: Vec<Label> = std::iter::once(module.pc)
        .chain(module.labels.iter().copied())
        .chain(module.variables.values().map(|variable| variable.label))
        .chain(module.routines.values().map(|routine| routine.origin))
        .collect();
    let (stored, indices): (StoredModel, Vec<u32>) = module.model.store(&used);
    let mut indices = indices.into_iter();
    let mut next_label = |out: &mut Writer| out.number(indices.next().expect("each has an index"));

    let mut out: Writer = Writer::default();
    out.choice(module.checking, &CHECKINGS);
    model::encode(&stored, &mut out);
    next_label(&mut out);
    out.list(&module.labels, |out, _| next_label(out));
    out.list(module.variables.values(), |out, variable| {
        out.name(&variable.name);
        out.choice(variable.role, &ROLES);
        next_label(out);
        out.option(variable.length, Writer::number);
        out.number(variable.initial);
    });
    out.list(module.constants.iter().copied(), Writer::number);
    out.list(module.routines.values(), |out, routine| {
        out.name(&routine.name);
        out.choice(routine.kind, &KINDS);
        out.number(routine.variables.start);
        out.number(routine.variables.end);
        out.number(routine.parameters);
        next_label(out);
        out.number(routine.code.len() as u64);
    });
    out.number(module.main.len() as u64);
    out.bytes
}

/// Reads the declarations, and then the code that follows them.
pub(super) fn decode(contents: &[u8]) -> Result<Module, FileError> {
    let mut input: Reader<'_> = Reader { rest: contents };
    let checking: Checking = input.choice(&CHECKINGS, "level of checking")?;
    let (model, table): (Model, Vec<Label>) = model::decode(&mut input)?;
    let label = |input: &mut Reader<'_>| input.choice(&table, "label");
    let pc: Label = label(&mut input)?;
    let labels: Vec<Label> = input.list(label)?;
    let variables: PrimaryMap<VariableId, Variable> = input.list(|input| {
        Ok(Variable {
            name: input.name()?,
            role: input.choice(&ROLES, "role")?,
            label: label(input)?,
            length: input.option(Reader::number)?,
            initial: input.number()?,
        })
    })?;
    let constants: Vec<u64> = input.list(Reader::number)?;
    let mut lengths: Vec<u64> = Vec::new();
    let mut routines: PrimaryMap<RoutineId, Routine> = input.list(|input| {
        let routine: Routine = Routine {
            name: input.name()?,
            kind: input.choice(&KINDS, "kind of routine")?,
            variables: input.number()?..input.number()?,
            parameters: input.number()?,
            origin: label(input)?,
            code: Vec::new(),
        };
        lengths.push(input.number()?);
        Ok(routine)
    })?;
    let main_length: u64 = input.number()?;

    let mut code: &[u8] = input.rest;
    for (routine, length) in routines.values_mut().zip(lengths) {
        routine.code = take_code(&mut code, length)?;
    }
    let main: Vec<Instruction> = take_code(&mut code, main_length)?;
    if !code.is_empty() {
        return Err(FileError::malformed("it has more code than it declares"));
    }
    Ok(Module { model, labels, pc, checking, variables, constants, routines, main })
}
