//! What `nmplc` and `nmpl-vm` share: exit codes, colour, and running a program for its trace.

mod colour;
mod exit;

pub use colour::{Stream, colour};
pub use exit::{Exit, main, note, report_error};
