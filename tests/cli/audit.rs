//! `nmplc audit`. The page is tested in a browser by `.ci/browser`, and the causes of random
//! programs' downgrades in `tests/theory/causes.rs`.

use serde_json::{Value, json};

use crate::support::{Run, Scratch, programs_in};

/// Programs start on line 2.
const VARIABLES: &str = "var s, t: secret; var p, q: public; var u: untrusted;\n";

fn audit_of(text: &str, options: &[&str]) -> Run {
    Scratch::new().nmplc_with_input(&[&["audit", "-"], options].concat(), text)
}

fn audit(lines: &[&str], options: &[&str]) -> Value {
    let options = [options, &["--format", "json"]].concat();
    audit_of(&format!("{VARIABLES}{}", lines.join("\n")), &options).exits(0).json()
}

fn explain(lines: &[&str]) -> Value {
    audit(lines, &[])["explanations"].take()
}

fn each(list: &Value, field: &str) -> Value {
    list.as_array().unwrap().iter().map(|item| item[field].clone()).collect()
}

#[test]
fn json_is_the_line_of_check_with_more_fields() {
    let scratch = Scratch::new();
    for path in [programs_in("examples"), programs_in("tests/cases")].concat() {
        let [check, audit] = ["check", "audit"]
            .map(|command| scratch.nmplc(&[command, path.to_str().unwrap(), "--format", "json"]));
        assert_eq!(check.code, audit.code, "{path:?}");
        let (check, audit) = (check.json(), audit.json());
        for (field, value) in check.as_object().unwrap() {
            assert_eq!(&audit[field], value, "{path:?}");
        }
        assert_eq!(each(&audit["explanations"], "line"), each(&check["downgrades"], "line"));
        if check["ok"] == false {
            assert_eq!(audit["psnmif"], false);
            assert!(!each(&audit["guarantees"], "pini").as_array().unwrap().contains(&json!(true)));
        }
    }
}

#[test]
fn text_gives_every_fact_about_a_downgrade() {
    let text = "principals alice, bob;\nlabel hers = (alice, trusted);\nobserver her = alice;\n\
                var pin: hers; var tries, ready: public;\n\
                if tries { while pin == 0 { skip; } } // wait\nready := 1;\n";
    let expected = "\
-: 1 downgrade (1 inferred), nt (public, trusted)

1. inferred pdown at -:5:1
   from       hers = (alice, trusted)
   to         (public, trusted)
   covers     5:12  while pin == 0 { skip; }
   inputs     pin: (alice, trusted)
              tries: (public, trusted)
   needed by  6:1  ready := 1;
              the write to `ready`, at (public, trusted), would reveal the hang
   seen by    her, public, trusted
   reveals to public

observer  PINI  PSNI
her       yes   yes   nothing hidden reaches it
public    yes   no    a hang may reach it through downgrade 1
trusted   yes   yes   nothing hidden reaches it
";
    let printed = audit_of(text, &[]).exits(0).stdout;
    assert_eq!(&printed[..printed.find("\nPINI:").unwrap()], expected);
    assert!(printed.contains("These guarantees are proved"));
}

#[test]
fn guarantees_follow_the_downgrades_and_nt() {
    for (line, pini, psni) in [
        ("s := p;", [true, true], [true, true]),
        ("while s { skip; }", [true, true], [false, true]),
        ("while u { skip; } p := 1;", [true, true], [true, false]),
        ("p := declassify s;", [false, true], [false, true]),
        ("p := endorse u;", [true, false], [true, false]),
        ("proc unused() { p := declassify s; }", [true, true], [true, true]),
    ] {
        let guarantees = &audit(&[line], &[])["guarantees"];
        assert_eq!(each(guarantees, "observer"), json!(["public", "trusted"]));
        assert_eq!(each(guarantees, "pini"), json!(pini), "{line}");
        assert_eq!(each(guarantees, "psni"), json!(psni), "{line}");
    }
    let chosen = audit(&["p := declassify s;"], &["--observer", "all", "--observer", "none"]);
    assert_eq!(each(&chosen["guarantees"], "psni"), json!([true, false]));
    assert_eq!(chosen["explanations"][0]["seen_by"], json!(["all"]));
    assert_eq!(chosen["explanations"][0]["reveals_to"], json!([]));
    assert_eq!(audit(&["while s + u { skip; }"], &["--allow-compromised"])["psnmif"], false);
}

