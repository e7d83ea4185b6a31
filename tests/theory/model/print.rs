//! The tree as source text, recording where each command lands.

use super::syntax::{Command, Expr, Form, Home, Kind, Place, Program, Variable};

pub(crate) const MAIN_FILE: &str = "main.nmpl";

/// The name and text of each file of a program, the main one first.
#[derive(Clone, Debug)]
pub(crate) struct Source(pub Vec<(String, String)>);

impl std::fmt::Display for Source {
    fn fmt(&self, out: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        self.0.iter().try_for_each(|(name, text)| write!(out, "--- {name}\n{text}"))
    }
}

/// Prints the program and sets the place of each of its commands.
pub(crate) fn print(program: &mut Program) -> Source {
    let names = program.clone();
    let mut main = Printer::new(&names, MAIN_FILE.to_string());
    let mut files = Vec::new();
    if !names.lattice.declaration.is_empty() {
        main.line(&names.lattice.declaration);
    }
    for (constant, value) in names.constants.iter().enumerate() {
        main.line(&format!("const K{constant} = {};", main.expr(value, 0)));
    }
    for variable in names.variables.iter().filter(|variable| variable.top_level) {
        main.variable(variable);
    }
    for (number, routine) in program.routines.iter_mut().enumerate() {
        let at = match routine.home {
            Home::Main => {
                main.routine(number, &mut routine.body);
                continue;
            }
            Home::Imported => String::new(),
            Home::Plugin(label) => format!(" at {}", names.lattice.spell(label)),
        };
        let mut part = Printer::new(&names, format!("part{number}.nmpl"));
        match &mut routine.body.form {
            Form::At { body, .. } if !at.is_empty() => part.routine(number, body),
            _ => part.routine(number, &mut routine.body),
        }
        main.line(&format!("import \"{}\"{at};", part.file));
        files.push((part.file, part.text));
    }
    main.list(&mut program.main);
    files.insert(0, (main.file, main.text));
    Source(files)
}

/// Loosest first.
const PRECEDENCE: [&[&str]; 9] = [
    &["||"],
    &["&&"],
    &["==", "!=", "<", "<=", ">", ">="],
    &["|"],
    &["^"],
    &["&"],
    &["<<", ">>"],
    &["+", "-"],
    &["*", "/", "%"],
];

struct Printer<'p> {
    program: &'p Program,
    file: String,
    text: String,
    depth: usize,
}

/// Whether an `else` printed after this command would be taken by an `if` inside it.
fn captures_else(command: &Command) -> bool {
    match &command.form {
        Form::If { otherwise, .. } => otherwise.form == Form::Skip || captures_else(otherwise),
        Form::While { body, .. } | Form::Pdown { body, .. } | Form::At { body, .. } => {
            captures_else(body)
        }
        _ => false,
    }
}

impl<'p> Printer<'p> {
    fn new(program: &'p Program, file: String) -> Self {
        Printer { program, file, text: String::new(), depth: 0 }
    }

    fn indent(&mut self) {
        self.text += &"  ".repeat(self.depth);
    }

    fn line(&mut self, line: &str) {
        self.indent();
        self.text += line;
        self.text += "\n";
    }

    fn here(&self) -> Place {
        let line = self.text.matches('\n').count() as u32 + 1;
        let column = self.text.rsplit('\n').next().unwrap().chars().count() as u32 + 1;
        Place { file: self.file.clone(), line, column }
    }

    fn annotation(&self, variable: &Variable) -> String {
        variable
            .label
            .map_or(String::new(), |label| format!(": {}", self.program.lattice.spell(label)))
    }

    fn variable(&mut self, variable: &Variable) {
        let cells = variable.cells.map_or(String::new(), |cells| format!("[{cells}]"));
        let initial = variable.initial.map_or(String::new(), |value| format!(" = {value}"));
        self.line(&format!("var {}{cells}{}{initial};", variable.name, self.annotation(variable)));
    }

    fn routine(&mut self, number: usize, body: &mut Command) {
        let Program { routines, variables, .. } = self.program;
        let routine = &routines[number];
        let parameters = routine
            .parameters
            .iter()
            .map(|&p| variables[p].name.clone() + &self.annotation(&variables[p]));
        let word = if routine.result.is_some() { "fn" } else { "proc" };
        self.line(&format!("{word} r{number}({}) {{", parameters.collect::<Vec<_>>().join(", ")));
        self.depth += 1;
        for &local in &routine.locals {
            self.variable(&variables[local]);
        }
        self.list(body);
        if let Some(result) = &routine.result {
            self.line(&format!("return {};", self.expr(result, 0)));
        }
        self.depth -= 1;
        self.line("}");
    }

