//! From a file to verified bytecode, under the user's options and policy.

use std::fmt::Display;
use std::path::Path;

use anyhow::anyhow;
use nmpl_bytecode::{Checking, Module, Policy, Verified, VerifyError};
use nmpl_labels::{Label, Model, SyntaxError};
use nmpl_source::{display_path, printable};

use crate::exit::Refused;

/// What the user asks of a program before it may run.
#[derive(Clone, Copy, Debug)]
pub struct Admission<'a> {
    /// The program's file, for messages.
    pub name: &'a Path,
    pub checking: Checking,
    /// `--pc`, as it was typed.
    pub pc: Option<&'a str>,
}

impl Admission<'_> {
    pub(crate) fn admit(
        self,
        mut module: Module,
        policy: Option<&mut Policy>,
    ) -> anyhow::Result<Verified> {
        let verified: Result<Verified, VerifyError> = match policy {
            Some(policy) => {
                let pc: Option<Label> = self.parse_pc(|text| policy.parse_label(text))?;
                policy.admit(module, self.checking, pc)
            }
            None => {
                let pc: Label =
                    self.parse_pc(|text| module.model.parse_label(text))?.unwrap_or(module.pc);
                module.verify(self.checking, pc)
            }
        };
        verified.map_err(|error| file_error(self.name, error.is_damaged(), error))
    }

    fn parse_pc(
        self,
        parse: impl FnOnce(&str) -> Result<Label, SyntaxError>,
    ) -> anyhow::Result<Option<Label>> {
        self.pc
            .map(|text| parse(text).map_err(|error| option_error("--pc", text, error)))
            .transpose()
    }
}

/// Reads a bytecode file, or standard input for `-`. The result is not verified.
pub fn read_module(path: &Path) -> anyhow::Result<Module> {
    let bytes: Vec<u8> = nmpl_source::read_bytes(path)?;
    Module::read(&bytes).map_err(|error| file_error(path, error.is_damaged(), error))
}

pub(crate) fn read_policy(path: &Path) -> anyhow::Result<Policy> {
    let policy: anyhow::Result<Policy> = read_module(path)
        .and_then(|module| Policy::new(module).map_err(|error| file_error(path, true, error)));
    // Whatever is wrong with a policy is not the fault of the program.
    policy.map_err(|error| anyhow!("cannot use the policy: {error:#}"))
}

pub(crate) fn policy_model(path: &Path) -> anyhow::Result<Model> {
    Ok(read_module(path).map_err(|error| anyhow!("cannot use the policy: {error:#}"))?.model)
}

pub(crate) fn file_name(path: &Path) -> String {
    if nmpl_source::is_standard_stream(path) {
        "standard input".to_owned()
    } else {
        display_path(path)
    }
}

fn file_error(path: &Path, is_damaged: bool, error: impl Display) -> anyhow::Error {
    let message: String = format!("{}: {error}", file_name(path));
    if is_damaged { anyhow!(message) } else { anyhow::Error::msg(Refused(message)) }
}

pub(crate) fn option_error(option: &str, text: &str, error: SyntaxError) -> anyhow::Error {
    let hint: String = error.hint.map(|hint| format!("\n  help: {hint}")).unwrap_or_default();
    anyhow!("invalid value '{}' for {option}: {}{hint}", printable(text), error.message)
}
