//! No call runs so long without passing a loop that it hangs in practice while typed as terminating.

use cranelift_entity::PrimaryMap;

use super::{Refusal, VerifyError};
use crate::{Instruction, MAX_STEPS_WITHOUT_LOOP, Module, Op, Routine, RoutineId};

/// The statements on the longest path that passes no loop; `None` if every path passes one.
///
/// `None` is the least of these, so `max` picks between two paths.
type Cost = Option<u64>;

/// Resetting this many cells of local arrays counts as one statement.
const CELLS_PER_STEP: u64 = 64;

pub(super) fn check(module: &Module) -> Result<(), VerifyError> {
    let mut costs: PrimaryMap<RoutineId, Cost> = PrimaryMap::with_capacity(module.routines.len());
    for routine in module.routines.values() {
        let lengths = routine.variable_ids().filter_map(|id| module.variables[id].length);
        let resets: u64 = lengths.map(u64::from).sum::<u64>() / CELLS_PER_STEP;
        let cost: Cost = body(module, Some(routine), &routine.code, &costs)?;
        costs.push(add(cost, Some(resets)));
    }
    // The main code is long, has no limit of its own, and matters only for what it calls.
    if costs.values().any(|&cost| cost > Some(MAX_STEPS_WITHOUT_LOOP)) {
        body(module, None, &module.main, &costs)?;
    }
    Ok(())
}

/// An open region or short-circuit bracket.
struct Fork {
    before: Cost,
    /// The cost of the way around the code at hand, if there is one.
    other_way: Cost,
}

fn body(
    module: &Module,
    routine: Option<&Routine>,
    code: &[Instruction],
    costs: &PrimaryMap<RoutineId, Cost>,
) -> Result<Cost, VerifyError> {
    let mut forks: Vec<Fork> = Vec::new();
    // Since the innermost fork.
    let mut cost: Cost = Some(0);
    for (index, instruction) in code.iter().enumerate() {
        let op: Op = instruction.op();
        if let Op::Call | Op::Invoke = op {
            let callee: RoutineId = RoutineId::from_u32(instruction.operand());
            if costs[callee] > Some(MAX_STEPS_WITHOUT_LOOP) {
                let refusal: Refusal = Refusal::TooManySteps(module.routines[callee].name.clone());
                return Err(VerifyError::from(refusal).at(routine, index));
            }
            cost = add(cost, costs[callee]);
        }
        match op {
            Op::Store | Op::StoreCell | Op::Declassify | Op::Endorse | Op::Invoke | Op::Return => {
                cost = add(cost, Some(1));
            }
            Op::If | Op::AndThen | Op::OrElse | Op::At | Op::PDown | Op::Loop => {
                let (own, other_way): (Cost, Cost) = match op {
                    Op::If => (Some(1), Some(0)),
                    Op::AndThen | Op::OrElse => (Some(0), Some(0)),
                    Op::Loop => (None, None),
                    _ => (Some(0), None),
                };
                forks.push(Fork { before: add(cost, own), other_way });
                cost = Some(0);
            }
            Op::Else => {
                forks.last_mut().expect("regions nest").other_way = cost;
                cost = Some(0);
            }
            Op::End | Op::And | Op::Or => {
                let fork: Fork = forks.pop().expect("regions and brackets nest");
                cost = add(fork.before, cost.max(fork.other_way));
            }
            _ => {}
        }
    }
    Ok(cost)
}

fn add(first: Cost, second: Cost) -> Cost {
    Some(first?.saturating_add(second?))
}
