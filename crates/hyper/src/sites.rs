//! Where a program's events can come from, with the label of each place.

use nmpl_bytecode::{Module, VariableId};
use nmpl_labels::Label;
use nmpl_vm::Event as Emitted;
use rustc_hash::FxHashMap;

use crate::reads::Usage;
use crate::trace::Event;

#[derive(Clone, Copy)]
enum Site {
    Stop,
    Variable(VariableId),
    Downgrade(Label),
}

pub(crate) struct Sites<'a> {
    module: &'a Module,
    sites: Vec<Site>,
    of_variable: Vec<u32>,
    of_downgrade: FxHashMap<Label, u32>,
}

impl<'a> Sites<'a> {
    pub(crate) fn new(module: &'a Module, usage: &Usage) -> Sites<'a> {
        let mut sites: Vec<Site> = vec![Site::Stop];
        let mut add = |site: Site| -> u32 {
            sites.push(site);
            sites.len() as u32 - 1
        };
        let of_variable: Vec<u32> = (module.variables.iter().zip(&usage.written))
            .map(|((id, variable), &written)| {
                if written && variable.role.is_memory() {
                    add(Site::Variable(id))
                } else {
                    u32::MAX
                }
            })
            .collect();
        let mut of_downgrade: FxHashMap<Label, u32> = FxHashMap::default();
        for (&label, _) in module.labels.iter().zip(&usage.downgraded_to).filter(|(_, used)| **used)
        {
            of_downgrade.entry(label).or_insert_with(|| add(Site::Downgrade(label)));
        }
        Sites { module, sites, of_variable, of_downgrade }
    }

    #[inline]
    pub(crate) fn encode(&self, event: Emitted) -> Event {
        let site = |variable: VariableId| self.of_variable[variable.as_u32() as usize];
        match event {
            Emitted::Assign { variable, value } => Event { site: site(variable), index: 0, value },
            Emitted::AssignCell { variable, index, value } => {
                Event { site: site(variable), index, value }
            }
            Emitted::Downgrade { label } => {
                Event { site: self.of_downgrade[&label], index: 0, value: 0 }
            }
            Emitted::Stop => Event::STOP,
        }
    }

    /// The label of each site in turn. `stop` has none.
    pub(crate) fn labels(&self) -> impl Iterator<Item = Option<Label>> {
        self.sites.iter().map(|site| match *site {
            Site::Stop => None,
            Site::Variable(id) => Some(self.module.variables[id].label),
            Site::Downgrade(label) => Some(label),
        })
    }

    /// For each site, whether its events show to one who `sees` these labels.
    pub(crate) fn visible(&self, sees: impl Fn(Label) -> bool) -> Vec<bool> {
        self.labels().map(|label| label.is_none_or(&sees)).collect()
    }

    /// An event as a run prints it.
    pub(crate) fn spell(&self, Event { site, index, value }: Event) -> String {
        let emitted: Emitted = match self.sites[site as usize] {
            Site::Stop => Emitted::Stop,
            Site::Downgrade(label) => Emitted::Downgrade { label },
            Site::Variable(variable) => match self.module.variables[variable].length {
                Some(_) => Emitted::AssignCell { variable, index, value },
                None => Emitted::Assign { variable, value },
            },
        };
        emitted.display(self.module).to_string()
    }
}
