//! Noninterference among runs whose inputs look the same.

use super::{Grid, Hit};
use crate::definitions;
use crate::property::Channel;
use crate::view::{View, Views};

/// Sorted by view, two runs that part by content have two neighbours between them that do. A view that
/// falls silent comes just before those that go on from it. So only neighbours are compared.
pub(super) fn search(
    views: &Views<'_>,
    trace_of: &[u32],
    grid: &Grid,
    block: u32,
    wanted: &[Channel],
) -> Vec<Hit> {
    let view = |run: u32| -> View<'_> { views.of(trace_of[run as usize]) };
    let run = |place: u32| -> u32 { block + grid.rows[place as usize] };
    let traces = grid.rows.iter().map(|row| trace_of[(block + row) as usize]);
    let mut runs: Vec<u32> = views.sorted(traces).into_iter().map(run).collect();
    runs.dedup_by(|later, earlier| view(*later).is_same(view(*earlier)));
    let violation = |channel: Channel| -> Option<Hit> {
        let mut neighbours = runs.windows(2).map(|pair| [pair[1], pair[0]]);
        let pair: [u32; 2] = neighbours
            .find(|&[t1, t2]| definitions::noninterference(view(t1), view(t2)) == Some(channel))?;
        Some((channel, pair.to_vec()))
    };
    wanted.iter().copied().filter_map(violation).collect()
}