    fn list(&mut self, command: &mut Command) {
        if let Form::Seq(first, rest) = &mut command.form {
            self.statement_line(first);
            self.list(rest);
        } else {
            self.statement_line(command);
        }
    }

    fn statement_line(&mut self, command: &mut Command) {
        self.indent();
        self.statement(command);
        self.text += "\n";
    }

    /// A branch or loop body: braces, or the paper's keyword and one statement.
    fn governed(&mut self, keyword: &str, command: &mut Command) {
        if !matches!(command.form, Form::Block(_)) {
            self.text += keyword;
        }
        self.statement(command);
    }

    fn statement(&mut self, command: &mut Command) {
        if matches!(command.form, Form::Seq(..)) {
            *command = command.clone().block();
        }
        command.place = self.here();
        let Program { variables, lattice, .. } = self.program;
        match &mut command.form {
            Form::Skip => self.text += "skip;",
            Form::Assign { target, index, value } => {
                let index = index
                    .as_ref()
                    .map_or(String::new(), |index| format!("[{}]", self.expr(index, 0)));
                self.text +=
                    &format!("{}{index} := {};", variables[*target].name, self.expr(value, 0));
            }
            Form::Downgrade { kind, target, value } => {
                let word = if *kind == Kind::Declassify { "declassify" } else { "endorse" };
                self.text +=
                    &format!("{} := {word} {};", variables[*target].name, self.expr(value, 0));
            }
            Form::Call { procedure, arguments } => {
                self.text += &format!("{};", self.call(*procedure, arguments))
            }
            Form::If { guard, then, otherwise } => {
                let has_else = otherwise.form != Form::Skip;
                if has_else && captures_else(then) {
                    **then = then.clone().block();
                }
                self.text += &format!("if {} ", self.expr(guard, 0));
                self.governed("then ", then);
                if has_else {
                    self.text += " else ";
                    self.statement(otherwise);
                }
            }
            Form::While { guard, body } => {
                self.text += &format!("while {} ", self.expr(guard, 0));
                self.governed("do ", body);
            }
            Form::Pdown { to, body, .. } => {
                self.text += &to
                    .map_or("pdown ".to_string(), |to| format!("pdown to {} ", lattice.spell(to)));
                self.statement(body);
            }
            Form::At { label, body } => {
                self.text += &format!("at {} ", lattice.spell(*label));
                self.statement(body);
            }
            Form::Block(content) if content.form == Form::Skip => self.text += "{ }",
            Form::Block(content) => {
                self.text += "{\n";
                self.depth += 1;
                self.list(content);
                self.depth -= 1;
                self.indent();
                self.text += "}";
            }
            Form::Seq(..) => unreachable!("a list was put in a block above"),
        }
    }

    fn call(&self, routine: usize, arguments: &[Expr]) -> String {
        format!(
            "r{routine}({})",
            arguments.iter().map(|argument| self.expr(argument, 0)).collect::<Vec<_>>().join(", ")
        )
    }

    /// With only the parentheses that precedence demands, so that the parser's table is tested too.
    fn expr(&self, expr: &Expr, loosest: usize) -> String {
        let name = |variable: &usize| &self.program.variables[*variable].name;
        match expr {
            Expr::Number(value) if *value > 1 << 20 && value % 2 == 0 => format!("{value:#x}"),
            Expr::Number(value) => value.to_string(),
            Expr::Constant(constant) => format!("K{constant}"),
            Expr::Variable(variable) => name(variable).clone(),
            Expr::Cell(array, index) => format!("{}[{}]", name(array), self.expr(index, 0)),
            Expr::Length(array) => format!("len({})", name(array)),
            Expr::Call(function, arguments) => self.call(*function, arguments),
            Expr::Not(operand) => format!("!{}", self.expr(operand, PRECEDENCE.len())),
            Expr::Binary(left, operator, right) => {
                let level =
                    PRECEDENCE.iter().position(|operators| operators.contains(operator)).unwrap();
                let left_level = level + usize::from(PRECEDENCE[level].contains(&"=="));
                let text = format!(
                    "{} {operator} {}",
                    self.expr(left, left_level),
                    self.expr(right, level + 1)
                );
                if level < loosest { format!("({text})") } else { text }
            }
        }
    }
}
