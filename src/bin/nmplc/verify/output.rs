//! A search's report as text and as JSON.

use std::borrow::Cow;
use std::io::{self, Write};

use nmpl_console::{Stream, colour};
use nmpl_hyper::{
    Family, Input, InputRange, Limit, Outcome, Property, Report, Run, Verdict, Witness,
};
use nmpl_source::printable;
use serde_json::{Map, Value, json};

/// More inputs than this are only counted.
const MOST_NAMES: usize = 8;

pub(super) struct Output<'a> {
    pub report: &'a Report,
    /// The words of a command that runs the very program that was searched.
    pub command: Vec<String>,
    /// Those given on the command line.
    pub observer: Option<String>,
    pub attacker: Option<String>,
}

impl Output<'_> {
    pub(super) fn text(&self, out: &mut impl Write) -> io::Result<()> {
        let mut witnesses: Vec<(&Witness, Vec<&str>)> = Vec::new();
        for outcome in &self.report.results {
            let (code, details): (u8, String) = match &outcome.verdict {
                Verdict::Holds => (32, format!(" {}", self.scope(outcome))),
                Verdict::Undecided => (33, format!(": {}", self.doubt())),
                Verdict::Violated(witness) => {
                    match witnesses.iter_mut().find(|(other, _)| **other == **witness) {
                        Some((_, properties)) => properties.push(outcome.property.name()),
                        None => witnesses.push((witness, vec![outcome.property.name()])),
                    }
                    (31, format!(" ({})", outcome.property.title()))
                }
            };
            let verdict: &str = outcome.verdict.name();
            let verdict: String = if colour(Stream::Stdout) {
                format!("\x1b[1;{code}m{verdict}\x1b[0m")
            } else {
                verdict.to_owned()
            };
            writeln!(out, "{}: {verdict}{}", outcome.property, printable(&details))?;
        }
        for (witness, properties) in witnesses {
            writeln!(out, "\nwitness against {}", properties.join(", "))?;
            let mut text: String = format!("{witness}\n\n");
            for &run in witness.columns() {
                text += &format!("{}\n", self.replay(witness, &witness.runs[run]));
            }
            for line in text.lines() {
                writeln!(out, "{}{}", if line.is_empty() { "" } else { "  " }, printable(line))?;
            }
        }
        Ok(())
    }

    /// Over which inputs, and against whom, a property holds.
    fn scope(&self, outcome: &Outcome) -> String {
        let mut groups: Vec<(String, Vec<String>)> = Vec::new();
        for input in self.report.inputs.iter().filter(|input| input.cells_read > 0) {
            let values: String = input.values.to_string();
            let name: String = input
                .length
                .map_or_else(|| input.name.clone(), |length| format!("{}[{length}]", input.name));
            match groups.iter_mut().find(|(other, _)| *other == values) {
                Some((_, names)) => names.push(name),
                None => groups.push((values, vec![name])),
            }
        }
        let groups: Vec<String> = groups
            .iter()
            .map(|(values, names)| format!("{} in {{{values}}}", list(names)))
            .collect();
        let inputs: String =
            if groups.is_empty() { "all inputs".to_owned() } else { groups.join(" and ") };
        let (kind, named): (&str, &Option<String>) = if is_noninterference(outcome.property) {
            ("observer", &self.observer)
        } else {
            ("attacker", &self.attacker)
        };
        let whom: String =
            named.as_ref().map_or_else(|| format!("every {kind}"), |name| format!("{kind} {name}"));
        let why: &str = match outcome.vacuous {
            _ if groups.is_empty() => " (none is read)",
            true if is_noninterference(outcome.property) => " (nothing hidden varies)",
            true => " (there is no secret to learn or no input to attack)",
            false => "",
        };
        format!("for {inputs} against {whom}{why}")
    }

    /// Why a property is undecided.
    fn doubt(&self) -> String {
        let Report { runs, cut_short, fuel, limit, .. } = *self.report;
        let cut: String = format!(
            "{cut_short} of {} neither stopped nor repeated with fuel {fuel}",
            count(runs, "run")
        );
        match limit {
            Some(Limit::Sample(groups)) => {
                let also: String =
                    if cut_short > 0 { format!(", where {cut}") } else { String::new() };
                format!("nothing found in a sample of {}{also}", count(groups, "input group"))
            }
            Some(Limit::Size) => {
                format!("{cut}; more is too much for time or memory, so narrow the inputs")
            }
            _ => format!("{cut}; try more --fuel"),
        }
    }

    /// A line for standard error.
    pub(super) fn summary(&self) -> Option<String> {
        let Report { runs, cycles, cut_short, .. } = *self.report;
        let unread: Vec<String> = self
            .report
            .inputs
            .iter()
            .filter(|input| input.cells_read == 0)
            .map(|input| input.name.clone())
            .collect();
        let mut line: String = count(runs, "run");
        if cycles > 0 {
            line += &format!(", {cycles} endless");
        }
        if cut_short > 0 {
            line += &format!(", {cut_short} out of fuel");
        }
        if !unread.is_empty() {
            line += &format!("; starting values never read: {}", list(&unread));
        }
        (runs > 0).then_some(line)
    }

    fn replay(&self, witness: &Witness, run: &Run) -> String {
        let options: Vec<String> = witness.replay_options(run);
        self.command
            .iter()
            .chain(&options)
            .map(|word| quote(word))
            .collect::<Vec<Cow<'_, str>>>()
            .join(" ")
    }

    pub(super) fn json(&self) -> Value {
        let result = |outcome: &Outcome| -> Value {
            let mut result: Value =
                json!({"property": outcome.property.name(), "verdict": outcome.verdict.name()});
            match &outcome.verdict {
                Verdict::Violated(witness) => result["witness"] = self.witness(witness),
                Verdict::Undecided => result["reason"] = self.doubt().into(),
                Verdict::Holds => result["scope"] = self.scope(outcome).into(),
            }
            result
        };
        let input = |input: &InputRange| json!({"name": input.name, "values": input.values.to_string(), "read": input.cells_read > 0});
        json!({
            "results": self.report.results.iter().map(result).collect::<Value>(),
            "inputs": self.report.inputs.iter().map(input).collect::<Value>(),
            "runs": self.report.runs,
        })
    }

    fn witness(&self, witness: &Witness) -> Value {
        let value = |Input { name, is_array, values, .. }: &Input| {
            (name.clone(), if *is_array { json!(values) } else { json!(values[0]) })
        };
        let run = |run: &Run| -> Value {
            let input: Map<String, Value> = run.input.iter().map(value).collect();
            let mut object: Value =
                json!({"input": input, "events": run.events, "end": run.end.name()});
            if let Some(period) = run.period {
                object["period"] = period.into();
            }
            object["replay"] = self.replay(witness, run).into();
            object
        };
        let mut object: Value = match &witness.attacker {
            Some(attacker) => json!({"attacker": attacker, "view": witness.view}),
            None => json!({"observer": witness.view}),
        };
        object["runs"] = witness.runs.iter().map(run).collect();
        object["explanation"] = witness.explanation().into();
        object
    }
}

pub(super) fn is_noninterference(property: Property) -> bool {
    property.belongs_to(Family::Noninterference)
}

fn count(number: u64, noun: &str) -> String {
    format!("{number} {noun}{}", if number == 1 { "" } else { "s" })
}

fn list(names: &[String]) -> String {
    match names.len() {
        0..=MOST_NAMES => names.join(", "),
        all => {
            format!("{} and {} more", names[..MOST_NAMES - 1].join(", "), all - (MOST_NAMES - 1))
        }
    }
}

/// One word for a POSIX shell.
fn quote(word: &str) -> Cow<'_, str> {
    if !word.is_empty() && word.chars().all(|c| c.is_alphanumeric() || "_-./=,+:@%".contains(c)) {
        return word.into();
    }
    format!("'{}'", word.replace('\'', r"'\''")).into()
}
