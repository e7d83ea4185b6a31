//! The limit on how long a call runs without passing a loop. Beyond it, a call would hang in
//! practice while its type says that it ends.

use cranelift_entity::EntityRef;
use nmpl_source::Span;

use super::Parser;
use crate::{Code, Diagnostic, Kind, Node, Op, Routine, RoutineId, StatementId, Tree, VariableId};

const MAX_STEPS: u64 = 1 << 30;

/// Resetting this many cells of local arrays counts as one statement.
const CELLS_PER_STEP: u64 = 64;

/// The statements on the longest path that passes no loop. `None`, the least, if there is no such path.
type Steps = Option<u64>;

fn add(first: Steps, second: Steps) -> Steps {
    Some(first?.saturating_add(second?))
}

pub(super) fn of_call(tree: &Tree, routine: &Routine) -> Steps {
    let first: usize = routine.definition.index();
    let mut steps: Vec<Steps> =
        vec![None; tree.statements[routine.definition].end().index() - first];
    for id in tree.subtree(routine.definition).rev() {
        let mut children = tree.children(id).map(|child: StatementId| steps[child.index() - first]);
        let own: Steps = match tree.statements[id].kind() {
            Kind::While => None,
            Kind::If => {
                add(Some(1), children.next().flatten().max(children.next().unwrap_or(Some(0))))
            }
            Kind::Call(callee) => add(Some(1), tree.routines[callee].steps),
            Kind::At(_) | Kind::PDownTo(_) | Kind::PDown(_) | Kind::Block | Kind::Define(_) => {
                children.fold(Some(0), add)
            }
            _ => Some(1),
        };
        let calls: bool = tree.statements[id].calls_function();
        steps[id.index() - first] =
            if calls { add(own, of_nodes(tree, tree.expressions(id))) } else { own };
    }
    let lengths =
        routine.variables.clone().filter_map(|id| tree.variables[VariableId::from_u32(id)].length);
    add(steps[0], Some(lengths.map(u64::from).sum::<u64>() / CELLS_PER_STEP))
}

fn of_nodes(tree: &Tree, nodes: &[Node]) -> Steps {
    let mut steps: Steps = Some(0);
    let mut before_right_side: Vec<Steps> = Vec::new();
    for node in nodes {
        match (node.op(), node.function()) {
            (_, Some(function)) => steps = add(steps, tree.routines[function].steps),
            (Op::AndThen | Op::OrElse, _) => before_right_side.push(steps.replace(0)),
            (Op::And | Op::Or, _) => {
                steps = add(before_right_side.pop().flatten(), steps.max(Some(0)))
            }
            _ => {}
        }
    }
    steps
}

impl Parser<'_> {
    #[inline]
    pub(super) fn limit_steps(&mut self, callee: RoutineId, call: Span) {
        let routine: &Routine = &self.program.tree.routines[callee];
        // Whatever calls the first such routine is too long as well.
        if routine.steps > Some(MAX_STEPS) && !std::mem::replace(&mut self.reported_steps, true) {
            let message: String = format!(
                "this call of `{}` could run more than 2^30 statements without passing a loop",
                routine.name
            );
            let diagnostic: Diagnostic = Diagnostic::new(Code::TooManySteps, call, message)
                .caption("it could hang in practice, while its type says that it ends")
                .hint("write the repetition with `while`, where the types can see it");
            self.report(diagnostic);
        }
    }
}
