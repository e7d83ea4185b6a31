//! The starting memories that a search covers.
//!
//! An input that is never read changes no event, and setting it alike in all the runs of a violation
//! leaves a violation. So only those that might be read vary.

use std::ops::Range;

use nmpl_bytecode::{Module, Role, Variable, VariableId};
use nmpl_labels::Label;
use rustc_hash::FxHashMap;

use crate::reads::Usage;
use crate::{Error, Input, Options, Values};

/// Only a sample gets as far as an array this long. It leaves the other cells at their lowest value.
const MOST_VARIED_CELLS: u32 = 4096;

/// A witness leaves the zeros off the end of an array longer than this.
const MOST_LISTED_CELLS: usize = 64;

/// What one input of the program ranged over.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct InputRange {
    pub name: String,
    /// The number of cells of an array; `None` for a scalar.
    pub length: Option<u32>,
    /// How many of its cells the program might read. With none, its value cannot matter.
    pub cells_read: u32,
    pub values: Values,
}

/// A cell whose starting value varies.
pub(crate) struct Slot {
    pub variable: VariableId,
    pub index: u32,
    pub label: Label,
    /// Its place in [`Inputs::ranges`].
    input: usize,
}

/// Cells that are read and start every run at one value, which is not 0.
pub(crate) struct Pinned {
    pub variable: VariableId,
    pub cells: Range<u32>,
    pub value: u64,
    input: usize,
}

/// A *point* is a value for each slot. Points are numbered with the last slot changing fastest.
#[derive(Default)]
pub(crate) struct Inputs {
    pub ranges: Vec<InputRange>,
    pub slots: Vec<Slot>,
    pub pinned: Vec<Pinned>,
}

impl Inputs {
    pub(crate) fn new(module: &Module, usage: &Usage, options: &Options) -> Result<Inputs, Error> {
        let declared =
            || module.variables.iter().filter(|(_, variable)| variable.role == Role::Input);
        let mut own: FxHashMap<&str, &Values> =
            options.ranges.iter().map(|(name, to)| (name.as_str(), to)).collect();
        let mut inputs: Inputs = Inputs::default();
        for (id, variable) in declared() {
            let values: &Values = own.remove(variable.name.as_str()).unwrap_or(&options.values);
            inputs.add(id, variable, &usage.stretches_read(id, variable.cells() as u32), values);
        }
        match options
            .ranges
            .iter()
            .map(|(name, _)| name.clone())
            .find(|name| own.contains_key(name.as_str()))
        {
            None => Ok(inputs),
            Some(name) if module.variables.values().any(|other| other.name == name) => {
                Err(Error::NotAnInput(name))
            }
            Some(name) => Err(Error::UnknownInput {
                name,
                inputs: declared().map(|(_, v)| v.name.clone()).collect(),
            }),
        }
    }

    fn add(&mut self, id: VariableId, variable: &Variable, read: &[Range<u32>], values: &Values) {
        let input: usize = self.ranges.len();
        for cells in read {
            let varied: u32 = if values.count() > 1 {
                cells.end.min(cells.start + MOST_VARIED_CELLS)
            } else {
                cells.start
            };
            let slot = |index: u32| Slot { variable: id, index, label: variable.label, input };
            self.slots.extend((cells.start..varied).map(slot));
            if varied < cells.end && values.lowest() != 0 {
                self.pinned.push(Pinned {
                    variable: id,
                    cells: varied..cells.end,
                    value: values.lowest(),
                    input,
                });
            }
        }
        self.ranges.push(InputRange {
            name: variable.name.clone(),
            length: variable.length,
            cells_read: read.iter().map(|cells| cells.end - cells.start).sum(),
            values: values.clone(),
        });
    }

    pub(crate) fn values(&self, slot: usize) -> &Values {
        &self.ranges[self.slots[slot].input].values
    }

    /// How many points there are; in words, if that is more than `limit`.
    pub(crate) fn count(&self, limit: u64) -> Result<u64, String> {
        let exact: Option<u64> = self.ranges.iter().try_fold(1, |product: u64, input| {
            product
                .checked_mul(input.values.count().checked_pow(input.cells_read)?.try_into().ok()?)
        });
        match exact {
            Some(count) if count <= limit => Ok(count),
            Some(count) => Err(count.to_string()),
            None => {
                let digits: f64 = self.ranges.iter().map(InputRange::digits).sum();
                Err(format!("about {:.1}e{}", 10f64.powf(digits.fract()), digits.floor()))
            }
        }
    }

    /// The few inputs that multiply the number of points most.
    pub(crate) fn widest(&self) -> Vec<String> {
        let mut varied: Vec<&InputRange> =
            self.ranges.iter().filter(|input| input.digits() > 0.0).collect();
        varied.sort_by(|a, b| b.digits().total_cmp(&a.digits()));
        varied.iter().take(3).map(|input| input.name.clone()).collect()
    }

    /// For each slot, how many values it has. Only for inputs whose points have been counted.
    pub(crate) fn radices(&self) -> Vec<u32> {
        (0..self.slots.len()).map(|slot| self.values(slot).count() as u32).collect()
    }

    pub(crate) fn point(&self, radices: &[u32], mut number: u32, point: &mut Vec<u64>) {
        point.resize(radices.len(), 0);
        for (slot, &radix) in radices.iter().enumerate().rev() {
            point[slot] = self.values(slot).nth(u64::from(number % radix));
            number /= radix;
        }
    }

    /// The value of every input at a point, those that are never read too.
    pub(crate) fn memory(&self, point: &[u64]) -> Vec<Input> {
        let unread = |input: &InputRange| -> Input {
            let cells: u32 = input.length.unwrap_or(1);
            let listed: u32 = if cells <= MOST_VARIED_CELLS { cells } else { 0 };
            let values: Vec<u64> = vec![input.values.lowest(); listed as usize];
            Input { name: input.name.clone(), is_array: input.length.is_some(), values }
        };
        let mut memory: Vec<Input> = self.ranges.iter().map(unread).collect();
        let mut set = |input: usize, index: u32, value: u64| {
            let values: &mut Vec<u64> = &mut memory[input].values;
            if value != 0 && values.len() <= index as usize {
                values.resize(index as usize + 1, 0);
            }
            if let Some(cell) = values.get_mut(index as usize) {
                *cell = value;
            }
        };
        self.slots.iter().zip(point).for_each(|(slot, &value)| set(slot.input, slot.index, value));
        for pinned in &self.pinned {
            pinned.cells.clone().for_each(|index| set(pinned.input, index, pinned.value));
        }
        for Input { values, .. } in
            memory.iter_mut().filter(|input| input.values.len() > MOST_LISTED_CELLS)
        {
            values
                .truncate(values.iter().rposition(|&value| value != 0).map_or(0, |last| last + 1));
        }
        memory
    }
}

impl InputRange {
    /// The decimal logarithm of the number of its choices.
    fn digits(&self) -> f64 {
        (self.values.count() as f64).log10() * f64::from(self.cells_read)
    }
}
