//! A violation in the program's own names, with what it takes to replay it.

use crate::runner::{MOST_EVENTS_IN_A_RUN, Runner};
use crate::subject::Subject;
use crate::survey::{Finding, Survey};
use crate::trace::{Tail, Trace};
use crate::view::{Next, View, Views};
use crate::{Channel, Family};

/// How much more fuel a run of a witness gets, in case that shows how it ends.
const LAST_CHANCE: u64 = 100_000;

/// `Display` shows the runs side by side and says what they reveal.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Witness {
    pub family: Family,
    pub channel: Channel,
    /// The observer whose view parts: D itself, or the attacker's P or T over the labels in use.
    pub view: String,
    /// For four runs: a label, or a list of those that act together.
    pub attacker: Option<String>,
    /// t1 and t2, or t11, t12, t21 and t22.
    pub runs: Vec<Run>,
    /// How many events the two runs that part have in common.
    pub shared: usize,
}

#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Run {
    pub input: Vec<Input>,
    /// Those in the witness's view. If they never end, they go past the parting and through one period.
    pub events: Vec<String>,
    pub end: End,
    /// If the visible events never end, this many of the last ones repeat for ever.
    pub period: Option<usize>,
    /// For a run that does not stop: enough fuel to show `events`.
    pub fuel: Option<u64>,
}

#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Input {
    pub name: String,
    pub is_array: bool,
    /// Cells past the end of the list are 0.
    pub values: Vec<u64>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum End {
    Stop,
    /// The run came back to a state that it had been in, and so never stops.
    Cycle,
    Fuel,
}

impl End {
    pub fn name(self) -> &'static str {
        match self {
            End::Stop => "stop",
            End::Cycle => "cycle",
            End::Fuel => "fuel",
        }
    }
}

impl Witness {
    pub(crate) fn new<'a>(subject: &'a Subject<'a>, finding: &Finding) -> Witness {
        let mut runner: Runner<'a> = Runner::new(subject);
        let mut points: Vec<&[u64]> = finding.points.iter().map(Vec::as_slice).collect();
        let (view, attacker): (String, Option<String>) = match &finding.survey {
            Survey::Noninterference(observer) => (observer.spell(&subject.model), None),
            Survey::RobustDeclassification(by) => {
                (by.spell_side(subject, true), Some(by.spell(subject)))
            }
            Survey::TransparentEndorsement(by) => {
                points.swap(1, 2);
                (by.spell_side(subject, false), Some(by.spell(subject)))
            }
        };
        let (traces, fuels): (Vec<Trace>, Vec<u64>) =
            points.iter().map(|point| finish(subject, &mut runner, point, finding.fuel)).unzip();
        let visible: Vec<bool> = finding.survey.compared_sites(subject);
        let views: Views<'_> = Views::new(&traces, &visible);
        let (family, channel): (Family, Channel) = (finding.survey.family(), finding.channel);
        let mut witness: Witness =
            Witness { family, channel, view, attacker, runs: Vec::new(), shared: 0 };
        let [left, right]: [usize; 2] = witness.parting_runs();
        witness.shared = views.of(left as u32).parting(views.of(right as u32)).shared;
        for (at, point) in points.iter().enumerate() {
            let (view, end): (View<'_>, End) = (views.of(at as u32), traces[at].end());
            let listed: usize =
                (view.stem() + view.period()).max(witness.shared + 1).min(view.len());
            let spell = |n: usize| {
                if let Next::Event(event) = view.at(n) {
                    Some(subject.sites.spell(event))
                } else {
                    None
                }
            };
            witness.runs.push(Run {
                input: subject.inputs.memory(point),
                events: (0..listed).filter_map(spell).collect(),
                end,
                period: matches!(view.tail, Tail::Repeat(_)).then(|| view.period()),
                fuel: (end != End::Stop).then(|| replay_fuel(view, listed, fuels[at])),
            });
        }
        witness
    }

    /// The places in `runs` of the two whose views part.
    pub fn parting_runs(&self) -> [usize; 2] {
        match self.family {
            Family::Noninterference => [0, 1],
            Family::RobustDeclassification => [1, 3],
            Family::TransparentEndorsement => [2, 3],
        }
    }

    /// The options with which `nmplc run` or `nmpl-vm run` prints the events of `run`, unquoted.
    pub fn replay_options(&self, run: &Run) -> Vec<String> {
        let mut options: Vec<String> = vec!["--observer".to_owned(), self.view.clone()];
        let matters = |&(at, input): &(usize, &Input)| -> bool {
            input.values.iter().any(|&value| value != 0)
                || self.runs.iter().any(|other| other.input[at] != *input)
        };
        for (_, input) in run.input.iter().enumerate().filter(matters) {
            let values: String =
                input.values.iter().map(u64::to_string).collect::<Vec<String>>().join(",");
            let values: String = if input.is_array { format!("[{values}]") } else { values };
            options.extend(["--set".to_owned(), format!("{}={values}", input.name)]);
        }
        options.extend(run.fuel.iter().flat_map(|fuel| ["--fuel".to_owned(), fuel.to_string()]));
        options
    }
}

/// The trace of a point and the fuel that it took. More fuel only adds to a trace, so it undoes no violation.
fn finish(
    subject: &Subject<'_>,
    runner: &mut Runner<'_>,
    point: &[u64],
    fuel: u64,
) -> (Trace, u64) {
    let mut trace: Trace = Trace::default();
    let more: u64 = fuel.saturating_add(LAST_CHANCE).min(subject.options.fuel.unwrap_or(u64::MAX));
    let mut used: u64 = runner.run(point, more, MOST_EVENTS_IN_A_RUN, &mut trace).fuel;
    if trace.is_cut_short() {
        used = runner.run(point, fuel, MOST_EVENTS_IN_A_RUN, &mut trace).fuel;
    }
    (trace, used)
}

/// The fuel `used` in finding a cycle covers the stem and a period, so as much again covers another period.
fn replay_fuel(view: View<'_>, listed: usize, used: u64) -> u64 {
    let cycles: usize = if view.period() > 0 { view.locate(listed - 1).1 } else { 0 };
    used.saturating_mul(cycles as u64 + 1)
}
