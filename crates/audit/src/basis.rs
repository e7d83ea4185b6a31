//! Whether a program lies within the calculus that the paper's proofs are about.

use nmpl_frontend::{Kind, Role, RoutineKind, Tree, Variable};

/// What the program uses beyond that calculus. If nothing, its guarantees are proved.
pub(crate) fn extensions(tree: &Tree) -> Vec<&'static str> {
    let statement = |is: fn(Kind) -> bool| tree.statements.values().any(|each| is(each.kind()));
    let variable = |is: fn(&Variable) -> bool| tree.variables.values().any(is);
    let routine = |kind: RoutineKind| tree.routines.values().any(|each| each.kind == kind);
    let uses: [(&str, bool); 7] = [
        ("arrays", variable(|each| each.length.is_some())),
        ("temporaries", variable(|each| each.role == Role::Temporary)),
        ("functions", routine(RoutineKind::Function)),
        ("procedures", routine(RoutineKind::Procedure)),
        ("at", statement(|kind| matches!(kind, Kind::At(_)))),
        ("declassify", statement(|kind| matches!(kind, Kind::Declassify(_)))),
        ("endorse", statement(|kind| matches!(kind, Kind::Endorse(_)))),
    ];
    uses.into_iter().filter_map(|(name, is_used)| is_used.then_some(name)).collect()
}
