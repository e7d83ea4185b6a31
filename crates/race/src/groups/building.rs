//! The compiler and the loader, on generated programs.

use std::fs;
use std::path::{Path, PathBuf};

use anyhow::Result;
use nmpl_generate::{Language, Shape};

use crate::job::{Cost, Job};
use crate::race::{final_memory, ignore_output, in_turn};
use crate::table::{Figure, Report, Row, Table, power};
use crate::track::Track;

const OUT_OF_FUEL: i32 = 3;

pub(super) fn against_luajit(track: &Track) -> Result<Report> {
    let mut rows: Vec<Row> = Vec::new();
    for shape in [Shape::Mixed, Shape::Written] {
        let (source, luajit): (PathBuf, Job) = twins(track, shape)?;
        let [ours, theirs]: [Cost; 2] =
            in_turn(track.rounds(15), [&track.build(&source), &luajit], ignore_output)?;
        let name: &str = shape.name();
        let measure: String = format!("`{name}`, against `luajit -bg`");
        rows.push(Row::times(measure, ours.seconds, theirs.seconds, 0.4));
        let measure: String = format!("`{name}`, peak memory against the source's size");
        rows.push(Row::memory(measure, ours.peak_bytes, size_of(&source)?, 5.0));
    }

    let (procedures, _): (PathBuf, Job) = twins(track, Shape::Procedures)?;
    let mixed: PathBuf = track.generate(Shape::Mixed, track.statements(), Language::Nmpl)?;
    let [ours, base]: [Cost; 2] =
        in_turn(track.rounds(5), [&track.build(&procedures), &track.build(&mixed)], ignore_output)?;
    let per_byte = |cost: Cost, source: &Path| -> Result<Figure> {
        Ok(Figure::NanosecondsPerByte(cost.seconds * 1e9 / size_of(source)? as f64))
    };
    rows.push(Row {
        measure: "`procedures`, against `mixed`".to_owned(),
        ours: per_byte(ours, &procedures)?,
        base: per_byte(base, &mixed)?,
        limit: 2.0,
    });
    Ok(rows.into())
}

/// A large program, and the job that compiles its Lua twin, once their bytecodes are seen to agree.
fn twins(track: &Track, shape: Shape) -> Result<(PathBuf, Job)> {
    let source: PathBuf = track.generate(shape, track.statements(), Language::Nmpl)?;
    let twin: PathBuf = track.generate(shape, track.statements(), Language::Lua)?;
    let bytecode: PathBuf = track.output_for(&twin, "raw");
    let luajit: Job = Job::new("luajit").with("-bg").with(&twin).with(&bytecode);
    luajit.text()?;
    in_turn(1, [&track.vm(&source)?, &Job::new("luajit").with(&bytecode)], final_memory)?;
    Ok((source, luajit))
}

fn size_of(path: &Path) -> Result<u64> {
    Ok(fs::metadata(path)?.len())
}

pub(super) fn scaling(track: &Track) -> Result<Report> {
    let large: u64 = track.statements();
    let every_shape = Shape::ALL.iter().map(|&shape| (shape, large, 5));
    let huge = [Shape::Mixed, Shape::Deep].map(|shape| (shape, 10 * large, 3));
    let mut rows: Vec<Row> = Vec::new();
    for (shape, count, rounds) in every_shape.chain(huge) {
        let longer: Job = track.build(&track.generate(shape, count, Language::Nmpl)?);
        let shorter: Job = track.build(&track.generate(shape, count / 10, Language::Nmpl)?);
        let [longer, shorter]: [Cost; 2] =
            in_turn(track.rounds(rounds), [&longer, &shorter], ignore_output)?;
        let name: String =
            format!("`{}`, {} against {}", shape.name(), power(count), power(count / 10));
        rows.push(Row::times(format!("{name}: time"), longer.seconds, shorter.seconds, 12.0));
        rows.push(Row::memory(
            format!("{name}: memory"),
            longer.peak_bytes,
            shorter.peak_bytes,
            12.0,
        ));
    }
    Ok(rows.into())
}

pub(super) fn load(track: &Track) -> Result<Report> {
    let source: PathBuf = track.generate(Shape::Mixed, track.statements(), Language::Nmpl)?;
    let vm: Job = track.vm(&source)?.words("--observer none");
    // Without fuel the run ends at its first loop, a few statements in.
    let load: Job = vm.clone().words("--fuel 0").may_exit(OUT_OF_FUEL);
    let [load, build, run]: [Cost; 3] =
        in_turn(track.rounds(7), [&load, &track.build(&source), &vm], ignore_output)?;
    let mut details: Table = Table::headed(&["for comparison", "figure"]);
    details.0.push(vec![
        "load, verify, translate and run to the end".to_owned(),
        Figure::Seconds(run.seconds).to_string(),
    ]);
    let row: Row =
        Row::times("load and verify, against the build", load.seconds, build.seconds, 0.5);
    Ok(Report { rows: vec![row], details: Some(details), plot: None })
}
