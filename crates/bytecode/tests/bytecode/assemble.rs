//! Writes modules from text, and says in one word what the verifier makes of them.

use cranelift_entity::PrimaryMap;
use nmpl_bytecode::{
    Checking, Fault, Instruction, Module, Op, Operand, Refusal, Role, Routine, RoutineKind,
    Variable, Verified, VerifyError,
};
use nmpl_labels::{Label, Model, ModelSpec};

/// The four labels of the default model, by the initials of their levels.
const CORNERS: [(&str, &str); 4] = [
    ("pt", "(public, trusted)"),
    ("st", "(secret, trusted)"),
    ("pu", "(public, untrusted)"),
    ("su", "(secret, untrusted)"),
];

#[derive(Clone)]
pub(crate) struct Draft(pub(crate) Module);

/// A module with, for each corner such as `st`, that label name, an input `st`, an input array
/// `a_st` and a temporary `t_st`.
pub(crate) fn draft() -> Draft {
    draft_in(ModelSpec::Default)
}

pub(crate) fn draft_in(spec: ModelSpec) -> Draft {
    let mut draft: Draft = Draft(Module {
        model: Model::new(spec).unwrap(),
        labels: Vec::new(),
        pc: Label::BOTTOM,
        checking: Checking::Secure,
        variables: PrimaryMap::new(),
        constants: vec![u64::MAX],
        routines: PrimaryMap::new(),
        main: Vec::new(),
    });
    for (name, text) in CORNERS {
        let label: Label = draft.label(text);
        draft.0.model.declare_label(name, label).unwrap();
        draft = draft
            .declare(Role::Input, &format!("{name}:{name}"))
            .declare(Role::Input, &format!("a_{name}[4]:{name}"))
            .declare(Role::Temporary, &format!("t_{name}:{name}"));
    }
    draft
}

impl Draft {
    pub(crate) fn label(&mut self, text: &str) -> Label {
        self.0.model.parse_label(text).unwrap()
    }

    /// Declares `name`, `name:label` or `name[length]:label`.
    pub(crate) fn declare(mut self, role: Role, text: &str) -> Draft {
        let (slot, label) = text.split_once(':').unwrap_or((text, "public"));
        let (name, length) = match slot.split_once('[') {
            Some((name, length)) => (name, Some(length.trim_end_matches(']').parse().unwrap())),
            None => (slot, None),
        };
        let label = self.label(label);
        self.0.variables.push(Variable { name: name.to_owned(), role, label, length, initial: 0 });
        self
    }

    pub(crate) fn variable(&mut self, name: &str) -> &mut Variable {
        self.0.variables.values_mut().rfind(|variable| variable.name == name).unwrap()
    }

    pub(crate) fn last_routine(&mut self) -> &mut Routine {
        self.0.routines.values_mut().next_back().unwrap()
    }

    /// The header is `name parameter… | local…`.
    pub(crate) fn function(self, header: &str, code: &str) -> Draft {
        self.routine(RoutineKind::Function, header, code)
    }

    pub(crate) fn procedure(self, header: &str, code: &str) -> Draft {
        self.routine(RoutineKind::Procedure, header, code)
    }

    fn routine(mut self, kind: RoutineKind, header: &str, code: &str) -> Draft {
        let (signature, locals) = header.split_once('|').unwrap_or((header, ""));
        let words: Vec<&str> = signature.split_whitespace().collect();
        let start = self.0.variables.len() as u32;
        for variable in words[1..].iter().copied().chain(locals.split_whitespace()) {
            self = self.declare(Role::Local, variable);
        }
        self.0.routines.push(Routine {
            name: words[0].to_owned(),
            kind,
            variables: start..self.0.variables.len() as u32,
            parameters: words.len() as u32 - 1,
            origin: Label::BOTTOM,
            code: Vec::new(),
        });
        self.last_routine().code = self.code(code);
        self
    }

    /// Applies any change.
    pub(crate) fn with(mut self, change: impl FnOnce(&mut Draft)) -> Draft {
        change(&mut self);
        self
    }

    pub(crate) fn main(&self, code: &str) -> Module {
        let mut draft = self.clone();
        draft.0.main = draft.code(code);
        draft.0
    }

    /// Instructions as in a listing, with `;` between them. A number is taken as the operand itself.
    fn code(&mut self, text: &str) -> Vec<Instruction> {
        let lines = text.split(';').map(str::trim).filter(|line| !line.is_empty());
        lines.map(|line| self.instruction(line)).collect()
    }

    fn instruction(&mut self, line: &str) -> Instruction {
        let (mnemonic, name) = line.split_once(' ').unwrap_or((line, "0"));
        let mut operations = (0..64).map(|word| Instruction::from_word(word).op());
        let op: Op = operations.find(|op| op.mnemonic() == mnemonic).expect(line);
        let operand = name.parse::<usize>().ok().or_else(|| match op.signature().operand {
            Operand::Routine => self.0.routines.values().position(|routine| routine.name == name),
            Operand::Label => {
                let label = self.label(name);
                self.0.labels.push(label);
                Some(self.0.labels.len() - 1)
            }
            _ => self.0.variables.values().rposition(|variable| variable.name == name),
        });
        Instruction::new(op, operand.expect(line) as u32)
    }

    /// Checks what the verifier says of each main code: its `nt`, or the kind of fault.
    #[track_caller]
    pub(crate) fn expect(&self, cases: &[(&str, &str)]) {
        for (code, expected) in cases {
            let module = self.main(code);
            let borrowed = module.check();
            let (checking, pc) = (module.checking, module.pc);
            let typed = Module { checking: Checking::Secure, ..module.clone() }.check();
            let untyped = Module { checking: Checking::Unchecked, ..module.clone() }.check();
            assert!(untyped.is_ok() || typed == untyped, "safety is the same either way: {code}");
            let result = module.verify(checking, pc);
            assert_eq!(borrowed.as_ref().err(), result.as_ref().err(), "{code}");
            assert_eq!(verdict(result), *expected, "{code}");
        }
    }
}

pub(crate) fn verdict(result: Result<Verified, VerifyError>) -> String {
    let fault = match result {
        Ok(verified) => {
            let Some(nt) = verified.nt() else { return "safe".to_owned() };
            let spelling = verified.module().model.spell(nt);
            let corner = CORNERS.iter().find(|(_, text)| *text == spelling);
            return format!("nt {}", corner.map_or(&*spelling, |(name, _)| name));
        }
        Err(error) => match *error.fault {
            Fault::Damaged(damage) => format!("{damage:?}"),
            Fault::Refused(Refusal::Flow { premise, .. }) => format!("{premise:?}"),
            Fault::Refused(Refusal::Compromised { premise, .. }) => format!("{premise:?}"),
            Fault::Refused(refusal) => format!("{refusal:?}"),
        },
    };
    fault.split(['(', ' ']).next().unwrap().to_owned()
}
