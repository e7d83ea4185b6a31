//! `nmplc verify`: verdicts, witnesses that replay, limits and bad options.

use std::fs;

use serde_json::{Value, json};

use crate::support::{Run, Scratch, programs_in};

const VARIABLES: &str =
    "var y: (secret, trusted); var x: (public, trusted); var a: (public, untrusted);\n";

/// A folder in which `p.nmpl` is `body` after [`VARIABLES`].
fn with_variables(body: &str) -> Scratch {
    program(&format!("{VARIABLES}{body}"))
}

fn program(text: &str) -> Scratch {
    let scratch: Scratch = Scratch::new();
    scratch.write("p.nmpl", text);
    scratch
}

fn verify(scratch: &Scratch, options: &str) -> Run {
    scratch.shell(&format!("nmplc verify p.nmpl {options}"))
}

/// The one result, after replaying its witness if it has one.
#[track_caller]
fn result(scratch: &Scratch, options: &str, code: i32) -> Value {
    let result: Value =
        verify(scratch, &format!("{options} --format json")).exits(code).json()["results"][0]
            .take();
    replay(scratch, &result);
    result
}

fn inputs(result: &Value) -> Value {
    result["witness"]["runs"].as_array().unwrap().iter().map(|run| run["input"].clone()).collect()
}

/// Each run's command, given to a shell, prints its events and ends as it says.
#[track_caller]
fn replay(scratch: &Scratch, result: &Value) {
    let Some(runs) = result["witness"]["runs"].as_array() else { return };
    assert_eq!(
        runs.len(),
        if result["witness"]["observer"].is_string() { 2 } else { 4 },
        "{result}"
    );
    for run in runs {
        let replayed: Run = scratch
            .shell(run["replay"].as_str().unwrap())
            .exits(if run["end"] == "stop" { 0 } else { 3 });
        let mut events: Vec<&str> =
            run["events"].as_array().unwrap().iter().map(|event| event.as_str().unwrap()).collect();
        while let Some(period) =
            run["period"].as_u64().filter(|_| events.len() < replayed.lines().len())
        {
            events.push(events[events.len() - period as usize]);
        }
        assert_eq!(replayed.lines(), events, "{result}");
    }
}

#[test]
fn every_verify_line_of_the_cases_holds_and_its_witness_replays() {
    let scratch: Scratch = Scratch::new();
    scratch.copy_from_repo("tests/cases");
    let mut lines: usize = 0;
    for path in programs_in("tests/cases") {
        let file: String = format!("tests/cases/{}", path.file_name().unwrap().display());
        for line in fs::read_to_string(&path)
            .unwrap()
            .lines()
            .filter_map(|line| line.strip_prefix("// verify: "))
        {
            let (property, verdict): (&str, &str) = line.split_once(' ').unwrap();
            let run: Run =
                scratch.nmplc(&["verify", &file, "--property", property, "--format", "json"]);
            let result: &Value = &run.json()["results"][0];
            assert_eq!(
                (&result["property"], &result["verdict"]),
                (&json!(property), &json!(verdict)),
                "{file}"
            );
            assert_eq!(
                (run.code, result["witness"].is_object()),
                (i32::from(verdict == "violated"), verdict == "violated")
            );
            replay(&scratch, result);
            lines += 1;
        }
    }
    assert!(lines >= 35, "{lines}");
}

#[test]
fn the_text_shows_the_runs_side_by_side() {
    let run: Run =
        verify(&with_variables("(while y do skip); a := 5"), "--property lfp --property pini")
            .exits(1);
    let expected: &str = "\
lfp: violated (leakage-free progress)
pini: holds for y in {0,1,2} against every observer

witness against lfp
  observer: (public, untrusted)

       | t1                    t2
  y    | 0                     1        <- differs
  x    | 0                     0
  a    | 0                     0
  sees | pd(public, trusted)   (hangs)  <- the views part
       | a := 5
       | stop

  The observer sees `pd(public, trusted)` if y = 0 but a silent hang if y = 1, and so learns which
  it was.

  nmplc run p.nmpl --observer '(public, untrusted)' --set y=0
  nmplc run p.nmpl --observer '(public, untrusted)' --set y=1 --fuel 1
";
    assert_eq!(run.stdout, expected);
    assert_eq!(run.stderr, "3 runs, 2 endless; starting values never read: x, a\n");
}

