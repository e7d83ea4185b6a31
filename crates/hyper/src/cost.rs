//! A rough price of a run, in instructions. No clock is read, so a search is refused on every machine or none.

use nmpl_bytecode::{Instruction, Module, Op};

#[derive(Clone, Copy, Debug)]
pub(crate) struct Cost {
    /// Setting up memory and passing each instruction once.
    once: u64,
    /// One round of an average loop.
    per_fuel: u64,
}

impl Cost {
    pub(crate) fn of(module: &Module) -> Cost {
        let mut routines: Vec<u64> = Vec::with_capacity(module.routines.len());
        let mut loops: Vec<u64> = Vec::new();
        for routine in module.routines.values() {
            routines.push(weigh(&routine.code, &routines, &mut loops));
        }
        let cells: u64 = module.variables.values().map(|variable| variable.cells()).sum();
        let once: u64 = weigh(&module.main, &routines, &mut loops).saturating_add(cells / 4);
        let per_fuel: u64 = loops.iter().fold(0, |sum: u64, &weight| sum.saturating_add(weight));
        Cost { once, per_fuel: (per_fuel / loops.len().max(1) as u64).max(1) }
    }

    pub(crate) fn steps(self, fuel: u64) -> u64 {
        self.once.saturating_add(self.per_fuel.saturating_mul(fuel))
    }
}

/// The weight of `code`, taking the heavier branch of each `if`. Each loop's own goes into `loops`.
fn weigh(code: &[Instruction], routines: &[u64], loops: &mut Vec<u64>) -> u64 {
    struct Region {
        repeats: bool,
        before: u64,
        first_branch: u64,
    }
    let mut regions: Vec<Region> = Vec::new();
    let mut weight: u64 = 0;
    for instruction in code {
        weight = weight.saturating_add(1);
        match instruction.op() {
            Op::Call | Op::Invoke => {
                weight = weight.saturating_add(routines[instruction.operand() as usize])
            }
            op @ (Op::If | Op::Loop | Op::At | Op::PDown) => {
                regions.push(Region {
                    repeats: op == Op::Loop,
                    before: std::mem::take(&mut weight),
                    first_branch: 0,
                });
            }
            Op::Else => {
                if let Some(region) = regions.last_mut() {
                    region.first_branch = std::mem::take(&mut weight);
                }
            }
            Op::End => match regions.pop() {
                Some(region) if region.repeats => {
                    loops.push(std::mem::replace(&mut weight, region.before))
                }
                Some(region) => {
                    weight = weight.max(region.first_branch).saturating_add(region.before)
                }
                None => {}
            },
            _ => {}
        }
    }
    weight
}
