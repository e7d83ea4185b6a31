//! Every diagnostic, as users see it. Review changed snapshots with `cargo insta review`.

mod explain;
mod follow;
mod hints;
mod recovery;

use std::collections::BTreeSet;
use std::fs;

use nmpl_frontend::Code;

use self::follow::Project;
use crate::support::{Run, Scratch, repo};

const TOPICS: [&str; 7] = ["syntax", "names", "labels", "imports", "flows", "progress", "psni"];

/// What a program of the tests says for text that would be hard to read.
fn stand_ins() -> [(&'static str, String); 3] {
    [
        ("<U+202E>", "\u{202e}".into()),
        ("<U+001B>", "\u{1b}".into()),
        ("<5000 letters>", "a".repeat(5000)),
    ]
}

/// The programs of `diagnostics/TOPIC.txt`. Each starts with a line `=== NAME OPTION…`, and each
/// file after its `main.nmpl` with a line `--- FILE`.
fn programs(topic: &str) -> Vec<(String, Project)> {
    let text =
        fs::read_to_string(repo().join(format!("tests/cli/diagnostics/{topic}.txt"))).unwrap();
    let text = format!("\n{text}");
    let program = |section: &str| {
        let (heading, files) = section.split_once('\n').unwrap();
        let mut words = heading.split(' ').map(str::to_owned);
        let files = stand_ins()
            .iter()
            .fold(format!("main.nmpl\n{files}"), |text, (short, real)| text.replace(short, real));
        let file = |part: &str| {
            let (name, text) = part.split_once('\n').unwrap();
            (name.to_owned(), format!("{}\n", text.trim_end()))
        };
        let files = files.split("\n--- ").map(file).collect();
        (words.next().unwrap(), Project { files, options: words.collect() })
    };
    text.split("\n=== ").skip(1).map(program).collect()
}

fn check(project: &Project, format: &str) -> Run {
    let scratch = Scratch::new();
    for (name, text) in &project.files {
        scratch.write(name, text);
    }
    let mut arguments = vec!["check", &project.files[0].0, "--format", format];
    arguments.extend(project.options.iter().map(String::as_str));
    scratch.nmplc(&arguments)
}

#[test]
fn every_diagnostic_matches_its_snapshot_and_no_code_lacks_one() {
    let mut settings = insta::Settings::clone_current();
    settings.set_snapshot_path("diagnostics/snapshots");
    settings.set_prepend_module_to_snapshot(false);
    settings.set_omit_expression(true);
    let _guard = settings.bind_to_scope();

    let mut lacking: BTreeSet<&str> = Code::ALL.iter().map(|code| code.as_str()).collect();
    let mut names = BTreeSet::new();
    for topic in TOPICS {
        for (name, project) in programs(topic) {
            let run = check(&project, "text");
            let is_refused = run.stderr.contains("error[");
            assert!(is_refused || run.stderr.contains("warning["), "{name}: {run:?}");
            assert_eq!(run.code, i32::from(is_refused), "{name}: {run:?}");
            lacking.retain(|code| !run.stderr.contains(&format!("[{code}]")));
            let source = stand_ins()
                .iter()
                .fold(project.to_string(), |text, (short, real)| text.replace(real, short));
            insta::assert_snapshot!(format!("{topic}-{name}"), format!("{source}\n{}", run.stderr));
            assert!(names.insert(format!("{topic}-{name}.snap")), "two programs are named {name}");
        }
    }
    assert!(lacking.is_empty(), "no snapshot shows {lacking:?}");
    for entry in fs::read_dir(repo().join("tests/cli/diagnostics/snapshots")).unwrap() {
        let file = entry.unwrap().file_name().into_string().unwrap();
        assert!(names.contains(&file) || file.ends_with(".new"), "{file} belongs to no program");
    }
}
