//! Document symbols: the declarations of one file.

use nmpl_frontend::{Definition, Role, RoutineId};
use nmpl_source::Span;
use serde_json::{Value, json};

use super::signature;
use crate::protocol::{Answer, Parameters};
use crate::symbols::{Occurrence, Symbol, declarations};
use crate::view::View;

pub(super) fn answer(view: &View, _: &Parameters) -> Answer {
    let mut declared: Vec<Occurrence> =
        declarations(view.program).filter(|each| view.holds(each.span.start)).collect();
    declared.sort_by_key(|each| each.span.start);
    if !view.client.nests_symbols {
        return Ok(declared.into_iter().map(|each| flat(view, each)).collect());
    }
    // The parameters and locals of a routine directly follow its name.
    let families = declared.chunk_by(|_, next| owner(view, next.symbol).is_some());
    let family = |members: &[Occurrence]| {
        let mut parent: Value = nested(view, members[0]);
        parent["children"] = members[1..].iter().map(|&each| nested(view, each)).collect();
        parent
    };
    Ok(families.map(family).collect())
}

fn owner(view: &View, symbol: Symbol) -> Option<RoutineId> {
    let Symbol::Value(Definition::Variable(id)) = symbol else { return None };
    let Role::Local(owner) = view.program.tree.variables[id].role else { return None };
    Some(owner)
}

/// The protocol's `SymbolKind`, and all of the declaration that is known.
fn kind_and_extent(view: &View, Occurrence { span, symbol }: Occurrence) -> (u8, Span) {
    const CLASS: u8 = 5;
    const FUNCTION: u8 = 12;
    const VARIABLE: u8 = 13;
    const CONSTANT: u8 = 14;
    match symbol {
        Symbol::Value(Definition::Routine(id)) => {
            (FUNCTION, span.to(view.statement_span(view.program.tree.routines[id].definition)))
        }
        Symbol::Value(Definition::Variable(_)) => (VARIABLE, span),
        Symbol::Value(Definition::Constant(_)) => (CONSTANT, span),
        Symbol::Label(_) => (CLASS, span),
    }
}

fn nested(view: &View, declared: Occurrence) -> Value {
    let (kind, extent): (u8, Span) = kind_and_extent(view, declared);
    json!({
        "name": declared.symbol.name(view.program),
        "detail": signature::of(view, declared.symbol),
        "kind": kind,
        "range": view.positions.range(extent),
        "selectionRange": view.positions.range(declared.span),
    })
}

fn flat(view: &View, declared: Occurrence) -> Value {
    let (kind, extent): (u8, Span) = kind_and_extent(view, declared);
    let name: &str = declared.symbol.name(view.program);
    let mut symbol: Value =
        json!({ "name": name, "kind": kind, "location": view.location(extent) });
    if let Some(owner) = owner(view, declared.symbol) {
        symbol["containerName"] = json!(*view.program.tree.routines[owner].name);
    }
    symbol
}
