//! The search of runs that have already been made, without trying pairs or quadruples.

mod forest;
mod pairs;
mod quadruples;
#[cfg(test)]
mod tests;

use std::borrow::Borrow;

use crate::property::Channel;
use crate::trace::Trace;
use crate::view::Views;

/// The runs, sorted by who knows their inputs. Each list holds the choices for one kind of input, and
/// the number of a run is the sum of one entry of each.
///
/// The names are those of robust declassification. For noninterference, all that the observer sees
/// is in `blocks` and the rest is in `rows`.
#[derive(Clone, Debug)]
pub(crate) struct Grid {
    /// Public and trusted: the same in all the runs that are compared.
    pub blocks: Vec<u32>,
    /// Secret and trusted: the secrets.
    pub rows: Vec<u32>,
    /// Public and untrusted: the attacks.
    pub columns: Vec<u32>,
    /// Secret and untrusted: free in each run.
    pub layers: Vec<u32>,
}

/// Runs that may share their traces.
pub(crate) struct Behaviour<'a, T> {
    pub traces: &'a [T],
    /// For each run, its place in `traces`.
    pub trace_of: &'a [u32],
}

/// A violation: t1 and t2, or t11, t12, t21 and t22, by their numbers.
pub(crate) type Hit = (Channel, Vec<u32>);

/// At most one violation of noninterference for each of `channels`.
pub(crate) fn noninterference(
    behaviour: &Behaviour<'_, impl Borrow<Trace>>,
    grid: &Grid,
    visible: &[bool],
    channels: &[Channel],
) -> Vec<Hit> {
    let views: Views<'_> = Views::new(behaviour.traces, visible);
    by_block(grid, channels, |block, wanted| {
        pairs::search(&views, behaviour.trace_of, grid, block, wanted)
    })
}

/// At most one violation of robust declassification for each of `channels`.
pub(crate) fn robust_declassification(
    behaviour: &Behaviour<'_, impl Borrow<Trace>>,
    grid: &Grid,
    [public, trusted]: [&[bool]; 2],
    channels: &[Channel],
) -> Vec<Hit> {
    let views: [Views<'_>; 2] =
        [Views::new(behaviour.traces, public), Views::new(behaviour.traces, trusted)];
    by_block(grid, channels, |block, wanted| {
        quadruples::search(&views, behaviour.trace_of, grid, block, wanted)
    })
}

fn by_block(
    grid: &Grid,
    channels: &[Channel],
    search: impl Fn(u32, &[Channel]) -> Vec<Hit>,
) -> Vec<Hit> {
    let mut wanted: Vec<Channel> = channels.to_vec();
    let mut hits: Vec<Hit> = Vec::new();
    for &block in &grid.blocks {
        if wanted.is_empty() {
            break;
        }
        hits.extend(search(block, &wanted));
        wanted.retain(|&channel| hits.iter().all(|hit| hit.0 != channel));
    }
    hits.sort();
    hits
}
