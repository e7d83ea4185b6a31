//! `nmplc fmt` and `nmplc infer`.

use crate::support::{Scratch, programs_in};

const HEAD: &str = "var s: secret; var u: untrusted; var p, to: public;\n";
const PDOWN: &str = "pdown to (public, trusted) ";

#[test]
fn fmt_rewrites_in_place_and_check_only_reports() {
    let folder = Scratch::new();
    let (tidy, messy) = ("var x;\nx := 1; // one\n", "var x;\nx:=1// one");
    folder.write("tidy.nmpl", tidy).write("messy.nmpl", messy);
    let run = folder.nmplc(&["fmt", "--check", "tidy.nmpl", "messy.nmpl"]).exits(1);
    assert_eq!(run.stdout, "messy.nmpl:2: not formatted\n");
    assert_eq!(folder.read("messy.nmpl"), messy);
    assert_eq!(folder.nmplc_with_input(&["fmt", "-"], messy).exits(0).stdout, tidy);
    assert_eq!(folder.nmplc_with_input(&["fmt", "-"], tidy).exits(0).stdout, tidy);
    folder.nmplc_with_input(&["fmt", "--check", "-"], messy).exits(1);
    assert_eq!(folder.nmplc(&["fmt", "messy.nmpl"]).exits(0).stdout, "");
    assert_eq!(folder.read("messy.nmpl"), tidy);
    folder.nmplc(&["fmt", "--check", "tidy.nmpl", "messy.nmpl"]).exits(0);
}

#[test]
fn fmt_leaves_a_broken_file_alone_and_goes_on() {
    let folder = Scratch::new();
    folder.write("broken.nmpl", "var  x;\nx := ;").write("next.nmpl", "skip");
    folder.nmplc(&["fmt", "broken.nmpl", "next.nmpl"]).exits(1).says("broken.nmpl:2:");
    assert_eq!(folder.read("broken.nmpl"), "var  x;\nx := ;");
    assert_eq!(folder.read("next.nmpl"), "skip;\n");
    folder.nmplc(&["fmt", "missing.nmpl", "broken.nmpl"]).exits(2).says("missing.nmpl");
}

#[test]
fn fmt_changes_no_verdict_and_no_bytecode() {
    let folder = Scratch::new();
    folder.copy_from_repo("tests/cases");
    for path in programs_in("tests/cases") {
        let name = format!("tests/cases/{}", path.file_name().unwrap().display());
        let facts = || {
            folder.nmplc(&["build", "--unchecked", &name, "-o", "out.nmb"]);
            (folder.nmplc(&["build", &name, "-o", "out.nmb"]).code, folder.read_bytes("out.nmb"))
        };
        let before = facts();
        folder.nmplc(&["fmt", &name]).exits(0);
        assert_eq!(facts(), before, "{name}");
    }
}

/// `§` marks where a `pdown` is due; what stands between `«` and `»` is due as it is.
#[track_caller]
fn infers(marked: &str) {
    let expected = HEAD.to_owned() + &marked.replace('§', PDOWN).replace(['«', '»'], "");
    let kept: String = marked.split(['«', '»']).step_by(2).collect();
    let folder = Scratch::new();
    folder.write("a.nmpl", HEAD.to_owned() + &kept.replace('§', ""));
    assert_eq!(folder.nmplc(&["infer", "a.nmpl"]).exits(0).stdout, expected);
    let traces = || {
        ["s=0", "s=1"].map(|input| folder.nmplc(&["run", "a.nmpl", "--fuel", "9", "--set", input]))
    };
    let before = traces();
    assert!(before[0].stdout.contains("pd("), "{before:?}");
    for _ in 0..2 {
        folder.nmplc(&["infer", "--write", "a.nmpl"]).exits(0);
        assert_eq!(folder.read("a.nmpl"), expected);
    }
    folder.nmplc(&["check", "--no-infer", "a.nmpl"]).exits(0);
    assert_eq!(traces(), before);
}

