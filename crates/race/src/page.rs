//! Puts figures between the marks in docs/benchmarks.md.

use std::path::PathBuf;
use std::{env, fs, thread};

use anyhow::{Context, Result};

use crate::job::Job;
use crate::table::Report;
use crate::track::in_repository;

const PAGE: &str = "docs/benchmarks.md";
const PLOT: &str = "docs/inference.svg";
const PLOT_LINK: &str = "![Inference throughput for each shape and size](inference.svg)\n\n";

pub(crate) fn publish(group: &str, report: &Report, machine: &str) -> Result<()> {
    let path: PathBuf = in_repository(PAGE);
    let page: String = fs::read_to_string(path).with_context(|| format!("cannot read {PAGE}"))?;
    let mut figures: String = report.to_string();
    if let Some(plot) = &report.plot {
        write(PLOT, plot)?;
        figures.insert_str(0, PLOT_LINK);
    }
    write(PAGE, &fill(&fill(&page, "machine", machine)?, group, &figures)?)
}

fn write(path: &str, text: &str) -> Result<()> {
    Ok(nmpl_source::write_whole(&in_repository(path), |file| file.write_all(text.as_bytes()))?)
}

fn fill(page: &str, section: &str, text: &str) -> Result<String> {
    let (begin, end): (String, String) =
        (format!("<!-- begin {section} -->"), format!("<!-- end {section} -->"));
    let (before, rest) =
        page.split_once(&begin).with_context(|| format!("{PAGE} lacks {begin}"))?;
    let (_, after) = rest.split_once(&end).with_context(|| format!("{PAGE} lacks {end}"))?;
    Ok(format!("{before}{begin}\n\n{text}\n{end}{after}"))
}

/// The processor and the peers. A missing peer fails here, before any time is spent.
pub(crate) fn describe_machine() -> Result<String> {
    let processors: String = fs::read_to_string("/proc/cpuinfo").unwrap_or_default();
    let processor: &str = processors
        .lines()
        .find_map(|line| Some(line.strip_prefix("model name")?.split_once(':')?.1.trim()))
        .unwrap_or(env::consts::ARCH);
    let version = |program: &str, option: &str| -> Result<String> {
        let text: String = Job::new(program).with(option).text()?;
        Ok(text.split_whitespace().take(2).collect::<Vec<&str>>().join(" "))
    };
    Ok(format!(
        "Measured on {} cores of {processor} ({}), against {}, {} and gcc {}.\n",
        thread::available_parallelism()?,
        env::consts::OS,
        version("luajit", "-v")?,
        version("lua5.4", "-v")?,
        version("gcc", "-dumpfullversion")?,
    ))
}

#[cfg(test)]
mod tests {
    use clap::ValueEnum;

    use super::*;
    use crate::groups::Group;

    #[test]
    fn only_the_marked_section_changes() {
        let page = "a\n<!-- begin x -->\nold\n<!-- end x -->\nb\n";
        let filled = fill(page, "x", "new\n").unwrap();
        assert_eq!(filled, "a\n<!-- begin x -->\n\nnew\n\n<!-- end x -->\nb\n");
        assert_eq!(fill(&filled, "x", "new\n").unwrap(), filled);
        assert!(fill(page, "y", "new\n").is_err());
    }

    #[test]
    fn the_page_has_a_place_for_every_group() {
        let page = fs::read_to_string(in_repository(PAGE)).unwrap();
        let groups = Group::value_variants().iter().map(|group| group.name());
        for section in groups.chain(["machine".to_owned()]) {
            assert!(fill(&page, &section, "filled in").unwrap().contains("filled in"));
        }
    }
}
