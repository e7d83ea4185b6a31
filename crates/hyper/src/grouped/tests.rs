//! The grouped search against a try of every pair and quadruple, on traces that need come from no program.

use fastrand::Rng;

use super::{Behaviour, Grid, Hit};
use crate::definitions::{self, Sides};
use crate::property::Channel;
use crate::trace::{Event, Tail, Trace};
use crate::view::Views;

/// Site 0 is public and trusted, 1 only public, 2 only trusted and 3 neither.
const PUBLIC: [bool; 4] = [true, true, false, false];
const TRUSTED: [bool; 4] = [true, false, true, false];

/// A few traces that start alike, and a grid of runs in which the first is the commonest.
fn random_runs(random: &mut Rng) -> (Vec<Trace>, Vec<u32>, Grid) {
    let mut traces: Vec<Trace> = vec![Trace::default()];
    for _ in 0..random.usize(2..6) {
        let mut events: Vec<Event> = traces[random.usize(..traces.len())].events.clone();
        events.truncate(random.usize(..6));
        events.extend((0..random.usize(..4)).map(|_| Event {
            site: random.u32(..4),
            index: 0,
            value: random.u64(..5) / 4,
        }));
        let tail: Tail = match random.u8(..4) {
            0 => Tail::Unknown,
            1 if !events.is_empty() => Tail::Repeat(random.usize(..events.len())),
            _ => Tail::Nothing,
        };
        traces.push(Trace { events, tail });
    }
    traces.remove(0);
    let [rows, columns, layers]: [u32; 3] =
        [random.u32(1..5), random.u32(1..4), 1 + random.u32(..4) / 3];
    let axis = |count: u32, stride: u32| (0..count).map(|at| at * stride).collect();
    let grid: Grid = Grid {
        blocks: vec![0],
        rows: axis(rows, columns * layers),
        columns: axis(columns, layers),
        layers: axis(layers, 1),
    };
    let mut pick = || if random.u8(..3) == 0 { 0 } else { random.u32(..traces.len() as u32) };
    let by_row: Vec<u32> = (0..rows).map(|_| pick()).collect();
    let runs: u32 = rows * columns * layers;
    let mut trace_of: Vec<u32> =
        (0..runs).map(|run| by_row[(run / (columns * layers)) as usize]).collect();
    for _ in 0..random.u32(..=runs.min(4)) {
        trace_of[random.usize(..runs as usize)] = random.u32(..traces.len() as u32);
    }
    (traces, trace_of, grid)
}

/// The search finds a violation by a channel just when there is one, and it is one of them.
fn assert_finds(hits: &[Hit], violations: &[Hit], seed: u64) {
    for channel in Channel::BOTH {
        let any = |hits: &[Hit]| hits.iter().any(|hit| hit.0 == channel);
        assert_eq!(any(hits), any(violations), "{channel:?} with seed {seed}");
    }
    assert!(hits.iter().all(|hit| violations.contains(hit)), "seed {seed}");
}

fn seeds() -> std::ops::Range<u64> {
    0..4000
        * std::env::var("NMPL_LONG")
            .map_or(1, |scale| scale.parse().expect("NMPL_LONG is a number"))
}

#[test]
fn neighbours_stand_for_all_pairs() {
    for seed in seeds() {
        let (traces, trace_of, _) = random_runs(&mut Rng::with_seed(seed));
        let runs = || 0..trace_of.len() as u32;
        let views: Views<'_> = Views::new(&traces, &PUBLIC);
        let view = |run: u32| views.of(trace_of[run as usize]);
        let judge =
            |(t1, t2)| Some((definitions::noninterference(view(t1), view(t2))?, vec![t1, t2]));
        let violations: Vec<Hit> =
            runs().flat_map(|t1| runs().map(move |t2| (t1, t2))).filter_map(judge).collect();
        let grid: Grid =
            Grid { blocks: vec![0], rows: runs().collect(), columns: vec![0], layers: vec![0] };
        let behaviour: Behaviour<'_, Trace> = Behaviour { traces: &traces, trace_of: &trace_of };
        assert_finds(
            &super::noninterference(&behaviour, &grid, &PUBLIC, &Channel::BOTH),
            &violations,
            seed,
        );
    }
}

#[test]
fn groups_stand_for_all_quadruples() {
    let mut violating: u64 = 0;
    for seed in seeds() {
        let (traces, trace_of, grid) = random_runs(&mut Rng::with_seed(seed));
        let [public, trusted]: [Views<'_>; 2] =
            [PUBLIC, TRUSTED].map(|visible| Views::new(&traces, &visible));
        let sides = |run: u32| Sides {
            public: public.of(trace_of[run as usize]),
            trusted: trusted.of(trace_of[run as usize]),
        };
        let (columns, layers): (u32, u32) = (grid.columns.len() as u32, grid.layers.len() as u32);
        let cell = |row_of: u32, column_of: u32| -> std::ops::Range<u32> {
            let first: u32 =
                (row_of / layers / columns * columns + column_of / layers % columns) * layers;
            first..first + layers
        };
        let mut violations: Vec<Hit> = Vec::new();
        for t11 in 0..trace_of.len() as u32 {
            for t22 in 0..trace_of.len() as u32 {
                for four in cell(t11, t22)
                    .flat_map(|t12| cell(t22, t11).map(move |t21| [t11, t12, t21, t22]))
                {
                    let channel: Option<Channel> =
                        definitions::robust_declassification(four.map(sides), t11 == four[2]);
                    violations.extend(channel.map(|channel| (channel, four.to_vec())));
                }
            }
        }
        let behaviour: Behaviour<'_, Trace> = Behaviour { traces: &traces, trace_of: &trace_of };
        assert_finds(
            &super::robust_declassification(&behaviour, &grid, [&PUBLIC, &TRUSTED], &Channel::BOTH),
            &violations,
            seed,
        );
        violating += u64::from(!violations.is_empty());
    }
    assert!((seeds().end / 10..seeds().end * 9 / 10).contains(&violating), "{violating}");
}
