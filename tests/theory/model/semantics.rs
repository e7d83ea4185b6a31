//! The paper's small-step semantics, with fuel. A call steps to the body of its procedure.

use super::lattice::Label;
use super::syntax::{Command, Expr, Form, Program};
use super::trace::{Event, Lasso, Trace};

/// The cells of some input variables; a scalar has one.
pub(crate) type Input = Vec<(usize, Vec<u64>)>;

/// The whole of a run, unless it neither stops nor repeats itself within the fuel.
pub(crate) fn run_for_ever(program: &Program, input: &Input, fuel: u64) -> Option<Lasso> {
    let mut machine = Machine::new(program, input, fuel);
    machine.rounds = Some(Vec::new());
    let stem = match machine.run() {
        Ok(()) => machine.events.len(),
        Err(Halt::Repeats { since }) => since,
        Err(Halt::OutOfFuel) => return None,
    };
    let mut events: Vec<Event> = machine.events.into_iter().map(|(_, event)| event).collect();
    Some(Lasso { cycle: events.split_off(stem), stem: events })
}

/// Runs a program as it stands. A `pdown` that has no label yet counts as one to ⊥.
pub(crate) fn run(program: &Program, input: &Input, fuel: u64) -> Trace {
    let mut machine = Machine::new(program, input, fuel);
    let _ = machine.run();
    Trace(machine.events)
}

pub(crate) fn apply(left: u64, operator: &str, right: u64) -> u64 {
    let (a, b) = (u128::from(left), u128::from(right));
    let exact: u128 = match operator {
        "+" => a + b,
        "-" => a.max(b) - b,
        "*" => a * b,
        "/" | "%" if b == 0 => a * u128::from(operator == "%"),
        "/" => a / b,
        "%" => a % b,
        "<<" => a << b.min(64),
        ">>" => a >> b.min(64),
        "&" => a & b,
        "^" => a ^ b,
        "|" => a | b,
        "==" => (a == b).into(),
        "!=" => (a != b).into(),
        "<" => (a < b).into(),
        "<=" => (a <= b).into(),
        ">" => (a > b).into(),
        ">=" => (a >= b).into(),
        "&&" => (a != 0 && b != 0).into(),
        "||" => (a != 0 || b != 0).into(),
        _ => unreachable!("{operator} is no operator"),
    };
    exact as u64
}

/// The command of a configuration: source text, or what the rules have made of it.
enum Running<'p> {
    Skip,
    Source(&'p Command),
    Seq(Box<Running<'p>>, &'p Command),
    Pdown(Label, Box<Running<'p>>),
}

enum Halt {
    OutOfFuel,
    /// The state is as it was after this many events.
    Repeats {
        since: usize,
    },
}

/// One entry into the body of a loop that has not ended since.
struct Round<'p> {
    of: &'p Command,
    memory: Vec<Vec<u64>>,
    events: usize,
}

struct Machine<'p> {
    program: &'p Program,
    memory: Vec<Vec<u64>>,
    fuel: u64,
    entries: u64,
    events: Vec<(u64, Event)>,
    /// Kept only when looking for a cycle.
    rounds: Option<Vec<Round<'p>>>,
}

impl<'p> Machine<'p> {
    fn new(program: &'p Program, input: &Input, fuel: u64) -> Self {
        let memory = vec![vec![]; program.variables.len()];
        let mut machine =
            Machine { program, memory, fuel, entries: 0, events: vec![], rounds: None };
        for variable in 0..program.variables.len() {
            machine.reset(variable);
        }
        for (variable, cells) in input {
            machine.memory[*variable].copy_from_slice(cells);
        }
        machine
    }

    fn run(&mut self) -> Result<(), Halt> {
        self.finish(&self.program.main)?;
        self.emit(Event::Stop); // E-Stop
        Ok(())
    }

    /// A loop that comes round to the same memory without having ended will do so for ever.
    fn note_round(&mut self, of: &'p Command, entered: bool) -> Result<(), Halt> {
        let Some(rounds) = &mut self.rounds else { return Ok(()) };
        if !entered {
            rounds.retain(|round| !std::ptr::eq(round.of, of));
        } else if let Some(round) =
            rounds.iter().find(|round| std::ptr::eq(round.of, of) && round.memory == self.memory)
        {
            return Err(Halt::Repeats { since: round.events });
        } else {
            rounds.push(Round { of, memory: self.memory.clone(), events: self.events.len() });
        }
        Ok(())
    }

    fn emit(&mut self, event: Event) {
        self.events.push((self.entries, event));
    }

