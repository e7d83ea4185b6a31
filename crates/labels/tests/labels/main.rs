//! The label models against naive definitions, and their refusals.

mod attackers;
mod declared;
mod laws;
mod limits;
mod naive;
mod stored;
mod syntax;

use nmpl_labels::{DeclaredSpec, Model, ModelSpec};

/// `NMPL_LONG=N` makes the seeded tests N times as long.
fn rounds(usual: u64) -> u64 {
    usual * std::env::var("NMPL_LONG").ok().and_then(|n| n.parse().ok()).unwrap_or(1)
}

fn numbered(prefix: &str, count: usize) -> Vec<String> {
    (0..count).map(|index| format!("{prefix}{index}")).collect()
}

fn words(text: &str) -> Vec<String> {
    text.split_whitespace().map(String::from).collect()
}

fn principals(names: &str) -> Model {
    Model::new(ModelSpec::Principals(words(names))).unwrap()
}

fn tags(names: &str) -> Model {
    Model::new(ModelSpec::Tags(words(names))).unwrap()
}

/// Chains and entries are separated by `;`, and their names by spaces.
fn spec(confidentiality: &str, integrity: &str, view: &str, voice: &str) -> ModelSpec {
    let rows = |text: &str| text.split_terminator(';').map(words).collect::<Vec<_>>();
    let map = |text: &str| {
        let entries = rows(text).into_iter().map(|row| (row[0].clone(), row[1].clone()));
        (!text.is_empty()).then(|| entries.collect())
    };
    ModelSpec::Declared(DeclaredSpec {
        confidentiality: rows(confidentiality),
        integrity: rows(integrity),
        view: map(view),
        voice: map(voice),
    })
}

const OFFICE_LEVELS: &str = "open staff board vault; open partner vault";
const OFFICE_TRUST: &str = "kernel office network";
const OFFICE_VIEW: &str = "kernel vault; office staff; network open";

fn office() -> Model {
    Model::new(spec(OFFICE_LEVELS, OFFICE_TRUST, OFFICE_VIEW, "")).unwrap()
}
