//! Why a module is not run.

use std::fmt;

use thiserror::Error;

use crate::{MAX_CELLS, MAX_STEPS_WITHOUT_LOOP, Routine};

/// The verifier's or a policy's reason not to run a module. It displays as a whole message.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct VerifyError {
    pub fault: Box<Fault>,
    /// The instruction at fault, where it is one.
    pub place: Option<Place>,
    /// What would mend it.
    pub advice: Option<String>,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Fault {
    /// No compiler writes this, and it is not safe to run.
    Damaged(Damage),
    /// A program, but one that breaks a typing rule, a limit or the policy.
    Refused(Refusal),
}

/// An instruction, numbered as in the listing.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Place {
    /// `None` for the main code.
    pub routine: Option<String>,
    pub instruction: usize,
}

#[derive(Clone, Debug, PartialEq, Eq, Error)]
#[non_exhaustive]
pub enum Damage {
    #[error("\"{0}\" is not a name")]
    BadName(String),
    #[error("two labelled variables are named `{0}`")]
    DuplicateName(String),
    #[error("the input `{0}` has an initial value")]
    InitialisedInput(String),
    #[error("the variables of `{0}` are not locals of its own")]
    ForeignVariables(String),
    #[error("the parameters of `{0}` are not scalars among its variables")]
    BadParameters(String),
    #[error("the local `{0}` belongs to no routine")]
    StrayLocal(String),
    #[error("the procedure `{0}` has an origin, which only a function can have")]
    ProcedureOrigin(String),
    #[error("no operation has this number")]
    UnknownOperation,
    #[error("the operand is out of range")]
    OperandOutOfRange,
    #[error("only an earlier routine may be called")]
    CallOrder,
    #[error("`call` is for functions and `invoke` for procedures")]
    CallKind,
    #[error("this code may not use that variable")]
    VariableOutOfScope,
    #[error("an array is used as a scalar, or a scalar as an array")]
    VariableShape,
    #[error("the target of a downgrade is not a labelled top-level variable")]
    DowngradeTarget,
    #[error("too few values on the stack")]
    StackUnderflow,
    #[error("values are left on the stack")]
    StackNotEmpty,
    #[error("`and_then` and `and`, or `or_else` and `or`, do not enclose one value")]
    ShortCircuit,
    #[error("regions do not nest")]
    Nesting,
    #[error("a function may not have this effect")]
    ImpureFunction,
    #[error("`return` must end each function and stand nowhere else")]
    Return,
}

#[derive(Clone, Debug, PartialEq, Eq, Error)]
#[non_exhaustive]
pub enum Refusal {
    #[error("it was built with --unchecked, and runs only with that option")]
    BuiltUnchecked,
    #[error("it was built with --allow-compromised, and runs only with that option")]
    BuiltAllowingCompromised,
    #[error("its variables have {0} cells, more than the limit of {MAX_CELLS}")]
    TooManyCells(u64),
    #[error(
        "a call of `{0}` can run more than {MAX_STEPS_WITHOUT_LOOP} statements without passing a loop"
    )]
    TooManySteps(String),
    #[error("its labels combine into a formula that is larger than the limit")]
    LabelTooLarge,
    #[error("{}", .premise.no_flow(.from, .to))]
    Flow { premise: Premise, from: String, to: String },
    #[error("{} is {label}, which is compromised", .premise.subject())]
    Compromised { premise: Premise, label: String },
    #[error("its label model is not the policy's")]
    PolicyModel,
    #[error("the policy has no labelled variable `{0}`")]
    NotInPolicy(String),
    #[error("`{name}` {program} in the program but {policy} in the policy")]
    PolicyVariable { name: String, program: String, policy: String },
}

