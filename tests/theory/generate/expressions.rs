//! Random expressions whose label is meant to stay below a ceiling.

use fastrand::Rng;

use super::Generator;
use crate::model::lattice::Label;
use crate::model::syntax::{Expr, Home};

/// Those that keep small values small come first.
const OPERATORS: [&str; 18] = [
    "==", "!=", "<", "<=", ">", ">=", "&&", "||", "-", "&", "|", "^", "%", "/", ">>", "+", "*",
    "<<",
];

pub(super) fn value(rng: &mut Rng, edges: bool) -> u64 {
    const SMALL: [u64; 12] = [0, 1, 2, 3, 7, 10, 31, 32, 63, 64, 65, 255];
    match rng.usize(..if edges { 10 } else { 1 }) {
        0..3 => [0, 0, 1, 1, 2][rng.usize(..5)],
        3..6 => SMALL[rng.usize(..SMALL.len())],
        6..9 => (1u128 << [7, 15, 16, 31, 32, 32, 63, 63, 64, 64][rng.usize(..10)])
            .wrapping_sub(rng.u128(..2)) as u64,
        _ => rng.u64(..) >> rng.u32(..64),
    }
}

impl Generator {
    pub(super) fn number(&mut self) -> Expr {
        Expr::Number(value(&mut self.rng, self.shape.edge_values))
    }

    pub(super) fn expr(&mut self, ceiling: Label, depth: usize) -> Expr {
        let Some(depth) = depth.checked_sub(1) else {
            return if self.one_in(4) { self.constant() } else { self.read(ceiling, 0) };
        };
        match self.rng.usize(..12) {
            0 => self.constant(),
            1 => Expr::Not(Box::new(self.expr(ceiling, depth))),
            2..5 => self.function_call(ceiling, depth).unwrap_or_else(|| self.read(ceiling, depth)),
            5..7 => self.read(ceiling, depth),
            _ => {
                let operator = match self.rng.usize(..8) {
                    0 => OPERATORS[self.rng.usize(6..8)],
                    1..4 if self.shape.edge_values => OPERATORS[self.rng.usize(12..18)],
                    _ => OPERATORS[self.rng.usize(..if self.shape.edge_values { 18 } else { 15 })],
                };
                Expr::binary(self.expr(ceiling, depth), operator, self.expr(ceiling, depth))
            }
        }
    }

    fn constant(&mut self) -> Expr {
        let arrays =
            self.scope.iter().filter(|&&variable| self.program.variables[variable].cells.is_some());
        let named = arrays
            .map(|&array| Expr::Length(array))
            .chain((0..self.program.constants.len()).map(Expr::Constant));
        let named: Vec<Expr> = named.collect();
        self.rng.choice(named).filter(|_| self.one_in(3)).unwrap_or_else(|| self.number())
    }

    /// A variable or a cell, more often than not one at the ceiling itself.
    pub(super) fn read(&mut self, ceiling: Label, depth: usize) -> Expr {
        let highest = self.choose(self.scope.clone(), |generator, variable| {
            generator.intended[variable] == ceiling
        });
        let variable = highest.filter(|_| self.rng.bool()).or_else(|| {
            self.choose(self.scope.clone(), |generator, variable| {
                generator.lattice.flows(generator.intended[variable], ceiling)
            })
        });
        match variable {
            None => self.number(),
            Some(array) if self.program.variables[array].cells.is_some() => {
                Expr::Cell(array, Box::new(self.index(ceiling, depth)))
            }
            Some(variable) => Expr::Variable(variable),
        }
    }

    pub(super) fn index(&mut self, ceiling: Label, depth: usize) -> Expr {
        if self.one_in(2) { Expr::Number(self.rng.u64(..3)) } else { self.expr(ceiling, depth) }
    }

    pub(super) fn function_call(&mut self, ceiling: Label, depth: usize) -> Option<Expr> {
        let functions =
            (0..self.program.routines.len()).filter(|&f| self.program.routines[f].result.is_some());
        let function = self.choose(functions.collect(), |generator, f| {
            match generator.program.routines[f].home {
                Home::Plugin(origin) => {
                    generator.in_function || generator.lattice.flows(origin, ceiling)
                }
                _ => true,
            }
        })?;
        let count = self.program.routines[function].parameters.len();
        Some(Expr::Call(function, (0..count).map(|_| self.expr(ceiling, depth)).collect()))
    }

    /// A guard that is true on some small inputs and false on others.
    pub(super) fn guard(&mut self, ceiling: Label) -> Expr {
        match self.rng.usize(..6) {
            0 | 1 => self.read(ceiling, 0),
            2 => Expr::binary(self.read(ceiling, 0), "==", self.number()),
            3 => Expr::binary(
                self.read(ceiling, 0),
                OPERATORS[self.rng.usize(..8)],
                self.read(ceiling, 0),
            ),
            _ => self.expr(ceiling, 2),
        }
    }
}
