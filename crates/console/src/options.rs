//! The options of a run.

use std::path::PathBuf;

use clap::{Args, ValueEnum};
use nmpl_vm::Engine;

use crate::inputs::{Setting, parse_number};

/// The options that `nmpl-vm run` and `nmplc run` share.
#[derive(Args, Clone, Debug)]
#[command(about = None, long_about = None)]
pub struct RunOptions {
    /// Whose view to print: `public`, `trusted`, a label, a named observer, `all` or `none`.
    /// Repeat it for the union [default: all]
    #[arg(long = "observer", value_name = "D")]
    pub(crate) observers: Vec<String>,

    /// Set an input, as in `x=5` or `a=[1,2]`; inputs that are not set are 0. Repeatable
    #[arg(long = "set", value_name = "NAME=VALUE", value_parser = Setting::parse)]
    pub(crate) settings: Vec<Setting>,

    /// Read inputs from one JSON object, as in {"x": 5, "a": [1, 2]}; --set overrides it
    #[arg(long, value_name = "FILE")]
    pub(crate) input: Option<PathBuf>,

    /// Enter loop bodies at most N times in all, then end with exit code 3 [default: no limit]
    #[arg(long, value_name = "N", value_parser = parse_number, allow_negative_numbers = true)]
    pub(crate) fuel: Option<u64>,

    /// How to print the events, one a line
    #[arg(long, value_enum, default_value_t)]
    pub(crate) format: Format,

    /// What runs the program; every engine gives the same trace
    #[arg(long, value_enum, default_value_t)]
    pub(crate) engine: EngineName,

    /// For a stranger's program: refuse it unless its labels and labelled variables are those of
    /// this bytecode file, whose names --observer and --pc then use
    #[arg(long, value_name = "FILE.nmb")]
    pub(crate) policy: Option<PathBuf>,
}

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, ValueEnum)]
pub(crate) enum Format {
    #[default]
    Text,
    Json,
}

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, ValueEnum)]
pub(crate) enum EngineName {
    #[default]
    Auto,
    Interp,
    Jit,
}

impl From<EngineName> for Engine {
    fn from(name: EngineName) -> Engine {
        match name {
            EngineName::Auto => Engine::Auto,
            EngineName::Interp => Engine::Interpreter,
            EngineName::Jit => Engine::Native,
        }
    }
}
