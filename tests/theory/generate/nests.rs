//! Small nests of every compound statement around little but hangs, so that each `pc`, `nt` and bound matters.

use super::Generator;
use super::attacks::{ONE, assign, branch, repeat, skip};
use crate::model::syntax::{Command, Expr, Form};

const INPUTS: usize = 4;

impl Generator {
    pub(super) fn nests(&mut self) {
        let labels: [_; INPUTS] =
            [self.palette[1], self.palette[2], self.any_label(), self.any_label()];
        for label in labels {
            self.add(Some(label), false, true);
        }
        let size = self.rng.usize(2..=self.shape.statements);
        self.program.main = self.nest(size);
    }

    fn condition(&mut self, odds_of_input: usize) -> Expr {
        let plain =
            if self.one_in(odds_of_input) { Expr::Variable(self.rng.usize(..INPUTS)) } else { ONE };
        if self.one_in(12) { self.through_function(plain, true) } else { plain }
    }

    fn nest(&mut self, size: usize) -> Command {
        if size <= 1 {
            return self.leaf();
        }
        let first = self.rng.usize(1..size);
        let inner = |g: &mut Generator| Box::new(g.nest(size - 1));
        match self.rng.usize(..16) {
            0..4 => Command::list(vec![self.nest(first), self.nest(size - first)]),
            4..6 => branch(self.condition(3), self.nest(first), self.nest(size - first)),
            6..8 => branch(self.condition(1), *inner(self), skip()),
            8..11 => repeat(self.condition(4), *inner(self)),
            11 => Form::At { label: self.any_label(), body: inner(self) }.into(),
            12 | 13 => {
                let to = self.rng.bool().then(|| self.any_label());
                Form::Pdown { to, from: None, inferred: false, body: inner(self) }.into()
            }
            _ => {
                let argument = self.one_in(4).then(|| self.condition(2));
                self.pass(argument, &|g, _| *inner(g))
            }
        }
    }

    fn leaf(&mut self) -> Command {
        match self.rng.usize(..12) {
            0..3 => {
                let value = self.condition(4);
                self.write(value)
            }
            3 => assign(self.temporary(false), None, self.condition(2)),
            4 => self.pass(None, &|g, _| g.leaf()),
            5 => {
                Form::Pdown { to: None, from: None, inferred: false, body: Box::new(skip()) }.into()
            }
            6 | 7 => repeat(ONE, skip()),
            _ => repeat(self.condition(1), skip()),
        }
    }
}
