//! `import`, with and without `at`.

use crate::support::Scratch;

/// The code, file and line of each diagnostic of `main.nmpl`.
fn errors(scratch: &Scratch) -> Vec<String> {
    let report = scratch.nmplc(&["check", "main.nmpl", "--format", "json"]).json();
    let brief = |each: &serde_json::Value| {
        format!(
            "{} {}:{}",
            each["code"].as_str().unwrap(),
            each["file"].as_str().unwrap(),
            each["line"]
        )
    };
    report["diagnostics"].as_array().unwrap().iter().map(brief).collect()
}

fn errors_with(main: &str, other: &str) -> Vec<String> {
    errors(Scratch::new().write("main.nmpl", main).write("lib/other.nmpl", other))
}

const PLUGIN: &str =
    "var s: secret; var p: public; var u: untrusted;\nimport \"lib/other.nmpl\" at untrusted;\n";

#[test]
fn a_file_comes_in_once_by_whatever_path() {
    let scratch = Scratch::new();
    scratch.write("lib/k.nmpl", "const K = N + 1; var out: public;");
    scratch.write("lib/deep/set.nmpl", "import \"../k.nmpl\"; proc set() { out := K; }");
    scratch.write("main.nmpl", "const N = 4; import \"./lib/k.nmpl\"; import \"lib/deep/set.nmpl\"; import \"link.nmpl\"; set();");
    std::os::unix::fs::symlink("lib/k.nmpl", scratch.path("link.nmpl")).unwrap();
    assert_eq!(scratch.nmplc(&["run", "main.nmpl"]).exits(0).lines(), ["out := 5", "stop"]);
    scratch.nmplc(&["build", "main.nmpl", "-o", "link.nmpl"]).exits(2).says("source");
}

#[test]
fn an_import_that_cannot_be_read_is_one_error() {
    for path in ["missing.nmpl", "lib", "", "-", "/dev/null"] {
        assert_eq!(
            errors_with(&format!("\nimport {path:?};\nfrom_it(x);"), ""),
            ["E0301 main.nmpl:2"],
            "{path}"
        );
    }
}

#[test]
fn cycles_statements_and_conflicts_are_reported_where_they_stand() {
    let import = "import \"lib/other.nmpl\";\n";
    assert_eq!(errors_with(import, "\n\nimport \"../main.nmpl\";"), ["E0302 lib/other.nmpl:3"]);
    assert_eq!(errors_with(import, "var x;\nx := 1;\nx := 2;"), ["E0304 lib/other.nmpl:2"]);
    assert_eq!(errors_with(import, "proc p() {"), ["E0103 lib/other.nmpl:1"]);
    assert_eq!(errors_with(&format!("{PLUGIN}{import}"), ""), ["E0303 main.nmpl:3"]);
}

#[test]
fn a_plugin_declares_only_routines_and_private_constants() {
    for forbidden in [
        "var x: public;",
        "var t;",
        "label l = secret;",
        "observer o = all;",
        "import \"x.nmpl\";",
        "skip;",
    ] {
        assert_eq!(
            errors_with(PLUGIN, &format!("const K = 1;\n{forbidden}")),
            ["E0304 lib/other.nmpl:2"],
            "{forbidden}"
        );
    }
    assert_eq!(errors_with(&format!("{PLUGIN}p := K;"), "const K = 1;"), ["E0201 main.nmpl:3"]);
    assert!(errors_with(&format!("{PLUGIN}const K = 2; p := K;"), "const K = 1;").is_empty());
    assert_eq!(errors_with(PLUGIN, "fn s() { return 1; }"), ["E0202 lib/other.nmpl:1"]);
}

#[test]
fn a_plugin_cannot_change_what_a_constant_means_to_its_host() {
    let scratch = Scratch::new();
    scratch
        .write("main.nmpl", "const K = 1; var p: public; import \"k.nmpl\" at untrusted; p := K;");
    assert_eq!(
        scratch.write("k.nmpl", "const K = 2;").nmplc(&["run", "main.nmpl"]).lines(),
        ["p := 1", "stop"]
    );
}

#[test]
fn a_plugin_is_untrusted_however_it_is_reached() {
    assert_eq!(errors_with(PLUGIN, "proc q() {\np := 1; }"), ["E0501 lib/other.nmpl:2"]);
    assert_eq!(errors_with(PLUGIN, "proc q() {\nu := declassify s; }"), ["E0506 lib/other.nmpl:2"]);
    let laundered = format!("{PLUGIN}fn g() {{ return f(); }} fn h() {{ return g(); }}\np := h();");
    assert_eq!(errors_with(&laundered, "fn f() { return 1; }"), ["E0501 main.nmpl:4"]);
}
