//! The engines against their peers, on the programs in benches/kernels.

use std::fs;
use std::path::PathBuf;

use anyhow::{Context, Result, bail, ensure};

use crate::job::{Cost, Job};
use crate::race::{final_memory, in_turn};
use crate::table::{Figure, Report, Row, Table};
use crate::track::{Track, in_repository};

const SIZES: &str = "benches/kernels/sizes.txt";
const HEADING: [&str; 8] = [
    "kernel",
    "`interp`",
    "`lua5.4`",
    "`luajit -joff`",
    "`jit`",
    "`auto`",
    "`luajit`",
    "`gcc -O2`",
];

/// One kernel's times, in seconds.
struct Times {
    name: String,
    interp: f64,
    lua: f64,
    luajit_off: f64,
    jit: f64,
    luajit: f64,
    gcc: f64,
}

pub(super) fn against_peers(track: &Track) -> Result<Report> {
    let mut details: Table = Table::headed(&HEADING);
    let mut all: Vec<Times> = Vec::new();
    for (name, size) in chosen_kernels(track)? {
        let seconds: [f64; 7] = race(track, &name, &size)?.map(|cost| cost.seconds);
        let cells = seconds.map(|each| Figure::Seconds(each).to_string());
        details.0.push([name.clone()].into_iter().chain(cells).collect());
        let [interp, lua, luajit_off, jit, _auto, luajit, gcc]: [f64; 7] = seconds;
        all.push(Times { name, interp, lua, luajit_off, jit, luajit, gcc });
    }
    let mean = |time: fn(&Times) -> f64| -> f64 {
        (all.iter().map(|times| time(times).ln()).sum::<f64>() / all.len() as f64).exp()
    };
    let worst: &Times = all
        .iter()
        .max_by(|a, b| (a.interp / a.lua).total_cmp(&(b.interp / b.lua)))
        .context("there is no kernel")?;
    let rows: Vec<Row> = vec![
        Row::times(
            "`interp`, against the faster of `lua5.4` and `luajit -joff`",
            mean(|times| times.interp),
            mean(|times| times.lua.min(times.luajit_off)),
            0.6,
        ),
        Row::times(
            format!("`interp` on its worst kernel ({}), against `lua5.4`", worst.name),
            worst.interp,
            worst.lua,
            1.0,
        ),
        Row::times(
            "`jit`, against `luajit`",
            mean(|times| times.jit),
            mean(|times| times.luajit),
            0.6,
        ),
        Row::times(
            "`jit`, against `gcc -O2`",
            mean(|times| times.jit),
            mean(|times| times.gcc),
            1.5,
        ),
    ];
    Ok(Report { rows, details: Some(details), plot: None })
}

/// The name and size of each.
fn chosen_kernels(track: &Track) -> Result<Vec<(String, String)>> {
    let mut kernels: Vec<(String, String)> = Vec::new();
    for line in fs::read_to_string(in_repository(SIZES))?.lines() {
        match line.split_whitespace().collect::<Vec<&str>>()[..] {
            [] | ["#", ..] => {}
            [name, full, small, _] => kernels.push((name.into(), track.size(full, small).into())),
            _ => bail!("{SIZES} has a line without four columns: {line}"),
        }
    }
    let names: Vec<&str> = kernels.iter().map(|(name, _)| name.as_str()).collect();
    for wanted in &track.kernels {
        ensure!(names.contains(&&**wanted), "no kernel `{wanted}` among {}", names.join(", "));
    }
    kernels.retain(|(name, _)| track.kernels.is_empty() || track.kernels.contains(name));
    Ok(kernels)
}

/// In the order of [`HEADING`].
fn race(track: &Track, name: &str, size: &str) -> Result<[Cost; 7]> {
    let file = |extension: &str| in_repository(&format!("benches/kernels/{name}.{extension}"));
    let for_luajit: PathBuf = if file("jit.lua").exists() { file("jit.lua") } else { file("lua") };
    let vm: Job = track.vm(&file("nmpl"))?.words(&format!("--observer public --set size={size}"));
    let jobs: [Job; 7] = [
        vm.clone().words("--engine interp"),
        Job::new("lua5.4").with(file("lua")).with(size),
        Job::new("luajit").with("-joff").with(&for_luajit).with(size),
        vm.clone().words("--engine jit"),
        vm.words("--engine auto"),
        Job::new("luajit").with(&for_luajit).with(size),
        track.native(&file("c"))?.with(size),
    ];
    in_turn(track.rounds(3), jobs.each_ref(), final_memory)
}
