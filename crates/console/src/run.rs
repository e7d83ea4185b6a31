//! Running a program with the user's options, and printing its trace.

use std::io;

use anyhow::{Context, anyhow};
use nmpl_bytecode::{Module, Policy, Role, Verified};
use nmpl_labels::{Label, Model, Observer};
use nmpl_source::printable;
use nmpl_vm::{InputError, Outcome, Program, Run};

use crate::admission::{option_error, policy_model, read_policy};
use crate::exit::Refused;
use crate::inputs::{Setting, Value, read_settings};
use crate::system::Interrupts;
use crate::trace::TraceWriter;
use crate::{Admission, Exit, RunOptions, note};

impl RunOptions {
    /// Whether the program is a stranger's.
    pub fn has_policy(&self) -> bool {
        self.policy.is_some()
    }

    /// Makes `--pc` and `--require-psni` ready for the compiler. Under a policy the `pc` is
    /// `untrusted` by default, and both are spelled out, since their names are the policy's.
    pub fn spell_out(
        &self,
        pc: &mut Option<String>,
        protected: &mut [String],
    ) -> anyhow::Result<()> {
        let Some(policy) = &self.policy else { return Ok(()) };
        let mut model: Model = policy_model(policy)?;
        let text: &str = pc.as_deref().unwrap_or("(public, untrusted)");
        let label: Label =
            model.parse_label(text).map_err(|error| option_error("--pc", text, error))?;
        *pc = Some(model.spell(label));
        for text in protected {
            let observer: Observer = (model.parse_observer(text))
                .map_err(|error| option_error("--require-psni", text, error))?;
            *text = observer.spell(&model);
        }
        Ok(())
    }

    /// Verifies the module, under the policy if there is one, and runs it.
    ///
    /// A refusal is an error to which [`main`](crate::main) gives exit code 1.
    pub fn run_module(&self, module: Module, admission: Admission<'_>) -> anyhow::Result<Exit> {
        let mut policy: Option<Policy> = self.policy.as_deref().map(read_policy).transpose()?;
        let verified: Verified = admission.admit(module, policy.as_mut())?;
        self.run(verified, policy.as_ref())
    }

    fn run(&self, mut verified: Verified, policy: Option<&Policy>) -> anyhow::Result<Exit> {
        let observer: Observer = self.observer(&mut verified)?;
        let from_file: Vec<Setting> =
            self.input.as_deref().map(read_settings).transpose()?.unwrap_or_default();
        let program: Program<'_> = Program::load(&verified, &observer);
        verified
            .check_label_limits()
            .map_err(|error| anyhow::Error::msg(Refused(error.to_string())))?;
        let mut run: Run<'_> = program.start();
        for setting in from_file.iter().chain(&self.settings) {
            apply(setting, &mut run, verified.module(), policy)?;
        }
        if let Some(fuel) = self.fuel {
            run.set_fuel(fuel);
        }
        run.set_engine(self.engine.into());

        let interrupts: Interrupts = Interrupts::catch(run.cancel_handle());
        let mut writer: TraceWriter<'_> = TraceWriter::new(verified.module(), self.format);
        let outcome = run.execute(&mut writer);
        let written: io::Result<()> = writer.finish();
        interrupts.end_process_if_caught();
        written.context("cannot write the trace")?;
        if outcome? != Outcome::OutOfFuel {
            return Ok(Exit::Success);
        }
        // A script has the exit code, and gets nothing but the events.
        if io::IsTerminal::is_terminal(&io::stderr()) {
            note("the fuel ran out");
        }
        Ok(Exit::Undecided)
    }

    fn observer(&self, verified: &mut Verified) -> anyhow::Result<Observer> {
        let start: Observer =
            if self.observers.is_empty() { Observer::all() } else { Observer::none() };
        self.observers.iter().try_fold(start, |union, text| match verified.parse_observer(text) {
            Ok(observer) => Ok(union.union(&observer)),
            Err(error) => Err(option_error("--observer", text, error)),
        })
    }
}

fn apply(
    setting: &Setting,
    run: &mut Run<'_>,
    module: &Module,
    policy: Option<&Policy>,
) -> anyhow::Result<()> {
    let name: &str = &setting.name;
    let result: Result<(), InputError> = match &setting.value {
        Value::Number(value) => run.set(name, *value),
        Value::List(values) => run.set_array(name, values),
    };
    let is_the_policys: bool = policy
        .and_then(|policy| policy.variable(name))
        .is_some_and(|variable| variable.role == Role::Input);
    match result {
        Ok(()) => Ok(()),
        Err(InputError::Unknown(_) | InputError::Temporary(_)) if is_the_policys => Ok(()),
        Err(error @ InputError::Unknown(_)) => Err(anyhow!(
            "cannot set an input: {}; {}",
            printable(&error.to_string()),
            advice(name, module)
        )),
        Err(error) => Err(anyhow!("cannot set an input: {error}")),
    }
}

/// What to write in place of an unknown name.
fn advice(name: &str, module: &Module) -> String {
    const MOST_LISTED: usize = 12;
    const LONGEST_COMPARED: usize = 64;
    let inputs: Vec<&str> = (module.variables.values())
        .filter(|variable| variable.role == Role::Input)
        .map(|variable| variable.name.as_str())
        .collect();
    let nearest: Option<(usize, &str)> = (inputs.iter())
        .filter(|input| input.len().max(name.len()) <= LONGEST_COMPARED)
        .map(|&input| (strsim::osa_distance(name, input), input))
        .min();
    match nearest {
        Some((distance, input)) if distance * 3 <= name.chars().count() => {
            format!("did you mean `{input}`?")
        }
        _ if inputs.is_empty() => "the program has no inputs".to_owned(),
        _ if inputs.len() <= MOST_LISTED => format!("the inputs are `{}`", inputs.join("`, `")),
        _ => format!("the inputs include `{}`", inputs[..MOST_LISTED].join("`, `")),
    }
}