/// The premise of a typing rule that does not hold, with the name of what it is about.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Premise {
    /// The value and index flow to the variable.
    Value(String),
    /// The `pc` flows to a variable of the memory.
    Pc(String),
    /// The guards around it flow to a temporary, parameter or local.
    Guards(String),
    /// An argument flows to its parameter.
    Argument(String),
    /// The `pc` of a call flows to the procedure's bound.
    CallPc(String),
    /// The `pc` of a call of a procedure that downgrades is not compromised.
    CallDowngrades(String),
    /// `declassify` does not raise trust.
    Declassify(String),
    /// `endorse` does not lower confidentiality.
    Endorse(String),
    /// At `declassify` and `endorse`, `pc ⊔ ℓ` is not compromised.
    Nonmalleable(String),
    /// The `pc` flows to the label of a `pdown`.
    PDownPc,
    /// The `nt` of the body of a `pdown` is not compromised.
    PDownNt,
    /// The `nt` of the whole program is not compromised.
    ProgramNt,
}

impl Premise {
    fn subject(&self) -> String {
        match self {
            Premise::Value(name) => format!("what is assigned to `{name}`"),
            Premise::Pc(name) => format!("the pc of the assignment to `{name}`"),
            Premise::Guards(name) => format!("what guards the assignment to `{name}`"),
            Premise::Argument(name) => format!("the argument for `{name}`"),
            Premise::CallPc(name) => format!("the pc of the call of `{name}`"),
            Premise::CallDowngrades(name) => format!("the pc at the downgrades in `{name}`"),
            Premise::Declassify(name) => format!("what is declassified into `{name}`"),
            Premise::Endorse(name) => format!("what is endorsed into `{name}`"),
            Premise::Nonmalleable(name) => format!("the downgrade into `{name}`, with its pc,"),
            Premise::PDownPc => "the pc of the `pdown`".to_owned(),
            Premise::PDownNt => "the nt that the `pdown` downgrades".to_owned(),
            Premise::ProgramNt => "the program's nt".to_owned(),
        }
    }

    fn no_flow(&self, from: &str, to: &str) -> String {
        let relation: &str = match self {
            Premise::Declassify(_) => "whose integrity does not flow to that of",
            Premise::Endorse(_) => "whose confidentiality does not flow to that of",
            Premise::CallPc(_) => "which does not flow to its bound",
            _ => "which does not flow to",
        };
        format!("{} is {from}, {relation} {to}", self.subject())
    }
}

impl VerifyError {
    /// Whether the file is damaged (exit code 2) and not just refused (exit code 1).
    pub fn is_damaged(&self) -> bool {
        matches!(*self.fault, Fault::Damaged(_))
    }

    pub(crate) fn at(mut self, routine: Option<&Routine>, instruction: usize) -> VerifyError {
        let routine: Option<String> = routine.map(|routine| routine.name.clone());
        self.place = Some(Place { routine, instruction });
        self
    }
}

impl From<Damage> for VerifyError {
    #[cold]
    fn from(damage: Damage) -> VerifyError {
        VerifyError { fault: Box::new(Fault::Damaged(damage)), place: None, advice: None }
    }
}

impl From<Refusal> for VerifyError {
    #[cold]
    fn from(refusal: Refusal) -> VerifyError {
        VerifyError { fault: Box::new(Fault::Refused(refusal)), place: None, advice: None }
    }
}

impl fmt::Display for VerifyError {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let (verdict, cause): (&str, &dyn fmt::Display) = match &*self.fault {
            Fault::Damaged(damage) => ("damaged", damage),
            Fault::Refused(refusal) => ("refused", refusal),
        };
        write!(f, "the bytecode is {verdict}")?;
        match &self.place {
            Some(Place { routine: Some(name), instruction }) => {
                write!(f, " at instruction {instruction} of `{name}`")?;
            }
            Some(Place { routine: None, instruction }) => {
                write!(f, " at instruction {instruction} of the main code")?;
            }
            None => {}
        }
        write!(f, ": {cause}")?;
        self.advice.iter().try_for_each(|advice| write!(f, "; {advice}"))
    }
}

impl std::error::Error for VerifyError {}
