//! Seeded random programs, with inputs and observers for them.

mod attacks;
mod commands;
mod declarations;
mod expressions;
mod nests;
mod reckless;
mod temporaries;

use std::sync::Arc;

use fastrand::Rng;

use crate::model::lattice::{Label, Lattice};
use crate::model::print::{Source, print};
use crate::model::semantics::Input;
use crate::model::syntax::{Form, Program};

#[derive(Clone, Copy, Debug)]
pub(crate) struct Shape {
    /// The whole language, or only the paper's calculus.
    pub whole: bool,
    pub written_pdowns: bool,
    /// About how many statements the main program has, at most.
    pub statements: usize,
    /// The most top-level variables with a label.
    pub memory: usize,
    pub most_labels: usize,
    /// Every operator, on values at the edges. Otherwise values stay small, so that endless runs repeat a state.
    pub edge_values: bool,
    pub style: Style,
}

#[derive(Clone, Copy, Debug)]
pub(crate) enum Style {
    /// Written to be secure; then about half get a slip or one changed label.
    Careful,
    Reckless,
    Attack,
    Nests,
    Temporaries,
}

impl Shape {
    pub(crate) const CORE: Shape = Shape {
        whole: false,
        written_pdowns: true,
        statements: 9,
        memory: 5,
        most_labels: usize::MAX,
        edge_values: false,
        style: Style::Careful,
    };
    pub(crate) const WHOLE: Shape = Shape { whole: true, ..Shape::CORE };
    pub(crate) const ARITHMETIC: Shape =
        Shape { edge_values: true, statements: 14, ..Shape::WHOLE };
    /// So small that one wrong premise decides the verdict, and that every input can be run.
    pub(crate) const RECKLESS: Shape =
        Shape { statements: 3, style: Style::Reckless, ..Shape::WHOLE };
    pub(crate) const NESTS: Shape = Shape { statements: 6, style: Style::Nests, ..Shape::WHOLE };
    pub(crate) const ATTACK: Shape = Shape { style: Style::Attack, ..Shape::WHOLE };
}

#[derive(Clone)]
pub(crate) struct Case {
    pub seed: u64,
    pub program: Program,
    pub source: Source,
    /// The labels that the program draws on.
    pub palette: Vec<Label>,
    /// For whatever else a test chooses at random.
    pub rng: Rng,
    pub edge_values: bool,
}

impl std::fmt::Display for Case {
    fn fmt(&self, out: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        write!(out, "seed {}\n{}", self.seed, self.source)
    }
}

pub(crate) fn case(seed: u64, shape: Shape) -> Case {
    let mut rng = Rng::with_seed(seed.wrapping_mul(0x9e37_79b9_7f4a_7c15));
    let lattice = Lattice::random(&mut rng, shape.most_labels);
    let palette = palette(&mut rng, &lattice);
    let flaw = rng.usize(..4);
    let mut generator = Generator {
        program: Program {
            lattice: lattice.clone(),
            constants: vec![],
            variables: vec![],
            routines: vec![],
            main: Form::Skip.into(),
        },
        lattice,
        palette,
        rng,
        shape,
        slips: flaw == 0,
        intended: vec![],
        intended_pcs: vec![],
        scope: vec![],
        frames: vec![],
        in_function: false,
        budget: 0,
    };
    match shape.style {
        Style::Careful => {
            generator.program();
            if flaw == 1 {
                generator.change_one_label();
            }
        }
        Style::Reckless => generator.reckless_program(),
        Style::Attack => generator.attack(),
        Style::Nests => generator.nests(),
        Style::Temporaries => generator.web_of_temporaries(),
    }
    let Generator { mut program, palette, rng, .. } = generator;
    let source = print(&mut program);
    Case { seed, program, source, palette, rng, edge_values: shape.edge_values }
}

