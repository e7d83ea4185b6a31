//! Programs as trees: their bytecode, and what they mean.

use std::ops::ControlFlow;

use nmpl_bytecode::{
    Checking, Instruction, Module, Op, Role, Routine, RoutineKind, Variable, VariableId, Verified,
};
use nmpl_labels::{Label, Model};
use nmpl_vm::{Engine, Event, Outcome, Run};

pub(crate) const ENGINES: &[Engine] = &[
    Engine::Interpreter,
    Engine::Auto,
    #[cfg(feature = "jit")]
    Engine::Native,
];

#[derive(Clone, Debug)]
pub(crate) enum Expr {
    Number(u64),
    Scalar(u32),
    Cell(u32, Box<Expr>),
    Not(Box<Expr>),
    Binary(Op, Box<Expr>, Box<Expr>),
    Call(u32, Vec<Expr>),
}

pub(crate) fn binary(op: Op, left: Expr, right: Expr) -> Expr {
    Expr::Binary(op, Box::new(left), Box::new(right))
}

#[derive(Clone, Debug)]
pub(crate) enum Stmt {
    Assign(u32, Expr),
    AssignCell(u32, Expr, Expr),
    Invoke(u32, Vec<Expr>),
    If(Expr, Vec<Stmt>, Vec<Stmt>),
    While(Expr, Vec<Stmt>),
    /// With an index into `LABELS`.
    PDown(u32, Vec<Stmt>),
}

pub(crate) const LABELS: [Label; 2] = [Label::BOTTOM, Label::TOP];

#[derive(Clone, Debug)]
pub(crate) struct Body {
    pub(crate) variables: std::ops::Range<u32>,
    pub(crate) parameters: u32,
    pub(crate) statements: Vec<Stmt>,
    pub(crate) result: Option<Expr>,
}

#[derive(Clone, Debug, Default)]
pub(crate) struct Tree {
    pub(crate) variables: Vec<Variable>,
    pub(crate) routines: Vec<Body>,
    pub(crate) main: Vec<Stmt>,
}

impl Tree {
    /// Its name is `v` and its number.
    pub(crate) fn declare(
        &mut self,
        role: Role,
        label: Label,
        length: Option<u32>,
        initial: u64,
    ) -> u32 {
        let name = format!("v{}", self.variables.len());
        self.variables.push(Variable { name, role, label, length, initial });
        self.variables.len() as u32 - 1
    }

    pub(crate) fn module(&self) -> Module {
        let mut constants = Vec::new();
        let mut compile = |statements: &[Stmt], result: Option<&Expr>| {
            let mut writer = Writer { code: Vec::new(), constants: &mut constants };
            writer.statements(statements);
            if let Some(result) = result {
                writer.expression(result);
                writer.op(Op::Return, 0);
            }
            writer.code
        };
        let routines = self.routines.iter().enumerate().map(|(number, body)| Routine {
            name: format!("r{number}"),
            kind: if body.result.is_some() {
                RoutineKind::Function
            } else {
                RoutineKind::Procedure
            },
            variables: body.variables.clone(),
            parameters: body.parameters,
            origin: Label::BOTTOM,
            code: compile(&body.statements, body.result.as_ref()),
        });
        Module {
            model: Model::default(),
            labels: LABELS.to_vec(),
            pc: Label::BOTTOM,
            checking: Checking::Unchecked,
            variables: self.variables.iter().cloned().collect(),
            routines: routines.collect(),
            main: compile(&self.main, None),
            constants,
        }
    }

    pub(crate) fn verified(&self) -> Verified {
        verify(self.module())
    }

    /// All events with all inputs 0, and the fuel used.
    pub(crate) fn evaluate(&self, fuel: u64) -> (Vec<Event>, u64) {
        let memory = self.variables.iter().map(fresh).collect();
        let mut evaluator = Evaluator { tree: self, memory, fuel, events: Vec::new() };
        if evaluator.statements(&self.main).is_some() {
            evaluator.events.push(Event::Stop);
        }
        (evaluator.events, fuel - evaluator.fuel)
    }
}

pub(crate) fn verify(module: Module) -> Verified {
    module.verify(Checking::Unchecked, Label::BOTTOM).unwrap()
}

pub(crate) fn collect(run: Run<'_>) -> (Vec<Event>, Outcome) {
    let mut events = Vec::new();
    let outcome = run.execute(&mut |event| {
        events.push(event);
        ControlFlow::Continue(())
    });
    (events, outcome.unwrap())
}

fn fresh(variable: &Variable) -> Vec<u64> {
    vec![variable.initial; variable.cells() as usize]
}

struct Writer<'a> {
    code: Vec<Instruction>,
    constants: &'a mut Vec<u64>,
}

