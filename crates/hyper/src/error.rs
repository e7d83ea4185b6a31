//! Why a search gave no verdict.

#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
pub enum Error {
    #[error("the program has no input called {name:?}; {}", list_inputs(inputs))]
    UnknownInput { name: String, inputs: Vec<String> },
    #[error(
        "`{0}` is not an input: only a top-level variable with a label and no initial value is one"
    )]
    NotAnInput(String),
    #[error(
        "{attacker} is not an attacker, who can read whatever it can write: \
         one who writes {integrity} reads at least {confidentiality}"
    )]
    NotAnAttacker { attacker: String, integrity: String, confidentiality: String },
    #[error("the search is too large: {excess}")]
    TooLarge {
        excess: Excess,
        /// The inputs that multiply the number of runs most, the worst first.
        widest: Vec<String>,
    },
}

/// What a search has too much of.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
pub enum Excess {
    /// The count is text, since it need not fit any number type.
    #[error("it takes {count} runs, and the limit is {limit}")]
    Runs { count: String, limit: u64 },
    #[error("its {runs} runs take about {steps:.1e} steps, and the limit is {limit:.1e}")]
    Time { runs: u64, steps: u64, limit: u64 },
    #[error("its {runs} runs pass the limit of {events} events in memory or {steps:.1e} steps")]
    Overrun { runs: u64, steps: u64, events: u64 },
    #[error("it takes {runs} runs for each of more than {limit} observers")]
    Observers { runs: u64, limit: usize },
    #[error("it takes {runs} runs for each of more than {limit} attackers")]
    Attackers { runs: u64, limit: usize },
    #[error(
        "it covers every observer and attacker over {count} labels, and the limit is {limit} labels"
    )]
    Labels { count: usize, limit: usize },
    #[error("its labels are too large to compare")]
    Formulas,
}

fn list_inputs(inputs: &[String]) -> String {
    const SHOWN: usize = 12;
    match inputs.len() {
        0 => "it has none at all".to_owned(),
        1..=SHOWN => format!("it has {}", inputs.join(", ")),
        count => format!("it has {} and {} more", inputs[..SHOWN].join(", "), count - SHOWN),
    }
}
