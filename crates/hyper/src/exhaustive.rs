//! The search of every input in range.
//!
//! Most runs end or repeat at once, so all start with little fuel. Those that use it up are run again
//! with ten times as much, for as long as a property is still open.

use std::sync::atomic::{AtomicUsize, Ordering::Relaxed};

use crate::grouped::{Behaviour, Grid, Hit};
use crate::subject::Subject;
use crate::survey::{Axis, Finding, Survey};
use crate::table::{Budget, Table};
use crate::trace::Trace;
use crate::{Channel, Error, Excess, Limit, Property, Report, Stage, parallel};

const MOST_RUNS: u64 = 5_000_000;
const MOST_WATCHERS: u64 = 1 << 18;
/// Runs times observers, or times attackers.
const MOST_COMPARISONS: u64 = 1 << 28;
/// Events times surveys.
const MOST_EVENTS_VIEWED: u64 = 1 << 35;
/// A survey holds a few hundred bytes for each run, and a few for each event.
const MOST_RUNS_IN_HAND: usize = 2 * MOST_RUNS as usize;

const FIRST_FUEL: u64 = 100;
const FULL_BUDGET: Budget = Budget { steps: 1 << 37, events: 1 << 26 };
/// For more fuel than anyone asked for.
const CHEAP_BUDGET: Budget = Budget { steps: 1 << 30, events: 1 << 23 };

pub(crate) fn search(subject: &Subject<'_>) -> Result<Report, Error> {
    let too_many = |count: String| subject.too_large(Excess::Runs { count, limit: MOST_RUNS });
    let runs: u64 = subject.inputs.count(MOST_RUNS).map_err(too_many)?;
    let most_watchers: usize = (MOST_COMPARISONS / runs).min(MOST_WATCHERS) as usize;
    let surveys: Vec<Survey> =
        Survey::list(subject, runs, most_watchers).map_err(|excess| subject.too_large(excess))?;
    let events: u64 = FULL_BUDGET.events.min(MOST_EVENTS_VIEWED / surveys.len().max(1) as u64);
    let full: Budget = Budget { events, ..FULL_BUDGET };
    let cheap: Budget = Budget { events: events.min(CHEAP_BUDGET.events), ..CHEAP_BUDGET };
    let (most_fuel, budget, excuse): (u64, Budget, Limit) = match subject.options.fuel {
        Some(fuel) => (fuel, full, Limit::Size),
        None => (u64::MAX, cheap, Limit::Fuel),
    };

    let mut table: Table = Table::new(subject, runs as u32);
    let mut fuel: u64 = most_fuel.min(FIRST_FUEL);
    table.run(subject, fuel, full).map_err(|excess| subject.too_large(excess))?;
    let can_fail =
        |property: &Property| surveys.iter().any(|survey| property.belongs_to(survey.family()));
    let mut open: Vec<Property> = subject.properties.iter().copied().filter(can_fail).collect();
    let mut findings: Vec<(Property, Finding)> = Vec::new();
    let limit: Option<Limit> = loop {
        let found = open.iter().zip(compare(subject, &surveys, &table, &open, fuel));
        findings.extend(found.filter_map(|(&property, finding)| Some((property, finding?))));
        open.retain(|&property| findings.iter().all(|(violated, _)| *violated != property));
        if open.is_empty() || table.pending.is_empty() {
            open.clear();
            break None;
        }
        let more: u64 = fuel.saturating_mul(10).min(most_fuel);
        if more == fuel {
            break Some(Limit::Fuel);
        }
        // A run cannot be stopped part of the way, so even one must fit the budget.
        if subject.cost.steps(more) > budget.steps || table.run(subject, more, budget).is_err() {
            break Some(excuse);
        }
        fuel = more;
    };

    let mut report: Report = Report::new(subject, &findings, &open, can_fail);
    (report.runs, report.cycles, report.cut_short) =
        (runs, table.cycles(), table.pending.len() as u64);
    (report.fuel, report.limit) = (fuel, limit);
    Ok(report)
}

/// For each of `properties`, the first violation that the table proves.
fn compare(
    subject: &Subject<'_>,
    surveys: &[Survey],
    table: &Table,
    properties: &[Property],
    fuel: u64,
) -> Vec<Option<Finding>> {
    let behaviour: Behaviour<'_, Trace> =
        Behaviour { traces: &table.traces, trace_of: &table.trace_of };
    let radices: Vec<u32> = subject.inputs.radices();
    let events: usize = table.traces.iter().map(|trace| trace.events.len()).sum();
    let size: usize = table.trace_of.len() + events / 32;
    // Starting a thread costs as much as surveying a hundred runs.
    let threads: usize =
        subject.threads.min(MOST_RUNS_IN_HAND / size).min(size * surveys.len() / 256).max(1);
    let done: AtomicUsize = AtomicUsize::new(0);
    parallel::first_findings(surveys.len(), threads, properties, |(): &mut (), number, open| {
        let survey: &Survey = &surveys[number];
        subject.tell(Stage::Comparing, done.fetch_add(1, Relaxed), surveys.len());
        let channels: Vec<Channel> = survey.channels(open);
        if channels.is_empty() {
            return Vec::new();
        }
        let point = |&run: &u32| -> Vec<u64> {
            let mut point: Vec<u64> = Vec::new();
            subject.inputs.point(&radices, run, &mut point);
            point
        };
        let finding = |(channel, runs): Hit| Finding {
            survey: survey.clone(),
            channel,
            points: runs.iter().map(point).collect(),
            fuel,
        };
        let grid: Grid = grid(&survey.axes(subject), &radices);
        survey.search(subject, &behaviour, &grid, &channels).into_iter().map(finding).collect()
    })
}

fn grid(axes: &[Axis], radices: &[u32]) -> Grid {
    let offsets = |wanted: Axis| -> Vec<u32> {
        let (mut offsets, mut stride): (Vec<u32>, u32) = (vec![0], 1);
        for (&axis, &radix) in axes.iter().zip(radices).rev() {
            if axis == wanted {
                offsets = (0..radix)
                    .flat_map(|digit| offsets.iter().map(move |rest| digit * stride + rest))
                    .collect();
            }
            stride *= radix;
        }
        offsets
    };
    Grid {
        blocks: offsets(Axis::Block),
        rows: offsets(Axis::Row),
        columns: offsets(Axis::Column),
        layers: offsets(Axis::Layer),
    }
}
