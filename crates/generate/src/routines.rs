//! The shape `procedures`: sections that each declare a constant, four routines and two temporaries, then use them.

use std::mem;

use crate::forms;
use crate::level::{Chain, Level};
use crate::memory::{self, Scope};
use crate::printer::{Expression, Operand};
use crate::statements::{Generator, LEAST_LOOP};

pub(crate) const STATEMENTS_IN_SECTION: u64 = 400;

/// A routine gets a tenth of its section, and needs room for a loop.
const LEAST_SECTION: u64 = 10 * LEAST_LOOP;

/// What the current section has declared so far.
#[derive(Default)]
pub(crate) struct Section {
    pub(crate) constant: Option<Operand>,
    pub(crate) function: Option<Operand>,
    pub(crate) looping_function: Option<Operand>,
    /// Each with the level that its argument and its caller's `pc` must flow to.
    pub(crate) procedures: [Option<(Operand, Level)>; 2],
}

impl Generator {
    pub(crate) fn section(&mut self, number: u64, count: u64) {
        if count < LEAST_SECTION {
            return self.statements(Level::Public, count);
        }
        let name = |stem: &'static str| Operand::Numbered(stem, number);
        let share: u64 = count / 10;
        self.printer.line(&forms::SCOPE, &[]);
        self.printer.line(
            &forms::CONSTANT,
            &[name("LIMIT"), Operand::Number(self.random.between(500, 999))],
        );
        self.section.constant = Some(name("LIMIT"));

        self.function(name("blend"), |generator| {
            (0..LEAST_LOOP).for_each(|_| generator.assign(Level::Public))
        });
        self.section.function = Some(name("blend"));
        self.function(name("fold"), |generator| generator.counted_loop(Level::Public, share));
        self.section.looping_function = Some(name("fold"));

        // All in this body stays within one chain, so it gets no `pdown` that would keep out callers at its level.
        let chain: Chain = *self.random.pick(&[Chain::Secret, Chain::Untrusted]);
        let level: Level = Level::in_chain(chain, &mut self.random);
        self.procedure(name("update"), level, share);
        self.section.procedures[0] = Some((name("update"), level));
        self.procedure(name("step"), Level::Public, share);
        self.section.procedures[1] = Some((name("step"), Level::Public));

        let temporaries: [(Operand, Level); 2] =
            [(name("tmp"), Level::Public), (name("held"), level)];
        for (temporary, level) in temporaries {
            self.printer.line(&forms::LOCAL, &[temporary, Operand::Number(0)]);
            self.scope.variables[level.index()].push(temporary);
        }
        self.statements(Level::Public, count - 3 * share - LEAST_LOOP);
        for (_, level) in temporaries {
            self.scope.variables[level.index()].pop();
        }
        self.section = Section::default();
        self.printer.line(&forms::END_SCOPE, &[]);
    }

    fn function(&mut self, name: Operand, body: impl FnOnce(&mut Generator)) {
        let [first, second, total, counter]: [Operand; 4] =
            ["first", "second", "total", "rounds"].map(Operand::Word);
        let mut inner: Scope = Scope::empty();
        inner.variables[Level::Public.index()] = vec![first, second, total];
        inner.counters[Level::Public.index()] = Some(counter);
        let outer: Scope = mem::replace(&mut self.scope, inner);
        self.is_in_function = true;
        self.printer.line(&forms::FUNCTION, &[name, first, second]);
        self.nested(&forms::END, |generator| {
            generator
                .printer
                .line(&forms::LOCAL, &[total, Operand::Number(generator.random.below(1000))]);
            generator.printer.line(&forms::LOCAL, &[counter, Operand::Number(0)]);
            body(generator);
            let result: Expression = generator.plain_value(Level::Public);
            generator.printer.line_with(&forms::RETURN, &[], &result);
        });
        self.is_in_function = false;
        self.scope = outer;
    }

    fn procedure(&mut self, name: Operand, level: Level, count: u64) {
        let [parameter, local, window]: [Operand; 3] =
            ["amount", "spare", "window"].map(Operand::Word);
        let index: usize = level.index();
        let outer_variables: usize = self.scope.variables[index].len();
        let outer_array: Option<Operand> = self.scope.arrays[index].replace(window);
        self.scope.variables[index].extend([parameter, local]);
        self.printer.line(&forms::PROCEDURE, &[name, parameter, memory::label_name(level)]);
        self.nested(&forms::END, |generator| {
            generator
                .printer
                .line(&forms::LOCAL, &[local, Operand::Number(generator.random.below(1000))]);
            generator.printer.line(
                &forms::LOCAL_ARRAY,
                &[window, Operand::Number(generator.random.below(1000))],
            );
            generator.statements(level, count);
        });
        self.scope.variables[index].truncate(outer_variables);
        self.scope.arrays[index] = outer_array;
    }
}
