//! Which routine an address lies in, and how large it is.

use crate::code::{Address, Op};
use crate::layout::{Frame, Layout};
use crate::machine::Machine;

#[derive(Clone, Copy)]
pub(super) struct Routine {
    start: Address,
    /// Its instructions, with all calls unfolded.
    pub(super) size: usize,
    pub(super) frame: Frame,
}

/// The main code counts as the last.
pub(super) struct Routines(Vec<Routine>);

impl Routines {
    pub(super) fn measure(machine: &Machine<'_>) -> Routines {
        let layout: &Layout = &machine.program.layout;
        let mut routines: Routines = Routines(Vec::new());
        let mut start: Address = 0;
        for &frame in layout.frames.values() {
            let mut routine: Routine = Routine { start, size: 0, frame };
            for instr in &machine.code()[start as usize..] {
                let callee: usize = if instr.op == Op::Call {
                    routines.at(start.wrapping_add(instr.a)).size
                } else {
                    0
                };
                routine.size = routine.size.saturating_add(callee).saturating_add(1);
                start += 1;
                if instr.op == Op::Return {
                    break;
                }
            }
            routines.0.push(routine);
        }
        routines.0.push(Routine { start, size: usize::MAX, frame: layout.main });
        routines
    }

    pub(super) fn at(&self, address: Address) -> Routine {
        self.0[self.0.partition_point(|routine| routine.start <= address) - 1]
    }
}
