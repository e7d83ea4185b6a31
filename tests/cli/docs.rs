//! Runs the programs and commands of the README and the manual.
//!
//! A `nmpl` block must be accepted, or with `refused` be refused; `file=NAME` saves it, and
//! `unchecked` only saves it. A `console` block has `$ command` lines, each followed by its output,
//! in which `...` stands for any lines and a last `[exit N]` for the exit code. Each line of a `sh`
//! block is a line of `.ci/run`.

use std::fs;
use std::path::{Path, PathBuf};

use crate::support::{Scratch, repo};

fn pages() -> Vec<PathBuf> {
    let manual = fs::read_dir(repo().join("docs")).unwrap().map(|entry| entry.unwrap().path());
    let mut pages: Vec<PathBuf> =
        manual.filter(|path| path.extension().is_some_and(|end| end == "md")).collect();
    pages.push(repo().join("README.md"));
    pages
}

/// The words after the opening fence, and the lines, of each block.
fn blocks(page: &str) -> Vec<(Vec<&str>, Vec<&str>)> {
    let mut blocks = Vec::new();
    let mut lines = page.lines();
    while let Some(line) = lines.next() {
        if let Some(words) = line.strip_prefix("```") {
            blocks.push((
                words.split_whitespace().collect(),
                lines.by_ref().take_while(|line| *line != "```").collect(),
            ));
        }
    }
    blocks
}

fn matches(expected: &[&str], actual: &[&str]) -> bool {
    match expected {
        [] => actual.is_empty(),
        ["...", rest @ ..] => (0..=actual.len()).any(|skipped| matches(rest, &actual[skipped..])),
        [line, rest @ ..] => {
            actual.first().is_some_and(|first| first.trim_end() == line.trim_end())
                && matches(rest, &actual[1..])
        }
    }
}

fn session(scratch: &Scratch, lines: &[&str], faults: &mut Vec<String>) {
    for step in lines.chunk_by(|_, next| !next.starts_with("$ ")) {
        let command = step[0].strip_prefix("$ ").expect("a console block starts with a command");
        let run = scratch.shell(&format!("exec 2>&1\n{command}"));
        let exit = step
            .last()
            .and_then(|line| line.strip_prefix("[exit ")?.strip_suffix(']')?.parse().ok());
        let expected = &step[1..step.len() - usize::from(exit.is_some())];
        if run.code != exit.unwrap_or(0) || !matches(expected, &run.lines()) {
            faults.push(format!("$ {command}\n{:.3000}[exit {}]", run.stdout, run.code));
        }
    }
}

fn faults_of(page: &Path) -> Vec<String> {
    let scratch = Scratch::new();
    scratch.copy_from_repo("examples");
    let ci = fs::read_to_string(repo().join(".ci/run")).unwrap();
    let mut faults = Vec::new();
    for (words, lines) in blocks(&fs::read_to_string(page).unwrap()) {
        let file = words.iter().find_map(|word| word.strip_prefix("file="));
        if let Some(file) = file.or((words.first() == Some(&"nmpl")).then_some("block.nmpl")) {
            scratch.write(file, lines.join("\n") + "\n");
        }
        match words.first().copied() {
            Some("nmpl") if !words.contains(&"unchecked") => {
                let run = scratch.nmplc(&["check", file.unwrap_or("block.nmpl")]);
                if run.code != i32::from(words.contains(&"refused")) {
                    faults.push(format!("{}\n{}", lines.join("\n"), run.stderr));
                }
            }
            Some("console") => session(&scratch, &lines, &mut faults),
            Some("sh") => {
                let commands = lines.iter().map(|line| line.split(" #").next().unwrap().trim());
                faults.extend(
                    commands
                        .filter(|line| !ci.contains(line))
                        .map(|line| format!(".ci/run lacks: {line}")),
                );
            }
            None => faults.push(format!("a block without a language: {lines:?}")),
            _ => {}
        }
    }
    faults
}

#[test]
fn every_program_and_command_does_what_its_page_says() {
    let report = |page: &PathBuf| {
        faults_of(page)
            .iter()
            .map(|fault| format!("--- {}\n{fault}\n", page.display()))
            .collect::<String>()
    };
    let faults: String = pages().iter().map(report).collect();
    assert!(faults.is_empty(), "{faults}");
}

#[test]
fn every_link_to_a_file_leads_to_one() {
    for page in pages() {
        let text = fs::read_to_string(&page).unwrap();
        let prose = text.split("```").step_by(2).flat_map(|part| part.split('`').step_by(2));
        for link in prose.flat_map(|part| part.split("](").skip(1)) {
            let target = link.split([')', '#']).next().unwrap();
            let exists = target.contains("://") || page.parent().unwrap().join(target).exists();
            assert!(exists, "{} links to {target}", page.display());
        }
    }
}

#[test]
fn the_wildcard_matches_only_what_it_should() {
    assert!(matches(&["a", "...", "d"], &["a", "b", "c", "d"]));
    assert!(!matches(&["a", "...", "d"], &["a", "d", "e"]));
    assert!(!matches(&["a"], &["a", "b"]));
}
