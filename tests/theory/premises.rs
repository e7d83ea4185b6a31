//! One program for each premise that random programs seldom isolate. The results are model-labelled.

use nmpl_driver::{Mode, Options, Source};
use nmpl_frontend::{Detail, NoImports};
use nmpl_labels::Label;

const PRELUDE: &str = "
    confidentiality { low < mid < high; low < side < high; }
    integrity { good < bad; } view { good -> high; bad -> low; }
    var out: low; var m: mid; var w: side; var s: high; var u: bad; var both: (high, bad);
    fn wait(n) { while n do skip; return 0; }
    proc hang() { while 1 do skip; }
    proc release() { both := declassify 0; }
";

fn source(code: &str) -> Source {
    Source::new("premise.nmpl", format!("{PRELUDE}{code}"))
}

/// The confidentiality of `nt` and of each `pdown`, or `None` if the program is refused for its flows.
fn checked(mode: Mode, code: &str) -> Option<String> {
    let mut options = Options::default();
    options.mode = Mode::Unchecked;
    assert!(
        nmpl_driver::check(&source(code), &mut NoImports, &options).unwrap().is_accepted(),
        "{code}"
    );
    options.mode = mode;
    let analysis = nmpl_driver::check(&source(code), &mut NoImports, &options).unwrap();
    let (judgement, spell) =
        (analysis.accepted()?, |label| analysis.program.model.spell_confidentiality(label));
    let pdowns = judgement.downgrades.iter().filter(|each| each.reachable);
    let pdowns = pdowns.map(|each| format!(", {} to {}", spell(each.from), spell(each.to)));
    Some(spell(judgement.nt) + &pdowns.collect::<String>())
}

/// The confidentiality of `nt` by inference alone, or `None` if it fails.
fn inferred(code: &str) -> Option<String> {
    let Source { name, text } = source(code);
    let mut program = nmpl_frontend::parse(name, text, &mut NoImports, Detail::default());
    let inference = nmpl_infer::infer(&mut program.tree, &mut program.model, Label::BOTTOM);
    inference.violations.is_empty().then(|| program.model.spell_confidentiality(inference.nt))
}

#[test]
fn the_checker_and_inference_each_refuse_what_no_downgrade_mends() {
    for code in [
        "if wait(s + u) then skip;",
        "at high out := 1;",
        "proc p() { var l: low; if s then if 1 then l := 1; }",
        "proc inner() { out := 1; } proc outer() { inner(); } if s then outer();",
        "if s + u then hang();",
        "proc outer() { hang(); } if s + u then outer();",
        "proc outer() { var t; t := wait(0); } if s + u then outer();",
        "if s + u then release();",
        "proc outer() { release(); } if s + u then outer();",
        "proc p(a: low, b: high) { while u do skip; } p(wait(0), s);",
        "proc p(a: bad) { u := declassify s; } p(wait(u));",
    ] {
        assert_eq!((checked(Mode::NoInfer, code), inferred(code)), (None, None), "{code}");
    }
}

#[test]
fn a_hang_late_in_one_round_restricts_the_start_of_the_next() {
    for hang in [
        "at high while 1 do skip;",
        "if s then hang();",
        "if wait(s) then skip;",
        "pdown to high skip;",
        "while s do skip; hang(); while 1 do skip;",
    ] {
        assert_eq!(
            checked(Mode::NoInfer, &format!("out := 1; {hang}")).map(|_| ()),
            Some(()),
            "{hang}"
        );
        assert_eq!(
            checked(Mode::NoInfer, &format!("while 1 {{ out := 1; {hang} }}")),
            None,
            "{hang}"
        );
    }
}

#[test]
fn every_hang_and_downgrade_counts_towards_nt() {
    for (code, expected) in [
        ("if m { while s do skip; m := 1; }", "mid, high to mid"),
        ("if 1 then while s do skip else while m do skip;", "high"),
        ("if 1 then while s do skip else while u do skip;", "low, high to low"),
        (
            "proc inner() { pdown while s do skip; } proc outer() { inner(); } outer();",
            "low, high to low",
        ),
        ("while 1 do while s do skip;", "high"),
        ("while 1 { pdown skip; while s do skip; }", "high, low to high"),
        (
            "while 1 { while w do skip; if m { while s do skip; m := 1; } }",
            "mid, high to mid, high to mid",
        ),
    ] {
        assert_eq!(checked(Mode::Infer, code).as_deref(), Some(expected), "{code}");
        assert_eq!(inferred(code).as_deref(), expected.split(',').next(), "{code}");
    }
}
