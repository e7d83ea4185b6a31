//! Arbitrary small programs, well typed or not. Values stay below 3, so every run stops or repeats.

use fastrand::Rng;
use nmpl_bytecode::{Checking, Instruction, Module, Op, Role, Variable, Verified};
use nmpl_labels::Label;

use crate::lattice::{Lattice, Pair};

#[derive(Clone, Debug)]
pub(crate) enum Expr {
    Number(u64),
    Load(usize),
    Equal(Box<Expr>, Box<Expr>),
    /// The sum, modulo 3.
    Plus(Box<Expr>, Box<Expr>),
}

#[derive(Clone, Debug)]
pub(crate) enum Command {
    Assign(usize, Expr),
    If(Expr, Vec<Command>, Vec<Command>),
    While(Expr, Vec<Command>),
    PDown(Pair, Vec<Command>),
}

#[derive(Clone, Debug)]
pub(crate) struct Program {
    pub lattice: Lattice,
    pub labels: Vec<Pair>,
    /// The first this many variables are inputs. The rest start at 0.
    pub inputs: usize,
    pub values: u64,
    pub body: Vec<Command>,
}

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub(crate) struct Event {
    /// `stop` has none.
    pub label: Option<Pair>,
    pub text: String,
}

/// `stem`, then `cycle` for ever.
#[derive(Clone, Debug)]
pub(crate) struct Run {
    pub input: Vec<u64>,
    pub stem: Vec<Event>,
    pub cycle: Vec<Event>,
    pub stops: bool,
}

impl Program {
    pub(crate) fn random(seed: u64) -> Program {
        let random: &mut Rng = &mut Rng::with_seed(seed);
        let (tags, common): (u8, u8) =
            [(2, 0), (2, 1), (1, 0), (1, 0), (1, 0)][(seed % 5) as usize];
        let lattice: Lattice = Lattice { tags, common };
        let (inputs, values): (usize, u64) = [(2, 3), (3, 2), (3, 2), (4, 2)][random.usize(..4)];
        let mut labels: Vec<Pair> =
            (0..inputs + 2).map(|_| random.choice(lattice.labels()).unwrap()).collect();
        if random.bool() {
            // A secret and an attack, without which the properties of four runs say nothing.
            (labels[0], labels[1]) = (Pair(tags, tags), Pair(0, 0));
        }
        let mut program: Program = Program { lattice, labels, inputs, values, body: Vec::new() };
        program.body = (0..random.usize(1..=4)).map(|_| program.command(random, 2)).collect();
        program
    }

    fn command(&self, random: &mut Rng, depth: u32) -> Command {
        let block = |random: &mut Rng| {
            (0..random.usize(..=2)).map(|_| self.command(random, depth - 1)).collect()
        };
        match random.u8(..if depth == 0 { 4 } else { 10 }) {
            0..4 => Command::Assign(random.usize(..self.labels.len()), self.expr(random, 1)),
            4..6 => Command::If(self.expr(random, 2), block(random), block(random)),
            6..9 => Command::While(self.expr(random, 2), block(random)),
            _ => Command::PDown(random.choice(self.lattice.labels()).unwrap(), block(random)),
        }
    }

    fn expr(&self, random: &mut Rng, depth: u32) -> Expr {
        let operand = |random: &mut Rng| Box::new(self.expr(random, depth - 1));
        match random.u8(..if depth == 0 { 5 } else { 9 }) {
            0 => Expr::Number(random.u64(..3)),
            1 => Expr::Load(random.usize(..self.labels.len())),
            2..5 => Expr::Load(random.usize(..self.inputs)),
            5..8 => Expr::Equal(operand(random), operand(random)),
            _ => Expr::Plus(operand(random), operand(random)),
        }
    }

    pub(crate) fn compile(&self) -> Verified {
        let mut module: Module = Module {
            model: self.lattice.model(),
            labels: Vec::new(),
            pc: Label::BOTTOM,
            checking: Checking::Unchecked,
            variables: Default::default(),
            constants: Vec::new(),
            routines: Default::default(),
            main: Vec::new(),
        };
        for (at, &label) in self.labels.iter().enumerate() {
            let role: Role = if at < self.inputs { Role::Input } else { Role::Initialised };
            let label: Label = self.lattice.intern(&mut module.model, label);
            module.variables.push(Variable {
                name: format!("v{at}"),
                role,
                label,
                length: None,
                initial: 0,
            });
        }
        self.emit(&self.body, &mut module);
        module.verify(Checking::Unchecked, Label::BOTTOM).unwrap()
    }

