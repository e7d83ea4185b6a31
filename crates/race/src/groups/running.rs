//! The VM's choice of engine, its output and its start, on the programs in benches/programs.

use std::path::PathBuf;
use std::time::Duration;

use anyhow::Result;
use nmpl_generate::{Language, Shape};

use crate::job::{Cost, Job};
use crate::race::{checksum, final_memory, in_turn};
use crate::table::{Report, Row, power};
use crate::track::{Track, in_repository};

/// An engine that takes this many times as long as another is not the better one.
const HOPELESS: f64 = 3.0;

fn program(name: &str) -> PathBuf {
    in_repository("benches/programs").join(name)
}

pub(super) fn auto(track: &Track) -> Result<Report> {
    let statements: u64 = track.statements();
    let once: Job = track
        .vm(&track.generate(Shape::Mixed, statements, Language::Nmpl)?)?
        .words("--observer none");
    let rounds: u64 = track.size(100_000_000, 100_000);
    let long_loop: Job = track
        .vm(&program("long_loop.nmpl"))?
        .words(&format!("--observer public --set size={rounds}"));
    Ok(Report::from(vec![
        against_better_engine(track, &format!("{} statements", power(statements)), &once, 15)?,
        against_better_engine(track, "one long loop", &long_loop, 5)?,
    ]))
}

fn against_better_engine(track: &Track, name: &str, vm: &Job, rounds: u32) -> Result<Row> {
    let [auto, interp, jit]: [Job; 3] =
        ["auto", "interp", "jit"].map(|engine| vm.clone().with("--engine").with(engine));
    let rounds: u32 = track.rounds(rounds);
    // Compiling a huge program to native code can take longer than all the other races together.
    let [trial]: [Cost; 1] = in_turn(1, [&interp], checksum)?;
    let (auto, better, engine): (Cost, Cost, &str) =
        if jit.ends_within(Duration::from_secs_f64(HOPELESS * trial.seconds))? {
            let [auto, interp, jit] = in_turn(rounds, [&auto, &interp, &jit], checksum)?;
            if jit.seconds < interp.seconds { (auto, jit, "jit") } else { (auto, interp, "interp") }
        } else {
            let [auto, interp] = in_turn(rounds, [&auto, &interp], checksum)?;
            (auto, interp, "interp")
        };
    Ok(Row::times(format!("{name}, against `{engine}`"), auto.seconds, better.seconds, 1.1))
}

pub(super) fn events(track: &Track) -> Result<Report> {
    let count: u64 = track.size(10_000_000, 10_000);
    let vm: Job = track.vm(&program("events.nmpl"))?.words(&format!("--set size={count}"));
    let printf: Job = track.native(&program("events.c"))?.with(count.to_string());
    let mut rows: Vec<Row> = Vec::new();
    for format in ["text", "json"] {
        let jobs: [Job; 2] =
            [vm.clone().with("--format").with(format), printf.clone().with(format)];
        let [ours, theirs]: [Cost; 2] = in_turn(track.rounds(5), jobs.each_ref(), checksum)?;
        let measure: String = format!("{} events as `{format}`, against `printf`", power(count));
        rows.push(Row::times(measure, ours.seconds, theirs.seconds, 0.5));
    }
    Ok(rows.into())
}

pub(super) fn startup(track: &Track) -> Result<Report> {
    let ours: Job =
        track.nmplc().with("run").with(program("ten_lines.nmpl")).words("--observer public");
    let lua: Job = Job::new("lua5.4").with(program("ten_lines.lua"));
    let [ours, lua]: [Cost; 2] = in_turn(track.rounds(300), [&ours, &lua], final_memory)?;
    Ok(vec![Row::times("`nmplc run`, against `lua5.4`", ours.seconds, lua.seconds, 2.0)].into())
}
