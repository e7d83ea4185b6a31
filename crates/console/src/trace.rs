//! Events as lines of text or JSON.

use std::io;
use std::ops::ControlFlow;

use nmpl_bytecode::{Module, Variable, VariableId};
use nmpl_labels::Label;
use nmpl_vm::{Event, Sink};
use rustc_hash::FxHashMap;

use crate::options::Format;
use crate::output::{Output, Snippet};

/// A few bytes of a stranger's file can spell a label of megabytes.
const LONGEST_KEPT_LABEL: usize = 256;

pub(crate) struct TraceWriter<'a> {
    module: &'a Module,
    format: Format,
    output: Output,
    /// For each variable, the place in `snippets` of what its lines start with; 0 until it is used.
    openings: Vec<u32>,
    snippets: Vec<Snippet>,
    downgrades: FxHashMap<Label, Snippet>,
    after_index: Snippet,
    after_value: Snippet,
}

impl<'a> TraceWriter<'a> {
    pub(crate) fn new(module: &'a Module, format: Format) -> TraceWriter<'a> {
        let (after_index, after_value): (&str, &str) = match format {
            Format::Text => ("] := ", "\n"),
            Format::Json => (r#","value":"#, "}\n"),
        };
        TraceWriter {
            module,
            format,
            output: Output::new(),
            openings: vec![0; module.variables.len()],
            snippets: vec![Snippet::new("")],
            downgrades: FxHashMap::default(),
            after_index: Snippet::new(after_index),
            after_value: Snippet::new(after_value),
        }
    }

    /// Writes what is left, and gives the first failure if there was one.
    pub(crate) fn finish(self) -> io::Result<()> {
        self.output.finish()
    }

    #[inline(always)]
    fn open(&mut self, variable: VariableId) {
        let mut place: u32 = self.openings[variable.as_u32() as usize];
        if place == 0 {
            place = self.add_opening(variable);
        }
        self.output.snippet(&self.snippets[place as usize]);
    }

    #[cold]
    fn add_opening(&mut self, id: VariableId) -> u32 {
        let Variable { name, length, .. } = &self.module.variables[id];
        let opening: String = match (self.format, length) {
            (Format::Text, None) => format!("{name} := "),
            (Format::Text, Some(_)) => format!("{name}["),
            (Format::Json, None) => {
                format!(r#"{{"event":"assign","var":{},"value":"#, quoted(name))
            }
            (Format::Json, Some(_)) => {
                format!(r#"{{"event":"assign","var":{},"index":"#, quoted(name))
            }
        };
        let place: u32 = self.snippets.len() as u32;
        self.snippets.push(Snippet::new(&opening));
        self.openings[id.as_u32() as usize] = place;
        place
    }

    #[inline(never)]
    fn downgrade(&mut self, label: Label) {
        if let Some(line) = self.downgrades.get(&label) {
            return self.output.snippet(line);
        }
        let spelled: String = self.module.model.spell(label);
        let line: Snippet = Snippet::new(&match self.format {
            Format::Text => format!("pd{spelled}\n"),
            Format::Json => format!("{{\"event\":\"pd\",\"label\":{}}}\n", quoted(&spelled)),
        });
        self.output.snippet(&line);
        if spelled.len() <= LONGEST_KEPT_LABEL {
            self.downgrades.insert(label, line);
        }
    }
}

fn quoted(text: &str) -> serde_json::Value {
    text.into()
}

impl Sink for TraceWriter<'_> {
    #[inline(always)]
    fn event(&mut self, event: Event) -> ControlFlow<()> {
        match event {
            Event::Assign { variable, value } => {
                self.open(variable);
                self.output.number(value, &self.after_value);
            }
            Event::AssignCell { variable, index, value } => {
                self.open(variable);
                self.output.number(index.into(), &self.after_index);
                self.output.number(value, &self.after_value);
            }
            Event::Downgrade { label } => self.downgrade(label),
            Event::Stop => self.output.snippet(&Snippet::new(match self.format {
                Format::Text => "stop\n",
                Format::Json => "{\"event\":\"stop\"}\n",
            })),
        }
        self.output.end_line()
    }

    fn flush(&mut self) -> ControlFlow<()> {
        self.output.flush()
    }
}