    fn emit(&self, block: &[Command], module: &mut Module) {
        for command in block {
            match command {
                Command::Assign(variable, value) => {
                    value.emit(module);
                    push(module, Op::Store, *variable);
                    continue;
                }
                Command::If(guard, then, otherwise) => {
                    guard.emit(module);
                    push(module, Op::If, 0);
                    self.emit(then, module);
                    push(module, Op::Else, 0);
                    self.emit(otherwise, module);
                }
                Command::While(guard, body) => {
                    push(module, Op::Loop, 0);
                    guard.emit(module);
                    push(module, Op::While, 0);
                    self.emit(body, module);
                }
                Command::PDown(label, body) => {
                    push(module, Op::PDown, module.labels.len());
                    module.labels.push(self.lattice.intern(&mut module.model, *label));
                    self.emit(body, module);
                }
            }
            push(module, Op::End, 0);
        }
    }

    /// One for every input, read or not.
    pub(crate) fn runs(&self) -> Vec<Run> {
        let input = |number: u64| {
            (0..self.inputs as u32).map(|at| number / self.values.pow(at) % self.values).collect()
        };
        (0..self.values.pow(self.inputs as u32)).map(|number| self.run(input(number))).collect()
    }

    fn run(&self, input: Vec<u64>) -> Run {
        let mut memory: Vec<u64> = input.clone();
        memory.resize(self.labels.len(), 0);
        let mut stem: Vec<Event> = Vec::new();
        let outcome: Result<(), usize> = self.execute(&self.body, &mut memory, &mut stem);
        let cycle: Vec<Event> = stem.split_off(outcome.err().unwrap_or(stem.len()));
        stem.extend(outcome.ok().map(|()| Event { label: None, text: "stop".to_owned() }));
        Run { input, stem, cycle, stops: outcome.is_ok() }
    }

    /// If a loop meets a memory for the second time, the error is the number of events at the first.
    fn execute(
        &self,
        block: &[Command],
        memory: &mut Vec<u64>,
        events: &mut Vec<Event>,
    ) -> Result<(), usize> {
        for command in block {
            match command {
                Command::Assign(variable, value) => {
                    memory[*variable] = value.evaluate(memory);
                    let text: String = format!("v{variable} := {}", memory[*variable]);
                    events.push(Event { label: Some(self.labels[*variable]), text });
                }
                Command::If(guard, then, otherwise) => {
                    self.execute(
                        if guard.evaluate(memory) != 0 { then } else { otherwise },
                        memory,
                        events,
                    )?;
                }
                Command::While(guard, body) => {
                    let mut met: Vec<(Vec<u64>, usize)> = Vec::new();
                    while guard.evaluate(memory) != 0 {
                        if let Some((_, start)) = met.iter().find(|(earlier, _)| earlier == memory)
                        {
                            return Err(*start);
                        }
                        met.push((memory.clone(), events.len()));
                        self.execute(body, memory, events)?;
                    }
                }
                Command::PDown(label, body) => {
                    self.execute(body, memory, events)?;
                    events.push(Event {
                        label: Some(*label),
                        text: format!("pd{}", self.lattice.spell(*label)),
                    });
                }
            }
        }
        Ok(())
    }
}

fn push(module: &mut Module, op: Op, operand: usize) {
    module.main.push(Instruction::new(op, operand as u32));
}

impl Expr {
    fn evaluate(&self, memory: &[u64]) -> u64 {
        match self {
            Expr::Number(number) => *number,
            Expr::Load(variable) => memory[*variable],
            Expr::Equal(a, b) => u64::from(a.evaluate(memory) == b.evaluate(memory)),
            Expr::Plus(a, b) => (a.evaluate(memory) + b.evaluate(memory)) % 3,
        }
    }

    fn emit(&self, module: &mut Module) {
        match self {
            Expr::Number(number) => push(module, Op::Push, *number as usize),
            Expr::Load(variable) => push(module, Op::Load, *variable),
            Expr::Equal(a, b) => {
                a.emit(module);
                b.emit(module);
                push(module, Op::Eq, 0);
            }
            Expr::Plus(a, b) => {
                a.emit(module);
                b.emit(module);
                [(Op::Add, 0), (Op::Push, 3), (Op::Rem, 0)]
                    .into_iter()
                    .for_each(|(op, n)| push(module, op, n));
            }
        }
    }
}
