//! What a run emits, and what an observer is shown of it.

use super::lattice::Label;
use super::syntax::Program;

#[derive(Clone, Debug, PartialEq)]
pub(crate) enum Event {
    Assign { variable: usize, index: Option<u64>, value: u64 },
    Pd(Label),
    Stop,
}

impl Event {
    /// `None` for `stop`, which everyone sees.
    pub(crate) fn label(&self, program: &Program) -> Option<Label> {
        match *self {
            Event::Assign { variable, .. } => program.variables[variable].label,
            Event::Pd(label) => Some(label),
            Event::Stop => None,
        }
    }
}

/// Each event, with the number of loop bodies entered before it.
pub(crate) struct Trace(pub Vec<(u64, Event)>);

impl Trace {
    /// The lines that `observer` is shown by a run with this much fuel, or with less than the trace had.
    pub(crate) fn shown(&self, program: &Program, observer: &[Label], fuel: u64) -> Vec<String> {
        let sees = |label| program.lattice.sees(observer, label);
        let line = |event: &Event| match *event {
            Event::Assign { variable, index, value } => {
                let variable = &program.variables[variable];
                let index = index.map_or(String::new(), |index| format!("[{index}]"));
                sees(variable.label?).then(|| format!("{}{index} := {value}", variable.name))
            }
            Event::Pd(label) => sees(label).then(|| format!("pd{}", program.lattice.spell(label))),
            Event::Stop => Some("stop".to_string()),
        };
        self.0
            .iter()
            .filter(|(entries, _)| *entries <= fuel)
            .filter_map(|(_, event)| line(event))
            .collect()
    }

    /// The least fuel with which the run stops, if it did.
    pub(crate) fn fuel_needed(&self) -> Option<u64> {
        self.0.last().filter(|(_, event)| *event == Event::Stop).map(|(entries, _)| *entries)
    }
}

/// All the events of a run: those of `stem`, and then those of `cycle` for ever.
pub(crate) struct Lasso {
    pub stem: Vec<Event>,
    pub cycle: Vec<Event>,
}
