use nmpl_frontend::{Code, Diagnostic};
use nmpl_report::Sarif;
use nmpl_source::Span;
use serde_json::{Value, json};

use crate::{leak, list, sources};

fn run_of(log: &Sarif) -> Value {
    let mut out = Vec::new();
    log.write(&mut out).unwrap();
    let log: Value = serde_json::from_slice(&out).unwrap();
    assert_eq!((&log["version"], log["runs"].as_array().unwrap().len()), (&json!("2.1.0"), 1));
    log["runs"][0].clone()
}

fn result_for(path: &str, message: &str) -> Value {
    let mut log = Sarif::new("/project".into());
    let diagnostic = Diagnostic::new(Code::Syntax, Span::new(0, 1), message);
    log.add(&list([diagnostic]), &sources(&[(path, "x")]));
    run_of(&log)["results"][0].clone()
}

#[test]
fn the_chain_is_a_code_flow_that_ends_at_the_sink() {
    let (diagnostics, map) = leak();
    let mut log = Sarif::new("/project".into());
    log.add(&list([Diagnostic::new(Code::Bidirectional, Span::new(0, 1), "first")]), &map);
    log.add(&diagnostics, &map);
    log.add(&diagnostics, &map);
    let run = run_of(&log);
    assert_eq!(run["columnKind"], "unicodeCodePoints");
    let [warning, error] = run["results"].as_array().unwrap().as_slice() else { panic!("{run}") };
    assert_eq!((&warning["level"], &error["ruleIndex"]), (&json!("warning"), &json!(1)));
    assert_eq!(run["tool"]["driver"]["rules"][1]["id"], error["ruleId"]);
    let steps = error["codeFlows"][0]["threadFlows"][0]["locations"].as_array().unwrap();
    let places = steps.iter().map(|step| {
        let place = &step["location"]["physicalLocation"];
        json!([place["artifactLocation"]["uri"], place["region"]["startColumn"]])
    });
    let expected = json!([["my%20lib.nmpl", 10], ["main.nmpl", 1], ["main.nmpl", 7]]);
    assert_eq!(places.collect::<Value>(), expected);
}

#[cfg(unix)]
#[test]
fn paths_become_relative_references() {
    for (path, uri) in [
        ("./a/../b/c:é#%.nmpl", "b/c%3A%C3%A9%23%25.nmpl"),
        ("../../up.nmpl", "../../up.nmpl"),
        ("/project/src/a.nmpl", "src/a.nmpl"),
        ("/projects/a b.nmpl", "file:///projects/a%20b.nmpl"),
    ] {
        let place = &result_for(path, "wrong")["locations"][0]["physicalLocation"];
        assert_eq!(place["artifactLocation"]["uri"], uri);
    }
}

#[test]
fn a_message_has_no_placeholder_or_link() {
    assert_eq!(result_for("a", "{0} [a](b)")["message"]["text"], "{{0}} [a] (b)");
}

#[test]
fn an_unreadable_file_fails_the_run() {
    let mut log = Sarif::new("/project".into());
    assert_eq!(run_of(&log)["invocations"][0]["executionSuccessful"], true);
    log.add_unreadable("gone.nmpl".as_ref(), "no such file");
    assert_eq!(run_of(&log)["invocations"][0]["executionSuccessful"], false);
    assert_eq!(run_of(&log)["results"], json!([]));
}
