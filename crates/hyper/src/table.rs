//! The trace of every point, with equal traces kept once.

use std::hash::BuildHasher;
use std::sync::Mutex;
use std::sync::atomic::{AtomicU32, AtomicU64, AtomicUsize, Ordering::Relaxed};

use rustc_hash::{FxBuildHasher, FxHashMap};

use crate::parallel::{self, lock};
use crate::runner::{MOST_EVENTS_IN_A_RUN, Runner, Spent};
use crate::subject::Subject;
use crate::trace::Trace;
use crate::{End, Excess, Stage};

const SHARDS: u32 = 64;
const MOST_IN_A_CHUNK: u64 = 512;
const STEPS_IN_A_CHUNK: u64 = 1 << 20;
const PILOT_RUNS: usize = 32;

/// What one round of runs may spend.
#[derive(Clone, Copy)]
pub(crate) struct Budget {
    pub steps: u64,
    /// In traces that are new and distinct.
    pub events: u64,
}

pub(crate) struct Table {
    pub traces: Vec<Trace>,
    /// For each point, its place in `traces`.
    pub trace_of: Vec<u32>,
    /// The points whose runs have been cut short, or not made.
    pub pending: Vec<u32>,
    radices: Vec<u32>,
}

#[derive(Default)]
struct Shard {
    traces: Vec<Trace>,
    by_hash: FxHashMap<u64, u32>,
}

impl Table {
    pub(crate) fn new(subject: &Subject<'_>, points: u32) -> Table {
        let (trace_of, pending): (Vec<u32>, Vec<u32>) =
            (vec![0; points as usize], (0..points).collect());
        Table { traces: Vec::new(), trace_of, pending, radices: subject.inputs.radices() }
    }

    pub(crate) fn cycles(&self) -> u64 {
        self.trace_of
            .iter()
            .filter(|&&trace| self.traces[trace as usize].end() == End::Cycle)
            .count() as u64
    }

    /// Runs the pending points with `fuel`; or changes nothing, if that is over budget. Both totals only
    /// grow, so whether they pass the budget does not depend on the order of the runs.
    pub(crate) fn run(
        &mut self,
        subject: &Subject<'_>,
        fuel: u64,
        budget: Budget,
    ) -> Result<(), Excess> {
        let runs: u64 = self.trace_of.len() as u64;
        let estimate: u64 = self.estimate_steps(subject, fuel, budget);
        if estimate > budget.steps {
            return Err(Excess::Time { runs, steps: estimate, limit: budget.steps });
        }
        let shards: Vec<Mutex<Shard>> = (0..SHARDS).map(|_| Mutex::default()).collect();
        let places: Vec<AtomicU32> = self.pending.iter().map(|_| AtomicU32::new(0)).collect();
        let (steps, events, done): (AtomicU64, AtomicU64, AtomicUsize) = Default::default();
        let over_budget =
            || steps.load(Relaxed) > budget.steps || events.load(Relaxed) > budget.events;
        let chunk: usize =
            (STEPS_IN_A_CHUNK / subject.cost.steps(fuel).max(1)).clamp(1, MOST_IN_A_CHUNK) as usize;
        parallel::share(places.len().div_ceil(chunk), subject.threads, |queue| {
            let mut runner: Runner<'_> = Runner::new(subject);
            let (mut point, mut trace): (Vec<u64>, Trace) = Default::default();
            while let Some(job) = queue.take() {
                let mine: std::ops::Range<usize> = job * chunk..places.len().min((job + 1) * chunk);
                let mut own_steps: u64 = 0;
                for at in mine.clone() {
                    if over_budget() {
                        return;
                    }
                    subject.inputs.point(&self.radices, self.pending[at], &mut point);
                    let spent: Spent = runner.run(&point, fuel, MOST_EVENTS_IN_A_RUN, &mut trace);
                    own_steps += subject.cost.steps(spent.fuel).min(budget.steps + 1);
                    if spent.out_of_room {
                        events.fetch_add(budget.events + 1, Relaxed);
                        return;
                    }
                    places[at].store(intern(&shards, &trace, &events), Relaxed);
                }
                steps.fetch_add(own_steps, Relaxed);
                subject.tell(
                    Stage::Running { fuel },
                    done.fetch_add(mine.len(), Relaxed) + mine.len(),
                    places.len(),
                );
            }
        });
        if over_budget() {
            // Which total passed it first does depend on the order, so the answer names both.
            return Err(Excess::Overrun { runs, steps: budget.steps, events: budget.events });
        }
        self.replace_pending(shards, places);
        Ok(())
    }

    /// From a few runs, picked at random. Where there are only a few, they count as cheap.
    fn estimate_steps(&self, subject: &Subject<'_>, fuel: u64, budget: Budget) -> u64 {
        let pilots: usize = (self.pending.len() / 8).min(PILOT_RUNS);
        let mut random: fastrand::Rng = fastrand::Rng::with_seed(fuel);
        let mut runner: Runner<'_> = Runner::new(subject);
        let (mut point, mut trace): (Vec<u64>, Trace) = Default::default();
        let mut used: u64 = 0;
        let at_least: u64 = subject.cost.steps(0).saturating_mul(self.pending.len() as u64);
        if pilots == 0 || at_least > budget.steps {
            return at_least;
        }
        for _ in 0..pilots {
            subject.inputs.point(
                &self.radices,
                self.pending[random.usize(..self.pending.len())],
                &mut point,
            );
            used += runner.run(&point, fuel, MOST_EVENTS_IN_A_RUN, &mut trace).fuel;
        }
        subject.cost.steps(used / pilots as u64).saturating_mul(self.pending.len() as u64)
    }

    fn replace_pending(&mut self, shards: Vec<Mutex<Shard>>, places: Vec<AtomicU32>) {
        self.traces
            .iter_mut()
            .filter(|trace| trace.is_cut_short())
            .for_each(|trace| *trace = Trace::default());
        let mut starts: Vec<u32> = Vec::new();
        for shard in shards {
            starts.push(self.traces.len() as u32);
            self.traces.append(&mut lock(&shard).traces);
        }
        for (&point, place) in
            self.pending.iter().zip(places.into_iter().map(AtomicU32::into_inner))
        {
            self.trace_of[point as usize] = starts[(place % SHARDS) as usize] + place / SHARDS;
        }
        self.pending
            .retain(|&point| self.traces[self.trace_of[point as usize] as usize].is_cut_short());
    }
}

/// The trace's place among the shards. A new one adds its length to `events`.
fn intern(shards: &[Mutex<Shard>], trace: &Trace, events: &AtomicU64) -> u32 {
    let mut hash: u64 = FxBuildHasher.hash_one(trace);
    let number: u32 = (hash >> 32) as u32 % SHARDS;
    let Shard { traces, by_hash } = &mut *lock(&shards[number as usize]);
    loop {
        let place: u32 = *by_hash.entry(hash).or_insert(traces.len() as u32);
        if place as usize == traces.len() {
            events.fetch_add(trace.events.len() as u64, Relaxed);
            traces.push(trace.clone());
        } else if traces[place as usize] != *trace {
            hash = hash.wrapping_add(1);
            continue;
        }
        return place * SHARDS + number;
    }
}