impl Writer<'_> {
    fn op(&mut self, op: Op, operand: u32) {
        self.code.push(Instruction::new(op, operand));
    }

    fn after<'e>(&mut self, operands: impl IntoIterator<Item = &'e Expr>, op: Op, operand: u32) {
        operands.into_iter().for_each(|expression| self.expression(expression));
        self.op(op, operand);
    }

    fn expression(&mut self, expression: &Expr) {
        match expression {
            &Expr::Number(value @ ..1000) => self.op(Op::Push, value as u32),
            &Expr::Number(value) => {
                self.op(Op::Const, self.constants.len() as u32);
                self.constants.push(value);
            }
            Expr::Scalar(variable) => self.op(Op::Load, *variable),
            Expr::Cell(array, index) => self.after([&**index], Op::LoadCell, *array),
            Expr::Not(inner) => self.after([&**inner], Op::Not, 0),
            Expr::Binary(op @ (Op::And | Op::Or), left, right) => {
                self.after([&**left], if *op == Op::And { Op::AndThen } else { Op::OrElse }, 0);
                self.after([&**right], *op, 0);
            }
            Expr::Binary(op, left, right) => self.after([&**left, right], *op, 0),
            Expr::Call(routine, arguments) => self.after(arguments, Op::Call, *routine),
        }
    }

    fn statements(&mut self, statements: &[Stmt]) {
        for statement in statements {
            match statement {
                Stmt::Assign(variable, value) => self.after([value], Op::Store, *variable),
                Stmt::AssignCell(array, index, value) => {
                    self.after([index, value], Op::StoreCell, *array)
                }
                Stmt::Invoke(routine, arguments) => self.after(arguments, Op::Invoke, *routine),
                Stmt::If(guard, then, otherwise) => {
                    self.after([guard], Op::If, 0);
                    if !otherwise.is_empty() {
                        self.statements(then);
                        self.op(Op::Else, 0);
                    }
                    self.last_part(if otherwise.is_empty() { then } else { otherwise });
                }
                Stmt::While(guard, body) => {
                    self.op(Op::Loop, 0);
                    self.after([guard], Op::While, 0);
                    self.last_part(body);
                }
                Stmt::PDown(label, body) => {
                    self.op(Op::PDown, *label);
                    self.last_part(body);
                }
            }
        }
    }

    fn last_part(&mut self, statements: &[Stmt]) {
        self.statements(statements);
        self.op(Op::End, 0);
    }
}

/// Its methods give `None` once the fuel has run out.
struct Evaluator<'a> {
    tree: &'a Tree,
    memory: Vec<Vec<u64>>,
    fuel: u64,
    events: Vec<Event>,
}

impl Evaluator<'_> {
    fn expression(&mut self, expression: &Expr) -> Option<u64> {
        Some(match expression {
            Expr::Number(value) => *value,
            Expr::Scalar(variable) => self.memory[*variable as usize][0],
            Expr::Cell(array, index) => {
                let index = self.expression(index)? as usize;
                self.memory[*array as usize].get(index).copied().unwrap_or(0)
            }
            Expr::Not(inner) => (self.expression(inner)? == 0).into(),
            Expr::Binary(Op::And, left, right) => {
                (self.expression(left)? != 0 && self.expression(right)? != 0).into()
            }
            Expr::Binary(Op::Or, left, right) => {
                (self.expression(left)? != 0 || self.expression(right)? != 0).into()
            }
            Expr::Binary(op, left, right) => {
                apply(*op, self.expression(left)?, self.expression(right)?)
            }
            Expr::Call(routine, arguments) => self.call(*routine, arguments)?,
        })
    }

    fn call(&mut self, routine: u32, arguments: &[Expr]) -> Option<u64> {
        let body = &self.tree.routines[routine as usize];
        let values: Vec<u64> =
            arguments.iter().map(|argument| self.expression(argument)).collect::<Option<_>>()?;
        for (position, id) in body.variables.clone().enumerate() {
            let start = || fresh(&self.tree.variables[id as usize]);
            self.memory[id as usize] =
                values.get(position).map_or_else(start, |&value| vec![value]);
        }
        self.statements(&body.statements)?;
        body.result.as_ref().map_or(Some(0), |result| self.expression(result))
    }

    fn assign(&mut self, id: u32, index: u64, value: u64) {
        let Some(cell) = self.memory[id as usize].get_mut(index as usize) else { return };
        *cell = value;
        let (declared, variable) = (&self.tree.variables[id as usize], VariableId::from_u32(id));
        if declared.role.is_memory() {
            self.events.push(match declared.length {
                Some(_) => Event::AssignCell { variable, index: index as u32, value },
                None => Event::Assign { variable, value },
            });
        }
    }

    fn statements(&mut self, statements: &[Stmt]) -> Option<()> {
        for statement in statements {
            match statement {
                Stmt::Assign(variable, value) => {
                    let value = self.expression(value)?;
                    self.assign(*variable, 0, value);
                }
                Stmt::AssignCell(array, index, value) => {
                    let (index, value) = (self.expression(index)?, self.expression(value)?);
                    self.assign(*array, index, value);
                }
                Stmt::Invoke(routine, arguments) => _ = self.call(*routine, arguments)?,
                Stmt::If(guard, then, otherwise) => {
                    let branch = if self.expression(guard)? != 0 { then } else { otherwise };
                    self.statements(branch)?;
                }
                Stmt::While(guard, body) => {
                    while self.expression(guard)? != 0 {
                        self.fuel = self.fuel.checked_sub(1)?;
                        self.statements(body)?;
                    }
                }
                Stmt::PDown(label, body) => {
                    self.statements(body)?;
                    self.events.push(Event::Downgrade { label: LABELS[*label as usize] });
                }
            }
        }
        Some(())
    }
}

fn apply(op: Op, left: u64, right: u64) -> u64 {
    let (a, b) = (i128::from(left), i128::from(right));
    (match op {
        Op::Add => a + b,
        Op::Sub => (a - b).max(0),
        Op::Mul => a.wrapping_mul(b),
        Op::Div if b == 0 => 0,
        Op::Div => a / b,
        Op::Rem if b == 0 => a,
        Op::Rem => a % b,
        Op::Shl | Op::Shr if b >= 64 => 0,
        Op::Shl => a << b,
        Op::Shr => a >> b,
        Op::BitAnd => a & b,
        Op::BitXor => a ^ b,
        Op::BitOr => a | b,
        Op::Eq => (a == b).into(),
        Op::Ne => (a != b).into(),
        Op::Lt => (a < b).into(),
        Op::Le => (a <= b).into(),
        Op::Gt => (a > b).into(),
        Op::Ge => (a >= b).into(),
        _ => unreachable!(),
    }) as u64
}