    fn reset(&mut self, variable: usize) {
        let declared = &self.program.variables[variable];
        self.memory[variable] = vec![declared.initial.unwrap_or(0); declared.cells.unwrap_or(1)];
    }

    fn finish(&mut self, command: &'p Command) -> Result<(), Halt> {
        let mut running = Running::Source(command);
        while !matches!(running, Running::Skip) {
            running = self.step(running)?;
        }
        Ok(())
    }

    fn step(&mut self, running: Running<'p>) -> Result<Running<'p>, Halt> {
        Ok(match running {
            Running::Skip => unreachable!("only a whole program steps from skip"),
            // E-SeqSkip, E-SeqStep
            Running::Seq(first, second) if matches!(*first, Running::Skip) => {
                Running::Source(second)
            }
            Running::Seq(first, second) => Running::Seq(Box::new(self.step(*first)?), second),
            // E-PDownSkip, E-PDownStep
            Running::Pdown(label, body) if matches!(*body, Running::Skip) => {
                self.emit(Event::Pd(label));
                Running::Skip
            }
            Running::Pdown(label, body) => Running::Pdown(label, Box::new(self.step(*body)?)),
            Running::Source(command) => self.start(command)?,
        })
    }

    fn start(&mut self, command: &'p Command) -> Result<Running<'p>, Halt> {
        Ok(match &command.form {
            Form::Skip => Running::Skip,
            Form::Assign { target, index, value } => self.assign(*target, index.as_ref(), value)?,
            Form::Downgrade { target, value, .. } => self.assign(*target, None, value)?,
            Form::Call { procedure, arguments } => {
                Running::Source(self.enter(*procedure, arguments)?)
            }
            Form::Seq(first, second) => Running::Seq(Box::new(Running::Source(first)), second),
            // E-IfN, E-If0
            Form::If { guard, then, otherwise } => {
                Running::Source(if self.eval(guard)? != 0 { then } else { otherwise })
            }
            // E-While, and the step of the `if` that it unfolds to
            Form::While { guard, body } => {
                let entered = self.eval(guard)? != 0;
                self.note_round(command, entered)?;
                if !entered {
                    return Ok(Running::Skip);
                }
                if self.entries == self.fuel {
                    return Err(Halt::OutOfFuel);
                }
                self.entries += 1;
                Running::Seq(Box::new(Running::Source(body)), command)
            }
            Form::Pdown { to, body, .. } => Running::Pdown(
                to.unwrap_or(self.program.lattice.bottom()),
                Box::new(Running::Source(body)),
            ),
            Form::At { body, .. } | Form::Block(body) => Running::Source(body),
        })
    }

    /// E-Assign
    fn assign(
        &mut self,
        variable: usize,
        index: Option<&Expr>,
        value: &Expr,
    ) -> Result<Running<'p>, Halt> {
        let index = index.map(|index| self.eval(index)).transpose()?;
        let value = self.eval(value)?;
        if let Some(cell) = self.memory[variable].get_mut(index.unwrap_or(0) as usize) {
            *cell = value;
            if self.program.variables[variable].event_label().is_some() {
                self.emit(Event::Assign { variable, index, value });
            }
        }
        Ok(Running::Skip)
    }

    fn enter(&mut self, routine: usize, arguments: &[Expr]) -> Result<&'p Command, Halt> {
        let routine = &self.program.routines[routine];
        let values = arguments
            .iter()
            .map(|argument| self.eval(argument))
            .collect::<Result<Vec<u64>, _>>()?;
        for (&parameter, value) in routine.parameters.iter().zip(values) {
            self.memory[parameter] = vec![value];
        }
        for &local in &routine.locals {
            self.reset(local);
        }
        Ok(&routine.body)
    }

    fn eval(&mut self, expr: &Expr) -> Result<u64, Halt> {
        Ok(match expr {
            Expr::Number(value) => *value,
            Expr::Constant(constant) => self.eval(&self.program.constants[*constant])?,
            Expr::Variable(variable) => self.memory[*variable][0],
            Expr::Cell(array, index) => {
                let index = self.eval(index)?;
                self.memory[*array].get(index as usize).copied().unwrap_or(0)
            }
            Expr::Length(array) => self.memory[*array].len() as u64,
            Expr::Call(function, arguments) => {
                let body = self.enter(*function, arguments)?;
                self.finish(body)?;
                self.eval(self.program.routines[*function].result.as_ref().unwrap())?
            }
            Expr::Not(operand) => u64::from(self.eval(operand)? == 0),
            Expr::Binary(left, operator, right) => match (self.eval(left)?, *operator) {
                (0, "&&") => 0,
                (1.., "||") => 1,
                (left, _) => apply(left, operator, self.eval(right)?),
            },
        })
    }
}
