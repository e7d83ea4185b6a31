//! A symbol in one line, as its declaration would read with every label written out.

use nmpl_frontend::{
    Definition, LabelNameKind, Program, Role, Routine, RoutineKind, Variable, VariableId,
};
use nmpl_labels::{Label, Model};

use crate::symbols::Symbol;
use crate::view::View;

/// `None` in a function, which has no labels, and where errors kept inference from running.
pub(super) fn label(view: &View, variable: &Variable) -> Option<Label> {
    let in_function: bool = matches!(variable.role, Role::Local(owner)
        if view.program.tree.routines[owner].kind == RoutineKind::Function);
    let is_known: bool = match variable.label_span {
        _ if view.program.model.overflowed() => false,
        _ if view.checked.analysis.judgement.is_some() => true,
        // A label that could not be read stands as ⊥.
        Some(span) => variable.label != Label::BOTTOM || reads_as_label(view, view.text(span)),
        None => false,
    };
    (is_known && !in_function).then_some(variable.label)
}

fn reads_as_label(view: &View, text: &str) -> bool {
    view.scratch_model().parse_label(text).is_ok_and(|label| label == Label::BOTTOM)
}

pub(super) fn is_parameter(program: &Program, variable: &Variable) -> bool {
    let Role::Local(owner) = variable.role else { return false };
    let routine: &Routine = &program.tree.routines[owner];
    let last: Option<u32> =
        routine.parameter_count.checked_sub(1).map(|n| routine.variables.start + n);
    last.is_some_and(|last| {
        variable.span <= program.tree.variables[VariableId::from_u32(last)].span
    })
}

pub(super) fn of(view: &View, symbol: Symbol) -> String {
    let program: &Program = view.program;
    let name: &str = symbol.name(program);
    match symbol {
        Symbol::Value(Definition::Variable(id)) => {
            let variable: &Variable = &program.tree.variables[id];
            let word: &str = if is_parameter(program, variable) { "" } else { "var " };
            format!("{word}{}", slot(view, variable))
        }
        Symbol::Value(Definition::Routine(id)) => {
            let routine: &Routine = &program.tree.routines[id];
            let word: &str = if routine.kind == RoutineKind::Function { "fn" } else { "proc" };
            let parameters = routine.parameters().map(|id| slot(view, &program.tree.variables[id]));
            format!("{word} {name}({})", parameters.collect::<Vec<String>>().join(", "))
        }
        Symbol::Value(Definition::Constant(index)) => {
            format!("const {name} = {}", program.details.constants[index].value)
        }
        Symbol::Label(index) => {
            let mut model = view.scratch_model();
            let model: &mut Model = &mut model;
            let (word, meaning): (&str, Option<String>) =
                match program.details.label_names[index].declares {
                    Some(LabelNameKind::Label) => {
                        ("label ", model.parse_label(name).ok().map(|label| model.spell(label)))
                    }
                    Some(LabelNameKind::Observer) => {
                        ("observer ", model.parse_observer(name).ok().map(|it| it.spell(model)))
                    }
                    Some(LabelNameKind::Principal) => ("principal ", None),
                    Some(LabelNameKind::Tag) => ("tag ", None),
                    Some(LabelNameKind::Confidentiality) => ("confidentiality level ", None),
                    Some(LabelNameKind::Integrity) => ("integrity level ", None),
                    _ => ("", None),
                };
            format!("{word}{name}{}", meaning.map(|it| format!(" = {it}")).unwrap_or_default())
        }
    }
}

fn slot(view: &View, variable: &Variable) -> String {
    let size: String = variable.length.map(|cells| format!("[{cells}]")).unwrap_or_default();
    let label: Option<String> = label(view, variable).map(|it| view.program.model.spell(it));
    format!("{}{size}{}", variable.name, label.map(|it| format!(": {it}")).unwrap_or_default())
}
