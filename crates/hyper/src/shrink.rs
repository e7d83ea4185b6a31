//! Making a violation small: few inputs that differ, and low values.

use std::ops::Range;

use crate::runner::{MOST_EVENTS_IN_A_RUN, Runner};
use crate::subject::{Subject, distinct};
use crate::survey::{self, Axis, Finding};
use crate::trace::Trace;
use crate::{Channel, Values};

/// What shrinking one witness may spend.
const MOST_STEPS: u64 = 1 << 27;

struct Shrinker<'a> {
    subject: &'a Subject<'a>,
    runner: Runner<'a>,
    finding: Finding,
    sites: [Vec<bool>; 2],
    traces: Vec<Trace>,
    steps: u64,
}

/// Every change keeps the inputs related as the definition requires, and is kept only if the runs still
/// violate it. Each lowers the sum of the values, so this ends.
pub(crate) fn shrink<'a>(subject: &'a Subject<'a>, finding: Finding) -> Finding {
    let axes: Vec<Axis> = finding.survey.axes(subject);
    let mut shrinker: Shrinker<'a> = Shrinker {
        subject,
        runner: Runner::new(subject),
        sites: [finding.survey.compared_sites(subject), finding.survey.aligning_sites(subject)],
        traces: vec![Trace::default(); finding.points.len()],
        finding,
        steps: 0,
    };
    debug_assert!(
        shrinker.violates(&shrinker.finding.points.clone()),
        "the search found what is no violation"
    );
    loop {
        let before: Vec<Vec<u64>> = shrinker.finding.points.clone();
        shrinker.clear_stretches(axes.len());
        shrinker.lower_equal_values();
        axes.iter().enumerate().for_each(|(slot, &axis)| shrinker.lower_slot(slot, axis));
        if shrinker.finding.points == before {
            break;
        }
    }
    let mut finding: Finding = shrinker.finding;
    if finding.points.len() == 2 && finding.channel == Channel::Content {
        finding.points.sort();
    }
    finding
}

/// The sets of runs that must agree on an input.
fn ties(axis: Axis, runs: usize) -> &'static [&'static [usize]] {
    match (axis, runs) {
        (Axis::Block, 2) => &[&[0, 1]],
        (_, 2) => &[&[0], &[1]],
        (Axis::Block, _) => &[&[0, 1, 2, 3]],
        (Axis::Row, _) => &[&[0, 1], &[2, 3]],
        (Axis::Column, _) => &[&[0, 2], &[1, 3]],
        (Axis::Layer, _) => &[&[0], &[1], &[2], &[3]],
    }
}

/// Values below `value` to try in its place: the lowest few, then ever nearer ones.
fn lower_values(values: &Values, value: u64) -> Vec<u64> {
    let rank: u64 = values.rank(value).unwrap_or(0);
    let nearer = (1..u64::BITS).map(|shift| rank - (rank >> shift));
    distinct((0..4).chain(nearer).filter(|&lower| lower < rank).map(|lower| values.nth(lower)))
}

impl Shrinker<'_> {
    fn violates(&mut self, points: &[Vec<u64>]) -> bool {
        for (point, trace) in points.iter().zip(&mut self.traces) {
            let fuel: u64 =
                self.runner.run(point, self.finding.fuel, MOST_EVENTS_IN_A_RUN, trace).fuel;
            self.steps = self
                .steps
                .saturating_add(self.subject.cost.steps(fuel))
                .saturating_add(point.len() as u64);
        }
        survey::judge(&self.traces, points, &self.sites) == Some(self.finding.channel)
    }

    fn attempt(&mut self, change: impl FnOnce(&mut [Vec<u64>])) -> bool {
        if self.steps > MOST_STEPS {
            return false;
        }
        let mut points: Vec<Vec<u64>> = self.finding.points.clone();
        self.steps += points[0].len() as u64;
        change(&mut points);
        if points == self.finding.points {
            return false;
        }
        // The change may only have moved the hang to the other secret.
        let better: bool = self.violates(&points) || {
            let half: usize = points.len() / 2;
            points.rotate_left(half);
            self.traces.rotate_left(half);
            survey::judge(&self.traces, &points, &self.sites) == Some(self.finding.channel)
        };
        if better {
            self.finding.points = points;
        }
        better
    }

    /// Gives whole stretches of slots their lowest value in every run, halving those that resist.
    fn clear_stretches(&mut self, slots: usize) {
        let subject: &Subject<'_> = self.subject;
        let lowest = |slot: usize| subject.inputs.values(slot).lowest();
        let mut stretches: Vec<Range<usize>> = std::iter::once(0..slots).collect();
        while let Some(stretch) = stretches.pop() {
            let is_clear =
                |point: &Vec<u64>| stretch.clone().all(|slot| point[slot] == lowest(slot));
            let clear =
                |point: &mut Vec<u64>| stretch.clone().for_each(|slot| point[slot] = lowest(slot));
            if !self.finding.points.iter().all(is_clear)
                && !self.attempt(|points| points.iter_mut().for_each(clear))
                && stretch.len() > 1
            {
                let middle: usize = stretch.start + stretch.len() / 2;
                stretches.extend([stretch.start..middle, middle..stretch.end]);
            }
        }
    }

    /// Lowers a value wherever it stands, for a leak that rests on two inputs being equal.
    fn lower_equal_values(&mut self) {
        let subject: &Subject<'_> = self.subject;
        for old in distinct(self.finding.points.iter().flatten().copied()) {
            let holds_old =
                |&slot: &usize| self.finding.points.iter().any(|point| point[slot] == old);
            let slots: Vec<usize> = (0..subject.inputs.slots.len()).filter(holds_old).collect();
            let Some(&first) = slots.first() else { continue };
            let fits = |&new: &u64| {
                slots.iter().all(|&slot| subject.inputs.values(slot).rank(new).is_some())
            };
            for new in lower_values(subject.inputs.values(first), old).into_iter().filter(fits) {
                if self.attempt(|points| {
                    points.iter_mut().flatten().filter(|v| **v == old).for_each(|v| *v = new)
                }) {
                    break;
                }
            }
        }
    }

    fn lower_slot(&mut self, slot: usize, axis: Axis) {
        let values: &Values = self.subject.inputs.values(slot);
        for tie in ties(axis, self.finding.points.len()) {
            let old: u64 = self.finding.points[tie[0]][slot];
            let others: Vec<u64> =
                self.finding.points.iter().map(|point| point[slot]).filter(|&v| v < old).collect();
            for new in distinct(others.into_iter().chain(lower_values(values, old))) {
                if self.attempt(|points| tie.iter().for_each(|&run| points[run][slot] = new)) {
                    break;
                }
            }
        }
    }
}
