//! Searches a program's runs for violations of the twelve hyperproperties of Cecchetti's
//! *Nonmalleable Progress Leakage*.
//!
//! [`verify`] runs verified bytecode on the VM, once for each input in range, and groups the runs by what
//! each observer and attacker sees. It reads the labels of variables and events and knows no typing
//! rule, so it can judge the type system. `definitions.rs` is the file to read beside the paper.

#![forbid(unsafe_code)]

mod attackers;
mod cost;
mod definitions;
mod error;
mod exhaustive;
mod grouped;
mod inputs;
mod observers;
mod options;
mod parallel;
mod property;
mod reads;
mod report;
mod runner;
mod sample;
mod shrink;
mod sites;
mod subject;
mod survey;
mod table;
mod text;
mod trace;
mod values;
mod view;
mod witness;

use nmpl_bytecode::Verified;

pub use error::{Error, Excess};
pub use inputs::InputRange;
pub use options::{Options, Progress, Stage};
pub use property::{Channel, Family, Property, UnknownProperty};
pub use report::{Limit, Outcome, Report, Verdict};
pub use values::{Values, ValuesError};
pub use witness::{End, Input, Run, Witness};

use subject::Subject;

/// Decides each of the properties that `options` asks for. The report is the same on any number of threads.
pub fn verify(program: &Verified, options: &Options) -> Result<Report, Error> {
    verify_with_progress(program, options, &|_| {})
}

/// As [`verify`], calling `progress` often, from any thread.
pub fn verify_with_progress(
    program: &Verified,
    options: &Options,
    progress: &(dyn Fn(Progress) + Sync),
) -> Result<Report, Error> {
    let subject: Subject<'_> = Subject::new(program, options, progress)?;
    let report: Result<Report, Error> = match options.sample {
        None => exhaustive::search(&subject),
        Some(groups) => Ok(sample::search(&subject, groups)),
    };
    // Past the limit no large label flows to another, so an observer seems to see too little.
    if subject.model.overflowed() { Err(subject.too_large(Excess::Formulas)) } else { report }
}
