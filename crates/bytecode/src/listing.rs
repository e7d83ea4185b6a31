//! A module as text, for people.

use std::collections::HashMap;
use std::io::{self, Write};

use nmpl_labels::{DeclaredSpec, Label, ModelSpec};

use crate::{
    Checking, Instruction, Module, Op, Operand, Role, Routine, RoutineId, RoutineKind, Variable,
    VariableId,
};

/// Deeper regions show their depth as a number, which keeps the listing linear in the code.
const MAX_INDENT: usize = 32;

/// A few bytes of a file can stand for megabytes of a formula's names, so long ones are not kept.
const MAX_REMEMBERED_BYTES: usize = 256;

impl Module {
    /// Lists the declarations and the code, with names and labels in place of indices.
    ///
    /// The module need not be verified, so that one can look at what the verifier refuses.
    pub fn write_listing(&self, out: &mut impl Write) -> io::Result<()> {
        let mut listing: Listing<'_, _> = Listing { module: self, out, spellings: HashMap::new() };
        listing.header()?;
        for variable in self.variables.values().filter(|variable| variable.role != Role::Local) {
            listing.variable(variable, "", true)?;
        }
        // Overlapping ranges, which the verifier refuses, must not make the listing quadratic.
        let mut unlisted: usize = self.variables.len();
        for routine in self.routines.values() {
            listing.routine(routine, &mut unlisted)?;
        }
        writeln!(listing.out, "\nmain")?;
        listing.code(&self.main)
    }
}

struct Listing<'a, W> {
    module: &'a Module,
    out: W,
    spellings: HashMap<Label, String>,
}

impl<W: Write> Listing<'_, W> {
    fn header(&mut self) -> io::Result<()> {
        let module: &Module = self.module;
        match module.model.spec() {
            ModelSpec::Default => writeln!(self.out, "model default")?,
            ModelSpec::Principals(names) => writeln!(self.out, "principals {}", names.join(", "))?,
            ModelSpec::Tags(names) => writeln!(self.out, "tags {}", names.join(", "))?,
            ModelSpec::Declared(declared) => self.declared_model(declared)?,
        }
        for (name, label) in module.model.named_labels() {
            writeln!(self.out, "label {name} = {}", module.model.spell(*label))?;
        }
        for (name, observer) in module.model.named_observers() {
            writeln!(self.out, "observer {name} = {}", observer.spell(&module.model))?;
        }
        let option: &str = match module.checking {
            Checking::Secure => "",
            Checking::AllowCompromised => " with --allow-compromised",
            Checking::Unchecked => " with --unchecked",
        };
        writeln!(self.out, "built for pc {}{option}", module.model.spell(module.pc))
    }

    fn declared_model(&mut self, declared: &DeclaredSpec) -> io::Result<()> {
        for (keyword, chains) in
            [("confidentiality", &declared.confidentiality), ("integrity", &declared.integrity)]
        {
            let chains: Vec<String> = chains.iter().map(|chain| chain.join(" < ")).collect();
            writeln!(self.out, "{keyword} {{ {} }}", chains.join("; "))?;
        }
        for (keyword, map) in [("view", &declared.view), ("voice", &declared.voice)] {
            let Some(map) = map else { continue };
            let pairs: Vec<String> =
                map.iter().map(|(from, to)| format!("{from} -> {to}")).collect();
            writeln!(self.out, "{keyword} {{ {} }}", pairs.join("; "))?;
        }
        Ok(())
    }

    fn variable(&mut self, variable: &Variable, prefix: &str, labelled: bool) -> io::Result<()> {
        let role: &str = match variable.role {
            Role::Input => "input ",
            Role::Initialised => "var ",
            Role::Temporary => "temporary ",
            Role::Local => "",
        };
        write!(self.out, "{prefix}{role}{}", variable.name)?;
        if let Some(length) = variable.length {
            write!(self.out, "[{length}]")?;
        }
        if labelled {
            self.label(": ", variable.label)?;
        }
        if variable.role == Role::Initialised || variable.initial != 0 {
            write!(self.out, " = {}", variable.initial)?;
        }
        writeln!(self.out)
    }

    fn routine(&mut self, routine: &Routine, unlisted: &mut usize) -> io::Result<()> {
        let is_procedure: bool = routine.kind == RoutineKind::Procedure;
        write!(self.out, "\n{} {}", if is_procedure { "proc" } else { "fn" }, routine.name)?;
        if routine.origin != Label::BOTTOM {
            self.label(" at ", routine.origin)?;
        }
        writeln!(self.out)?;
        let module: &Module = self.module;
        let variables = routine.variable_ids().map_while(|id| module.variables.get(id));
        for (position, variable) in variables.take(*unlisted).enumerate() {
            let is_parameter: bool = position < routine.parameters as usize;
            let prefix: &str = if is_parameter { "  parameter " } else { "  local " };
            self.variable(variable, prefix, is_procedure)?;
            *unlisted -= 1;
        }
        self.code(&routine.code)
    }

    fn code(&mut self, code: &[Instruction]) -> io::Result<()> {
        let mut depth: usize = 0;
        for (index, &instruction) in code.iter().enumerate() {
            let op: Op = instruction.op();
            if let Op::Else | Op::While | Op::End = op {
                depth = depth.saturating_sub(1);
            }
            write!(self.out, "{index:>6}  ")?;
            self.out.write_all(&[b' '; 2 * MAX_INDENT][..2 * depth.min(MAX_INDENT)])?;
            if depth > MAX_INDENT {
                write!(self.out, "[depth {depth}] ")?;
            }
            self.out.write_all(op.mnemonic().as_bytes())?;
            self.operand(instruction)?;
            self.out.write_all(b"\n")?;
            if let Op::If | Op::Else | Op::Loop | Op::While | Op::At | Op::PDown = op {
                depth += 1;
            }
        }
        Ok(())
    }

    fn operand(&mut self, instruction: Instruction) -> io::Result<()> {
        let module: &Module = self.module;
        let operand: u32 = instruction.operand();
        let written: Option<io::Result<()>> = match instruction.op().signature().operand {
            Operand::None => (operand == 0).then_some(Ok(())),
            Operand::Number => Some(write!(self.out, " {operand}")),
            Operand::Constant => {
                module.constants.get(operand as usize).map(|value| write!(self.out, " {value}"))
            }
            Operand::Label => {
                module.labels.get(operand as usize).map(|&label| self.label(" ", label))
            }
            Operand::Routine => {
                let routine: Option<&Routine> = module.routines.get(RoutineId::from_u32(operand));
                routine.map(|routine| write!(self.out, " {}", routine.name))
            }
            Operand::Scalar | Operand::Array => {
                let variable: Option<&Variable> =
                    module.variables.get(VariableId::from_u32(operand));
                variable.map(|variable| write!(self.out, " {}", variable.name))
            }
        };
        written.unwrap_or_else(|| write!(self.out, " <out of range: {operand}>"))
    }

    fn label(&mut self, prefix: &str, label: Label) -> io::Result<()> {
        if let Some(spelling) = self.spellings.get(&label) {
            return write!(self.out, "{prefix}{spelling}");
        }
        let spelling: String = self.module.model.spell(label);
        write!(self.out, "{prefix}{spelling}")?;
        if spelling.len() <= MAX_REMEMBERED_BYTES {
            self.spellings.insert(label, spelling);
        }
        Ok(())
    }
}
