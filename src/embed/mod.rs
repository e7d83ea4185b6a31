//! The embedding interface. It hides the compiler's and the VM's own types.

mod compiler;
mod error;
mod program;
mod run;

pub use compiler::{Compiler, compile};
pub use error::{Error, Problem, Refusal};
pub use program::Program;
pub use run::{Event, Run, View};
