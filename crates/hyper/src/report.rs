//! What a search found.

use crate::subject::Subject;
use crate::survey::Finding;
use crate::{InputRange, Property, Witness, shrink};

#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Report {
    /// One for each property, in the order asked.
    pub results: Vec<Outcome>,
    /// Every input of the program.
    pub inputs: Vec<InputRange>,
    /// A sample that finds a violation stops early and counts no runs.
    pub runs: u64,
    /// How many of the runs never end.
    pub cycles: u64,
    /// How many of the runs used up `fuel`.
    pub cut_short: u64,
    pub fuel: u64,
    /// Why some property is undecided.
    pub limit: Option<Limit>,
}

#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Outcome {
    pub property: Property,
    pub verdict: Verdict,
    /// The property holds because no input in range is hidden or, for an attacker, none is left to set.
    pub vacuous: bool,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Verdict {
    /// On every input in range.
    Holds,
    Violated(Box<Witness>),
    Undecided,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Limit {
    /// Runs were cut short, and more fuel might finish them.
    Fuel,
    /// Runs were cut short before the fuel asked for, which would take too much time or memory.
    Size,
    /// Only this many groups of inputs were searched.
    Sample(u64),
}

impl Verdict {
    pub fn name(&self) -> &'static str {
        match self {
            Verdict::Holds => "holds",
            Verdict::Violated(_) => "violated",
            Verdict::Undecided => "undecided",
        }
    }
}

impl Report {
    /// The verdicts, with nothing counted yet.
    pub(crate) fn new(
        subject: &Subject<'_>,
        findings: &[(Property, Finding)],
        undecided: &[Property],
        can_fail: impl Fn(&Property) -> bool,
    ) -> Report {
        // Several properties often fall to the same runs.
        let mut witnesses: Vec<(&Finding, Witness)> = Vec::new();
        let mut results: Vec<Outcome> = Vec::new();
        for &property in &subject.properties {
            let verdict: Verdict = match findings.iter().find(|(violated, _)| *violated == property)
            {
                Some((_, finding)) => {
                    let known: Option<usize> =
                        witnesses.iter().position(|(other, _)| *other == finding);
                    let at: usize = known.unwrap_or_else(|| {
                        witnesses.push((
                            finding,
                            Witness::new(subject, &shrink::shrink(subject, finding.clone())),
                        ));
                        witnesses.len() - 1
                    });
                    Verdict::Violated(Box::new(witnesses[at].1.clone()))
                }
                None if undecided.contains(&property) => Verdict::Undecided,
                None => Verdict::Holds,
            };
            results.push(Outcome { property, verdict, vacuous: !can_fail(&property) });
        }
        Report {
            results,
            inputs: subject.inputs.ranges.clone(),
            runs: 0,
            cycles: 0,
            cut_short: 0,
            fuel: 0,
            limit: None,
        }
    }

    pub fn verdict(&self, property: Property) -> Option<&Verdict> {
        self.results
            .iter()
            .find(|outcome| outcome.property == property)
            .map(|outcome| &outcome.verdict)
    }
}
