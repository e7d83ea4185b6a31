//! All that a search knows before its first run.

use std::num::NonZero;

use nmpl_bytecode::{Module, Verified};
use nmpl_labels::{Label, Model, Observer};
use nmpl_vm::Program;
use rustc_hash::FxHashSet;

use crate::attackers::{self, Roles};
use crate::cost::Cost;
use crate::inputs::Inputs;
use crate::reads::Usage;
use crate::sites::Sites;
use crate::{Error, Excess, Family, Options, Progress, Property, Stage};

pub(crate) struct Subject<'a> {
    pub module: &'a Module,
    pub options: &'a Options,
    /// The program's model, with the labels of `roles` added.
    pub model: Model,
    /// Those asked for, each once.
    pub properties: Vec<Property>,
    pub inputs: Inputs,
    pub sites: Sites<'a>,
    /// The labels of events, each once.
    pub event_labels: Vec<Label>,
    /// The labels in use: those of the inputs that vary and of events, each once.
    pub labels: Vec<Label>,
    /// One for each of `labels`.
    pub roles: Vec<Roles>,
    /// `(public, untrusted)`
    pub weakest_reader: Label,
    pub program: Program<'a>,
    pub cost: Cost,
    pub threads: usize,
    progress: &'a (dyn Fn(Progress) + Sync),
}

impl<'a> Subject<'a> {
    pub(crate) fn new(
        program: &'a Verified,
        options: &'a Options,
        progress: &'a (dyn Fn(Progress) + Sync),
    ) -> Result<Subject<'a>, Error> {
        let module: &Module = program.module();
        let usage: Usage = Usage::of(module);
        let inputs: Inputs = Inputs::new(module, &usage, options)?;
        let sites: Sites<'a> = Sites::new(module, &usage);
        let event_labels: Vec<Label> = distinct(sites.labels().flatten());
        let labels: Vec<Label> =
            distinct(inputs.slots.iter().map(|slot| slot.label).chain(event_labels.clone()));
        let mut model: Model = module.model.clone();
        if let Some(members) = &options.attacker {
            attackers::check(&mut model, members)?;
        }
        Ok(Subject {
            roles: labels.iter().map(|&label| Roles::of(&mut model, label)).collect(),
            weakest_reader: Roles::of(&mut model, Label::BOTTOM).reader,
            properties: distinct(options.properties.iter().copied()),
            program: Program::load(program, &Observer::all()),
            cost: Cost::of(module),
            threads: match options.threads {
                0 => std::thread::available_parallelism().map_or(1, NonZero::get),
                threads => threads,
            },
            module,
            options,
            model,
            inputs,
            sites,
            event_labels,
            labels,
            progress,
        })
    }

    pub(crate) fn asks_about(&self, family: Family) -> bool {
        self.properties.iter().any(|property| property.belongs_to(family))
    }

    pub(crate) fn tell(&self, stage: Stage, done: usize, total: usize) {
        (self.progress)(Progress { stage, done: done as u64, total: total as u64 });
    }

    pub(crate) fn too_large(&self, excess: Excess) -> Error {
        Error::TooLarge { excess, widest: self.inputs.widest() }
    }
}

/// In order of first appearance.
pub(crate) fn distinct<T: Copy + Eq + std::hash::Hash>(
    items: impl IntoIterator<Item = T>,
) -> Vec<T> {
    let mut seen: FxHashSet<T> = FxHashSet::default();
    items.into_iter().filter(|&item| seen.insert(item)).collect()
}
