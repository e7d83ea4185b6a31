//! Random expressions whose label flows to a given level.

use crate::forms::{self, Form};
use crate::level::Level;
use crate::printer::{Expression, Operand};
use crate::statements::Generator;

impl Generator {
    pub(crate) fn variable_at(&mut self, level: Level) -> Operand {
        *self.random.pick(&self.scope.variables[level.index()])
    }

    pub(crate) fn variable_below(&mut self, level: Level) -> Operand {
        let level: Level = level.below(&mut self.random);
        self.variable_at(level)
    }

    /// A condition whose label is exactly `level`.
    pub(crate) fn guard(&mut self, level: Level) -> Expression {
        let form: &Form = self.random.pick(forms::GUARDS);
        let mut guard: Expression = self.expression(form, level, None);
        guard.operands[0] = self.variable_at(level);
        guard
    }

    /// Arithmetic on variables.
    pub(crate) fn plain_value(&mut self, level: Level) -> Expression {
        let form: &Form = self.random.pick(forms::VALUES);
        self.expression(form, level, None)
    }

    /// A value that may also use what the current section has declared. `pc` must flow to `level`.
    pub(crate) fn value(&mut self, level: Level) -> Expression {
        let Some(constant) = self.section.constant else { return self.plain_value(level) };
        let (form, name): (&Form, Option<Operand>) = match self.random.below(16) {
            0 => (&forms::CALL_VALUE, self.section.function),
            1 if !level.is_tainted() => (&forms::CALL_VALUE, self.section.looping_function),
            2 | 3 => (&forms::CELL_VALUE, self.scope.arrays[level.below(&mut self.random).index()]),
            4 => (&forms::CONSTANT_VALUE, Some(constant)),
            5..8 => {
                let form: &Form = self.random.pick(forms::OTHER_VALUES);
                return self.expression(form, level, None);
            }
            _ => return self.plain_value(level),
        };
        if name.is_some() { self.expression(form, level, name) } else { self.plain_value(level) }
    }

    pub(crate) fn expression(
        &mut self,
        form: &'static Form,
        level: Level,
        name: Option<Operand>,
    ) -> Expression {
        let operands: [Operand; 6] = [
            self.variable_below(level),
            self.variable_below(level),
            self.variable_below(level),
            Operand::Number(self.random.between(2, 99)),
            Operand::Number(self.random.between(100, 999)),
            name.unwrap_or(Operand::Word("")),
        ];
        Expression { form, operands }
    }
}
