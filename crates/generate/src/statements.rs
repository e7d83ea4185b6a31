//! Random statements that are secure under a given `pc`.
//!
//! Inference fails only on an assignment that its `pc` and value do not flow to, or on a loop under a compromised
//! `pc`. So targets are drawn from above `pc`, sources from below the target, and no loop is made where `pc` is tainted.

use crate::forms::{self, Form};
use crate::level::{Chain, Level};
use crate::memory::{self, Scope};
use crate::options::{Options, Shape};
use crate::printer::{Expression, Operand, Printer};
use crate::random::Random;
use crate::routines::Section;

/// A loop is at least the winding of its counter, the `while`, and the count down.
pub(crate) const LEAST_LOOP: u64 = 3;
const MOST_IN_COMPOUND: u64 = 24;

pub(crate) struct Generator {
    pub(crate) random: Random,
    pub(crate) printer: Printer,
    pub(crate) scope: Scope,
    pub(crate) section: Section,
    /// A function's body has no labels: all its variables count as public.
    pub(crate) is_in_function: bool,
    /// How many more blocks may open. This also bounds the recursion here.
    nesting_left: u32,
}

impl Generator {
    /// Starts a program with its declarations.
    pub(crate) fn new(options: &Options) -> Generator {
        let mut printer: Printer = Printer::new(options);
        let scope: Scope = Scope::declare(options.shape, &mut printer);
        Generator {
            random: Random::new(options.seed),
            printer,
            scope,
            section: Section::default(),
            is_in_function: false,
            nesting_left: if options.shape == Shape::Flat { 1 } else { 5 },
        }
    }

    /// Exactly `count` statements, nested ones included.
    pub(crate) fn statements(&mut self, pc: Level, count: u64) {
        let mut left: u64 = count;
        while left > 0 {
            self.printer.comment_now_and_then();
            let size: u64 = self.random.between(2, MOST_IN_COMPOUND).min(left);
            if size >= 2 && self.nesting_left > 0 && self.random.one_in(4) {
                self.compound(pc, size);
                left -= size;
            } else {
                self.simple(pc);
                left -= 1;
            }
        }
    }

    fn compound(&mut self, pc: Level, size: u64) {
        let may_use_labels: bool = pc == Level::Public && !self.is_in_function;
        let counter: Option<Level> = if self.is_in_function {
            Some(Level::Public)
        } else {
            pc.counter_above(&mut self.random)
        };
        match (self.random.below(32), counter) {
            (0..14, Some(level)) if size >= LEAST_LOOP => self.counted_loop(level, size),
            (14 | 15, _) if may_use_labels => {
                let level: Level = Level::in_chain(Chain::Untrusted, &mut self.random);
                self.printer.line(&forms::AT, &[memory::label_name(level)]);
                self.body(level, size - 1, &forms::END);
            }
            (16, _) if may_use_labels => {
                let form: &Form = self.random.pick(&[forms::PDOWN, forms::PDOWN_TO]);
                self.printer.line(form, &[memory::label_name(pc)]);
                self.body(pc, size - 1, &forms::END);
            }
            _ => self.branch(pc, size),
        }
    }

    fn branch(&mut self, pc: Level, size: u64) {
        let level: Level = self.level_above(pc);
        let guard: Expression = self.guard(level);
        self.printer.line_with(&forms::IF, &[], &guard);
        let mut left: u64 = size - 1;
        if left >= 2 && self.random.one_in(2) {
            let then_size: u64 = self.random.between(1, left - 1);
            self.body(level, then_size, &forms::ELSE);
            left -= then_size;
        }
        self.body(level, left, &forms::END);
    }

    /// A loop of at most three rounds. An inner loop may share the counter: it leaves 0 there, which ends both.
    pub(crate) fn counted_loop(&mut self, level: Level, size: u64) {
        let counter: Operand =
            self.scope.counters[level.index()].expect("loops are made at levels with a counter");
        let source: Operand = self.variable_below(level);
        self.printer
            .line(&forms::WIND, &[counter, source, Operand::Number(self.random.between(1, 99))]);
        self.printer.line(&forms::WHILE, &[counter]);
        self.nested(&forms::END, |generator| {
            generator.printer.line(&forms::COUNT_DOWN, &[counter]);
            generator.statements(level, size - LEAST_LOOP);
        });
    }

    fn body(&mut self, pc: Level, count: u64, closing: &Form) {
        self.nested(closing, |generator| generator.statements(pc, count));
    }

    pub(crate) fn nested(&mut self, closing: &Form, inside: impl FnOnce(&mut Generator)) {
        self.printer.indent();
        self.nesting_left -= 1;
        inside(self);
        self.nesting_left += 1;
        self.printer.close(closing);
    }

    fn simple(&mut self, pc: Level) {
        let target: Level = self.level_above(pc);
        let is_in_section: bool = self.section.constant.is_some() && !self.is_in_function;
        match (self.random.below(64), self.scope.arrays[target.index()]) {
            (0, _) => self.printer.line(&forms::SKIP, &[]),
            (1..3, _) if is_in_section && pc == Level::Public => {
                self.downgrade(&forms::DECLASSIFY, Chain::Secret)
            }
            (3..5, _) if is_in_section && pc == Level::Public => {
                self.downgrade(&forms::ENDORSE, Chain::Untrusted)
            }
            (5..11, _) if is_in_section => self.call(pc),
            (11..23, Some(array)) => {
                let (index, value): (Operand, Expression) =
                    (self.variable_below(target), self.value(target));
                self.printer.line_with(&forms::ASSIGN_CELL, &[array, index], &value);
            }
            _ => self.assign(target),
        }
    }

    pub(crate) fn assign(&mut self, target: Level) {
        let (variable, value): (Operand, Expression) =
            (self.variable_at(target), self.value(target));
        self.printer.line_with(&forms::ASSIGN, &[variable], &value);
    }

    fn downgrade(&mut self, form: &Form, from: Chain) {
        // The first variable of a level is memory, as the target of a downgrade has to be.
        let target: Operand = self.scope.variables[Level::Public.index()][0];
        let source: Level = Level::in_chain(from, &mut self.random);
        let mut value: Expression = self.plain_value(source);
        value.operands[0] = self.variable_at(source);
        self.printer.line_with(form, &[target], &value);
    }

    fn call(&mut self, pc: Level) {
        match *self.random.pick(&self.section.procedures) {
            Some((name, level)) if pc.flows_to(level) => {
                let argument: Expression = self.plain_value(level);
                self.printer.line_with(&forms::CALL, &[name], &argument);
            }
            _ => self.assign(pc),
        }
    }

    fn level_above(&mut self, pc: Level) -> Level {
        if self.is_in_function { pc } else { pc.above(&mut self.random) }
    }
}
