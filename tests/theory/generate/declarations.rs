//! Random variables, functions, procedures and plugins.

use super::Generator;
use super::expressions::value;
use crate::model::lattice::Label;
use crate::model::syntax::{Form, Home, Routine, Variable};

impl Generator {
    pub(super) fn program(&mut self) {
        let whole = self.shape.whole;
        if whole && self.one_in(3) {
            let value = self.expr(self.lattice.bottom(), 2);
            self.program.constants.push(value);
        }
        let mut labels = self.palette[..3].to_vec();
        self.rng.shuffle(&mut labels);
        for number in 0..self.rng.usize(3..=self.shape.memory) {
            let label = labels.get(number).copied().unwrap_or_else(|| self.any_label());
            let array = whole && number > 0 && self.one_in(6);
            self.declare("x", label, true, array, true);
        }
        let memory = self.scope.clone();
        for _ in 0..if whole { self.rng.usize(..=4) } else { 0 } {
            self.in_function = self.one_in(if self.program.routines.len() < 2 { 2 } else { 4 });
            self.scope = if self.in_function { vec![] } else { memory.clone() };
            self.routine();
        }
        (self.scope, self.in_function) = (memory, false);
        for _ in 0..if whole { self.rng.usize(..=2) } else { 0 } {
            let (label, array) = (self.any_label(), self.one_in(5));
            self.declare("t", label, false, array, true);
        }
        self.budget = self.rng.usize(2..=self.shape.statements);
        self.program.main = self.commands(self.lattice.bottom(), usize::MAX);
    }

    fn declare(
        &mut self,
        prefix: &str,
        label: Label,
        stated: bool,
        array: bool,
        top_level: bool,
    ) -> usize {
        let number = self.program.variables.len();
        let mut name = format!("{prefix}{number}");
        if !top_level
            && self.one_in(10)
            && self
                .scope
                .iter()
                .all(|&other| other == 0 || self.program.variables[other].name != "x0")
        {
            name = "x0".to_string();
            self.scope.retain(|&hidden| hidden != 0);
        }
        let lengths: &[usize] =
            if self.shape.edge_values { &[0, 1, 2, 3, 5, 64, 65] } else { &[1, 2] };
        let cells = array.then(|| lengths[self.rng.usize(..lengths.len())]);
        let has_initial = prefix != "p" && self.one_in(if stated && top_level { 10 } else { 3 });
        let initial = has_initial.then(|| value(&mut self.rng, self.shape.edge_values));
        self.program.variables.push(Variable {
            name,
            label: stated.then_some(label),
            cells,
            initial,
            top_level,
        });
        self.intended.push(label);
        self.scope.push(number);
        number
    }

    /// A parameter or local. Those of a function have no label, which ⊥ stands for here.
    fn declare_inner(&mut self, prefix: &str, at_least: Label, stated: bool, array: bool) -> usize {
        let label = if self.in_function { self.lattice.bottom() } else { self.any_label() };
        let label = if self.in_function || self.one_in(3) {
            label
        } else {
            self.lattice.join(label, at_least)
        };
        self.declare(prefix, label, stated && !self.in_function, array, false)
    }

    fn routine(&mut self) {
        let bottom = self.lattice.bottom();
        let home = match self.rng.usize(..8) {
            0 => Home::Imported,
            1 | 2 => Home::Plugin(self.any_label()),
            _ => Home::Main,
        };
        let origin = if let Home::Plugin(label) = home { label } else { bottom };
        let intended_pc = if self.one_in(2) { bottom } else { self.any_label() };
        let most_parameters = if self.shape.edge_values && self.one_in(6) { 9 } else { 2 };
        let count = self
            .rng
            .usize(..=most_parameters)
            .max(usize::from(self.in_function && !self.one_in(8)));
        let parameters = (0..count).map(|_| self.declare_inner("p", origin, true, false)).collect();
        let mut locals = Vec::new();
        for _ in 0..self.rng.usize(..=2) {
            let (stated, array) = (self.one_in(3), self.one_in(4));
            locals.push(self.declare_inner("l", origin, stated, array));
        }
        self.budget = self.rng.usize(1..=self.shape.statements.div_ceil(2));
        let pc = if self.in_function { bottom } else { self.lattice.join(origin, intended_pc) };
        let mut body = self.commands(pc, usize::MAX);
        let result = self.in_function.then(|| self.expr(self.lattice.top(), 2));
        if matches!(home, Home::Plugin(_)) && result.is_none() {
            body = Form::At { label: origin, body: Box::new(body) }.into();
        }
        self.intended_pcs.push(pc);
        self.program.routines.push(Routine { parameters, locals, body, result, home });
    }
}
