//! What `nmplc` and `nmpl-vm` share: exit codes, colour, and running a program for its trace.

mod admission;
mod colour;
mod decimal;
mod exit;
mod inputs;
mod options;
mod output;
mod run;
#[cfg_attr(not(unix), path = "system/other.rs")]
#[cfg_attr(unix, path = "system/unix.rs")]
mod system;
mod trace;

pub use admission::{Admission, read_module};
pub use colour::{Stream, colour};
pub use exit::{Exit, main, note, report_error};
pub use options::RunOptions;
