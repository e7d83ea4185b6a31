//! Tiny programs written with no regard for the rules, so that the rules alone sort the secure from the rest.

use super::Generator;
use crate::model::lattice::Label;
use crate::model::syntax::{Command, Expr, Form, Home, Kind, Routine, Variable};

impl Generator {
    pub(super) fn reckless_program(&mut self) {
        let [bottom, a, b, both] = self.palette[..4] else { unreachable!() };
        let extra = self.any_label();
        for label in [bottom, a, b, if self.one_in(3) { both } else { extra }] {
            let array = self.shape.whole && self.one_in(12);
            self.add(Some(label), array, true);
        }
        // An output at ⊥ shows as much as an input there would, and saves runs.
        self.program.variables[0].initial = Some(0);
        let memory = self.scope.clone();
        if self.shape.whole {
            for in_function in [true, true, false, false] {
                if self.one_in(2) {
                    self.in_function = in_function;
                    self.scope = if in_function { vec![] } else { memory.clone() };
                    self.small_routine();
                }
            }
            (self.scope, self.in_function) = (memory, false);
            if self.one_in(3) {
                let array = self.one_in(5);
                self.add(None, array, true);
            }
        }
        let size = self.rng.usize(1..=self.shape.statements);
        self.program.main = self.reckless(size);
    }

    pub(super) fn add(&mut self, label: Option<Label>, array: bool, top_level: bool) -> usize {
        let number = self.program.variables.len();
        let name = format!("{}{number}", if top_level { "x" } else { "l" });
        self.program.variables.push(Variable {
            name,
            label,
            cells: array.then_some(1),
            initial: None,
            top_level,
        });
        self.scope.push(number);
        number
    }

    fn small_routine(&mut self) {
        let home = if self.one_in(5) { Home::Plugin(self.any_label()) } else { Home::Main };
        let (mut parameters, mut locals) = (vec![], vec![]);
        for _ in 0..[0, 1, 1, 2][self.rng.usize(..4)].max(usize::from(self.in_function)) {
            let label = (!self.in_function).then(|| self.any_label());
            parameters.push(self.add(label, false, false));
        }
        if self.one_in(4) {
            let label = (!self.in_function && self.one_in(3)).then(|| self.any_label());
            locals.push(self.add(label, false, false));
        }
        let size = [1, 1, 1, 2, 2, 3][self.rng.usize(..6)];
        let mut body = self.reckless(size);
        let result = self.in_function.then(|| self.operand());
        if let (Home::Plugin(label), None) = (home, &result) {
            body = Form::At { label, body: Box::new(body) }.into();
        }
        self.program.routines.push(Routine { parameters, locals, body, result, home });
    }

    fn routine_of_kind(&mut self, function: bool) -> Option<(usize, Vec<Expr>)> {
        let routines = &self.program.routines;
        let fitting: Vec<usize> =
            (0..routines.len()).filter(|&r| routines[r].result.is_some() == function).collect();
        let routine = self.rng.choice(fitting)?;
        let count = routines[routine].parameters.len();
        Some((
            routine,
            (0..count).map(|_| if function { self.atom() } else { self.operand() }).collect(),
        ))
    }

    fn atom(&mut self) -> Expr {
        match self.rng.choice(self.scope.clone()).filter(|&x| x != 0) {
            None => Expr::Number(self.rng.u64(..2)),
            Some(x) if self.program.variables[x].cells.is_some() => {
                Expr::Cell(x, Box::new(self.subscript()))
            }
            Some(x) => Expr::Variable(x),
        }
    }

    fn subscript(&mut self) -> Expr {
        if self.one_in(2) { Expr::Number(0) } else { self.operand() }
    }

    fn operand(&mut self) -> Expr {
        match self.rng.usize(..12) {
            0 => Expr::Not(Box::new(self.atom())),
            1 => Expr::binary(self.atom(), ["==", "&&", "||"][self.rng.usize(..3)], self.operand()),
            2..6 => self
                .routine_of_kind(true)
                .map(|(f, arguments)| Expr::Call(f, arguments))
                .unwrap_or_else(|| self.atom()),
            _ => self.atom(),
        }
    }

    /// A command with `size` simple statements in it.
    fn reckless(&mut self, size: usize) -> Command {
        let labelled = !self.in_function;
        let inner = |generator: &mut Generator, size| Box::new(generator.reckless(size));
        let first = self.rng.usize(1..size.max(2));
        let form = match self.rng.usize(..24) {
            0..3 => Form::If {
                guard: self.operand(),
                then: inner(self, size),
                otherwise: Box::new(Form::Skip.into()),
            },
            3 => Form::While { guard: self.operand(), body: inner(self, size) },
            4 | 5 if labelled && self.shape.written_pdowns => {
                let to = self.rng.bool().then(|| self.any_label());
                Form::Pdown { to, from: None, inferred: false, body: inner(self, size) }
            }
            6 if labelled && self.shape.whole => {
                Form::At { label: self.any_label(), body: inner(self, size) }
            }
            _ if size == 1 => self.simple_statement(),
            7..10 => Form::If {
                guard: self.operand(),
                then: inner(self, first),
                otherwise: inner(self, size - first),
            },
            10 => Form::While { guard: Expr::Number(1), body: inner(self, size) },
            _ => Form::Seq(inner(self, first), inner(self, size - first)),
        };
        form.into()
    }

    fn simple_statement(&mut self) -> Form {
        let whole = self.shape.whole && !self.in_function;
        let target = self.rng.choice(self.scope.clone()).unwrap();
        let variable = &self.program.variables[target];
        let (array, has_events) = (variable.cells.is_some(), variable.event_label().is_some());
        let call = if whole { self.routine_of_kind(false) } else { None };
        match (self.rng.usize(..12), call) {
            (0..4, Some((procedure, arguments))) => Form::Call { procedure, arguments },
            (2..6, _) if whole && has_events && !array => {
                let kind = if self.rng.bool() { Kind::Declassify } else { Kind::Endorse };
                Form::Downgrade { kind, target, value: self.operand() }
            }
            (1 | 6..9, _) => {
                let value = if self.one_in(2) { Expr::Number(1) } else { self.operand() };
                Form::Assign { target, index: array.then(|| self.subscript()), value }
            }
            _ => {
                let guard = if self.one_in(8) { Expr::Number(1) } else { self.operand() };
                Form::While { guard, body: Box::new(Form::Skip.into()) }
            }
        }
    }
}
