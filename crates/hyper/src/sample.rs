//! The search of random groups of inputs. Each group is a small grid for one observer or attacker.

use std::sync::Mutex;

use fastrand::Rng;
use nmpl_bytecode::{Instruction, Module, Op};

use crate::attackers::Coalition;
use crate::grouped::{Behaviour, Grid, Hit};
use crate::parallel::{self, lock};
use crate::runner::Runner;
use crate::subject::{Subject, distinct};
use crate::survey::{Axis, Finding, Survey};
use crate::trace::Trace;
use crate::{Channel, End, Family, Limit, Property, Report, Stage, Values, attackers, observers};

const DEFAULT_FUEL: u64 = 1000;
const MOST_EVENTS_IN_A_RUN: usize = 1 << 20;
/// With more observers or attackers than this, they are drawn at random too.
const MOST_LISTED: usize = 4096;
/// A group is laid out anew for this many observers or attackers of each family.
const SURVEYS_IN_A_GROUP: usize = 4;
const FAMILIES: [Family; 3] =
    [Family::Noninterference, Family::RobustDeclassification, Family::TransparentEndorsement];

struct Sampler<'a> {
    subject: &'a Subject<'a>,
    /// For each of [`FAMILIES`].
    listed: Option<[Vec<Survey>; 3]>,
    /// The program's numbers. A guard such as `pin == 4711` is never met by chance.
    literals: Vec<u64>,
    fuel: u64,
}

pub(crate) fn search(subject: &Subject<'_>, groups: u64) -> Report {
    let by_family = |all: Vec<Survey>| {
        FAMILIES.map(|family| all.iter().filter(|s| s.family() == family).cloned().collect())
    };
    let sampler: Sampler<'_> = Sampler {
        subject,
        listed: Survey::list(subject, 0, MOST_LISTED).ok().map(by_family),
        literals: literals(subject.module),
        fuel: subject.options.fuel.unwrap_or(DEFAULT_FUEL),
    };
    let can_fail = |property: &Property| -> bool {
        let mut surveys = sampler.listed.iter().flatten().flatten();
        sampler.listed.is_none() || surveys.any(|survey| property.belongs_to(survey.family()))
    };
    let asked: Vec<Property> = subject.properties.iter().copied().filter(can_fail).collect();
    let count: usize = usize::try_from(groups).unwrap_or(usize::MAX);
    let ends: Mutex<[u64; 3]> = Mutex::default();
    let found: Vec<Option<Finding>> = parallel::first_findings(
        count,
        subject.threads,
        &asked,
        |runner: &mut Option<Runner<'_>>, group, open| {
            subject.tell(Stage::Sampling, group, count);
            sampler.group(runner.get_or_insert_with(|| Runner::new(subject)), group, open, &ends)
        },
    );
    let open: Vec<Property> =
        asked.iter().zip(&found).filter(|(_, found)| found.is_none()).map(|(&p, _)| p).collect();
    let findings: Vec<(Property, Finding)> =
        asked.iter().zip(found).filter_map(|(&p, found)| Some((p, found?))).collect();
    let mut report: Report = Report::new(subject, &findings, &open, can_fail);
    (report.fuel, report.limit) =
        (sampler.fuel, (!open.is_empty()).then_some(Limit::Sample(groups)));
    // After a violation, how many more runs were made depends on the threads.
    if findings.is_empty() {
        let ends: [u64; 3] = *lock(&ends);
        (report.runs, report.cycles) = (ends.iter().sum(), ends[End::Cycle as usize]);
        report.cut_short = ends[End::Fuel as usize];
    }
    report
}

fn literals(module: &Module) -> Vec<u64> {
    let code = module.routines.values().flat_map(|routine| &routine.code).chain(&module.main);
    let pushed = code
        .filter(|instruction| instruction.op() == Op::Push)
        .map(|&push| Instruction::operand(push).into());
    distinct(
        pushed
            .chain(module.constants.iter().copied())
            .chain(module.variables.values().map(|v| v.initial)),
    )
}

