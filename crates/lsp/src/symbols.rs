//! Every name in a program that the parser resolved, and what it stands for.

use std::collections::HashMap;

use nmpl_frontend::{Definition, Details, Program};
use nmpl_source::Span;

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(crate) enum Symbol {
    Value(Definition),
    /// A label, level, principal, tag or observer: the index in `Details::label_names` of its first
    /// declaration or, for a word such as `secret`, of its first use.
    Label(usize),
}

#[derive(Clone, Copy)]
pub(crate) struct Occurrence {
    pub(crate) span: Span,
    pub(crate) symbol: Symbol,
}

/// In the order of their offsets.
pub(crate) struct Symbols(Vec<Occurrence>);

impl Symbol {
    /// Its name in its declaration; `None` if it has none.
    pub(crate) fn declaration(self, program: &Program) -> Option<Span> {
        let details: &Details = &program.details;
        match self {
            Symbol::Value(Definition::Variable(id)) => Some(program.tree.variables[id].span),
            Symbol::Value(Definition::Routine(id)) => Some(program.tree.routines[id].span),
            Symbol::Value(Definition::Constant(index)) => Some(details.constants[index].span),
            Symbol::Label(index) => {
                details.label_names[index].declares.map(|_| details.label_names[index].span)
            }
        }
    }

    pub(crate) fn name(self, program: &Program) -> &str {
        match self {
            Symbol::Value(Definition::Variable(id)) => &program.tree.variables[id].name,
            Symbol::Value(Definition::Routine(id)) => &program.tree.routines[id].name,
            Symbol::Value(Definition::Constant(index)) => &program.details.constants[index].name,
            Symbol::Label(index) => &program.details.label_names[index].name,
        }
    }
}

impl Symbols {
    pub(crate) fn new(program: &Program) -> Symbols {
        let uses = program.details.references.iter();
        let mut all: Vec<Occurrence> = uses
            .map(|each| Occurrence { span: each.span, symbol: Symbol::Value(each.definition) })
            .chain(value_declarations(program))
            .chain(label_occurrences(program))
            .collect();
        all.sort_by_key(|each| each.span.start);
        all.dedup_by_key(|each| each.span.start);
        Symbols(all)
    }

    pub(crate) fn all(&self) -> &[Occurrence] {
        &self.0
    }

    /// Those that end at the offset or later.
    pub(crate) fn from(&self, offset: u32) -> &[Occurrence] {
        &self.0[self.0.partition_point(|each| each.span.end < offset)..]
    }

    /// The name that a cursor is in or touches.
    pub(crate) fn at(&self, offset: u32) -> Option<Occurrence> {
        self.from(offset).first().copied().filter(|each| each.span.start <= offset)
    }

    pub(crate) fn of(&self, symbol: Symbol) -> impl Iterator<Item = Span> {
        self.0.iter().filter(move |each| each.symbol == symbol).map(|each| each.span)
    }
}

/// Each symbol that is declared, at its declaration.
pub(crate) fn declarations(program: &Program) -> impl Iterator<Item = Occurrence> {
    let declares = |each: &Occurrence| each.symbol.declaration(program) == Some(each.span);
    value_declarations(program).chain(label_occurrences(program).filter(declares))
}

fn value_declarations(program: &Program) -> impl Iterator<Item = Occurrence> {
    let variables = program.tree.variables.keys().map(Definition::Variable);
    let routines = program.tree.routines.keys().map(Definition::Routine);
    let constants = (0..program.details.constants.len()).map(Definition::Constant);
    (variables.chain(routines).chain(constants).map(Symbol::Value))
        .filter_map(|symbol| Some(Occurrence { span: symbol.declaration(program)?, symbol }))
}

fn label_occurrences(program: &Program) -> impl Iterator<Item = Occurrence> {
    let names = program.details.label_names.iter().enumerate();
    let mut firsts: HashMap<&str, usize> = HashMap::new();
    for (index, each) in names.clone().filter(|(_, each)| each.declares.is_some()) {
        firsts.entry(&each.name).or_insert(index);
    }
    names.map(move |(index, each)| {
        let first: usize = *firsts.entry(&each.name).or_insert(index);
        Occurrence { span: each.span, symbol: Symbol::Label(first) }
    })
}
