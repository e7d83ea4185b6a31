//! Measures NMPL against each of its speed targets. docs/benchmarks.md has the method.

mod groups;
mod job;
mod page;
mod plot;
mod race;
mod table;
mod track;
mod usage;

use std::io::{self, Write};
use std::path::PathBuf;
use std::time::Instant;

use anyhow::{Context, Result};
use clap::{Parser, ValueEnum};

use crate::groups::Group;
use crate::table::Report;
use crate::track::Track;

/// Races NMPL against LuaJIT, Lua 5.4 and C, and prints each speed target with its figure.
///
/// Needs `luajit`, `lua5.4` and `gcc`. Fails if two programs that should agree do not, but not
/// for a missed target.
#[derive(Parser)]
struct Arguments {
    /// The groups of rows to measure [default: all]
    groups: Vec<Group>,

    /// Race only this kernel in the group `kernels` (repeatable)
    #[arg(long, value_name = "NAME", conflicts_with = "write")]
    kernel: Vec<String>,

    /// Use the `nmplc` and `nmpl-vm` in this folder, and do not build them
    #[arg(long, value_name = "DIR")]
    binaries: Option<PathBuf>,

    /// One round on tiny inputs, to see that everything runs and agrees
    #[arg(long, conflicts_with = "write")]
    quick: bool,

    /// Put the figures of these groups into docs/benchmarks.md and docs/inference.svg
    #[arg(long)]
    write: bool,
}

fn main() -> Result<()> {
    let arguments: Arguments = Arguments::parse();
    let track: Track = Track::new(arguments.binaries, arguments.quick, arguments.kernel)?;
    let machine: String = page::describe_machine()?;
    writeln!(io::stdout(), "{machine}")?;

    let start: Instant = Instant::now();
    let (mut met, mut targets): (usize, usize) = (0, 0);
    for &group in Group::value_variants() {
        if !arguments.groups.is_empty() && !arguments.groups.contains(&group) {
            continue;
        }
        let name: String = group.name();
        writeln!(io::stdout(), "## {name}\n")?;
        let report: Report = group.measure(&track).with_context(|| format!("in `{name}`"))?;
        writeln!(io::stdout(), "{report}")?;
        met += report.rows.iter().filter(|row| row.is_met()).count();
        targets += report.rows.len();
        if arguments.write {
            page::publish(&name, &report, &machine)?;
        }
    }
    eprintln!("{met} of {targets} targets met, in {} s", start.elapsed().as_secs());
    if arguments.quick {
        eprintln!("the inputs of --quick are too small for these figures to mean anything");
    }
    Ok(())
}
