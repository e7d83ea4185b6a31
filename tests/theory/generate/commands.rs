//! Random commands that are meant to be typable at a given pc.

use super::Generator;
use crate::model::lattice::Label;
use crate::model::syntax::{Command, Expr, Form, Kind};

impl Generator {
    /// A list of at least one statement, and at most `most`, while the budget lasts.
    pub(super) fn commands(&mut self, pc: Label, most: usize) -> Command {
        let mut list = vec![self.statement(pc)];
        while self.budget > 0 && list.len() < most {
            list.push(self.statement(pc));
        }
        Command::list(list)
    }

    fn body(&mut self, pc: Label) -> Box<Command> {
        let most = self.rng.usize(1..=3);
        Box::new(if self.one_in(4) { self.statement(pc) } else { self.commands(pc, most).block() })
    }

    fn statement(&mut self, pc: Label) -> Command {
        self.budget = self.budget.saturating_sub(1);
        let labelled = !self.in_function;
        let whole = self.shape.whole && labelled;
        for _ in 0..10 {
            let nests = self.budget > 0;
            let form = match self.rng.usize(..32) {
                0..8 => self.assignment(pc),
                8..10 if self.shape.edge_values => self.assignment(pc),
                8..13 => self.hang(pc),
                13..15 if nests => self.countdown(pc),
                15..17 if nests => self.loop_ceiling(pc).map(|ceiling| Form::While {
                    guard: self.guard(ceiling),
                    body: self.body(self.lattice.join(pc, ceiling)),
                }),
                17..21 if nests => Some(self.conditional(pc)),
                21 if nests => Some(Form::Block(Box::new(self.commands(pc, 3)))),
                22..24 if labelled && self.shape.written_pdowns => self.pdown(pc),
                24 if nests && whole => {
                    let label = self.any_label();
                    Some(Form::At { label, body: self.body(self.lattice.join(pc, label)) })
                }
                25..28 if whole => self.downgrade(pc),
                28..32 if whole => self.call(pc),
                _ => None,
            };
            if let Some(form) = form {
                return form.into();
            }
        }
        Form::Skip.into()
    }

    fn depth(&mut self) -> usize {
        if self.shape.edge_values { self.rng.usize(1..=3) } else { self.rng.usize(..=2) }
    }

    fn assignment(&mut self, pc: Label) -> Option<Form> {
        let target = self.choose(self.scope.clone(), |generator, target| {
            generator.lattice.flows(pc, generator.intended[target])
        })?;
        let ceiling = self.intended[target];
        let depth = self.depth();
        let index = self.program.variables[target].cells.map(|_| self.index(ceiling, depth));
        Some(Form::Assign { target, index, value: self.expr(ceiling, depth) })
    }

    fn conditional(&mut self, pc: Label) -> Form {
        let ceiling = if self.in_function || self.one_in(2) { pc } else { self.any_label() };
        let pc = self.lattice.join(pc, ceiling);
        let (guard, then) = (self.guard(ceiling), self.body(pc));
        let otherwise = if self.one_in(3) { Box::new(Form::Skip.into()) } else { self.body(pc) };
        Form::If { guard, then, otherwise }
    }

    /// A label for a loop's guard or a downgrade's source.
    fn loop_ceiling(&mut self, pc: Label) -> Option<Label> {
        if self.in_function {
            return Some(pc);
        }
        self.label_that(|lattice, label| !lattice.compromised(lattice.join(pc, label)))
    }

    /// A loop that does nothing, for ever or not at all.
    fn hang(&mut self, pc: Label) -> Option<Form> {
        let ceiling = self.loop_ceiling(pc)?;
        let skip = Command::from(Form::Skip);
        Some(Form::While {
            guard: self.guard(ceiling),
            body: Box::new(if self.rng.bool() { skip } else { skip.block() }),
        })
    }

    /// A loop that usually ends after a few rounds.
    fn countdown(&mut self, pc: Label) -> Option<Form> {
        let scalars = self
            .scope
            .iter()
            .copied()
            .filter(|&variable| self.program.variables[variable].cells.is_none());
        let target = self.choose(scalars.collect(), |generator, counter| {
            let label = generator.intended[counter];
            generator.lattice.flows(pc, label) && !generator.lattice.compromised(label)
        })?;
        let counter = || Expr::Variable(target);
        let value = match self.shape.edge_values {
            true => {
                Expr::binary(counter(), "/", Expr::Number([3, 256, 1 << 20][self.rng.usize(..3)]))
            }
            false => Expr::binary(counter(), "-", Expr::Number(1)),
        };
        let step = Form::Assign { target, index: None, value }.into();
        let work = *self.body(self.lattice.join(pc, self.intended[target]));
        let body = Command::list(if self.rng.bool() { vec![step, work] } else { vec![work, step] })
            .block();
        Some(Form::While {
            guard: Expr::binary(counter(), ">", Expr::Number(0)),
            body: Box::new(body),
        })
    }

    fn pdown(&mut self, pc: Label) -> Option<Form> {
        let label = self
            .label_that(|lattice, label| lattice.flows(pc, label) && !lattice.compromised(label))?;
        let to = self.rng.bool().then_some(label);
        let body = if self.budget == 0 || self.one_in(3) {
            Box::new(self.hang(pc)?.into())
        } else {
            self.body(pc)
        };
        Some(Form::Pdown { to, from: None, inferred: false, body })
    }

    fn downgrade(&mut self, pc: Label) -> Option<Form> {
        let kind = if self.rng.bool() { Kind::Declassify } else { Kind::Endorse };
        let from = self.loop_ceiling(pc)?;
        let variables = &self.program.variables;
        let memory = self
            .scope
            .iter()
            .copied()
            .filter(|&x| variables[x].top_level && variables[x].label.is_some());
        let targets = memory.filter(|&x| variables[x].cells.is_none()).collect();
        let idle_is_fine = self.one_in(5);
        let target = self.choose(targets, |generator, target| {
            let (lattice, to) = (&generator.lattice, generator.intended[target]);
            let other_half_flows = match kind {
                Kind::Declassify => lattice.integrity_flows(from, to),
                _ => lattice.confidentiality_flows(from, to),
            };
            lattice.flows(pc, to) && other_half_flows && (idle_is_fine || !lattice.flows(from, to))
        })?;
        let depth = self.depth();
        Some(Form::Downgrade { kind, target, value: self.expr(from, depth) })
    }

    fn call(&mut self, pc: Label) -> Option<Form> {
        let procedures =
            (0..self.program.routines.len()).filter(|&p| self.program.routines[p].result.is_none());
        let procedure = self.choose(procedures.collect(), |generator, p| {
            generator.lattice.flows(pc, generator.intended_pcs[p])
        })?;
        let mut arguments = Vec::new();
        for parameter in self.program.routines[procedure].parameters.clone() {
            let (ceiling, depth) = (self.intended[parameter], self.depth());
            let call = if self.one_in(4) { self.function_call(ceiling, 0) } else { None };
            arguments.push(call.unwrap_or_else(|| self.expr(ceiling, depth)));
        }
        Some(Form::Call { procedure, arguments })
    }
}