#[test]
fn infer_wraps_one_statement_or_one_block_and_keeps_the_layout() {
    infers("/* a */ §while  s\t{ /* b */ } // c\r\n\r\ns:=0 ; p:=1");
    infers("§{ while s do skip; s := 1 } p := 1; §(while s do skip); p := 2;");
    infers("§if s then if s then while s do skip else skip; p := 1;");
}

#[test]
fn infer_wraps_bodies_with_or_without_braces() {
    infers("while p < 1 «do »§{ p := 1; while s {} }");
    infers("while p < 1 do« »§{ p := 1; while s {} }");
    infers("while p < 1 do /* { */ §( p := 1; while s {} )");
    infers("if !p« then »§{ skip; while s {} } else while u {}");
    infers("if !p { §while s {} } else while u {}");
    infers("if !p then §if !p then while s {} else skip else while u {}");
}

#[test]
fn infer_labels_a_written_pdown() {
    infers("pdown« to (public, trusted)» /* a */ while s {} p := 1;");
    infers("pdown« to (public, trusted) »{ §while s {} p := 1; while s {} } p := 2;");
    infers("pdown« to (public, trusted)» to := 1;");
    infers("proc wait() { var t; §while s {} p := 1; } wait();");
}

#[test]
fn infer_writes_only_the_files_that_are_named() {
    let folder = Scratch::new();
    let library = "proc wait() { while s {} p := 1; }";
    folder.write("main.nmpl", format!("{HEAD}import \"lib/wait.nmpl\"; while s {{}} wait();"));
    folder.write("lib/wait.nmpl", library).write("other.nmpl", "");
    folder.nmplc(&["infer", "--write", "main.nmpl"]).exits(0).says("`lib/wait.nmpl` still lacks 1");
    assert!(folder.read("main.nmpl").contains(PDOWN));
    assert_eq!(folder.read("lib/wait.nmpl"), library);

    folder.nmplc(&["infer", "--write", "main.nmpl", "other.nmpl"]).exits(2).says("not a file that");
    folder.nmplc(&["infer", "main.nmpl", "lib/wait.nmpl"]).exits(2);
    folder.nmplc(&["infer", "--write", "main.nmpl", "./lib/wait.nmpl"]).exits(0);
    assert_eq!(folder.read("lib/wait.nmpl"), library.replace("while", &format!("{PDOWN}while")));
    folder.nmplc(&["check", "--no-infer", "main.nmpl"]).exits(0);
}

#[test]
fn infer_changes_nothing_unless_the_result_is_accepted() {
    let late_model = "var t; while t {} tags a; var s: secret; var p: public; t := s; p := 1;";
    for (text, words) in [(&*format!("{HEAD}p := s;"), "error"), (late_model, "label model")] {
        let folder = Scratch::new();
        folder.write("a.nmpl", text);
        assert_eq!(folder.nmplc(&["infer", "a.nmpl"]).exits(1).stdout, "");
        folder.nmplc(&["infer", "--write", "a.nmpl"]).exits(1).says(words);
        assert_eq!(folder.read("a.nmpl"), text);
    }
    Scratch::new().nmplc_with_input(&["infer", "--write", "-"], "").exits(2).says("needs a file");
}

#[test]
fn deep_programs_go_through_both_commands() {
    for nesting in ["while p do ", "if p { skip } else "] {
        let folder = Scratch::new();
        let deep = nesting.repeat(20_000);
        folder.write("a.nmpl", format!("{HEAD}{deep}{{ while s {{}} p := 1 }}"));
        folder.nmplc(&["fmt", "a.nmpl"]).exits(0);
        folder.nmplc(&["infer", "--write", "a.nmpl"]).exits(0).says("wrote 1 downgrade");
        folder.nmplc(&["fmt", "--check", "a.nmpl"]).exits(0);
    }
}
