//! Attempts at a malleable leak: one input steers whether another is released, by every route that
//! the language offers and with labels drawn at random. The rules must refuse each that succeeds.

use super::Generator;
use crate::model::lattice::Label;
use crate::model::syntax::{Command, Expr, Form, Home, Kind, Routine};

/// Writes a command in the scope where it will stand.
type Later<'a> = &'a dyn Fn(&mut Generator) -> Command;
/// The same, given an expression of that scope.
type Use<'a> = &'a dyn Fn(&mut Generator, Expr) -> Command;

pub(super) fn skip() -> Command {
    Form::Skip.into()
}

pub(super) fn branch(guard: Expr, then: Command, otherwise: Command) -> Command {
    Form::If { guard, then: Box::new(then), otherwise: Box::new(otherwise) }.into()
}

pub(super) fn repeat(guard: Expr, body: Command) -> Command {
    Form::While { guard, body: Box::new(body) }.into()
}

pub(super) fn assign(target: usize, index: Option<Expr>, value: Expr) -> Command {
    Form::Assign { target, index, value }.into()
}

pub(super) const ONE: Expr = Expr::Number(1);

impl Generator {
    pub(super) fn attack(&mut self) {
        let mut labels = [self.palette[1], self.palette[2], self.any_label()];
        let shuffled = if self.one_in(4) { 3 } else { 2 };
        self.rng.shuffle(&mut labels[..shuffled]);
        let [steering, released, other] =
            labels.map(|label| Expr::Variable(self.add(Some(label), false, true)));
        let release = |g: &mut Generator| g.moved(&|g| g.release(released.clone()));
        let attack = self.moved(&|g| match g.rng.usize(..10) {
            0 => {
                let operator = ["==", "&&", "||"][g.rng.usize(..3)];
                g.release(Expr::binary(steering.clone(), operator, released.clone()))
            }
            1 => g.steer(other.clone(), &|g| g.steer(steering.clone(), &release)),
            2 => g.steer(steering.clone(), &|g| g.steer(other.clone(), &release)),
            3 => branch(other.clone(), g.release(steering.clone()), release(g)),
            _ => g.steer(steering.clone(), &release),
        });
        self.program.main =
            if self.one_in(3) { Command::list(vec![attack, self.write(ONE)]) } else { attack };
    }

    /// Makes something of `value` observable.
    fn release(&mut self, value: Expr) -> Command {
        match self.rng.usize(..5) {
            0 | 1 => self.hang_on(value),
            2 => self.steer(value, &|g| g.write(ONE)),
            _ => self.carry(value, &Generator::write),
        }
    }

    /// Lets `value` decide whether `body` runs, or how often.
    fn steer(&mut self, value: Expr, body: Later) -> Command {
        self.carry(value, &|g, value| match g.rng.usize(..9) {
            0 | 1 => branch(value, body(g), skip()),
            2 => repeat(value, body(g)),
            3 => repeat(ONE, Command::list(vec![body(g), g.hang_on(value)])),
            4 if g.shape.whole => {
                let argument = g.through_function(value, true);
                g.pass(Some(argument), &|g, _| body(g))
            }
            _ => Command::list(vec![g.hang_on(value), body(g)]),
        })
    }

    fn hang_on(&mut self, value: Expr) -> Command {
        let hang = self.carry(value, &|g, value| match g
            .rng
            .usize(..if g.shape.whole { 10 } else { 4 })
        {
            0..3 => repeat(value, skip()),
            3 | 4 => branch(value, g.moved(&|_| repeat(ONE, skip())), skip()),
            5 => {
                let for_ever = g.through_function(ONE, true);
                assign(g.temporary(false), None, Expr::binary(value, "&&", for_ever))
            }
            6 => assign(g.temporary(false), None, g.through_function(value, true)),
            7 => branch(g.through_function(value, true), skip(), skip()),
            8 => assign(g.temporary(true), Some(g.through_function(value, true)), ONE),
            _ => {
                let argument = g.through_function(value, true);
                g.pass(Some(argument), &|_, _| skip())
            }
        });
        self.marked(hang)
    }

