//! The nine definitions with their quantifiers left in. None is derived from another.
//!
//! An endless trace is unrolled. Each quantifier looks further into it than those outside it, so that
//! no inner one meets the artificial end.

use std::cell::OnceCell;
use std::collections::HashMap;

use crate::lattice::Set;
use crate::program::{Event, Program, Run};

/// The runs of a program, to one observer. A prefix is a run and a length.
pub(crate) struct Watched {
    inputs: Vec<Vec<u64>>,
    /// For each run and prefix, a number that stands for its visible events.
    views: Vec<Vec<usize>>,
    /// For each view, the one with its last event removed. The empty view is 0.
    shorter: Vec<usize>,
    /// For each run, the longest prefix that the outer, the middle and the inner quantifier reach.
    reach: Vec<[usize; 3]>,
    /// The answers of `conclusions`, which each quadruple would otherwise work out again.
    answers: Vec<OnceCell<Vec<[bool; 3]>>>,
}

impl Watched {
    pub(crate) fn new(program: &Program, runs: &[Run], observer: Set) -> Watched {
        let stem: usize = runs.iter().map(|run| run.stem.len()).max().unwrap();
        let period: usize = runs.iter().map(|run| run.cycle.len()).max().unwrap();
        let outer: usize = stem + 2 * period + 1;
        let mut watched: Watched = Watched {
            inputs: Vec::new(),
            views: Vec::new(),
            shorter: vec![0],
            reach: Vec::new(),
            answers: vec![OnceCell::new(); runs.len() * runs.len()],
        };
        let mut longer: HashMap<(usize, &Event), usize> = HashMap::new();
        for run in runs {
            // A cycle that shows anything shows something each time round, so n rounds outlast n events.
            let after_rounds = |rounds: usize| run.stem.len() + rounds * run.cycle.len();
            let middle: usize = stem + (outer + 1) * period + 1;
            let reach: [usize; 3] =
                [after_rounds(outer).min(outer), after_rounds(outer + 1), after_rounds(middle)];
            let mut views: Vec<usize> = vec![0];
            for event in run.stem.iter().chain(run.cycle.iter().cycle()).take(reach[2]) {
                let before: usize = views[views.len() - 1];
                views.push(if event.label.is_none_or(|label| observer.has(label)) {
                    *longer.entry((before, event)).or_insert_with(|| {
                        watched.shorter.push(before);
                        watched.shorter.len() - 1
                    })
                } else {
                    before
                });
            }
            let seen =
                run.input.iter().zip(&program.labels).filter(|(_, label)| observer.has(**label));
            watched.inputs.push(seen.map(|(&value, _)| value).collect());
            watched.views.push(views);
            watched.reach.push(reach);
        }
        watched
    }

    pub(crate) fn same_input(&self, t1: usize, t2: usize) -> bool {
        self.inputs[t1] == self.inputs[t2]
    }

    /// p1 ≤D p2
    fn begins(&self, p1: usize, mut p2: usize) -> bool {
        while p2 > p1 {
            p2 = self.shorter[p2];
        }
        p1 == p2
    }

    /// The views of a run's prefixes, each once.
    fn prefixes(&self, run: usize, quantifier: usize) -> Vec<usize> {
        let mut views: Vec<usize> = self.views[run][..=self.reach[run][quantifier]].to_vec();
        views.dedup();
        views
    }

    /// For each prefix p1 of t1: what the progress-sensitive, the progress-insensitive and the progress
    /// definition say about it and t2.
    fn conclusions(&self, t1: usize, t2: usize) -> &[[bool; 3]] {
        self.answers[t1 * self.views.len() + t2].get_or_init(|| {
            let of_t2: Vec<usize> = self.prefixes(t2, 2);
            let strictly_begins = |a: usize, b: usize| a != b && self.begins(a, b);
            let progresses = |p2: usize| of_t2.iter().any(|&later| strictly_begins(p2, later));
            let mut known: HashMap<usize, [bool; 3]> = HashMap::new();
            let conclude = |&p1: &usize| -> [bool; 3] {
                *known.entry(p1).or_insert_with(|| {
                    [
                        of_t2.contains(&p1),
                        of_t2.iter().all(|&p2| self.begins(p1, p2) || self.begins(p2, p1)),
                        of_t2.iter().all(|&p2| !strictly_begins(p2, p1) || progresses(p2)),
                    ]
                })
            };
            self.views[t1][..=self.reach[t1][1]].iter().map(conclude).collect()
        })
    }

    /// PSNI, PINI and LFP, for one pair with equivalent inputs.
    pub(crate) fn pair(&self, t1: usize, t2: usize) -> [bool; 3] {
        self.conclusions(t1, t2).iter().copied().fold([true; 3], and)
    }

    pub(crate) fn noninterference(&self) -> [bool; 3] {
        let runs = || 0..self.views.len();
        let pairs = runs().flat_map(|t1| runs().map(move |t2| (t1, t2)));
        pairs
            .filter(|&(t1, t2)| self.same_input(t1, t2))
            .map(|(t1, t2)| self.pair(t1, t2))
            .fold([true; 3], and)
    }
}

pub(crate) fn and(a: [bool; 3], b: [bool; 3]) -> [bool; 3] {
    [a[0] && b[0], a[1] && b[1], a[2] && b[2]]
}

pub(crate) struct Attacked {
    pub public: Watched,
    pub trusted: Watched,
}

impl Attacked {
    pub(crate) fn inputs_match(&self, [t11, t12, t21, t22]: [usize; 4]) -> bool {
        let Attacked { public, trusted } = self;
        public.same_input(t11, t21)
            && public.same_input(t12, t22)
            && trusted.same_input(t11, t12)
            && trusted.same_input(t21, t22)
    }

    /// PSRD, PIRD and RPL, for one quadruple.
    pub(crate) fn declassification(&self, [t11, t12, t21, t22]: [usize; 4]) -> [bool; 3] {
        robust(&self.public, &self.trusted, [t11, t21], [t12, t22])
    }

    /// PSTE, PITE and TPC, for one quadruple.
    pub(crate) fn endorsement(&self, [t11, t12, t21, t22]: [usize; 4]) -> [bool; 3] {
        robust(&self.trusted, &self.public, [t11, t12], [t21, t22])
    }

    pub(crate) fn quadruples(&self) -> Vec<[usize; 4]> {
        let runs = || 0..self.public.views.len();
        let mut quadruples: Vec<[usize; 4]> = Vec::new();
        for t11 in runs() {
            for t12 in runs().filter(|&t12| self.trusted.same_input(t11, t12)) {
                for t21 in runs().filter(|&t21| self.public.same_input(t11, t21)) {
                    quadruples.extend(
                        runs()
                            .map(|t22| [t11, t12, t21, t22])
                            .filter(|&four| self.inputs_match(four)),
                    );
                }
            }
        }
        quadruples
    }
}

/// For every prefix p of the first run: if the first pair leaks nothing up to p, what about the second?
fn robust(
    compared: &Watched,
    aligning: &Watched,
    first: [usize; 2],
    second: [usize; 2],
) -> [bool; 3] {
    let up_to = |p: usize, [left, right]: [usize; 2]| -> [bool; 3] {
        let prefixes = aligning.views[left].iter().zip(compared.conclusions(left, right));
        prefixes
            .filter(|&(&view, _)| view == p)
            .map(|(_, &conclusions)| conclusions)
            .fold([true; 3], and)
    };
    let prefixes = aligning.prefixes(first[0], 0).into_iter();
    prefixes.filter(|&p| up_to(p, first)[0]).map(|p| up_to(p, second)).fold([true; 3], and)
}
