//! Γ: the label of each variable and expression, and the rule for variables that have no events.

use super::lattice::{Label, Lattice};
use super::syntax::{Command, Expr, Form, Home, Kind, Program};

pub(crate) struct Gamma<'p> {
    pub program: &'p Program,
    pub lattice: &'p Lattice,
    labels: Vec<Label>,
}

impl<'p> Gamma<'p> {
    /// Raises temporaries and locals until nothing changes. `None` if that would raise a stated label.
    pub(crate) fn solve(program: &'p Program, pc: Label) -> Option<Gamma<'p>> {
        let lattice = &*program.lattice;
        let stated =
            program.variables.iter().map(|variable| variable.label.unwrap_or(lattice.bottom()));
        let mut gamma = Gamma { program, lattice, labels: stated.collect() };
        loop {
            let before = gamma.labels.clone();
            for routine in &program.routines {
                gamma.raise(lattice.bottom(), &routine.body);
            }
            gamma.raise(pc, &program.main);
            if gamma.labels == before {
                break;
            }
        }
        let mut pairs = program.variables.iter().zip(&gamma.labels);
        pairs
            .all(|(variable, &found)| variable.label.is_none_or(|stated| stated == found))
            .then_some(gamma)
    }

    fn raise(&mut self, guards: Label, command: &Command) {
        let guards = self.lattice.join(guards, self.own_label(command));
        match &command.form {
            Form::Assign { target, .. }
                if self.program.variables[*target].event_label().is_none() =>
            {
                self.labels[*target] = self.lattice.join(self.labels[*target], guards);
            }
            Form::At { label, body } => self.raise(self.lattice.join(guards, *label), body),
            _ => command.children().into_iter().for_each(|child| self.raise(guards, child)),
        }
    }

    /// The paper's get-label.
    pub(crate) fn label(&self, expr: &Expr) -> Label {
        let own = match expr {
            Expr::Variable(variable) | Expr::Cell(variable, _) => self.labels[*variable],
            _ => self.lattice.bottom(),
        };
        let origins = self.functions_run_by(expr).into_iter().filter_map(|f| {
            match self.program.routines[f].home {
                Home::Plugin(label) => Some(label),
                _ => None,
            }
        });
        let operands = expr.operands().into_iter().map(|operand| self.label(operand));
        origins.chain(operands).fold(own, |a, b| self.lattice.join(a, b))
    }

    fn joined<'e>(&self, exprs: impl IntoIterator<Item = &'e Expr>) -> Label {
        exprs
            .into_iter()
            .fold(self.lattice.bottom(), |label, expr| self.lattice.join(label, self.label(expr)))
    }

    /// ℓ: the label of a statement's own expressions together.
    pub(crate) fn own_label(&self, command: &Command) -> Label {
        self.joined(command.expressions())
    }

    fn functions_run_by(&self, expr: &Expr) -> Vec<usize> {
        let mut inner = expr.operands();
        let mut functions = Vec::new();
        if let Expr::Call(function, _) = expr {
            let routine = &self.program.routines[*function];
            functions.push(*function);
            inner.extend(
                routine
                    .body
                    .descendants()
                    .into_iter()
                    .flat_map(Command::expressions)
                    .chain(&routine.result),
            );
        }
        functions.extend(inner.into_iter().flat_map(|expr| self.functions_run_by(expr)));
        functions
    }

    fn may_hang(&self, expr: &Expr) -> bool {
        let bodies = self
            .functions_run_by(expr)
            .into_iter()
            .map(|function| &self.program.routines[function].body);
        bodies
            .flat_map(Command::descendants)
            .any(|command| matches!(command.form, Form::While { .. }))
    }

    /// Whether a statement's own expressions call a function that has a loop.
    pub(crate) fn calls_a_loop(&self, command: &Command) -> bool {
        command.expressions().into_iter().any(|expr| self.may_hang(expr))
    }

    /// The pc of a procedure's body, which runs only if the arguments return. `None` if an argument may not flow.
    pub(crate) fn pc_of_body(
        &self,
        pc: Label,
        procedure: usize,
        arguments: &[Expr],
    ) -> Option<Label> {
        let mut pairs = arguments.iter().zip(&self.program.routines[procedure].parameters);
        let flow = pairs.all(|(argument, &parameter)| {
            self.lattice.flows(self.label(argument), self.labels[parameter])
        });
        flow.then(|| {
            self.lattice
                .join(pc, self.joined(arguments.iter().filter(|argument| self.may_hang(argument))))
        })
    }

    /// The premises of an assignment or a data downgrade at this pc.
    pub(crate) fn may_write(&self, pc: Label, command: &Command) -> bool {
        let (lattice, label) = (self.lattice, self.own_label(command));
        match command.form {
            Form::Assign { target, .. } => self.program.variables[target]
                .event_label()
                .is_none_or(|to| lattice.flows(lattice.join(pc, label), to)),
            Form::Downgrade { kind, target, .. } => {
                let to = self.labels[target];
                let other_half_flows = match kind {
                    Kind::Declassify => lattice.integrity_flows(label, to),
                    _ => lattice.confidentiality_flows(label, to),
                };
                lattice.flows(pc, to)
                    && !lattice.compromised(lattice.join(pc, label))
                    && other_half_flows
            }
            _ => unreachable!("not a write"),
        }
    }
}