#[test]
fn long_traces_are_shown_around_the_parting() {
    let body: &str =
        "var n; while n < 20 * a { n := n + 1; a := a; } while y * a { x := 7; } x := 1;";
    let run: Run = verify(&with_variables(body), "--property pird").exits(1);
    let expected: &str = "
  sees | x := 1   x := 1 | a := 1   a := 1
       | stop     stop   | a := 1   a := 1
       |                 | a := 1   a := 1
       |                 | ...      ...                14 more events
       |                 | a := 1   a := 1
       |                 | a := 1   a := 1
       |                 | a := 1   a := 1
       |                 | x := 1   x := 7             <- t12 and t22 part
       |                 | stop     (again, for ever)

  By setting `a` the attacker decides what leaks. In t12 and t22 it sees the same 20 events and
  then `x := 1` if y = 0 but `x := 7` if y = 1, and so learns which it was; in t11 and t21 it
  learns nothing by then.
";
    assert!(run.stdout.contains(expected), "{}", run.stdout);
}

#[test]
fn the_commands_in_the_text_are_those_in_the_json_whatever_the_file_is_called() {
    for name in ["it's a $(file).nmpl", "-p.nmpl"] {
        let scratch: Scratch = Scratch::new();
        scratch.write(name, format!("{VARIABLES}while a == y {{ skip; }} x := 1;"));
        let text: Run = scratch
            .nmplc(&["verify", "--property", "all", "--", name])
            .exits(1)
            .says("runs as written");
        let report: Value =
            scratch.nmplc(&["verify", "--property", "all", "--format", "json", "--", name]).json();
        assert_eq!(report["results"].as_array().unwrap().len(), 12);
        for result in report["results"].as_array().unwrap() {
            replay(&scratch, result);
            for run in result["witness"]["runs"].as_array().into_iter().flatten() {
                assert!(
                    text.lines()
                        .contains(&format!("  {}", run["replay"].as_str().unwrap()).as_str()),
                    "{run}"
                );
            }
        }
    }
}

#[test]
fn a_replay_builds_the_program_as_the_search_did() {
    let scratch: Scratch = with_variables("pdown while a { skip; } a := 1;");
    for options in ["", "--no-infer", "--allow-compromised", "--pc untrusted"] {
        result(&scratch, &format!("--property lfp {options}"), 1);
    }
}

#[test]
fn a_leak_may_need_an_observer_or_attacker_that_no_label_names() {
    let declarations: &str = "principals alice, bob; var s: alice & bob; var a: alice; var b: bob;";
    let order: Scratch =
        program(&format!("{declarations} if s {{ a := 1; b := 1; }} else {{ b := 1; a := 1; }}"));
    assert_eq!(result(&order, "--property pini --observer alice", 0)["verdict"], "holds");
    result(&order, "--property pini --observer alice --observer bob", 1);

    let steered: Scratch = program(&format!(
        "{declarations} if s * a {{ a := 1; b := 1; }} else {{ b := 1; a := 1; }}"
    ));
    for single in ["alice", "bob", "'alice & bob'"] {
        result(&steered, &format!("--property pird --attacker {single}"), 0);
    }
    let attacker: Value = result(&steered, "--property pird", 1)["witness"]["attacker"].take();
    assert_eq!(attacker, "(alice, alice), (bob, untrusted)");
    result(&steered, &format!("--property pird --attacker '{}'", attacker.as_str().unwrap()), 1);
}

