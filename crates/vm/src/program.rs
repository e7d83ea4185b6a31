//! A program that is ready to run for one observer.

use nmpl_bytecode::{Module, Verified};
use nmpl_labels::{Label, Observer};
use rustc_hash::FxHashMap;

use crate::layout::Layout;
use crate::load::{Code, Loader};

/// Main code with more instructions of bytecode than this is translated by each run, a segment at
/// a time. Its register code then stays in the cache and takes no fresh memory.
const SEGMENT_SIZE: usize = 1 << 15;

/// A program made ready for one observer. It can be run any number of times, on any thread.
#[derive(Debug)]
pub struct Program<'a> {
    pub(crate) module: &'a Module,
    pub(crate) layout: Layout,
    pub(crate) visible_variables: Vec<bool>,
    pub(crate) visible_labels: Vec<bool>,
    pub(crate) segment_size: usize,
    /// All its register code, if the main code is one segment.
    pub(crate) whole: Option<Code>,
}

impl<'a> Program<'a> {
    /// The labels of the observer must belong to the model of `verified`.
    pub fn load(verified: &'a Verified, observer: &Observer) -> Program<'a> {
        Program::load_in_segments(verified, observer, SEGMENT_SIZE)
    }

    /// For tests: as [`Program::load`], with segments so short that a small program has several.
    #[doc(hidden)]
    pub fn load_in_segments(
        verified: &'a Verified,
        observer: &Observer,
        size: usize,
    ) -> Program<'a> {
        let module: &Module = verified.module();
        let mut seen: FxHashMap<Label, bool> = FxHashMap::default();
        let mut sees = |label: Label| {
            *seen.entry(label).or_insert_with(|| observer.sees(&module.model, label))
        };
        let mut program: Program<'a> = Program {
            module,
            layout: Layout::new(verified),
            visible_variables: (module.variables.values())
                .map(|variable| variable.role.is_memory() && sees(variable.label))
                .collect(),
            visible_labels: module.labels.iter().map(|&label| sees(label)).collect(),
            segment_size: size.max(1),
            whole: None,
        };
        if module.main.len() <= size {
            program.whole = Some(Loader::new(&program).into_code());
        }
        program
    }

    pub fn module(&self) -> &'a Module {
        self.module
    }
}
