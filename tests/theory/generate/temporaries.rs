//! Temporaries that feed one another in any order, and a last loop whose `nt` shows the label of one.

use super::Generator;
use crate::model::syntax::{Command, Expr, Form};

const INPUTS: usize = 3;

impl Generator {
    pub(super) fn web_of_temporaries(&mut self) {
        for number in 0..INPUTS + self.rng.usize(2..8) {
            let label = (number < INPUTS).then(|| self.any_label());
            self.add(label, false, true);
        }
        let mut list: Vec<Command> =
            (0..self.rng.usize(2..=self.shape.statements)).map(|_| self.strand()).collect();
        let guard = Expr::Variable(self.any_temporary());
        list.push(Form::While { guard, body: Box::new(Form::Skip.into()) }.into());
        self.program.main = Command::list(list);
    }

    fn any_temporary(&mut self) -> usize {
        self.rng.usize(INPUTS..self.program.variables.len())
    }

    fn source(&mut self) -> Expr {
        Expr::Variable(if self.one_in(6) { self.rng.usize(..INPUTS) } else { self.any_temporary() })
    }

    fn strand(&mut self) -> Command {
        let form = match self.rng.usize(..16) {
            0..4 => Form::If {
                guard: self.source(),
                then: Box::new(self.strand()),
                otherwise: Box::new(Form::Skip.into()),
            },
            4 => Form::At { label: self.any_label(), body: Box::new(self.strand()) },
            5 => Form::Seq(Box::new(self.strand()), Box::new(self.strand())),
            _ => Form::Assign { target: self.any_temporary(), index: None, value: self.source() },
        };
        form.into()
    }
}