#[test]
fn endless_traces_are_compared_exactly() {
    // The same events for ever, from loops of different lengths that start at different points.
    let same: &str = "if y { x := 0; while 1 { x := 1; x := 0; } } else { while 1 { x := 0; y := !y; x := 1; } }";
    result(&with_variables(same), "--property psni --observer public", 0);
    // Periods of 3 and 5 that agree on their first 6 events.
    let late: &str = "if y { while 1 { x := 0; x := 1; x := 0; } } else { while 1 { x := 0; x := 1; x := 0; x := 0; x := 1; } }";
    let found: Value = result(&with_variables(late), "--property pini", 1);
    let runs: &Value = &found["witness"]["runs"];
    assert_eq!(
        (&runs[0]["events"][6], &runs[1]["events"][6]),
        (&json!("x := 1"), &json!("x := 0"))
    );
    assert_eq!(
        (&runs[0]["end"], &runs[0]["period"], &runs[1]["period"]),
        (&json!("cycle"), &json!(5), &json!(3))
    );
}

#[test]
fn running_out_of_fuel_is_no_hang() {
    let slow: Scratch = with_variables("var n; while n < y * 5000 { n := n + 1; } x := 1;");
    let doubt: Run = verify(&slow, "--property lfp --fuel 9999").exits(3);
    assert_eq!(
        doubt.stdout,
        "lfp: undecided: 1 of 3 runs neither stopped nor repeated with fuel 9999; try more --fuel\n"
    );
    let sampled: Value = result(&slow, "--property lfp --sample 5", 3);
    assert!(
        sampled["reason"].as_str().unwrap().ends_with("nor repeated with fuel 1000"),
        "{sampled}"
    );
    result(&slow, "--property lfp --fuel 10000", 0);
    result(&slow, "--property lfp", 0);

    let late_leak: Scratch = with_variables("var n; while 1 { n := n + 1; x := y * (n == 300); }");
    result(&late_leak, "--property pini --fuel 299", 3);
    assert_eq!(
        result(&late_leak, "--property pini --fuel 300", 1)["witness"]["runs"][0]["end"],
        "fuel"
    );
    verify(&late_leak, "--property pini --property lfp --fuel 300").exits(1);
}

#[test]
fn witnesses_are_shrunk() {
    let scratch: Scratch = with_variables("while a == y && y > 1000 { skip; } a := x;");
    let found: Value =
        result(&scratch, "--property rpl --values 0..0xffff_ffff_ffff_ffff --sample 200", 1);
    let expected: Value = json!([{"y": 0, "x": 0, "a": 0}, {"y": 0, "x": 0, "a": 1001}, {"y": 1001, "x": 0, "a": 0}, {"y": 1001, "x": 0, "a": 1001}]);
    assert_eq!(inputs(&found), expected);
}

#[test]
fn the_cells_of_an_array_are_inputs() {
    let scratch: Scratch =
        program("var key[3]: secret; var i, out[2]: public; out[1] := key[i] == 2 && i == 1;");
    let found: Value = result(&scratch, "--property pini", 1);
    assert_eq!(
        inputs(&found),
        json!([{"key": [0, 0, 0], "i": 1, "out": [0, 0]}, {"key": [0, 2, 0], "i": 1, "out": [0, 0]}])
    );
    result(&scratch, "--property pini --range key=0,1", 0);
    result(&scratch, "--property pini --range i=0,2..9", 0);
    result(&scratch, "--property pini --range i=1", 1);
}

