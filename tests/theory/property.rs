//! Runs a property on seeded cases, and shrinks the first on which it fails.

use crate::generate::{Case, Shape, case};
use crate::model::print::print;
use crate::model::syntax::{Command, Expr, Form, Home, Program};
use crate::seeds::{Tally, seeds};

/// What went wrong, if anything.
pub(crate) type Outcome = Result<(), String>;

pub(crate) fn ensure(holds: bool, otherwise: impl FnOnce() -> String) -> Outcome {
    if holds { Ok(()) } else { Err(otherwise()) }
}

pub(crate) fn agree<T: PartialEq + std::fmt::Debug>(what: &str, product: T, model: T) -> Outcome {
    ensure(product == model, || format!("{what}\n  product: {product:?}\n  model:   {model:?}"))
}

/// Shows the case if the product panics on it.
struct Suspect<'c>(&'c Case);

impl Drop for Suspect<'_> {
    fn drop(&mut self) {
        if std::thread::panicking() {
            eprintln!("while trying {}", self.0);
        }
    }
}

pub(crate) fn for_all(
    title: &str,
    quick: u64,
    shape: Shape,
    property: impl Fn(&mut Case, &mut Tally) -> Outcome,
) {
    let attempt = |case: &Case, tally: &mut Tally| {
        let _suspect = Suspect(case);
        property(&mut case.clone(), tally)
    };
    // Once glibc has freed a large block it stops handing memory back after each compilation,
    // which otherwise takes most of the time here.
    drop(std::hint::black_box(Vec::<u8>::with_capacity(16 << 20)));
    let mut tally = Tally::default();
    for seed in seeds(quick) {
        let mut case = case(seed, shape);
        tally.count("programs", true);
        let Err(mut failure) = attempt(&case, &mut tally) else { continue };
        let fails = |case: &Case, mut program: Program| {
            let smaller = Case { source: print(&mut program), program, ..case.clone() };
            if smaller.source.to_string().len() >= case.source.to_string().len() {
                return None;
            }
            attempt(&smaller, &mut Tally::default()).err().map(|failure| (smaller, failure))
        };
        while let Some(smaller) =
            simpler_programs(&case.program).into_iter().find_map(|program| fails(&case, program))
        {
            (case, failure) = smaller;
        }
        panic!("{title}: {failure}\nshrunk from {case}");
    }
    tally.finish(title);
}

/// The program with one command or expression replaced by a part of it.
fn simpler_programs(program: &Program) -> Vec<Program> {
    let mut simpler = Vec::new();
    let mut add = |change: &dyn Fn(&mut Program)| {
        simpler.push(program.clone());
        change(simpler.last_mut().unwrap());
    };
    for main in simpler_commands(&program.main) {
        add(&|program| program.main = main.clone());
    }
    for (number, routine) in program.routines.iter().enumerate() {
        // The `at` of a plugin's procedure is implied by its import, and so stays.
        let implied = matches!(routine.home, Home::Plugin(_)) && routine.result.is_none();
        let bodies = if implied {
            with_a_simpler_part(&routine.body)
        } else {
            simpler_commands(&routine.body)
        };
        for body in bodies {
            add(&|program| program.routines[number].body = body.clone());
        }
        for result in routine.result.iter().flat_map(simpler_exprs) {
            add(&|program| program.routines[number].result = Some(result.clone()));
        }
    }
    simpler
}

fn simpler_commands(command: &Command) -> Vec<Command> {
    let skip = (command.form != Form::Skip).then(|| Form::Skip.into());
    skip.into_iter()
        .chain(command.children().into_iter().cloned())
        .chain(with_a_simpler_part(command))
        .collect()
}

fn with_a_simpler_part(command: &Command) -> Vec<Command> {
    let mut simpler = Vec::new();
    for (position, child) in command.children().into_iter().enumerate() {
        for child in simpler_commands(child) {
            simpler.push(command.clone());
            *simpler.last_mut().unwrap().children_mut()[position] = child;
        }
    }
    for (position, expr) in command.expressions().into_iter().enumerate() {
        for expr in simpler_exprs(expr) {
            simpler.push(command.clone());
            *simpler.last_mut().unwrap().expressions_mut()[position] = expr;
        }
    }
    simpler
}

fn simpler_exprs(expr: &Expr) -> Vec<Expr> {
    let zero = (*expr != Expr::Number(0)).then_some(Expr::Number(0));
    let mut simpler: Vec<Expr> =
        zero.into_iter().chain(expr.operands().into_iter().cloned()).collect();
    for (position, operand) in expr.operands().into_iter().enumerate() {
        for operand in simpler_exprs(operand) {
            simpler.push(expr.clone());
            *simpler.last_mut().unwrap().operands_mut()[position] = operand;
        }
    }
    simpler
}
