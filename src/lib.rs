//! NMPL inside your own program: compile source, set inputs, and receive what one observer sees.
//!
//! ```
//! use std::ops::ControlFlow;
//!
//! let mut program = nmpl::compile(
//!     "var pin: secret; var ready: public;
//!      while pin == 0 { skip; } ready := 1;",
//! )?;
//! let view = program.view("public")?;
//! let mut run = view.start();
//! run.set("pin", 1234)?;
//! let mut trace = Vec::new();
//! run.execute(|event| ControlFlow::Continue(trace.push(event.to_string())))?;
//! assert_eq!(trace, ["pd(public, trusted)", "ready := 1", "stop"]);
//! # Ok::<(), nmpl::Error>(())
//! ```
//!
//! A [`Compiler`] takes options and files to import. [`Program::load_guest`] admits bytecode that a
//! stranger built, and [`Run::cancel_handle`] ends a run from another thread. Without the default
//! feature `jit`, Cranelift's code generator is left out and every run is interpreted.

#![forbid(unsafe_code)]

mod embed;

pub use embed::{Compiler, Error, Event, Problem, Program, Refusal, Run, View, compile};
pub use nmpl_bytecode::{FileError, VerifyError};
pub use nmpl_labels::SyntaxError;
pub use nmpl_source::ReadError;
pub use nmpl_vm::{Cancel, Engine, InputError, Outcome, RunError};
