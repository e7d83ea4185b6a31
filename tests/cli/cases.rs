//! The programs in `tests/cases` do what the model-labelled lines at their top say.

use std::fs;

use crate::support::{Scratch, programs_in};

/// Each line `// KEY: rest` of each case.
fn lines(key: &str) -> Vec<(String, String)> {
    let mut found = Vec::new();
    for path in programs_in("tests/cases") {
        for line in fs::read_to_string(&path).unwrap().lines() {
            if let Some(rest) = line.strip_prefix(&format!("// {key}:")) {
                found.push((path.to_str().unwrap().to_owned(), rest.trim().to_owned()));
            }
        }
    }
    assert!(!found.is_empty());
    found
}

#[test]
fn check_lines_hold() {
    for (path, verdict) in lines("check") {
        let run = Scratch::new().nmplc(&["check", &path]);
        assert_eq!(run.code, if verdict == "accept" { 0 } else { 1 }, "{path}: {}", run.stderr);
    }
}

#[test]
fn downgrades_lines_hold() {
    for (path, count) in lines("downgrades") {
        let report = Scratch::new().nmplc(&["check", &path, "--format", "json"]).exits(0).json();
        let inferred =
            report["downgrades"].as_array().unwrap().iter().filter(|each| each["inferred"] == true);
        assert_eq!(inferred.count().to_string(), count, "{path}");
    }
}

#[test]
fn run_lines_hold() {
    for (path, line) in lines("run") {
        let (options, events) = line.split_once("=>").unwrap();
        let events: Vec<&str> =
            events.split('|').map(str::trim).filter(|event| !event.is_empty()).collect();
        let arguments: Vec<&str> =
            ["run", &path].into_iter().chain(options.split_whitespace()).collect();
        let run = Scratch::new().nmplc(&arguments).exits(if events.last() == Some(&"stop") {
            0
        } else {
            3
        });
        assert_eq!(run.lines(), events, "{path} {options}");
    }
}
