//! Runs, and the events that they show.

use std::collections::HashMap;
use std::fmt;
use std::ops::ControlFlow;

use nmpl_bytecode::{Module, Verified};
use nmpl_labels::{Label, Observer};
use nmpl_vm::{Cancel, Engine, Outcome};

use super::Error;

/// A program as one observer sees it. It serves any number of runs, on any threads.
pub struct View<'a> {
    program: nmpl_vm::Program<'a>,
    module: &'a Module,
}

impl<'a> View<'a> {
    pub(super) fn new(verified: &'a Verified, observer: &Observer) -> View<'a> {
        View { program: nmpl_vm::Program::load(verified, observer), module: verified.module() }
    }

    /// A run with every input 0 and no limit on fuel.
    pub fn start(&self) -> Run<'_> {
        Run { run: self.program.start(), module: self.module }
    }
}

pub struct Run<'a> {
    run: nmpl_vm::Run<'a>,
    module: &'a Module,
}

impl Run<'_> {
    pub fn set(&mut self, input: &str, value: u64) -> Result<(), Error> {
        Ok(self.run.set(input, value)?)
    }

    /// A short list leaves the other cells 0.
    pub fn set_array(&mut self, input: &str, values: &[u64]) -> Result<(), Error> {
        Ok(self.run.set_array(input, values)?)
    }

    /// Enters loop bodies at most so many times in all.
    pub fn set_fuel(&mut self, fuel: u64) {
        self.run.set_fuel(fuel);
    }

    pub fn set_engine(&mut self, engine: Engine) {
        self.run.set_engine(engine);
    }

    /// A handle with which any thread can end the run.
    pub fn cancel_handle(&self) -> Cancel {
        self.run.cancel_handle()
    }

    /// Runs the program and passes on each visible event. `Break` ends the run.
    pub fn execute(
        self,
        mut receive: impl FnMut(Event<'_>) -> ControlFlow<()>,
    ) -> Result<Outcome, Error> {
        let Run { run, module } = self;
        let mut spellings: HashMap<Label, String> = HashMap::new();
        Ok(run.execute(&mut |event: nmpl_vm::Event| {
            receive(match event {
                nmpl_vm::Event::Assign { variable, value } => {
                    Event::Assign { name: &module.variables[variable].name, index: None, value }
                }
                nmpl_vm::Event::AssignCell { variable, index, value } => Event::Assign {
                    name: &module.variables[variable].name,
                    index: Some(index),
                    value,
                },
                nmpl_vm::Event::Downgrade { label } => Event::Downgrade {
                    label: spellings.entry(label).or_insert_with(|| module.model.spell(label)),
                },
                nmpl_vm::Event::Stop => Event::Stop,
            })
        })?)
    }
}

/// Displays as its line in a text trace.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Event<'a> {
    /// `index` is the cell, for an array.
    Assign {
        name: &'a str,
        index: Option<u32>,
        value: u64,
    },
    /// The body of a `pdown` has ended.
    Downgrade {
        label: &'a str,
    },
    Stop,
}

impl fmt::Display for Event<'_> {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Event::Assign { name, index: None, value } => write!(out, "{name} := {value}"),
            Event::Assign { name, index: Some(index), value } => {
                write!(out, "{name}[{index}] := {value}")
            }
            Event::Downgrade { label } => write!(out, "pd{label}"),
            Event::Stop => out.write_str("stop"),
        }
    }
}
