//! Running: the trace, inputs, fuel, and how a run behaves as a process.

use std::io::{BufRead, BufReader};
use std::process::{Child, ChildStdout};

use serde_json::{Value, json};

use crate::support::{NMPL_VM, Run, Scratch};

const ENGINES: &[&str] =
    if cfg!(feature = "jit") { &["interp", "auto", "jit"] } else { &["interp", "auto"] };

const MAP: &str = "
    var location: secret;
    var region: public;
    var spots: untrusted;
    while location == 0 { skip; }
    region := 7;
    at untrusted { while spots > 0 { spots := spots - 1; } }";

const ECHO: &str = "
    var x, café: public;
    var a[3]: public;
    var fixed: public = 4;
    var scratch;
    x := x; a[0] := a[0]; a[1] := a[1]; a[2] := a[2]; a[3] := 1; café := café;";

const COUNTING: &str = "var n: public; while true { n := n + 1; }";

/// Counts long enough for `auto` to be in native code, speaks, and then spins in silence.
const FALLS_SILENT: &str = "
    var n: public; var i;
    n := 1;
    while i < 3000000 { i := i + 1; }
    n := 2;
    while true { i := i + 1; }";

fn built(source: &str) -> Scratch {
    let scratch = Scratch::new();
    scratch.write("p.nmpl", source).nmplc(&["build", "p.nmpl"]).exits(0);
    scratch
}

fn run(scratch: &Scratch, options: &str) -> Run {
    scratch.shell(&format!("nmpl-vm run p.nmb {options}"))
}

/// The values in a text trace.
fn values(run: Run) -> Vec<u64> {
    run.exits(0)
        .stdout
        .lines()
        .filter_map(|line| Some(line.split_once(" := ")?.1.parse().unwrap()))
        .collect()
}

/// A run that is killed when the test is done with it.
struct Process {
    child: Child,
    output: Option<BufReader<ChildStdout>>,
}

impl Process {
    fn start(scratch: &Scratch, engine: &str) -> Process {
        let mut child =
            scratch.command(NMPL_VM).args(["run", "p.nmb", "--engine", engine]).spawn().unwrap();
        Process { output: child.stdout.take().map(BufReader::new), child }
    }

    fn lines(&mut self) -> impl Iterator<Item = String> {
        self.output.as_mut().unwrap().lines().map(Result::unwrap)
    }
}

impl Drop for Process {
    fn drop(&mut self) {
        _ = self.child.kill();
        _ = self.child.wait();
    }
}

#[test]
fn each_observer_sees_its_own_trace_on_every_engine() {
    let scratch = built(MAP);
    for engine in ENGINES {
        let seen = |observers: &str| {
            let run = run(
                &scratch,
                &format!("--engine {engine} --set location=1 --set spots=2 {observers}"),
            )
            .exits(0);
            assert_eq!(run.stderr, "");
            run.lines().join(" | ")
        };
        let everything = "pd(public, trusted) | region := 7 | spots := 1 | spots := 0 | stop";
        assert_eq!(seen(""), everything);
        assert_eq!(seen("--observer public"), everything);
        assert_eq!(seen("--observer trusted"), "pd(public, trusted) | region := 7 | stop");
        assert_eq!(seen("--observer none"), "stop");
        assert_eq!(seen("--observer trusted --observer public --observer none"), everything);
    }
}

#[test]
fn json_has_one_object_for_each_event() {
    let scratch = built("var é[2], x: public; pdown é[1] := 18446744073709551615; x := 0;");
    let events: Vec<Value> = run(&scratch, "--format json")
        .exits(0)
        .stdout
        .lines()
        .map(|line| line.parse().unwrap())
        .collect();
    let expected = json!([
        {"event": "assign", "var": "é", "index": 1, "value": u64::MAX},
        {"event": "pd", "label": "(public, trusted)"},
        {"event": "assign", "var": "x", "value": 0},
        {"event": "stop"},
    ]);
    assert_eq!(Value::from(events), expected);
}

#[test]
fn long_traces_of_long_names_come_out_whole() {
    for length in [1, 60, 63, 64, 4000] {
        let (name, count) = ("n".repeat(length), 400_000 / (length as u64 + 30));
        let scratch = built(&format!(
            "var {name}[{count}]: public; var i; while i < {count} {{ {name}[i] := i << i % 50; i := i + 1; }}"
        ));
        let expected: String =
            (0..count).map(|i| format!("{name}[{i}] := {}\n", i << (i % 50))).collect();
        assert!(
            run(&scratch, "").exits(0).stdout == expected + "stop\n",
            "a name of {length} bytes"
        );
    }
}