#[test]
fn only_the_papers_calculus_is_called_proved() {
    for (line, beyond) in [
        ("pdown while s { skip; } if p then q := 1;", json!([])),
        ("var a[2]: public; var n; at untrusted u := 1;", json!(["arrays", "temporaries", "at"])),
        ("fn f() { return 1; } proc g() { skip; }", json!(["functions", "procedures"])),
        ("p := declassify s; q := endorse u;", json!(["declassify", "endorse"])),
    ] {
        let found = audit(&[line], &[]);
        assert_eq!(found["beyond_the_proofs"], beyond);
        let basis = if beyond == json!([]) { "proved" } else { "tested" };
        assert_eq!(each(&found["guarantees"], "basis"), json!([basis, basis]));
    }
}

#[test]
fn the_effect_is_the_first_that_needs_the_downgrade() {
    let wait = "while s { skip; }";
    for (lines, kind, line, reason) in [
        (&[wait, "t := 1;", "if q {", "p := 1; }", "q := 1;"][..], "later", 5, "write to `p`"),
        (&[wait, "proc unused() { p := 1; }", "q := 1;"], "later", 4, "write to `q`"),
        (&["var n;", wait, "n := 1;", "q := 1;"], "later", 5, "write to `q`"),
        (&[wait, "while u { skip; }"], "later", 3, "loop would run at a compromised"),
        (&[wait, "pdown to public skip;"], "later", 3, "downgrade would reveal"),
        (&[wait, "t := endorse u;"], "later", 3, "downgrade would run at a compromised"),
        (&["proc a() { p := 1; }", "proc b() { a(); }", wait, "b();"], "later", 2, "`p`"),
        (&["while q {", "p := 1;", wait, "}"], "next-round", 3, "next round"),
        (
            &["if q", "{ while s { skip; } } else {", "while u { skip; } }"],
            "other-branch",
            4,
            "branch",
        ),
        (&["if q { pdown while s { skip; } }", "else { q := 1; }", "p := 1;"], "later", 4, "`p`"),
    ] {
        let first = &explain(lines)[0];
        let found = (&first["needed_by"]["kind"], &first["needed_by"]["line"]);
        assert_eq!(found, (&json!(kind), &json!(line)), "{lines:?}");
        assert!(first["reason"].as_str().unwrap().contains(reason), "{first}");
    }
    for (line, reason) in [
        ("pdown while s { skip; } t := 1;", "only lowers nt"),
        ("while q { pdown to public while s { skip; } }", "only lowers nt"),
        ("pdown while q { skip; } p := 1;", "lowers no label"),
        ("proc wait() { pdown while s { skip; } } wait(); p := 1;", "callers"),
    ] {
        let first = &explain(&[line])[0];
        assert_eq!(first["needed_by"], Value::Null);
        assert!(first["reason"].as_str().unwrap().contains(reason), "{first}");
    }
}

#[test]
fn loops_are_followed_into_calls_and_belong_to_the_innermost_downgrade() {
    let found = explain(&[
        "fn spin(n) { while n { skip; } return 0; }",
        "proc wait(n: secret) { while n { skip; } }",
        "{ pdown while u { skip; }",
        "  wait(s);",
        "  t := spin(t); }",
        "p := 1;",
    ]);
    assert_eq!(
        each(&found[0]["loops"], "kind"),
        json!(["pdown", "call", "while", "call", "while"])
    );
    assert_eq!(each(&found[0]["loops"], "line"), json!([4, 5, 3, 6, 2]));
    assert_eq!(each(&found[0]["inputs"], "name"), json!(["s", "t", "u"]));
    assert_eq!(each(&found[1]["loops"], "line"), json!([4]));
    let found = explain(&["proc raise() { pdown to secret skip; }", "raise(); p := 1;"]);
    assert_eq!(each(&found[1]["loops"], "kind"), json!(["call", "pdown"]));
}

#[test]
fn inputs_are_traced_through_variables_guards_and_rounds() {
    for (line, inputs) in [
        ("var a, b; a := s; if q { b := a; } while b { skip; } p := 1;", json!(["s", "q"])),
        ("while s { skip; } p := 1; s := t;", json!(["s"])),
        ("s := t; while s { skip; } p := 1;", json!(["t"])),
        ("if q { s := t; } while s { skip; } p := 1;", json!(["s", "t", "q"])),
        ("var a, b; while q { p := declassify a; a := b; b := t; }", json!(["t", "q"])),
        ("var a[2]: secret = 0; a[q] := s; a[0] := 1; p := declassify a[1];", json!(["s", "q"])),
        ("proc show(n: secret) { p := declassify n; } if q { show(t); }", json!(["t", "q"])),
    ] {
        assert_eq!(each(&explain(&[line])[0]["inputs"], "name"), inputs, "{line}");
    }
    let names: Vec<String> = (0..100).map(|n| format!("x{n}")).collect();
    let declaration = format!("var {}: secret; var sum;", names.join(", "));
    let sum = format!("sum := {};", names.join(" + "));
    let first = &explain(&[&declaration, &sum, "p := declassify sum + t;"])[0];
    assert_eq!((&first["more_inputs"], &first["inputs"][0]["name"]), (&json!(true), &json!("t")));
}

