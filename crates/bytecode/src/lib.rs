//! Labelled bytecode: the instructions, the `.nmb` file, the verifier, policies and the listing.
//!
//! A [`Module`] is plain data that anyone may have written. [`Module::verify`], or
//! [`Policy::admit`] for a stranger's program, turns it into a [`Verified`], which is all that the
//! VM runs. Nothing here knows source text or depends on the compiler.

#![forbid(unsafe_code)]

mod file;
mod instruction;
mod listing;
mod module;
mod name;
mod policy;
mod signature;
mod verify;

pub use file::{FORMAT_VERSION, FileError, MAGIC, reseal};
pub use instruction::{Instruction, Op};
pub use module::{
    Checking, MAX_CELLS, MAX_NAME_BYTES, MAX_STEPS_WITHOUT_LOOP, Module, Role, Routine, RoutineId,
    RoutineKind, Variable, VariableId,
};
pub use policy::Policy;
pub use signature::{Operand, Signature};
pub use verify::{Damage, Fault, Place, Premise, Refusal, Verified, VerifyError};
