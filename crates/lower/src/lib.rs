//! From a tree without errors to labelled bytecode.

#![forbid(unsafe_code)]

mod code;

use nmpl_bytecode::{Checking, Instruction, Module, Role, Routine, RoutineKind, Variable};
use nmpl_frontend::{self as frontend, StatementId, Tree};
use nmpl_labels::{Label, Model};

use crate::code::Emitter;

/// The module keeps `pc` and `checking` to say how the tree was judged.
pub fn lower(tree: &Tree, model: Model, pc: Label, checking: Checking) -> Module {
    let mut emitter: Emitter<'_> = Emitter::new(tree);
    let routines: Vec<Routine> =
        tree.routines.values().map(|each| routine(&mut emitter, tree, each)).collect();
    let main: Vec<Instruction> = emitter.body(StatementId::from_u32(0), tree.statements.next_key());
    Module {
        model,
        labels: emitter.into_labels(),
        pc,
        checking,
        variables: tree.variables.values().map(variable).collect(),
        constants: tree.large_numbers.clone(),
        routines: routines.into(),
        main,
    }
}

fn routine(emitter: &mut Emitter<'_>, tree: &Tree, routine: &frontend::Routine) -> Routine {
    let (kind, origin): (RoutineKind, Label) = match (routine.kind, routine.imported_at) {
        (frontend::RoutineKind::Procedure, _) => (RoutineKind::Procedure, Label::BOTTOM),
        (frontend::RoutineKind::Function, at) => {
            (RoutineKind::Function, at.map_or(Label::BOTTOM, |at| at.0))
        }
    };
    Routine {
        name: routine.name.to_string(),
        kind,
        variables: routine.variables.clone(),
        parameters: routine.parameter_count,
        origin,
        code: emitter.body(routine.definition.next(), tree.statements[routine.definition].end()),
    }
}

fn variable(variable: &frontend::Variable) -> Variable {
    let role: Role = match variable.role {
        frontend::Role::Input => Role::Input,
        frontend::Role::Initialised => Role::Initialised,
        frontend::Role::Temporary => Role::Temporary,
        frontend::Role::Local(_) => Role::Local,
    };
    let frontend::Variable { label, length, initial, .. } = *variable;
    Variable { name: variable.name.to_string(), role, label, length, initial }
}
