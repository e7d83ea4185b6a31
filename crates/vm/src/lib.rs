//! The NMPL virtual machine: runs verified bytecode and emits what one observer sees.
//!
//! [`Program::load`] turns bytecode into register code for that observer, and [`Program::start`]
//! gives a [`Run`], which takes inputs and streams its events to a [`Sink`]. The interpreter and
//! the native engine share the register code and one memory, so a run can pass between them at any
//! instruction. A [`Recorder`] is for many short runs, and tells when one will never end.

mod code;
mod delivery;
mod event;
mod input;
mod interpret;
mod layout;
mod load;
mod machine;
#[cfg(feature = "jit")]
mod native;
mod program;
mod reciprocal;
mod record;
mod run;

pub use event::{Event, Sink};
pub use input::InputError;
pub use program::Program;
pub use record::{End, Input, Recorder, Recording};
pub use run::{Cancel, Engine, Outcome, Run, RunError};
