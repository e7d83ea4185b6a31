//! What a run shows, and who receives it.

use std::fmt;
use std::ops::ControlFlow;

use nmpl_bytecode::{Module, VariableId};
use nmpl_labels::Label;

/// One step of a trace.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Event {
    Assign {
        variable: VariableId,
        value: u64,
    },
    AssignCell {
        variable: VariableId,
        index: u32,
        value: u64,
    },
    /// `pd(ℓ)`: the body of a `pdown` has ended.
    Downgrade {
        label: Label,
    },
    Stop,
}

impl Event {
    /// Who may see it. `Stop` has no label, since everybody sees it.
    pub fn label(self, module: &Module) -> Option<Label> {
        match self {
            Event::Assign { variable, .. } | Event::AssignCell { variable, .. } => {
                Some(module.variables[variable].label)
            }
            Event::Downgrade { label } => Some(label),
            Event::Stop => None,
        }
    }

    /// Its line in a text trace.
    pub fn display(self, module: &Module) -> impl fmt::Display {
        fmt::from_fn(move |out| match self {
            Event::Assign { variable, value } => {
                write!(out, "{} := {value}", module.variables[variable].name)
            }
            Event::AssignCell { variable, index, value } => {
                write!(out, "{}[{index}] := {value}", module.variables[variable].name)
            }
            Event::Downgrade { label } => write!(out, "pd{}", module.model.spell(label)),
            Event::Stop => out.write_str("stop"),
        })
    }

    /// Reads the two words of a queued event: a tag with an index above it, and a value.
    #[inline]
    pub(crate) fn from_words([head, value]: [u64; 2], labels: &[Label]) -> Event {
        let number: u32 = head as u32 >> Tag::BITS;
        let variable: VariableId = VariableId::from_u32(number);
        match head as u32 & ((1 << Tag::BITS) - 1) {
            kind if kind == Tag::Scalar as u32 => Event::Assign { variable, value },
            kind if kind == Tag::Cell as u32 => {
                Event::AssignCell { variable, index: (head >> 32) as u32, value }
            }
            _ => Event::Downgrade { label: labels[number as usize] },
        }
    }
}

/// The kind of a queued event.
#[derive(Clone, Copy)]
pub(crate) enum Tag {
    Scalar,
    Cell,
    Downgrade,
}

impl Tag {
    const BITS: u32 = 2;

    /// The tag for the variable or label that a bytecode operand names.
    pub(crate) fn with(self, operand: u32) -> u32 {
        operand << Tag::BITS | self as u32
    }
}

/// Receives the visible events of a run, in order. A closure that takes an [`Event`] is one.
///
/// Either method ends the run by returning `Break`, and neither is called again after that.
pub trait Sink {
    fn event(&mut self, event: Event) -> ControlFlow<()>;

    /// Called every 20 ms or sooner, also while the program is silent, and when the run ends. A
    /// sink that buffers passes its events on here.
    fn flush(&mut self) -> ControlFlow<()> {
        ControlFlow::Continue(())
    }
}

impl<F: FnMut(Event) -> ControlFlow<()>> Sink for F {
    #[inline]
    fn event(&mut self, event: Event) -> ControlFlow<()> {
        self(event)
    }
}