#[test]
fn fuel_counts_entries_into_loop_bodies() {
    let scratch = built("var n: public; while n < 3 { n := n + 1; }");
    for engine in ENGINES {
        let trace = |fuel: u32, code| {
            run(&scratch, &format!("--engine {engine} --fuel {fuel}"))
                .exits(code)
                .lines()
                .join(" | ")
        };
        assert_eq!(trace(0, 3), "");
        assert_eq!(trace(2, 3), "n := 1 | n := 2");
        assert_eq!(trace(3, 0), "n := 1 | n := 2 | n := 3 | stop");
    }
}

#[test]
fn inputs_come_from_the_file_and_then_from_set() {
    let scratch = built(ECHO);
    scratch.write("in.json", r#"{"x": 5, "a": [1, true, 18446744073709551615], "cafe\u0301": 9}"#);
    assert_eq!(values(run(&scratch, "")), [0; 5]);
    assert_eq!(values(run(&scratch, "--input in.json")), [5, 1, 1, u64::MAX, 9]);
    assert_eq!(
        values(run(&scratch, "--input - < in.json --set x=1 --set x=0xf_f")),
        [255, 1, 1, u64::MAX, 9]
    );
    assert_eq!(values(run(&scratch, "--set 'a = [ 0b11, ]' --input in.json")), [5, 3, 0, 0, 9]);
    assert_eq!(values(run(&scratch, "--set 'a=[]' --set cafe\u{301}=true")), [0, 0, 0, 0, 1]);
}

#[test]
fn a_wrong_option_is_named_and_nothing_runs() {
    let scratch = built(ECHO);
    let refused = |options: &str, words: &str| {
        assert_eq!(run(&scratch, options).exits(2).says(words).stdout, "")
    };
    for (options, words) in [
        ("--set y=1", "unknown variable `y`; the inputs are `x`, `café`, `a`"),
        ("--set cafe=1", "did you mean `café`?"),
        ("--set fixed=1", "it has an initial value"),
        ("--set scratch=1", "it has no label"),
        ("--set x=-1", "out of range"),
        ("--set x=18446744073709551616", "out of range"),
        ("--set x=five", "`five` is not a whole number"),
        ("--set x=", "a number is missing"),
        ("--set x", "expected NAME=VALUE"),
        ("--set 'x=[1]'", "not an array"),
        ("--set a=1", "takes a list"),
        ("--set 'a=[1,2,3,4]'", "`a` has size 3, but 4"),
        ("--set 'a=[1,,2]'", "a number is missing"),
        ("--set 'a=[1'", "no closing"),
        ("--fuel -1", "out of range"),
        ("--observer nobody", "'nobody' for --observer"),
        ("--pc '(public'", "for --pc"),
        ("--input missing.json", "missing.json"),
        ("--policy p.nmpl", "cannot use the policy"),
    ] {
        refused(options, words);
    }
    for (json, words) in [
        ("[1]", "one JSON object"),
        (r#"{"x": 1"#, "line 1"),
        (r#"{"x": 1} 2"#, "trailing"),
        (r#"{"x": -1}"#, "`x` is out of range"),
        (r#"{"x": 18446744073709551616}"#, "`x` is out of range"),
        (r#"{"x": "5"}"#, "for `x`"),
        (r#"{"a": [[1]]}"#, "a list in a list"),
        (r#"{"\u001b[2J": 1}"#, "`<U+001B>[2J`"),
    ] {
        scratch.write("in.json", json);
        refused("--input in.json", words);
    }
}

#[test]
fn events_are_written_although_the_program_never_ends() {
    let scratch = built(FALLS_SILENT);
    for engine in ENGINES {
        let mut process = Process::start(&scratch, engine);
        assert!(process.lines().take(2).eq(["n := 1", "n := 2"]));
        assert!(process.child.try_wait().unwrap().is_none());
    }
}

#[cfg(not(feature = "jit"))]
#[test]
fn a_build_without_the_native_engine_says_so() {
    run(&built(MAP), "--engine jit").exits(2).says("the native engine is not available");
}

#[cfg(target_os = "linux")]
mod as_a_process {
    use std::io::Read;
    use std::os::unix::process::ExitStatusExt;
    use std::{fs, thread};

    use super::*;

    impl Process {
        fn read(&self, file: &str) -> String {
            fs::read_to_string(format!("/proc/{}/{file}", self.child.id())).unwrap()
        }

        fn field(&self, name: &str) -> String {
            let status = self.read("status");
            status.split_once(name).unwrap().1.split_whitespace().next().unwrap().to_owned()
        }

        /// Waits until the main thread sleeps on a full pipe.
        fn stall(&self) {
            let mut in_a_row = 0;
            while in_a_row < 10 {
                thread::sleep(std::time::Duration::from_millis(10));
                in_a_row = if self.field("State:") == "S" { in_a_row + 1 } else { 0 };
            }
        }

        fn signal(&self, number: i32) {
            Scratch::new().shell(&format!("kill -{number} {}", self.child.id())).exits(0);
        }
    }

    #[test]
    fn a_closed_pipe_ends_the_run_quietly_even_in_silence() {
        for source in [COUNTING, FALLS_SILENT] {
            let scratch = built(source);
            for engine in ENGINES {
                let mut process = Process::start(&scratch, engine);
                assert!(process.lines().take(2).eq(["n := 1", "n := 2"]));
                process.output = None;
                let mut complaints = String::new();
                process.child.stderr.take().unwrap().read_to_string(&mut complaints).unwrap();
                assert_eq!((process.child.wait().unwrap().code(), &*complaints), (Some(0), ""));
            }
        }
    }

    #[test]
    fn a_full_disk_is_an_error() {
        run(&built(COUNTING), "> /dev/full").exits(2).says("cannot write the trace: No space left");
    }

    #[test]
    fn a_slow_reader_makes_the_run_wait_and_not_grow() {
        let scratch = built(COUNTING);
        for engine in ENGINES {
            let mut process = Process::start(&scratch, engine);
            let peaks = [1, 500_000].map(|lines| {
                assert_eq!(process.lines().take(lines).count(), lines);
                process.stall();
                process.field("RssAnon:").parse::<u64>().unwrap()
            });
            // In KiB. The lines alone are 6 MB.
            assert!(peaks[1] < peaks[0] + 4000, "{engine}: {peaks:?}");
        }
    }

    #[test]
    fn an_interrupt_leaves_whole_lines_with_none_missing() {
        let scratch = built(COUNTING);
        for engine in ENGINES {
            let mut process = Process::start(&scratch, engine);
            assert_eq!(process.lines().next().unwrap(), "n := 1");
            process.stall();
            process.signal(15);
            let mut rest = String::new();
            process.output.take().unwrap().read_to_string(&mut rest).unwrap();
            assert!(
                rest.ends_with('\n')
                    && rest.lines().zip(2..).all(|(line, n)| line == format!("n := {n}"))
            );
            assert_eq!(process.child.wait().unwrap().signal(), Some(15));
        }
    }

    #[test]
    fn an_interrupt_ends_a_run_that_is_silent_or_unread() {
        for (source, engines) in [(FALLS_SILENT, ENGINES), (COUNTING, &["interp"])] {
            let scratch = built(source);
            for engine in engines {
                let mut process = Process::start(&scratch, engine);
                assert!(process.lines().take(2).eq(["n := 1", "n := 2"]));
                if source == COUNTING {
                    process.stall();
                }
                process.signal(15);
                assert_eq!(process.child.wait().unwrap().signal(), Some(15));
            }
        }
    }

    #[cfg(feature = "jit")]
    #[test]
    fn native_code_is_made_and_is_never_writable() {
        let scratch = built(FALLS_SILENT);
        for engine in ["auto", "jit"] {
            let mut process = Process::start(&scratch, engine);
            assert!(process.lines().take(2).eq(["n := 1", "n := 2"]));
            let is_made_here =
                |line: &str| line.contains(" r-xp ") && line.split_whitespace().count() == 5;
            let mut maps = String::new();
            while !maps.lines().any(is_made_here) {
                maps = process.read("maps");
                assert!(!maps.contains(" rwx"), "{maps}");
                thread::yield_now();
            }
        }
    }
}
