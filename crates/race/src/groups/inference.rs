//! Inference alone, timed inside this process.

use std::hint::black_box;
use std::time::Instant;

use anyhow::{Result, ensure};
use nmpl_driver::Source;
use nmpl_frontend::{Detail, NoImports, Program, Tree, parse};
use nmpl_generate::{Options, Shape, generate};
use nmpl_infer::{Inference, infer};
use nmpl_labels::{Label, Model};

use crate::plot::Plot;
use crate::table::{Report, Row, Table, power, rounded};
use crate::track::Track;

/// A point of the plot is the fastest of at least this many runs, and of this many statements in all.
const LEAST_RUNS: u64 = 3;
const LEAST_STATEMENTS: u64 = 5_000_000;

pub(super) fn against_scan(track: &Track) -> Result<Report> {
    let count: u64 = track.statements();
    let mut mixed: Program = parsed(Shape::Mixed, count)?;
    let mut tags: Program = parsed(Shape::Tags, count)?;
    let mut principals: Program = parsed(Shape::Principals, count)?;
    let mut fastest: [f64; 4] = [f64::INFINITY; 4];
    for _ in 0..track.rounds(15) {
        // In this order, none finds its tree in the cache because of the one before.
        let round: [f64; 4] = [
            time_scan(&mixed.tree),
            time_inference(&mut tags)?,
            time_inference(&mut mixed)?,
            time_inference(&mut principals)?,
        ];
        fastest = std::array::from_fn(|place| fastest[place].min(round[place]));
    }
    let [scan, tags, default, principals]: [f64; 4] = fastest;
    let rate: String = rounded(count as f64 / default / 1e6);
    let measure: String =
        format!("the default model ({rate} million statements a second), against a plain scan");
    Ok(Report::from(vec![
        Row::times(measure, default, scan, 4.0),
        Row::times("64 tags, against the default model", tags, default, 1.5),
        Row::times("16 principals, against the default model", principals, default, 3.0),
    ]))
}

pub(super) fn throughput(track: &Track) -> Result<Report> {
    let sizes: Vec<u64> = (3..=track.size(7, 4)).map(|exponent| 10_u64.pow(exponent)).collect();
    let mut table: Table = Table::headed(&["shape"]);
    table.0[0].extend(sizes.iter().map(|&size| power(size)));
    let mut curves: Vec<(&'static str, Vec<f64>)> = Vec::new();
    for &shape in Shape::ALL {
        let mut rates: Vec<f64> = Vec::new();
        for &count in &sizes {
            let mut program: Program = parsed(shape, count)?;
            let mut fastest: f64 = f64::INFINITY;
            for _ in 0..track.size(LEAST_RUNS.max(LEAST_STATEMENTS / count), 1) {
                fastest = fastest.min(time_inference(&mut program)?);
            }
            rates.push(count as f64 / fastest / 1e6);
        }
        let cells = rates.iter().map(|&rate| rounded(rate));
        table.0.push([format!("`{}`", shape.name())].into_iter().chain(cells).collect());
        curves.push((shape.name(), rates));
    }
    let plot: String = Plot { sizes, curves }.to_string();
    Ok(Report { rows: Vec::new(), details: Some(table), plot: Some(plot) })
}

fn parsed(shape: Shape, count: u64) -> Result<Program> {
    let mut text: Vec<u8> = Vec::new();
    generate(&Options::new(count).shape(shape), &mut text)?;
    let source: Source = Source::new(shape.name(), String::from_utf8(text)?);
    let program: Program = parse(source.name, source.text, &mut NoImports, Detail::Lean);
    ensure!(program.diagnostics.errors() == 0, "`{}` does not parse", shape.name());
    Ok(program)
}

/// Leaves the program as it found it, so that no run gains from the labels or caches of another.
fn time_inference(program: &mut Program) -> Result<f64> {
    let tree: &mut Tree = &mut program.tree;
    let unlabelled = (tree.variables.clone(), tree.labels.clone());
    let mut model: Model = program.model.clone();
    let start: Instant = Instant::now();
    let inference: Inference = infer(tree, &mut model, Label::BOTTOM);
    let seconds: f64 = start.elapsed().as_secs_f64();
    ensure!(
        inference.violations.is_empty() && !model.overflowed() && !tree.added_pdowns.is_empty(),
        "inference refuses a generated program, or adds nothing to it"
    );
    (tree.variables, tree.labels) = unlabelled;
    tree.added_pdowns = Vec::new();
    Ok(seconds)
}

/// The least that a pass can do: look at each statement, and at each node of its expressions.
fn time_scan(tree: &Tree) -> f64 {
    let start: Instant = Instant::now();
    let (mut writes, mut reads): (usize, usize) = (0, 0);
    for (id, statement) in black_box(tree).statements.iter() {
        writes += usize::from(statement.kind().target().is_some());
        reads += tree.expressions(id).iter().filter(|node| node.variable().is_some()).count();
    }
    black_box((writes, reads));
    start.elapsed().as_secs_f64()
}
