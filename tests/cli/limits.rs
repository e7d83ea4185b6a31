//! Large programs work and absurd ones are refused, all on a small stack.

use std::fmt::Write;

use crate::support::{Run, Scratch, scale};

const DECLARED: &str = "var s: secret; var p: public;\n";

fn on_a_small_stack(scratch: &Scratch, command: &str) -> Run {
    scratch.shell(&format!("ulimit -s 512; RUST_MIN_STACK=262144 {command}"))
}

/// Every command that takes a program accepts it, and its run ends with these events.
fn works(code: &str, last_events: &[&str]) {
    let scratch = Scratch::new();
    scratch.write("p.nmpl", code);
    for command in
        ["build", "infer", "audit", "audit --format html", "verify --values 0", "fmt", "check"]
    {
        on_a_small_stack(&scratch, &format!("nmplc {command} p.nmpl >/dev/null")).exits(0);
    }
    on_a_small_stack(&scratch, "nmpl-vm dump p.nmb >/dev/null").exits(0);
    assert!(
        on_a_small_stack(&scratch, "nmpl-vm run p.nmb").exits(0).lines().ends_with(last_events)
    );
}

/// A tenth of the sizes that the manual names, which would already overflow the stack; `NMPL_LONG=10` gives them whole.
fn size(whole: u64) -> usize {
    (whole * scale().min(10) / 10) as usize
}

fn refused(code: &str, words: &str) {
    let run = on_a_small_stack(Scratch::new().write("p.nmpl", code), "nmplc build p.nmpl")
        .exits(1)
        .says(words);
    assert!(run.stderr.len() < 3000, "{}", run.stderr);
}

#[test]
fn an_empty_file() {
    works("", &["stop"]);
}

#[test]
fn a_chain_of_else_ifs() {
    works(
        &format!("{DECLARED}{}p := 7;", "if p == 1 { p := 2; } else ".repeat(size(200_000))),
        &["p := 7", "stop"],
    );
}

#[test]
fn a_long_sum() {
    let terms = size(1_000_000);
    works(
        &format!("{DECLARED}p := p{};", " + 1".repeat(terms)),
        &[&format!("p := {terms}"), "stop"],
    );
}

#[test]
fn nested_loops() {
    works(
        &format!("{DECLARED}{}{} p := 1;", "while s {".repeat(5000), "}".repeat(5000)),
        &["p := 1", "stop"],
    );
}

#[test]
fn nested_blocks_and_parentheses() {
    let nest = |open: &str, inner: &str, close: &str| {
        open.repeat(size(200_000)) + inner + &close.repeat(size(200_000))
    };
    works(
        &format!("{DECLARED}{}", nest("{", &format!("p := {}", nest("(", "3", ")")), "}")),
        &["p := 3", "stop"],
    );
}

#[test]
fn a_chain_of_temporaries_in_the_worst_order() {
    let length = size(200_000);
    let mut code = (0..=length).fold(DECLARED.to_owned(), |code, n| code + &format!("var t{n};\n"));
    (0..length).for_each(|n| writeln!(code, "t{n} := t{};", n + 1).unwrap());
    refused(&format!("{code}t{length} := s; p := t0;"), "E0501");
}

fn call_tree(leaf: &str, depth: usize) -> String {
    let doubled = (1..=depth).map(|n| format!("proc p{n}() {{ p{0}(); p{0}(); }}\n", n - 1));
    format!("{DECLARED}proc p0() {{ {leaf} }}\n{}p{depth}();", doubled.collect::<String>())
}

#[test]
fn a_call_tree_is_checked_once_and_limited_unless_it_loops() {
    refused(&call_tree("s := 1;", 60), "2^30");
    for accepted in [call_tree("s := 1;", 28), call_tree("while s { skip; }", 60)] {
        Scratch::new()
            .write("p.nmpl", accepted)
            .shell("nmplc build p.nmpl && nmpl-vm dump p.nmb")
            .exits(0);
    }
    let functions = (1..=60).map(|n| format!("fn f{n}() {{ return f{0}() + f{0}(); }}\n", n - 1));
    refused(&format!("fn f0() {{ return 1; }}\n{}", functions.collect::<String>()), "2^30");
}

#[test]
fn absurd_sizes() {
    refused("var a[1 << 40]: public;", "2^27");
    refused("var a[1 << 26], b[1 << 26], c[1];", "2^27");
    refused(&format!("var {};", "x".repeat(5000)), "4096");
    let names: Vec<String> = (0..64).map(|n| format!("p{n}")).collect();
    let factors: Vec<String> =
        names.chunks(2).map(|pair| format!("({})", pair.join(" | "))).collect();
    let model = format!("principals {};\n", names.join(", "));
    refused(&format!("{model}var x: {};", factors.join(" & ")), "E0401");
    let joined: String = factors
        .iter()
        .enumerate()
        .map(|(n, factor)| format!("var x{n}: {factor}; t := x{n};"))
        .collect();
    refused(&format!("{model}var t; {joined}"), "E0401");
}

/// Once the work on formulas has run out, no large label flows to another, so `reader` would seem
/// not to see the leak into `x`.
#[test]
fn nothing_runs_or_holds_for_an_observer_too_large_to_compare() {
    let names: Vec<String> = (0..64).map(|n| format!("p{n}")).collect();
    let clauses: Vec<String> = (0..14).map(|n| format!("(p{} | p{})", 2 * n, 2 * n + 1)).collect();
    let large = clauses.join(" & ");
    let others: String = (41..50).map(|n| format!("p{n} & {large}, ")).collect();
    let text = format!(
        "principals {}; observer reader = {others} p40 & p50 & {large};
         var s: secret; var x: (p40 & {large}, trusted); x := declassify s;",
        names.join(", ")
    );
    let scratch = Scratch::new();
    scratch.write("large.nmpl", &text);
    let command =
        |words: &str| scratch.shell(&format!("nmplc {words} large.nmpl --observer reader"));
    command("verify --property pini").exits(2).says("too large to compare");
    command("run").exits(1).says("larger than the limit");
    let mut program = nmpl::compile(&text).unwrap();
    assert!(matches!(program.view("reader"), Err(nmpl::Error::Unverified(_))));
}
