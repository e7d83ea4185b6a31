//! A boxed syntax tree. Names are indices into the program's lists.

use std::sync::Arc;

use super::lattice::{Label, Lattice};

#[derive(Clone, Debug)]
pub(crate) struct Program {
    pub lattice: Arc<Lattice>,
    pub constants: Vec<Expr>,
    /// Those of every scope. Nothing is recursive, so one place for each local is enough.
    pub variables: Vec<Variable>,
    pub routines: Vec<Routine>,
    pub main: Command,
}

#[derive(Clone, Debug)]
pub(crate) struct Variable {
    pub name: String,
    pub label: Option<Label>,
    /// The length, if it is an array.
    pub cells: Option<usize>,
    pub initial: Option<u64>,
    pub top_level: bool,
}

impl Variable {
    /// The label of its events: only the paper's memory has any.
    pub(crate) fn event_label(&self) -> Option<Label> {
        self.label.filter(|_| self.top_level)
    }

    pub(crate) fn is_input(&self) -> bool {
        self.event_label().is_some() && self.initial.is_none()
    }
}

/// A function if it has a result, else a procedure.
#[derive(Clone, Debug)]
pub(crate) struct Routine {
    pub parameters: Vec<usize>,
    pub locals: Vec<usize>,
    /// For a plugin's procedure this is the `at` that its import implies.
    pub body: Command,
    pub result: Option<Expr>,
    pub home: Home,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Home {
    Main,
    Imported,
    Plugin(Label),
}

#[derive(Clone, Debug, PartialEq)]
pub(crate) enum Expr {
    Number(u64),
    Constant(usize),
    Variable(usize),
    Cell(usize, Box<Expr>),
    Length(usize),
    Call(usize, Vec<Expr>),
    Not(Box<Expr>),
    Binary(Box<Expr>, &'static str, Box<Expr>),
}

#[derive(Clone, Debug, Default, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) struct Place {
    pub file: String,
    pub line: u32,
    pub column: u32,
}

#[derive(Clone, Debug, PartialEq)]
pub(crate) struct Command {
    pub form: Form,
    /// Set by the printer.
    pub place: Place,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) enum Kind {
    Progress,
    Declassify,
    Endorse,
}

#[derive(Clone, Debug, PartialEq)]
pub(crate) enum Form {
    Skip,
    Assign {
        target: usize,
        index: Option<Expr>,
        value: Expr,
    },
    Downgrade {
        kind: Kind,
        target: usize,
        value: Expr,
    },
    Call {
        procedure: usize,
        arguments: Vec<Expr>,
    },
    Seq(Box<Command>, Box<Command>),
    If {
        guard: Expr,
        then: Box<Command>,
        otherwise: Box<Command>,
    },
    While {
        guard: Expr,
        body: Box<Command>,
    },
    /// `from` is filled in by the checker.
    Pdown {
        to: Option<Label>,
        from: Option<Label>,
        inferred: bool,
        body: Box<Command>,
    },
    At {
        label: Label,
        body: Box<Command>,
    },
    /// Means what its content means, and matters only to places.
    Block(Box<Command>),
}

impl From<Form> for Command {
    fn from(form: Form) -> Command {
        Command { form, place: Place::default() }
    }
}

impl Expr {
    pub(crate) fn binary(left: Expr, operator: &'static str, right: Expr) -> Expr {
        Expr::Binary(Box::new(left), operator, Box::new(right))
    }

    pub(crate) fn operands(&self) -> Vec<&Expr> {
        match self {
            Expr::Number(_) | Expr::Constant(_) | Expr::Variable(_) | Expr::Length(_) => vec![],
            Expr::Cell(_, operand) | Expr::Not(operand) => vec![operand],
            Expr::Call(_, arguments) => arguments.iter().collect(),
            Expr::Binary(left, _, right) => vec![left, right],
        }
    }

    pub(crate) fn operands_mut(&mut self) -> Vec<&mut Expr> {
        match self {
            Expr::Number(_) | Expr::Constant(_) | Expr::Variable(_) | Expr::Length(_) => vec![],
            Expr::Cell(_, operand) | Expr::Not(operand) => vec![operand],
            Expr::Call(_, arguments) => arguments.iter_mut().collect(),
            Expr::Binary(left, _, right) => vec![left, right],
        }
    }
}

impl Command {
    /// `a; b; c` is `a; (b; c)`.
    pub(crate) fn list(commands: Vec<Command>) -> Command {
        let prepend = |rest, first| Form::Seq(Box::new(first), Box::new(rest)).into();
        commands.into_iter().rev().reduce(prepend).unwrap_or(Form::Skip.into())
    }

    pub(crate) fn block(self) -> Command {
        Form::Block(Box::new(self)).into()
    }

    /// This command inside an inferred downgrade, which stands at its place.
    pub(crate) fn downgraded(self, to: Option<Label>) -> Command {
        Command {
            place: self.place.clone(),
            form: Form::Pdown { to, from: None, inferred: true, body: Box::new(self) },
        }
    }

    /// The statement's own expressions, without those of the commands inside it.
    pub(crate) fn expressions(&self) -> Vec<&Expr> {
        match &self.form {
            Form::Assign { index, value, .. } => index.iter().chain([value]).collect(),
            Form::Downgrade { value, .. } => vec![value],
            Form::Call { arguments, .. } => arguments.iter().collect(),
            Form::If { guard, .. } | Form::While { guard, .. } => vec![guard],
            _ => vec![],
        }
    }

    pub(crate) fn expressions_mut(&mut self) -> Vec<&mut Expr> {
        match &mut self.form {
            Form::Assign { index, value, .. } => index.iter_mut().chain([value]).collect(),
            Form::Downgrade { value, .. } => vec![value],
            Form::Call { arguments, .. } => arguments.iter_mut().collect(),
            Form::If { guard, .. } | Form::While { guard, .. } => vec![guard],
            _ => vec![],
        }
    }

    pub(crate) fn children(&self) -> Vec<&Command> {
        match &self.form {
            Form::Seq(first, second) | Form::If { then: first, otherwise: second, .. } => {
                vec![first, second]
            }
            Form::While { body, .. }
            | Form::Pdown { body, .. }
            | Form::At { body, .. }
            | Form::Block(body) => vec![body],
            _ => vec![],
        }
    }

    pub(crate) fn children_mut(&mut self) -> Vec<&mut Command> {
        match &mut self.form {
            Form::Seq(first, second) | Form::If { then: first, otherwise: second, .. } => {
                vec![first, second]
            }
            Form::While { body, .. }
            | Form::Pdown { body, .. }
            | Form::At { body, .. }
            | Form::Block(body) => vec![body],
            _ => vec![],
        }
    }

    /// This command and all inside it, outermost first.
    pub(crate) fn descendants(&self) -> Vec<&Command> {
        [self]
            .into_iter()
            .chain(self.children().into_iter().flat_map(Command::descendants))
            .collect()
    }

    /// Applies `change` to this command and all inside it, innermost first.
    pub(crate) fn rewrite(&mut self, change: &mut impl FnMut(&mut Command)) {
        for child in self.children_mut() {
            child.rewrite(change);
        }
        change(self);
    }
}

impl Program {
    pub(crate) fn bodies(&self) -> impl Iterator<Item = &Command> {
        self.routines.iter().map(|routine| &routine.body).chain([&self.main])
    }

    pub(crate) fn rewrite(&mut self, mut change: impl FnMut(&mut Command)) {
        for routine in &mut self.routines {
            routine.body.rewrite(&mut change);
        }
        self.main.rewrite(&mut change);
    }
}
