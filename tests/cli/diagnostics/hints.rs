//! Each hint, when followed, removes its error.

use std::fs;
use std::path::Path;

use super::follow::{Error, Project, assert_hints_work};
use super::{check, programs};
use crate::support::{Scratch, programs_in};

pub(super) fn errors(project: &Project) -> Vec<Error> {
    let report = check(project, "json").json();
    let text = |value: &serde_json::Value| value.as_str().unwrap().to_owned();
    let error = |each: &serde_json::Value| Error {
        code: text(&each["code"]),
        message: text(&each["message"]),
        file: text(&each["file"]),
        line: each["line"].as_u64().unwrap() as usize,
        hints: each["hints"].as_array().unwrap().iter().map(text).collect(),
    };
    let all = report["diagnostics"].as_array().unwrap().iter();
    all.filter(|each| each["severity"] == "error").map(error).collect()
}

fn assert_repairable(project: &Project) {
    let followed = assert_hints_work(project, &errors);
    assert!(followed > 0, "no hint says what to write:\n{project}");
}

#[test]
fn the_hints_of_the_snapshots_work() {
    for (name, project) in ["flows", "progress", "psni"].into_iter().flat_map(programs) {
        if !name.ends_with("without-repair") {
            assert_repairable(&project);
        }
    }
}

/// The file and those that it imports, by the paths that messages give them.
fn project_of(path: &Path) -> Project {
    let text = fs::read_to_string(path).unwrap();
    let imports = text.lines().filter(|line| line.starts_with("import \""));
    let imported = imports.map(|line| line.split('"').nth(1).unwrap()).map(|import| {
        (format!("folder/{import}"), fs::read_to_string(path.with_file_name(import)).unwrap())
    });
    let files =
        [("folder/main.nmpl".to_owned(), text.clone())].into_iter().chain(imported).collect();
    Project { files, options: Vec::new() }
}

#[test]
fn each_refused_example_and_case_can_be_repaired_from_its_message() {
    let is_refused = |project: &Project| project.files[0].1.contains("// check: reject");
    let cases = programs_in("tests/cases");
    let cases: Vec<Project> =
        cases.iter().map(|path| project_of(path)).filter(is_refused).collect();
    assert!(cases.len() > 10);
    cases.iter().for_each(assert_repairable);
    programs_in("examples/refused").iter().for_each(|path| assert_repairable(&project_of(path)));
}

#[test]
fn the_verify_command_in_a_hint_finds_the_attack() {
    let declared = "var s: secret; var p: public; var u: untrusted;";
    for (code, options) in [
        ("p := s;", ""),
        ("p := u;", ""),
        ("while s == u { skip; }", ""),
        ("u := declassify s == u;", ""),
        ("u := 1; while s == u { skip; }", ""),
        ("while s { skip; } p := 1;", "--no-infer"),
        ("while s { skip; }", "--require-psni '(public, untrusted)'"),
    ] {
        let scratch = Scratch::new();
        scratch.write("it's mine.nmpl", format!("{declared} {code}"));
        let refusal = scratch.shell(&format!("nmplc check \"it's mine.nmpl\" {options}")).exits(1);
        let command =
            refusal.stderr.split('`').find(|part| part.starts_with("nmplc verify")).unwrap();
        assert!(scratch.shell(command).exits(1).stdout.contains("violated"), "{command}");
    }
}
