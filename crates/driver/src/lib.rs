//! The compiler's passes, run in order: parse, infer, check and lower.

#![forbid(unsafe_code)]

mod analysis;
mod files;
mod options;
mod passes;

pub use analysis::{Analysis, Timing};
pub use files::{Disk, Source, file_name};
pub use options::{Mode, OptionError, Options};
pub use passes::{build, check};
