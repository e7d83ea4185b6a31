//! A refused program, with the links that the fast passes do without.

use cranelift_entity::packed_option::PackedOption;
use cranelift_entity::{EntityRef, EntitySet, SecondaryMap};
use nmpl_frontend::{Kind, Program, RoutineId, StatementId, Tree, VariableId};
use nmpl_labels::Label;
use nmpl_source::Span;
use nmpl_typeck::Typing;

use crate::Refusal;
use crate::labels::Labels;

pub(crate) struct Case<'a> {
    pub(crate) program: &'a Program,
    pub(crate) tree: &'a Tree,
    pub(crate) refusal: Refusal<'a>,
    pub(crate) labels: Labels,
    /// The statements that break a premise.
    pub(crate) refused: EntitySet<StatementId>,
    parents: SecondaryMap<StatementId, PackedOption<StatementId>>,
    /// Only of variables whose label is inferred.
    assignments: SecondaryMap<VariableId, Vec<StatementId>>,
    first_calls: SecondaryMap<RoutineId, PackedOption<StatementId>>,
}

impl<'a> Case<'a> {
    pub(crate) fn new(program: &'a Program, refusal: Refusal<'a>) -> Case<'a> {
        let tree: &Tree = &program.tree;
        let mut case: Case<'a> = Case {
            program,
            tree,
            refusal,
            labels: Labels::new(program.model.clone()),
            refused: EntitySet::new(),
            parents: SecondaryMap::with_capacity(tree.statements.len()),
            assignments: SecondaryMap::new(),
            first_calls: SecondaryMap::new(),
        };
        for violation in refusal.violations {
            case.refused.insert(violation.statement);
        }
        for (id, statement) in &tree.statements {
            tree.children(id).for_each(|child| case.parents[child] = id.into());
            match statement.kind() {
                Kind::Assign(target) | Kind::AssignCell(target)
                    if tree.variables[target].label_span.is_none() =>
                {
                    case.assignments[target].push(id)
                }
                Kind::Call(procedure) if case.first_calls[procedure].is_none() => {
                    case.first_calls[procedure] = id.into()
                }
                _ => {}
            }
        }
        case
    }

    pub(crate) fn kind(&self, id: StatementId) -> Kind {
        self.tree.statements[id].kind()
    }

    pub(crate) fn typing(&self, id: StatementId) -> Typing {
        self.refusal.judgement.statements[id]
    }

    /// The label of the statement's own expressions and of the guards around it.
    pub(crate) fn guarded(&self, id: StatementId) -> Label {
        self.labels.join(self.typing(id).guards, self.typing(id).operands)
    }

    /// Whether it is a loop, or its own expressions call a function that has one.
    pub(crate) fn hangs_itself(&self, id: StatementId) -> bool {
        self.kind(id) == Kind::While
            || self.tree.statements[id].calls_function()
                && self.tree.may_hang(self.tree.expressions(id))
    }

    pub(crate) fn is_steered_hang(&self, id: StatementId) -> bool {
        self.hangs_itself(id) && self.labels.is_compromised(self.guarded(id))
    }

    pub(crate) fn parent(&self, id: StatementId) -> Option<StatementId> {
        self.parents[id].expand()
    }

    /// The statement, then those around it, up to but without a definition.
    pub(crate) fn outwards(&self, id: StatementId) -> impl Iterator<Item = StatementId> {
        std::iter::successors(Some(id), |&inner| self.parent(inner))
            .take_while(|&outer| !matches!(self.kind(outer), Kind::Define(_)))
    }

    pub(crate) fn contains(&self, outer: StatementId, inner: StatementId) -> bool {
        (outer..self.tree.statements[outer].end()).contains(&inner)
    }

    /// Whether another statement can be written before it.
    pub(crate) fn is_in_list(&self, id: StatementId) -> bool {
        self.parent(id).is_none_or(|parent| self.kind(parent) == Kind::Block)
    }

    pub(crate) fn is_in_plugin(&self, id: StatementId) -> bool {
        let routine: Option<RoutineId> = self.tree.routine_around(id);
        routine.is_some_and(|routine| self.tree.routines[routine].imported_at.is_some())
    }

    pub(crate) fn assignments(&self, variable: VariableId) -> &[StatementId] {
        &self.assignments[variable]
    }

    pub(crate) fn first_call(&self, procedure: RoutineId) -> Option<StatementId> {
        self.first_calls[procedure].expand()
    }

    /// The labelled top-level variable that it writes.
    pub(crate) fn event(&self, id: StatementId) -> Option<VariableId> {
        self.kind(id).target().filter(|&target| self.tree.variables[target].role.is_memory())
    }

    pub(crate) fn may_assign(&self, within: StatementId, variable: VariableId) -> bool {
        self.tree.subtree(within).any(|id| match self.kind(id) {
            Kind::Call(_) => self.tree.variables[variable].role.is_memory(),
            kind => kind.target() == Some(variable),
        })
    }

    /// A simple statement without its `;`, or a compound one up to its body.
    pub(crate) fn head(&self, id: StatementId) -> Span {
        Span::new(self.tree.statements[id].offset(), self.program.details.head_ends[id.index()])
    }

    pub(crate) fn whole(&self, id: StatementId) -> Span {
        Span::new(self.head(id).start, self.program.details.statement_ends[id.index()])
    }

    pub(crate) fn text(&self, span: Span) -> &'a str {
        self.program.sources.slice(span)
    }

    pub(crate) fn variable_name(&self, id: VariableId) -> String {
        format!("`{}`", self.tree.variables[id].name)
    }

    pub(crate) fn routine_name(&self, id: RoutineId) -> String {
        format!("`{}`", self.tree.routines[id].name)
    }

    /// The label as written there, and as a pair if it is written otherwise.
    pub(crate) fn label_as_written(&self, span: Span, label: Label) -> String {
        let (written, pair): (&str, String) = (self.text(span), self.labels.spell(label));
        let is_plain: bool = matches!(written, "public" | "secret" | "trusted" | "untrusted");
        if written.contains(['(', '\n', '\r']) {
            format!("`{pair}`")
        } else if is_plain && pair.contains(written) {
            format!("`{written}`")
        } else {
            format!("`{written}`, that is `{pair}`")
        }
    }

    /// "`x` is labelled …", for a variable that states its label.
    pub(crate) fn declaration(&self, id: VariableId) -> (Span, String) {
        let variable = &self.tree.variables[id];
        let label: String = match variable.label_span {
            Some(span) => self.label_as_written(span, variable.label),
            None => self.labels.show(variable.label),
        };
        (variable.span, format!("`{}` is labelled {label}", variable.name))
    }
}
