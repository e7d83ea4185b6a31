//! Many errors in one run, each once, and messages that stay short however large the program.

use super::follow::{Project, assert_hints_work};
use super::{check, hints};

const DECLARED: &str = "var s: secret; var p, cells[4]: public; var u: untrusted; \
    fn twice(n) { return 2 * n; } proc set(n: public) { p := n; }\n";

fn project(code: &str, options: &[&str]) -> Project {
    let options = options.iter().map(|&option| option.to_owned()).collect();
    Project { files: vec![("main.nmpl".to_owned(), format!("{DECLARED}{code}\n"))], options }
}

/// Each error's code, and its line within `code`.
fn errors(code: &str, options: &[&str]) -> Vec<(String, usize)> {
    let errors = hints::errors(&project(code, options));
    errors.into_iter().map(|error| (error.code, error.line - 1)).collect()
}

/// Lines with one slip each.
const SYNTAX_SLIPS: [&str; 28] = [
    "# a comment",
    "if not p { p := 1; }",
    "p := 1 +;",
    "p = 1;",
    "p += 1;",
    "p++;",
    "p := (1 + 2;",
    "p := 1 + 2);",
    "p := cells[1;",
    "p := -1;",
    "p := 1 < 2 < 3;",
    "p := 1 2;",
    "p := 1.5;",
    "p := twice(1 2);",
    "p := “text”;",
    "p := 1 + declassify s;",
    "set(1;",
    "let fresh = 1;",
    "if { p := 1; }",
    "if p := 1 { p := 2; } else { p := 3; }",
    "while p < { p := 2; }",
    "while p { break; }",
    "for (p := 0; p < 3; p++) { p := 1; }",
    "for p in 0..3 { p := 1; }",
    "at { p := 1; }",
    "return 1;",
    "var : public;",
    "else { p := 1; }",
];

#[test]
fn each_slip_is_one_error_whatever_follows_it() {
    let in_order: Vec<&str> = SYNTAX_SLIPS.to_vec();
    let mut rng = fastrand::Rng::with_seed(4);
    for round in 0..12 {
        let mut slips = in_order.clone();
        rng.shuffle(&mut slips);
        let lines: Vec<String> = match round % 3 {
            0 => slips.iter().map(|slip| format!("{slip}\np := 1;")).collect(),
            1 => slips.iter().map(|slip| format!("{slip} skip;\n")).collect(),
            _ => slips.iter().map(|slip| format!("while p {{ {slip}\n}}")).collect(),
        };
        let code = lines.join("\n");
        let mut found: Vec<usize> = errors(&code, &[]).into_iter().map(|error| error.1).collect();
        // In a block, a declaration is also out of place.
        if round % 3 == 2 {
            found.dedup_by(|a, b| a == b && slips[*a / 2].starts_with("var"));
        }
        assert_eq!(found, (0..slips.len()).map(|slip| 2 * slip + 1).collect::<Vec<_>>(), "{code}");
    }
}

#[test]
fn errors_about_names_and_flows_come_in_one_run() {
    let code = "p := missing;\np := s;\nset(1, 2);\nwhile s == u { skip; }\np := missing + 1;";
    let expected = [("E0201", 1), ("E0501", 2), ("E0204", 3), ("E0504", 4)];
    assert_eq!(errors(code, &[]), expected.map(|(code, line)| (code.to_owned(), line)));
}

#[test]
fn one_cause_is_one_error() {
    for (code, options) in [
        ("var broken: ;\nbroken := 1; p := broken;", &[][..]),
        ("fn f(a b) { return a; }\np := f(1, 2);", &[]),
        ("import \"absent.nmpl\";\np := theirs; theirs_too();", &[]),
        ("while s == u { while s { while u { skip; } } }\np := 1; p := 2;", &[]),
        ("var t1, t2; t1 := s; t2 := t1; p := t2;\nu := p;", &[]),
        ("proc hang() { while s == u { skip; } }\nif u { hang(); } if s { hang(); } hang();", &[]),
        ("proc a() { while s == u { skip; } } proc b() { a(); }\nif u { b(); } if s { b(); }", &[]),
        ("while s { skip; } p := 1;\np := 2; set(3);", &["--no-infer"]),
        ("while p { p := 1; while s { skip; } p := 2; }\np := 3;", &["--no-infer"]),
    ] {
        let lines: Vec<usize> = errors(code, options).into_iter().map(|error| error.1).collect();
        assert_eq!(lines, [1], "{code}");
    }
}

#[test]
fn fifty_errors_print_and_then_a_count() {
    for slip in ["p = 1;\n", "p := s;\n", "set();\n", "while s == u { skip; }\n"] {
        let run = check(&project(&slip.repeat(173), &[]), "text").exits(1);
        assert_eq!(run.stderr.matches("error[").count(), 50);
        run.says("173 errors").says("the last 123 are not shown");
    }
    let mixed = format!("{}{}", "set();\n".repeat(30), "p := s;\n".repeat(30));
    check(&project(&mixed, &[]), "text").says("60 errors").says("the last 10 are not shown");
}

#[test]
fn a_line_of_a_megabyte_is_shown_as_a_window() {
    let padding = format!("/*{}*/", "é".repeat(250_000));
    for (slip, marked) in [("p := s;", "p := s"), ("p = 1;", "p = 1")] {
        let project = project(&format!("{padding} {slip} {padding}"), &[]);
        let run = check(&project, "text").exits(1).says(marked).says("main.nmpl:2:25000");
        assert!(run.stderr.len() < 4000, "{} bytes", run.stderr.len());
        assert_eq!(assert_hints_work(&project, &hints::errors) > 0, slip.contains(":="));
    }
}

#[test]
fn a_long_chain_is_cut_in_the_middle() {
    let length = 20_000;
    let names: Vec<String> = (0..=length).map(|number| format!("t{number}")).collect();
    let copies: String =
        (0..length).map(|number| format!("t{number} := t{};\n", number + 1)).collect();
    let code = format!("var {};\n{copies}t{length} := s;\np := t0;", names.join(", "));
    let run = check(&project(&code, &[]), "text").exits(1);
    assert_eq!(run.stderr.matches("note:").count(), 9, "{}", run.stderr);
    run.says("`s` flows into `t20000`")
        .says("19995 steps are left out")
        .says("`t1` flows into `t0`");
}

#[test]
fn deep_nests_and_long_paths_of_calls_are_explained_briefly() {
    let depth = 20_000;
    let nest =
        format!("while s {{ {} skip; {} }}", "if p { while u { ".repeat(depth), "}}".repeat(depth));
    let calls: String = (0..depth).map(|n| format!("proc q{}() {{ q{n}(); }}\n", n + 1)).collect();
    let calls = format!("proc q0() {{ p := 1; }}\n{calls}if s {{ q{depth}(); }}");
    for (code, words) in [(nest, "E0504"), (calls, "19996 calls are left out")] {
        let run = check(&project(&code, &[]), "text").exits(1).says(words);
        assert!(run.stderr.len() < 8000, "{} bytes", run.stderr.len());
    }
}
