//! Sharing work between threads so that the answer does not depend on how many there are.

use std::sync::atomic::{AtomicUsize, Ordering};
use std::sync::{Mutex, MutexGuard, PoisonError};
use std::thread;

use crate::property::Property;
use crate::survey::Finding;

/// A panic in one worker reaches the caller when the threads are joined, so poison needs no second report.
pub(crate) fn lock<T>(mutex: &Mutex<T>) -> MutexGuard<'_, T> {
    mutex.lock().unwrap_or_else(PoisonError::into_inner)
}

/// Hands out the numbers below a count, in order, each once.
pub(crate) struct Queue {
    next: AtomicUsize,
    count: usize,
}

impl Queue {
    pub(crate) fn take(&self) -> Option<usize> {
        Some(self.next.fetch_add(1, Ordering::Relaxed)).filter(|&job| job < self.count)
    }
}

/// Runs `worker` on up to `threads` threads, this one among them, with one queue of `jobs`.
pub(crate) fn share(jobs: usize, threads: usize, worker: impl Fn(&Queue) + Sync) {
    let queue: Queue = Queue { next: AtomicUsize::new(0), count: jobs };
    thread::scope(|scope| {
        for _ in 1..threads.min(jobs) {
            // If the system has no more threads, those that did start do all the work.
            if thread::Builder::new().spawn_scoped(scope, || worker(&queue)).is_err() {
                break;
            }
        }
        worker(&queue);
    });
}

/// For each property, the first finding against it of the first job that has one. A job is told which
/// properties no earlier job is yet known to violate; about those, its answer must depend on nothing else.
/// Each thread has a `State` to reuse.
pub(crate) fn first_findings<State: Default>(
    jobs: usize,
    threads: usize,
    properties: &[Property],
    job: impl Fn(&mut State, usize, &[Property]) -> Vec<Finding> + Sync,
) -> Vec<Option<Finding>> {
    let best: Mutex<Vec<Option<(usize, Finding)>>> = Mutex::new(vec![None; properties.len()]);
    share(jobs, threads, |queue| {
        let mut state: State = State::default();
        while let Some(number) = queue.take() {
            let beatable = |best: &Option<(usize, Finding)>| {
                best.as_ref().is_none_or(|(first, _)| number < *first)
            };
            let open: Vec<Property> = properties
                .iter()
                .zip(lock(&best).iter())
                .filter(|(_, best)| beatable(best))
                .map(|(&p, _)| p)
                .collect();
            if open.is_empty() {
                return;
            }
            let findings: Vec<Finding> = job(&mut state, number, &open);
            for (&property, best) in properties.iter().zip(lock(&best).iter_mut()) {
                if let Some(finding) = findings.iter().find(|finding| finding.violates(property))
                    && beatable(best)
                {
                    *best = Some((number, finding.clone()));
                }
            }
        }
    });
    lock(&best).drain(..).map(|best| best.map(|(_, finding)| finding)).collect()
}
