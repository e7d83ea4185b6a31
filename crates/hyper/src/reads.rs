//! Which starting values a program might read, and which events it might emit.

use std::ops::Range;

use nmpl_bytecode::{Instruction, Module, Op, VariableId};

/// An over-estimate, from the code that the main program can reach.
pub(crate) struct Usage {
    /// For each variable, whether its starting value, or that of any cell, might be read.
    read: Vec<bool>,
    /// Cells that are read by a constant index, as (variable, index), ascending.
    cells_read: Vec<(u32, u32)>,
    pub written: Vec<bool>,
    /// For each entry of the module's labels, whether a `pdown` goes to it.
    pub downgraded_to: Vec<bool>,
}

const NEVER: usize = usize::MAX;

struct Scan {
    usage: Usage,
    /// Where in the main code each variable is first assigned on every path.
    overwritten_at: Vec<usize>,
    /// Where in the main code each routine might first be running.
    first_called_at: Vec<usize>,
    /// Whether each variable is assigned on every path through the code in hand to this point.
    assigned: Vec<bool>,
}

impl Usage {
    pub(crate) fn of(module: &Module) -> Usage {
        let none: Vec<bool> = vec![false; module.variables.len()];
        let downgraded_to: Vec<bool> = vec![false; module.labels.len()];
        let mut scan: Scan = Scan {
            usage: Usage {
                read: none.clone(),
                cells_read: Vec::new(),
                written: none.clone(),
                downgraded_to,
            },
            overwritten_at: vec![NEVER; module.variables.len()],
            first_called_at: vec![NEVER; module.routines.len()],
            assigned: none,
        };
        scan.code(&module.main, None);
        // A routine calls only earlier ones, so its callers have all been scanned.
        for (at, routine) in module.routines.values().enumerate().rev() {
            if scan.first_called_at[at] != NEVER {
                scan.code(&routine.code, Some(scan.first_called_at[at]));
            }
        }
        scan.usage.cells_read.sort_unstable();
        scan.usage.cells_read.dedup();
        scan.usage
    }

    /// Which of a variable's `cells` might be read before they are assigned.
    pub(crate) fn stretches_read(&self, variable: VariableId, cells: u32) -> Vec<Range<u32>> {
        let id: u32 = variable.as_u32();
        if self.read[id as usize] {
            return std::iter::once(0..cells).collect();
        }
        let own =
            self.cells_read[self.cells_read.partition_point(|&(other, _)| other < id)..].iter();
        own.take_while(|&&(other, index)| other == id && index < cells)
            .map(|&(_, index)| index..index + 1)
            .collect()
    }
}

impl Scan {
    fn code(&mut self, code: &[Instruction], called_at: Option<usize>) {
        let mut assignments: Vec<usize> = Vec::new();
        // For each open region that may be skipped, how many assignments came before it.
        let mut regions: Vec<Option<usize>> = Vec::new();
        let mut branches: usize = 0;
        for (at, instruction) in code.iter().enumerate() {
            let (operand, now): (usize, usize) =
                (instruction.operand() as usize, called_at.unwrap_or(at));
            match instruction.op() {
                Op::Load => {
                    self.usage.read[operand] |=
                        !self.assigned[operand] && now < self.overwritten_at[operand]
                }
                Op::LoadCell => match code[at - 1] {
                    index if index.op() == Op::Push => {
                        self.usage.cells_read.push((operand as u32, index.operand()))
                    }
                    _ => self.usage.read[operand] = true,
                },
                Op::StoreCell => self.usage.written[operand] = true,
                Op::Store | Op::Declassify | Op::Endorse => {
                    self.usage.written[operand] = true;
                    if !std::mem::replace(&mut self.assigned[operand], true) {
                        assignments.push(operand);
                        if called_at.is_none() && branches == 0 {
                            self.overwritten_at[operand] = at;
                        }
                    }
                }
                Op::Call | Op::Invoke => {
                    self.first_called_at[operand] = self.first_called_at[operand].min(now)
                }
                Op::If | Op::Loop => {
                    regions.push(Some(assignments.len()));
                    branches += 1;
                }
                Op::At => regions.push(None),
                Op::PDown => {
                    self.usage.downgraded_to[operand] = true;
                    regions.push(None);
                }
                Op::Else | Op::End => {
                    let ends: bool = instruction.op() == Op::End;
                    let region: Option<Option<usize>> =
                        if ends { regions.pop() } else { regions.last().copied() };
                    if let Some(Some(before)) = region {
                        assignments
                            .drain(before..)
                            .for_each(|variable| self.assigned[variable] = false);
                        branches -= usize::from(ends);
                    }
                }
                _ => {}
            }
        }
        assignments.into_iter().for_each(|variable| self.assigned[variable] = false);
    }
}