#[test]
fn a_refusal_or_a_bad_option_writes_no_audit() {
    let scratch = Scratch::new();
    scratch.write("leak.nmpl", format!("{VARIABLES}p := s;")).write("fine.nmpl", VARIABLES);
    for format in ["text", "html"] {
        let run = scratch.nmplc(&["audit", "leak.nmpl", "--format", format, "-o", "out"]);
        assert_eq!(run.exits(1).says("leak.nmpl:2:").stdout, "");
    }
    let run = scratch.nmplc(&["audit", "fine.nmpl", "--observer", "pubic", "-o", "out"]);
    run.exits(2).says("did you mean `public`?");
    assert!(!scratch.path("out").exists());
    scratch.nmplc(&["audit", "missing.nmpl"]).exits(2);
    scratch.nmplc(&["audit", "fine.nmpl", "-o", "./fine.nmpl"]).exits(2).says("is the source");
    assert_eq!(scratch.read("fine.nmpl"), VARIABLES);
}

#[test]
fn the_users_text_stays_text() {
    let text = format!("{VARIABLES}while /* </script>\u{1b}[2J\u{202e} */ s {{ skip; }} p := 1;");
    for format in ["text", "json", "html"] {
        let options = ["--format", format, "--observer", "public /*\u{1b}</script>*/"];
        let printed = audit_of(&text, &options).exits(0).stdout;
        assert!(!printed.contains(['\u{1b}', '\u{202e}']), "{format}");
        if format == "html" {
            assert_eq!(printed.matches("</script>").count(), 1);
            assert!(printed.contains("&lt;/script&gt;&lt;U+001B&gt;[2J&lt;U+202E&gt;"));
        }
    }
}

#[test]
fn every_link_of_a_page_has_its_target() {
    let scratch = Scratch::new();
    scratch.write("empty.nmpl", "");
    scratch.write("cr.nmpl", format!("{VARIABLES}/* a\rb */\rwhile s {{ skip; }}\r\rp := 1"));
    let mut links = 0;
    for path in
        [programs_in("examples"), ["empty.nmpl", "cr.nmpl"].map(Into::into).to_vec()].concat()
    {
        let page =
            scratch.nmplc(&["audit", path.to_str().unwrap(), "--format", "html"]).exits(0).stdout;
        for rest in page.split("<a ").skip(1).filter_map(|tag| tag.split_once("href=\"")) {
            let target = rest.1.split('"').next().unwrap().strip_prefix('#').unwrap();
            assert_eq!(page.matches(&format!(" id=\"{target}\"")).count(), 1, "{path:?}: {target}");
            links += 1;
        }
    }
    assert!(links > 50);
}

/// A walk from each downgrade over the rest of the program would not end in any tolerable time.
#[test]
fn long_and_deep_programs_are_audited() {
    const COUNT: usize = 20_000;
    let distant =
        format!("{}{}p := 1;", "while s { skip; }\n".repeat(COUNT), "t := 1;\n".repeat(COUNT));
    let chain =
        format!("{}skip;\np := 1;", "if q { pdown while s { skip; } } else\n".repeat(COUNT));
    for (program, downgrades, effect) in
        [(distant, COUNT, 2 * COUNT + 2), (chain, COUNT, COUNT + 3)]
    {
        let printed = audit_of(&format!("{VARIABLES}{program}"), &[]).exits(0).stdout;
        assert_eq!(printed.matches(&format!("needed by  {effect}:1 ")).count(), downgrades);
    }
}

/// Once the work on formulas has run out, no label flows to another, and so nothing seems to cross.
#[test]
fn nothing_is_guaranteed_once_the_formulas_are_too_large_to_compare() {
    let names: Vec<String> = (0..64).map(|n| format!("p{n}")).collect();
    let clauses: Vec<String> = (0..14).map(|n| format!("(p{} | p{})", 2 * n, 2 * n + 1)).collect();
    let large = clauses.join(" & ");
    let others: String = (41..50).map(|n| format!("observer o{n} = p{n} & {large};")).collect();
    let text = format!(
        "principals {}; {others} observer reader = p40 & p50 & {large};
         var s: secret; var x: (p40 & {large}, trusted); x := declassify s;",
        names.join(", ")
    );
    let found = audit_of(&text, &["--format", "json"]).exits(0).json();
    let reader = &found["guarantees"][9];
    assert_eq!((&reader["observer"], &reader["pini"]), (&json!("reader"), &json!(false)));
}
