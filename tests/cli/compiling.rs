//! `nmplc build` and `check`: their options, outputs and exit codes.

use serde_json::json;

use crate::support::Scratch;

const WAIT: &str = "var s: secret; var p: public;\n  while s { skip; }\np := 1;\n";
const STEERED: &str = "var m: (secret, untrusted); while m { skip; }";

fn with(files: &[(&str, &str)]) -> Scratch {
    let scratch = Scratch::new();
    for (name, text) in files {
        scratch.write(name, text);
    }
    scratch
}

#[test]
fn json_has_one_line_for_each_file_and_any_failure_fails() {
    let scratch = with(&[("wait.nmpl", WAIT), ("steered.nmpl", STEERED)]);
    let run = scratch.nmplc(&["check", "steered.nmpl", "wait.nmpl", "--format", "json"]).exits(1);
    let [refused, accepted] =
        [0, 1].map(|line| serde_json::from_str::<serde_json::Value>(run.lines()[line]).unwrap());
    assert_eq!((&refused["ok"], &refused["nt"]), (&json!(false), &json!(null)));
    assert_eq!(refused["diagnostics"][0]["column"], 29);
    assert_eq!(accepted["nt"], "(public, trusted)");
    assert_eq!(
        accepted["downgrades"],
        json!([{"kind": "progress", "inferred": true, "from": "(secret, trusted)", "to": "(public, trusted)",
                "file": "wait.nmpl", "line": 2, "column": 3}])
    );
    scratch
        .nmplc(&["check", "missing.nmpl", "steered.nmpl", "wait.nmpl"])
        .exits(2)
        .says("missing.nmpl")
        .says("accepted wait.nmpl");
}

#[test]
fn a_closed_pipe_keeps_the_verdict() {
    let scratch = with(&[("steered.nmpl", STEERED)]);
    let (reader, writer) = std::io::pipe().unwrap();
    drop(reader);
    let mut command = scratch.command(crate::support::NMPLC);
    let output = command
        .args(["check", "steered.nmpl", "--format", "json"])
        .stdout(writer)
        .output()
        .unwrap();
    assert_eq!((output.status.code(), output.stderr.len()), (Some(1), 0));
}

#[test]
fn each_mode_asks_what_it_says() {
    let scratch = with(&[("wait.nmpl", WAIT), ("steered.nmpl", STEERED)]);
    scratch.nmplc(&["check", "wait.nmpl", "--no-infer"]).exits(1).says("E0505");
    scratch.nmplc(&["check", "wait.nmpl", "--allow-compromised"]).exits(1);
    scratch.nmplc(&["check", "steered.nmpl", "--no-infer"]).exits(1).says("E0509");
    scratch.nmplc(&["check", "steered.nmpl", "--allow-compromised"]).exits(0).says("warning");
    scratch.nmplc(&["check", "wait.nmpl", "--pc", "secret"]).exits(1);
    scratch.nmplc(&["check", "wait.nmpl", "--pc", "secert"]).exits(2).says("`secret`");
    scratch.nmplc(&["build", "steered.nmpl", "--unchecked"]).exits(0);
    scratch.nmplc(&["build", "wait.nmpl", "--unchecked", "--require-psni", "public"]).exits(2);
}

#[test]
fn require_psni_refuses_each_way_to_learn_something() {
    let check = |code: &str, observer: &str| {
        let source = format!("var s: secret; var p: public; {code}");
        Scratch::new()
            .nmplc_with_input(
                &["check", "-", "--require-psni", "all", "--require-psni", observer],
                source,
            )
            .code
    };
    assert_eq!(check("s := s + 1; while p { p := p - 1; }", "public"), 0);
    assert_eq!(check("while s { skip; }", "public"), 1);
    assert_eq!(check("while s { skip; } p := 1;", "public"), 1);
    assert_eq!(check("while s { skip; } p := 1;", "trusted"), 0);
    assert_eq!(check("p := declassify s;", "public"), 1);
    assert_eq!(check("proc unused() { p := declassify s; }", "public"), 0);
    assert_eq!(check("proc a() { p := declassify s; } proc b() { a(); } b();", "public"), 1);
    assert_eq!(check("", "nobody"), 2);
}

#[test]
fn a_build_is_reproducible_and_a_refusal_leaves_the_old_file() {
    let scratch = with(&[("a.nmpl", WAIT), ("elsewhere/b.nmpl", WAIT)]);
    scratch.nmplc(&["build", "a.nmpl"]).exits(0);
    scratch.nmplc(&["build", "elsewhere/b.nmpl"]).exits(0);
    scratch.nmplc_with_input(&["build", "-", "-o", "c.nmb"], WAIT).exits(0);
    scratch.nmplc_with_input(&["build", "-"], WAIT).exits(2).says("-o");
    scratch.write("a.nmpl", STEERED).nmplc(&["build", "a.nmpl"]).exits(1);
    assert_eq!(scratch.read_bytes("a.nmb"), scratch.read_bytes("elsewhere/b.nmb"));
    assert_eq!(scratch.read_bytes("a.nmb"), scratch.read_bytes("c.nmb"));
}

#[test]
fn a_leak_is_refused_also_when_checking_runs_beside_lowering() {
    let padding = "s := s + 1;\n".repeat(30_000);
    let scratch =
        with(&[("big.nmpl", &format!("var s: secret; var p: public;\n{padding}p := s;"))]);
    scratch.nmplc(&["build", "big.nmpl", "--no-infer"]).exits(1).says("big.nmpl:30002:1");
    assert!(!scratch.path("big.nmb").exists());
}

#[test]
fn timings_have_a_line_for_each_phase() {
    let run = with(&[("a.nmpl", WAIT)]).nmplc(&["build", "a.nmpl", "--timings"]).exits(0);
    let timed = run.stderr.lines().filter(|line| line.ends_with("statements/s"));
    let phases: Vec<&str> = timed.map(|line| line.split(' ').next().unwrap()).collect();
    assert_eq!(phases, ["read", "parse", "infer", "check", "lower", "write"]);
}

#[test]
fn completions_name_the_commands() {
    for shell in ["bash", "zsh", "fish", "elvish", "powershell"] {
        assert!(
            Scratch::new().nmplc(&["completions", shell]).exits(0).stdout.contains("require-psni")
        );
    }
    Scratch::new().nmplc(&["completions", "csh"]).exits(2);
}
