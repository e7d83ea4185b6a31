//! Where each thing lies in the machine's one array of words.
//!
//! In order: the control words, the queue of events, top-level scalars, a frame for each routine
//! and one for the main code, arrays, and constants. Nothing is recursive, so there is no stack.

use cranelift_entity::PrimaryMap;
use nmpl_bytecode::{Module, Op, Role, Routine, RoutineId, VariableId, Verified};

use crate::code::Slot;

/// The number of words in all.
pub(crate) const SIZE: Slot = 0;
/// Why the interpreter paused.
pub(crate) const PAUSE: Slot = 1;
/// How many more loop bodies may be entered before the engine must return.
pub(crate) const ENTRIES: Slot = 2;
/// How many more calls and ticks the interpreter may pass before it pauses.
pub(crate) const TICKS: Slot = 3;
/// The slot at which the next event is queued.
pub(crate) const CURSOR: Slot = 4;
/// The address of what native code needs in order to deliver events.
#[cfg(feature = "jit")]
pub(crate) const HOST: Slot = 5;
/// Nonzero once a delivery from native code has ended the run.
#[cfg(feature = "jit")]
pub(crate) const ENDED: Slot = 6;
/// The queue, with two words for each event.
pub(crate) const QUEUE: Slot = 16;
pub(crate) const QUEUE_END: Slot = QUEUE + 2 * 512;
/// From here to the constants lies all that decides the rest of a run.
pub(crate) const STATE: Slot = QUEUE_END;

/// The scalar slots of one body: the link, the result, parameters and locals, partial results.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Frame {
    pub(crate) link: Slot,
    /// One for each position on the bytecode's stack.
    pub(crate) partials: Slot,

    pub(crate) end: Slot,
}

impl Frame {
    pub(crate) fn result(self) -> Slot {
        self.link + 1
    }
}

#[derive(Debug)]
pub(crate) struct Layout {
    /// The slot of each scalar, and of each array's first cell.
    pub(crate) variables: PrimaryMap<VariableId, Slot>,
    pub(crate) frames: PrimaryMap<RoutineId, Frame>,
    pub(crate) main: Frame,
    pub(crate) constants: Slot,
}

impl Layout {
    pub(crate) fn new(verified: &Verified) -> Layout {
        let module: &Module = verified.module();
        let mut next: Slot = STATE;
        let mut take = |count: usize| -> Slot {
            let end: Slot = Slot::try_from(next as usize + count).expect("the cells are limited");
            std::mem::replace(&mut next, end)
        };

        let mut variables: PrimaryMap<VariableId, Slot> = (module.variables.values())
            .map(|variable| {
                take(usize::from(variable.role != Role::Local && variable.length.is_none()))
            })
            .collect();
        let mut frames: PrimaryMap<RoutineId, Frame> = PrimaryMap::new();
        for routine in module.routines.values() {
            let link: Slot = take(2);
            for id in routine.variable_ids().filter(|&id| module.variables[id].length.is_none()) {
                variables[id] = take(1);
            }
            frames.push(Frame {
                link,
                partials: take(deepest_stack(module, routine)),
                end: take(0),
            });
        }
        let main: Frame =
            Frame { link: take(2), partials: take(verified.deepest_stack()), end: take(0) };
        for (id, variable) in &module.variables {
            if let Some(length) = variable.length {
                variables[id] = take(1 + length as usize) + 1;
            }
        }
        Layout { variables, frames, main, constants: next }
    }
}

fn deepest_stack(module: &Module, routine: &Routine) -> usize {
    let (mut height, mut deepest): (usize, usize) = (0, 0);
    for instruction in &routine.code {
        let op: Op = instruction.op();
        if let Op::Call | Op::Invoke = op {
            height -=
                module.routines[RoutineId::from_u32(instruction.operand())].parameters as usize;
        }
        height = height - usize::from(op.signature().pops) + usize::from(op.signature().pushes);
        deepest = deepest.max(height);
    }
    deepest
}