#[test]
fn inputs_that_are_never_read_add_no_runs() {
    let runs = |body: &str| -> Value {
        let scratch: Scratch =
            with_variables(&format!("var big[100000]: secret; proc copy() {{ a := x; }} {body}"));
        verify(&scratch, "--property all --format json").json()["runs"].take()
    };
    assert_eq!(runs("big[y] := 1;"), 3);
    assert_eq!(runs("y := big[7] + big[7] + big[99999] + big[100000];"), 9);
    assert_eq!(runs("x := 1; copy(); x := x + 1;"), 1);
    assert_eq!(runs("copy(); x := 1; copy();"), 3);
    assert_eq!(runs("if y { x := 1; } copy();"), 9);
    assert_eq!(runs("while y { x := 1; y := 0; } a := x;"), 9);
    assert_eq!(runs("if y { x := 1; } else { a := x; }"), 9);
}

#[test]
fn an_oversize_search_is_refused_and_can_be_sampled() {
    let scratch: Scratch =
        program("var key[100]: secret; var i, out: public; if key[i] == 4711 { out := 1; }");
    let refusal: Run = verify(&scratch, "--property pini")
        .exits(2)
        .says("about 1.5e48 runs")
        .says("--range key=0")
        .says("--sample");
    assert_eq!(refusal.stdout, "");
    let found: Value = result(&scratch, "--property pini --values 0..1000000 --sample 100", 1);
    assert_eq!(inputs(&found)[1]["key"].as_array().unwrap().last().unwrap(), 4711);
    assert_eq!(result(&scratch, "--property pini --sample 20", 3)["verdict"], "undecided");

    let tags: Vec<String> = (0..24).map(|tag| format!("t{tag}")).collect();
    let writes: String = tags
        .iter()
        .map(|tag| format!("var v{tag}: ({{{tag}}}, {{{tag}}}); v{tag} := 1;"))
        .collect();
    let many: Scratch = program(&format!(
        "tags {}; var y: secret; var a: untrusted; {writes} while a == y {{ skip; }}",
        tags.join(", ")
    ));
    verify(&many, "--values 0..99").exits(2).says("attackers").says("--attacker");
    result(&many, "--attacker untrusted", 1);
    result(&many, "--sample 50", 1);
    result(&many, "--property pini", 0);
}

#[test]
fn the_answer_is_the_same_on_any_number_of_threads() {
    let scratch: Scratch = with_variables(
        "var b: (secret, untrusted); while a * 3 == y + b { skip; } x := (a + y) % 5;",
    );
    for options in ["--values 0..11", "--values 0..999 --sample 50 --seed 7"] {
        let on = |threads: u32| {
            verify(&scratch, &format!("--property all {options} --threads {threads}")).exits(1)
        };
        assert_eq!(on(1), on(2));
        assert_eq!(on(1), on(7));
    }
}

#[test]
fn bad_options_and_programs_name_their_fault() {
    let scratch: Scratch = with_variables("var t; var k: public = 1; x := y;");
    for (options, words) in [
        ("--property nmif", "psnmif"),
        ("--values 3..1", "runs backwards"),
        ("--values -1", "not a whole number"),
        ("--values ''", "there are no values"),
        ("--range y", "as in x=0..9"),
        ("--range z=1", "no input called \"z\"; it has y, x, a"),
        ("--range t=1", "`t` is not an input"),
        ("--range k=1", "`k` is not an input"),
        ("--observer nobody", "nobody"),
        ("--attacker '(public'", "--attacker"),
        ("--attacker '(public, trusted)'", "reads at least secret"),
        ("--sample 0", "--sample"),
        ("--threads 0", "--threads"),
    ] {
        assert_eq!(verify(&scratch, options).exits(2).says(words).stdout, "");
    }
    verify(&scratch, "--observer public").exits(0).says("--observer applies only to");
    scratch.nmplc(&["verify", "missing.nmpl"]).exits(2).says("missing.nmpl");
    assert_eq!(verify(&program("x := ;"), "").exits(1).says("p.nmpl").stdout, "");
    assert_eq!(
        program("").nmplc_with_input(&["verify", "-"], "").exits(0).stdout,
        "psnmif: holds for all inputs against every attacker (none is read)\n"
    );
}