    /// Takes `value` some way round before it is used.
    fn carry(&mut self, value: Expr, then: Use) -> Command {
        let (first, carried) = match self.rng.usize(..24) {
            0 => return self.carry(Expr::Not(Box::new(value)), then),
            1 => (self.write(value), Expr::Variable(self.last_output())),
            _ if !self.shape.whole => return then(self, value),
            2 | 3 => return self.pass(Some(value), &|g, parameter| g.carry(parameter, then)),
            4 => {
                let hangs = self.rng.bool();
                let call = self.through_function(value, hangs);
                return self.carry(call, then);
            }
            5..8 => {
                let t = self.temporary(false);
                let copy = match self.rng.usize(..3) {
                    0 => assign(t, None, value),
                    1 => branch(value, self.marked(assign(t, None, ONE)), skip()),
                    _ => repeat(Expr::binary(Expr::Variable(t), "<", value), assign(t, None, ONE)),
                };
                (copy, Expr::Variable(t))
            }
            8 => {
                let (array, zero) = (self.temporary(true), Expr::Number(0));
                let (written, read) = if self.rng.bool() { (value, zero) } else { (zero, value) };
                (assign(array, Some(written), ONE), Expr::Cell(array, Box::new(read)))
            }
            _ => return then(self, value),
        };
        Command::list(vec![first, self.carry(carried, then)])
    }

    /// Puts `value` into a new variable that has events.
    pub(super) fn write(&mut self, value: Expr) -> Command {
        let label = if self.one_in(4) { self.lattice.bottom() } else { self.any_label() };
        let target = self.add(Some(label), false, true);
        self.program.variables[target].initial = Some(0);
        match self.rng.usize(..if self.shape.whole { 3 } else { 1 }) {
            0 => assign(target, None, value),
            1 => Form::Downgrade { kind: Kind::Declassify, target, value }.into(),
            _ => Form::Downgrade { kind: Kind::Endorse, target, value }.into(),
        }
    }

    fn last_output(&self) -> usize {
        self.program.variables.len() - 1
    }

    /// A temporary, or inside a procedure a local, which may state its label.
    pub(super) fn temporary(&mut self, array: bool) -> usize {
        let label = (!self.frames.is_empty() && self.one_in(4)).then(|| self.any_label());
        let variable = self.add(label, array, self.frames.is_empty());
        if let Some(locals) = self.frames.last_mut() {
            locals.push(variable);
        }
        variable
    }

    /// Now and then, `command` under a `pdown` or an `at`.
    fn marked(&mut self, command: Command) -> Command {
        let body = Box::new(command);
        let (choice, label): (usize, Label) = (self.rng.usize(..14), self.any_label());
        match choice {
            0..3 if self.shape.written_pdowns => {
                Form::Pdown { to: (choice > 0).then_some(label), from: None, inferred: false, body }
                    .into()
            }
            3 if self.shape.whole => Form::At { label, body }.into(),
            _ => *body,
        }
    }

    /// Now and then, `body` in a procedure of its own.
    fn moved(&mut self, body: Later) -> Command {
        let command = if self.shape.whole && self.one_in(4) {
            self.pass(None, &|g, _| body(g))
        } else {
            body(self)
        };
        self.marked(command)
    }

    /// A call of a new procedure, whose body is given the parameter.
    pub(super) fn pass(&mut self, argument: Option<Expr>, body: Use) -> Command {
        let label = if self.one_in(3) { self.lattice.top() } else { self.any_label() };
        let parameter = argument.as_ref().map(|_| self.add(Some(label), false, false));
        self.frames.push(vec![]);
        let mut body = body(self, parameter.map_or(ONE, Expr::Variable));
        let (locals, home) = (self.frames.pop().unwrap(), self.home());
        if let Home::Plugin(label) = home {
            body = Form::At { label, body: Box::new(body) }.into();
        }
        self.program.routines.push(Routine {
            parameters: Vec::from_iter(parameter),
            locals,
            body,
            result: None,
            home,
        });
        Form::Call {
            procedure: self.program.routines.len() - 1,
            arguments: Vec::from_iter(argument),
        }
        .into()
    }

    /// A call of a new function that returns its argument, or that hangs unless it is 0.
    pub(super) fn through_function(&mut self, argument: Expr, hangs: bool) -> Expr {
        let parameter = self.add(None, false, false);
        let own = Expr::Variable(parameter);
        let (body, result) = match self.rng.usize(..8) {
            0 => (skip(), self.through_function(own, hangs)),
            1 => (branch(self.through_function(own.clone(), hangs), skip(), skip()), own),
            _ if hangs => (repeat(own.clone(), skip()), own),
            _ => (skip(), own),
        };
        let home = self.home();
        self.program.routines.push(Routine {
            parameters: vec![parameter],
            locals: vec![],
            body,
            result: Some(result),
            home,
        });
        Expr::Call(self.program.routines.len() - 1, vec![argument])
    }

    fn home(&mut self) -> Home {
        if self.one_in(8) { Home::Plugin(self.any_label()) } else { Home::Main }
    }
}
