//! What the listing shows at each place in the source. Every list is sorted by offset.

use nmpl_frontend::{Definition, Details, Kind, Role, RoutineKind, StatementId, Tree, VariableId};
use nmpl_labels::{Label, Model};
use nmpl_typeck::Typing;

use crate::Audit;
use crate::causes::HangKind;

pub(super) struct Marks {
    pub(super) regions: Vec<Region>,
    pub(super) variables: Vec<(u32, Label)>,
    /// With the index of a downgrade.
    pub(super) links: Vec<(u32, Link, usize)>,
}

/// A statement. Its label holds for the text that no statement inside it claims.
#[derive(Clone, Copy)]
pub(super) struct Region {
    pub(super) start: u32,
    pub(super) end: u32,
    /// That of its event, or else of all that decides what it does.
    pub(super) label: Label,
    /// Of the guards and `at` labels around it, its own included.
    pub(super) guards: Label,
}

#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(super) enum Link {
    Downgrade,
    Loop,
    Effect,
}

impl Marks {
    pub(super) fn new(audit: &Audit, model: &mut Model) -> Marks {
        let (tree, details): (&Tree, &Details) = (audit.tree, &audit.program.details);
        let offset = |id: StatementId| tree.statements[id].offset();

        let statements = tree.statements.keys().zip(&details.statement_ends);
        let mut regions: Vec<Region> =
            statements.map(|(id, &end)| Region::new(audit, model, id, end)).collect();
        regions.sort_by_key(|region| region.start);

        // A function's variables take the labels of each caller's arguments, so they have none.
        let label = |id: VariableId| match tree.variables[id].role {
            Role::Local(routine) if tree.routines[routine].kind == RoutineKind::Function => None,
            _ => Some(tree.variables[id].label),
        };
        let uses = details.references.iter().filter_map(|reference| match reference.definition {
            Definition::Variable(id) => Some((reference.span.start, id)),
            _ => None,
        });
        let declarations = tree.variables.iter().map(|(id, variable)| (variable.span.start, id));
        let mut variables: Vec<(u32, Label)> =
            declarations.chain(uses).filter_map(|(start, id)| Some((start, label(id)?))).collect();
        variables.sort_by_key(|variable| variable.0);

        let mut links: Vec<(u32, Link, usize)> = Vec::new();
        for (index, (downgrade, causes)) in audit.downgrades().enumerate() {
            links.push((offset(downgrade.statement), Link::Downgrade, index));
            let loops = causes.hangs.iter().filter(|hang| {
                !matches!(hang.kind, HangKind::Downgrade(_))
                    && hang.statement != downgrade.statement
            });
            links.extend(loops.map(|hang| (offset(hang.statement), Link::Loop, index)));
            links.extend(causes.need.statements().map(|(id, _)| (offset(id), Link::Effect, index)));
        }
        links.sort();
        Marks { regions, variables, links }
    }
}

impl Region {
    fn new(audit: &Audit, model: &mut Model, id: StatementId, end: u32) -> Region {
        let tree: &Tree = audit.tree;
        let Typing { mut guards, operands, .. } = audit.judgement.statements[id];
        let kind: Kind = tree.statements[id].kind();
        match kind {
            Kind::If | Kind::While => guards = model.join(guards, operands),
            Kind::At(label) => guards = model.join(guards, tree.labels[label]),
            _ => {}
        }
        let label: Label = match (kind, kind.target()) {
            (Kind::PDown(label) | Kind::PDownTo(label), _) => tree.labels[label],
            (_, Some(target)) => tree.variables[target].label,
            _ => guards,
        };
        Region { start: tree.statements[id].offset(), end, label, guards }
    }
}
