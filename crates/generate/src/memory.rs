//! The labelled variables that every program declares, and what is in scope at each level.
//!
//! There are 48 scalars and at most 5 arrays. That keeps them all in Lua locals, within LuaJIT's 60 upvalues.

use crate::forms;
use crate::level::{Chain, LEVELS, Level, RANKS};
use crate::models;
use crate::options::Shape;
use crate::printer::{Operand, Printer};

const ARRAY_LENGTH: u64 = 16;
const PUBLIC_VARIABLES: u64 = 7;
const TAINTED_VARIABLES_IN_GROUP: u64 = 2;

const NOUNS: [&str; 12] = [
    "total", "count", "offset", "balance", "score", "weight", "limit", "average", "index",
    "amount", "rate", "margin",
];

/// The names that a statement may use, by [`Level::index`].
pub(crate) struct Scope {
    pub(crate) variables: [Vec<Operand>; LEVELS],
    pub(crate) counters: [Option<Operand>; LEVELS],
    pub(crate) arrays: [Option<Operand>; LEVELS],
}

impl Scope {
    pub(crate) fn empty() -> Scope {
        Scope {
            variables: [const { Vec::new() }; LEVELS],
            counters: [None; LEVELS],
            arrays: [None; LEVELS],
        }
    }

    /// Declares the model, a name for each level's label, and the memory.
    pub(crate) fn declare(shape: Shape, printer: &mut Printer) -> Scope {
        printer.nmpl_only(&models::declaration(shape));
        for level in Level::all() {
            printer.nmpl_only(&format!(
                "label {LABEL_STEM}{} = {};\n",
                level.index(),
                models::label(shape, level)
            ));
        }
        // Lua searches its locals from the last, so the public ones, which are used most, come last.
        let mut scope: Scope = Scope::empty();
        for level in Level::all().skip(1).chain([Level::Public]) {
            let index: usize = level.index();
            scope.variables[index] = variables(shape, level);
            scope.counters[index] = level.has_counter().then(|| counter(shape, level));
            for &name in scope.counters[index].iter().chain(&scope.variables[index]) {
                printer.line(&forms::MEMORY, &[name, label_name(level)]);
            }
            let is_untrusted: bool =
                matches!(level, Level::Chained { chain: Chain::Untrusted, .. });
            if shape == Shape::Procedures && level.has_counter() && !is_untrusted {
                let name: Operand = Operand::Numbered("table", index as u64);
                printer
                    .line(&forms::ARRAY, &[name, label_name(level), Operand::Number(ARRAY_LENGTH)]);
                scope.arrays[index] = Some(name);
            }
        }
        scope
    }

    /// Makes the Lua twin print its final memory.
    pub(crate) fn print(&self, printer: &mut Printer) {
        for &name in self.variables.iter().flatten().chain(self.counters.iter().flatten()) {
            printer.line(&forms::PRINT, &[name]);
        }
        for &name in self.arrays.iter().flatten() {
            printer.line(&forms::PRINT_ARRAY, &[name]);
        }
    }
}

const LABEL_STEM: &str = "level";

pub(crate) fn label_name(level: Level) -> Operand {
    Operand::Numbered(LABEL_STEM, level.index() as u64)
}

fn variables(shape: Shape, level: Level) -> Vec<Operand> {
    let (short, long, first, count): (&str, &str, u64, u64) = match level {
        Level::Public => ("pub", "shared_", 0, PUBLIC_VARIABLES),
        Level::Chained { group, chain: Chain::Secret, rank } => {
            ("sec", "account_", group * RANKS + rank, 1)
        }
        Level::Chained { group, chain: Chain::Untrusted, rank } => {
            ("ext", "request_", group * RANKS + rank, 1)
        }
        Level::Tainted { group } => {
            ("mix", "blended_", group * TAINTED_VARIABLES_IN_GROUP, TAINTED_VARIABLES_IN_GROUP)
        }
    };
    let name = |number: u64| match shape {
        Shape::Written => Operand::Compound(long, NOUNS[number as usize]),
        _ => Operand::Numbered(short, number),
    };
    (first..first + count).map(name).collect()
}

fn counter(shape: Shape, level: Level) -> Operand {
    let stem: &str = if shape == Shape::Written { "rounds_left_" } else { "left" };
    Operand::Numbered(stem, level.index() as u64)
}
