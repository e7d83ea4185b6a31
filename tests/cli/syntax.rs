//! Corners of the grammar that random programs do not reach.

use crate::support::Scratch;

fn trace(source: &str) -> String {
    Scratch::new().nmplc_with_input(&["run", "-"], source).exits(0).lines().join("; ")
}

#[test]
fn the_notation_of_the_paper_parses() {
    let declared = "var y: secret; var a: public; var x: secret;";
    assert_eq!(
        trace(&format!("{declared} (while y do skip); a := 5")),
        "pd(public, trusted); a := 5; stop"
    );
    assert_eq!(trace(&format!("{declared} if y = 0 then x := 0 else x := 1")), "x := 0; stop");
    assert_eq!(
        trace(&format!("{declared};; if 0 then if 0 then x := 1; else x := 2;; ()")),
        "stop"
    );
}

#[test]
fn words_about_labels_are_names_too() {
    let source = "tags t,; var label, observer, principals, tags, confidentiality, integrity, view, voice, len, to[2], : {};
        label := 1; view := label + len(to); len := len + view; pdown to[1] := len; pdown to {t} skip;";
    assert_eq!(
        trace(source),
        "label := 1; view := 3; len := 3; to[1] := 3; pd({}, {t}); pd({t}, {t}); stop"
    );
}

#[test]
fn a_label_may_hold_comments_and_brackets() {
    let source = "principals a, b, c; label l = ((a /* or */ | b) & c, // integrity\n a);
        pdown to (a | b) & c (skip); var x: l; x := 1;";
    // The written label does not flow to `l`, whose integrity is `a`, so a second downgrade is inferred.
    assert_eq!(
        trace(source),
        "pd(a & c | b & c, a & c | b & c); pd(public, trusted); x := 1; stop"
    );
}

#[test]
fn constants_have_the_values_that_a_run_gives() {
    let values = ["0", "1", "7", "64", "0b1_01", "0xffff_ffff_ffff_ffff", "67108864"];
    let operators = "* / % + - << >> & ^ | == != < <= > >= && ||";
    let (mut folded, mut run) =
        (String::from("var x: public;"), String::from("var x: public; var a, b;"));
    for (number, operator) in operators.split(' ').enumerate() {
        for (a, b) in values.iter().flat_map(|a| values.iter().map(move |b| (a, b))) {
            folded +=
                &format!("const c{number}_{a}__{b} = {a} {operator} {b}; x := c{number}_{a}__{b};");
            run += &format!("a := {a}; b := {b}; x := a {operator} b;");
        }
    }
    assert_eq!(trace(&folded), trace(&run));
}

#[test]
fn operators_bind_as_the_manual_says() {
    let cases = [
        ("!0 + 1", 2),
        ("1 + 2 * 3", 7),
        ("1 << 1 + 1", 4),
        ("6 & 1 << 1", 2),
        ("1 ^ 3 & 2", 3),
        ("1 | 1 ^ 1", 1),
        ("2 | 1 == 3", 1),
        ("0 && 0 == 0", 0),
        ("1 || 0 && 0", 1),
        ("9 - 3 - 2", 4),
        ("64 / 4 % 5", 1),
        ("(1 < 2) == 1", 1),
    ];
    for (expression, value) in cases {
        assert_eq!(
            trace(&format!("var x: public; x := {expression}")),
            format!("x := {value}; stop"),
            "{expression}"
        );
    }
}

#[test]
fn a_local_hides_a_top_level_name_only_from_its_declaration_on() {
    let source = "var x, y: public; proc p(n: public,) { x := n; var x = 5; y := x; x := 9; } p(1,); p(2); y := x;";
    assert_eq!(trace(source), "x := 1; y := 5; x := 2; y := 5; y := 2; stop");
}