impl Sampler<'_> {
    fn group(
        &self,
        runner: &mut Runner<'_>,
        group: usize,
        open: &[Property],
        ends: &Mutex<[u64; 3]>,
    ) -> Vec<Finding> {
        let mut findings: Vec<Finding> = Vec::new();
        for (at, family) in FAMILIES.into_iter().enumerate() {
            let mut random: Rng =
                Rng::with_seed(Rng::with_seed(self.subject.options.seed).u64(..) ^ group as u64);
            random = Rng::with_seed(random.u64(..).wrapping_add(at as u64));
            for survey in self.surveys(at, family, group, &mut random) {
                let channels: Vec<Channel> = survey.channels(open);
                if channels.is_empty() {
                    continue;
                }
                let (grid, points): (Grid, Vec<Vec<u64>>) =
                    self.lay_out(&survey.axes(self.subject), &mut random);
                let mut traces: Vec<Trace> = vec![Trace::default(); points.len()];
                for (point, trace) in points.iter().zip(&mut traces) {
                    runner.run(point, self.fuel, MOST_EVENTS_IN_A_RUN, trace);
                    lock(ends)[trace.end() as usize] += 1;
                }
                let trace_of: Vec<u32> = (0..points.len() as u32).collect();
                let behaviour: Behaviour<'_, Trace> =
                    Behaviour { traces: &traces, trace_of: &trace_of };
                let finding = |(channel, runs): Hit| -> Finding {
                    let points: Vec<Vec<u64>> =
                        runs.iter().map(|&run| points[run as usize].clone()).collect();
                    Finding { survey: survey.clone(), channel, points, fuel: self.fuel }
                };
                findings.extend(
                    survey
                        .search(self.subject, &behaviour, &grid, &channels)
                        .into_iter()
                        .map(finding),
                );
            }
        }
        findings
    }

    fn surveys(&self, at: usize, family: Family, group: usize, random: &mut Rng) -> Vec<Survey> {
        if let Some(listed) = self.listed.as_ref().map(|listed| &listed[at]) {
            let turn: usize = group.wrapping_mul(SURVEYS_IN_A_GROUP) % listed.len().max(1);
            return listed[turn..]
                .iter()
                .chain(&listed[..turn])
                .take(SURVEYS_IN_A_GROUP)
                .cloned()
                .collect();
        }
        let subject: &Subject<'_> = self.subject;
        let attacker = |random: &mut Rng| -> Coalition {
            subject
                .options
                .attacker
                .clone()
                .map_or_else(|| attackers::random(subject, random), Coalition)
        };
        let survey = |_| match family {
            Family::Noninterference => Survey::Noninterference(
                subject
                    .options
                    .observer
                    .clone()
                    .unwrap_or_else(|| observers::random(subject, random)),
            ),
            Family::RobustDeclassification => Survey::RobustDeclassification(attacker(random)),
            Family::TransparentEndorsement => Survey::TransparentEndorsement(attacker(random)),
        };
        (0..SURVEYS_IN_A_GROUP).map(survey).collect()
    }

    /// A random point and a few variations of it along each axis, in every combination.
    fn lay_out(&self, axes: &[Axis], random: &mut Rng) -> (Grid, Vec<Vec<u64>>) {
        let mut drawn: Vec<u64> = Vec::new();
        let mut points: Vec<Vec<u64>> =
            vec![(0..axes.len()).map(|slot| self.draw(slot, &mut drawn, random)).collect()];
        let mut vary = |axis: Axis, variations: u32| -> Vec<u32> {
            let slots: Vec<usize> = (0..axes.len()).filter(|&slot| axes[slot] == axis).collect();
            let (stride, count): (usize, u32) =
                (points.len(), if slots.is_empty() { 1 } else { variations });
            for _ in 1..count {
                let changed: &[usize] =
                    if random.bool() { &slots } else { &slots[random.usize(..slots.len())..][..1] };
                let start: usize = points.len();
                points.extend_from_within(..stride);
                for &slot in changed {
                    let value: u64 = self.draw(slot, &mut drawn, random);
                    points[start..].iter_mut().for_each(|point| point[slot] = value);
                }
            }
            (0..count).map(|variation| variation * stride as u32).collect()
        };
        let grid: Grid = Grid {
            blocks: vec![0],
            rows: vary(Axis::Row, 4),
            columns: vary(Axis::Column, 3),
            layers: vary(Axis::Layer, 2),
        };
        (grid, points)
    }

    /// A value in the slot's range. It is often one that a comparison could be waiting for.
    fn draw(&self, slot: usize, drawn: &mut Vec<u64>, random: &mut Rng) -> u64 {
        let values: &Values = self.subject.inputs.values(slot);
        let last: u64 = (values.count() - 1) as u64;
        let likely: Option<u64> = match random.u8(..8) {
            _ if last < 8 => None,
            0 | 1 => random.choice(&*drawn).copied(),
            2 | 3 => random.choice(&self.literals).copied(),
            4 => random
                .choice(&self.literals)
                .map(|&near| near.wrapping_add_signed(random.i64(-1..=1))),
            5 => Some(values.nth([0, 1, 2, last][random.usize(..4)])),
            _ => None,
        };
        let in_range = |&value: &u64| values.rank(value).is_some();
        drawn.push(likely.filter(in_range).unwrap_or_else(|| values.nth(random.u64(..=last))));
        drawn[drawn.len() - 1]
    }
}