/// ⊥, two labels that are compromised only together if the model has such, and a few more.
fn palette(rng: &mut Rng, lattice: &Lattice) -> Vec<Label> {
    let mut any = || lattice.label(rng.usize(..lattice.len()));
    let clash = |&(a, b): &(Label, Label)| {
        !lattice.compromised(a)
            && !lattice.compromised(b)
            && lattice.compromised(lattice.join(a, b))
    };
    let pair = (0..200).map(|_| (any(), any())).find(clash);
    let (a, b) = pair.unwrap_or_else(|| (any(), any()));
    let mut palette = vec![lattice.bottom(), a, b, lattice.join(a, b), a, b];
    if lattice.len() > 4 {
        palette.extend([any(), lattice.meet(any(), any())]);
    }
    palette
}

impl Case {
    /// Writes `to ⊥` on each `pdown` that has no label, since no rule gives it one in an ill-typed program.
    pub(crate) fn label_every_pdown(&mut self) {
        let bottom = self.program.lattice.bottom();
        self.program.rewrite(|command| {
            if let Form::Pdown { to, .. } = &mut command.form {
                to.get_or_insert(bottom);
            }
        });
        self.source = print(&mut self.program);
    }

    pub(crate) fn input(&mut self) -> Input {
        let inputs =
            self.program.variables.iter().enumerate().filter(|(_, variable)| variable.is_input());
        let mut value = || expressions::value(&mut self.rng, self.edge_values);
        inputs
            .map(|(number, variable)| {
                (number, (0..variable.cells.unwrap_or(1)).map(|_| value()).collect())
            })
            .collect()
    }

    pub(crate) fn label(&mut self) -> Label {
        self.palette[self.rng.usize(..self.palette.len())]
    }

    /// The generators of an observer: none, one, or several that may have no greatest element.
    pub(crate) fn observer(&mut self) -> Vec<Label> {
        let count = [0, 1, 1, 1, 1, 2, 2, 2, 3][self.rng.usize(..9)];
        (0..count).map(|_| self.label()).collect()
    }
}

struct Generator {
    rng: Rng,
    shape: Shape,
    lattice: Arc<Lattice>,
    palette: Vec<Label>,
    program: Program,
    /// Whether a premise is ignored now and then.
    slips: bool,
    /// The label that each variable is meant to have, stated or not.
    intended: Vec<Label>,
    /// The highest pc from which each routine is meant to be called.
    intended_pcs: Vec<Label>,
    scope: Vec<usize>,
    /// The locals of the procedures of an attack that are still being written, innermost last.
    frames: Vec<Vec<usize>>,
    in_function: bool,
    budget: usize,
}

impl Generator {
    fn one_in(&mut self, odds: usize) -> bool {
        self.rng.usize(..odds) == 0
    }

    fn slip(&mut self) -> bool {
        self.slips && self.one_in(7)
    }

    /// One of the candidates that `fits`, or on a slip any of them.
    fn choose<T: Copy>(
        &mut self,
        mut candidates: Vec<T>,
        fits: impl Fn(&Generator, T) -> bool,
    ) -> Option<T> {
        if !self.slip() {
            candidates.retain(|&candidate| fits(self, candidate));
        }
        self.rng.choice(candidates)
    }

    fn any_label(&mut self) -> Label {
        self.palette[self.rng.usize(..self.palette.len())]
    }

    fn label_that(&mut self, fits: impl Fn(&Lattice, Label) -> bool) -> Option<Label> {
        self.choose(self.palette.clone(), |generator, label| fits(&generator.lattice, label))
    }

    fn change_one_label(&mut self) {
        let labelled = (0..self.intended.len())
            .filter(|&variable| self.program.variables[variable].label.is_some());
        let variable = self.rng.choice(labelled.collect::<Vec<_>>()).unwrap();
        let old = self.intended[variable];
        self.program.variables[variable].label =
            self.label_that(|_, label| label != old).or(Some(old));
    }
}
