use std::sync::Arc;

use nmpl_frontend::Code;

use crate::formatted;

#[track_caller]
fn becomes(text: &str, expected: &str) {
    assert_eq!(formatted(text), expected);
    assert_eq!(formatted(expected), expected);
}

#[test]
fn declarations() {
    becomes(
        "tags a,b,;label L=({a,b},{});observer O=L,{a},;const N=1=2;import\"x\"at{a};\
         var x,v[N+1]:L=0x_1;proc p(k:{a},){var t;at L{}}fn f(){return!len(v)=f2(1,)}",
        "tags a, b;\nlabel L = ({a, b}, {});\nobserver O = L, {a};\nconst N = 1 == 2;\n\
         import \"x\" at {a};\nvar x, v[N + 1]: L = 0x_1;\nproc p(k: {a}) {\n  var t;\n  at L {}\n}\n\
         fn f() {\n  return !len(v) == f2(1);\n}\n",
    );
    becomes(
        "integrity{a<b;;a<c}view{a->b}",
        "integrity {\n  a < b;\n  a < c;\n}\nview {\n  a -> b;\n}\n",
    );
}

#[test]
fn a_wrong_label_is_not_made_right() {
    becomes(
        "var x:(public,);var y:{a,,};var z:{,};",
        "var x: (public,);\nvar y: {a,,};\nvar z: {,};\n",
    );
}

#[test]
fn blocks_get_braces_and_other_bodies_get_none() {
    becomes("(while y do skip);;a:=5", "{\n  while y do skip;\n}\na := 5;\n");
    becomes("if y=1 then(x:=0)else{}", "if y == 1 {\n  x := 0;\n} else {}\n");
    becomes("if y then x:=0;else x:=1", "if y then x := 0 else x := 1;\n");
    becomes("pdown to(a,b)at a&(b|c)(skip)", "pdown to (a, b) at a & (b | c) {\n  skip;\n}\n");
    becomes("pdown to:=1;pdown to[0]:=1", "pdown to := 1;\npdown to[0] := 1;\n");
}

#[test]
fn indentation_shows_which_if_has_the_else() {
    becomes("if a then if b then skip else skip", "if a then\n  if b then skip else skip;\n");
    becomes("if a then if b {} else {} else skip", "if a then\n  if b {} else {}\nelse skip;\n");
    becomes(
        "if a then skip else if b then skip else skip",
        "if a then skip\nelse if b then skip\nelse skip;\n",
    );
}

#[test]
fn comments_and_blank_lines() {
    becomes(
        "#!/bin/nmplc\n\n\n// a  \nx:=1;// b\nlonger:=2 // c\n;\nwhile x // d\n{\n\n/*e*/skip\n\n// f\n\n}\n//g",
        "#!/bin/nmplc\n\n// a\nx := 1;      // b\nlonger := 2; // c\n\
         while x {    // d\n  /*e*/ skip;\n\n  // f\n}\n//g\n",
    );
    becomes("p(/*a*/1/*b*/,//c\n2/*d*/)", "p(/*a*/ 1, /*b*/ //c\n    2 /*d*/);\n");
    becomes("if a {}//b\nelse{/*c*/}", "if a {} //b\nelse { /*c*/\n}\n");
    becomes("", "");
    becomes(" \n;\n", "");
}

#[test]
fn line_endings_are_kept() {
    becomes("/*a\r\nb\nc*/\nskip;skip", "/*a\r\nb\r\nc*/\r\nskip;\r\nskip;\r\n");
    becomes("//a\r\r\rskip", "//a\r\rskip;\r");
}

#[test]
fn long_lines_wrap_at_the_loosest_operator() {
    let term = "aaaaaaaaaa * (bbbbbbbbbb + cccccccccc)";
    becomes(
        &format!("x := {term} + {term} + {term};"),
        &format!("x := {term} + {term}\n    + {term};\n"),
    );
}

#[test]
fn only_a_syntax_error_is_refused() {
    let error = nmpl_format::format("a".as_ref(), &Arc::new("x := 1;\nif { }".into())).unwrap_err();
    let codes: Vec<Code> = error.diagnostics.as_slice().iter().map(|each| each.code).collect();
    assert_eq!(codes, [Code::Syntax]);
    let unknown: String = (0..100).map(|index| format!("x{index} := 1;\n")).collect();
    assert_eq!(formatted(&unknown), unknown);
    let error = nmpl_format::format("a".as_ref(), &Arc::new(unknown + "x := ;")).unwrap_err();
    assert!(error.diagnostics.as_slice().iter().any(|each| each.code == Code::Syntax));
}

#[test]
fn large_inputs_stay_in_proportion_on_a_small_stack() {
    let inputs = [
        format!("{}skip;", "if x { x := 1; } else ".repeat(20_000)),
        format!("{}skip;", "if x then skip else ".repeat(20_000)),
        format!("x := x{};", "+1".repeat(100_000)),
        format!("x := {}1{};", "(1+".repeat(20_000), ")".repeat(20_000)),
        format!("{}{}", "while x {".repeat(5_000), "}".repeat(5_000)),
        format!("{}skip", "while x do ".repeat(5_000)),
    ];
    let check = move || {
        for input in inputs {
            let output = formatted(&format!("var x;{input}"));
            assert!(output.len() < 16 * input.len(), "{} bytes for {input:.30}", output.len());
            assert!(output.lines().all(|line| line.trim_end_matches([')', ';']).len() <= 124));
            assert!(formatted(&output) == output, "{input:.30}");
        }
    };
    std::thread::Builder::new().stack_size(128 << 10).spawn(check).unwrap().join().unwrap();
}
