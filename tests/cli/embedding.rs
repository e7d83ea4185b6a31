//! The library, as a host uses it.

use std::ops::ControlFlow;

use nmpl::{Compiler, Error, Event, Outcome, Program};

use crate::support::{Scratch, repo};

fn trace(program: &mut Program, observer: &str, inputs: &[(&str, u64)]) -> Vec<String> {
    let view = program.view(observer).unwrap();
    let mut run = view.start();
    for (name, value) in inputs {
        run.set(name, *value).unwrap();
    }
    let mut lines = Vec::new();
    let outcome = run.execute(|event| {
        lines.push(event.to_string());
        ControlFlow::Continue(())
    });
    assert_eq!(outcome.unwrap(), Outcome::Stopped);
    lines
}

#[test]
fn the_library_builds_and_runs_as_the_commands_do() {
    let scratch = Scratch::new();
    let first = repo().join("examples/first.nmpl");
    scratch.nmplc(&["build", first.to_str().unwrap(), "-o", "first.nmb"]).exits(0);
    let printed = scratch
        .shell("nmpl-vm run first.nmb --observer public --set location=1 --set spots=2")
        .exits(0);

    let compiled = Compiler::new().compile_file(&first).unwrap();
    assert_eq!(compiled.to_bytes(), scratch.read_bytes("first.nmb"));
    let mut loaded = Program::load(&compiled.to_bytes()).unwrap();
    assert_eq!(trace(&mut loaded, "public", &[("location", 1), ("spots", 2)]), printed.lines());
}

#[test]
fn each_failure_has_its_own_kind() {
    let Err(Error::Refused(refusal)) = nmpl::compile("var s: secret; var p: public;\n  p := s;")
    else {
        panic!()
    };
    let [problem] = refusal.problems() else { panic!("{refusal}") };
    assert_eq!((problem.code, problem.line, problem.column), ("E0501", 2, 3));
    assert!(refusal.to_string().contains("p := s"));

    assert!(matches!(Compiler::new().compile_file("no such file"), Err(Error::Read(_))));
    assert!(matches!(Compiler::new().pc("nobody").compile(""), Err(Error::Label(_))));
    assert!(matches!(Program::load(b"skip;"), Err(Error::Damaged(_))));
    let mut program = nmpl::compile("var x: public;").unwrap();
    assert!(matches!(program.view("nobody"), Err(Error::Label(_))));
    assert!(matches!(program.view("all").unwrap().start().set("y", 1), Err(Error::Input(_))));
}

#[test]
fn options_reach_the_compiler() {
    let leak = "var s: secret; var p: public; while s { skip; } p := 1;";
    assert!(nmpl::compile(leak).is_ok());
    assert!(matches!(Compiler::new().no_infer().compile(leak), Err(Error::Refused(_))));
    assert!(matches!(Compiler::new().require_psni("public").compile(leak), Err(Error::Refused(_))));
}

#[test]
fn a_program_from_a_string_imports_only_what_is_offered() {
    let on_disk = format!("import {:?};", repo().join("tests/cases/plugins/widget.nmpl"));
    let Err(Error::Refused(refusal)) = nmpl::compile(&on_disk) else { panic!() };
    assert_eq!(refusal.problems()[0].code, "E0301");

    let compiler = Compiler::new().file("k.nmpl", "const K = 7;");
    let mut program = compiler.compile(r#"import "k.nmpl"; var a[2]: public; a[1] := K;"#).unwrap();
    assert_eq!(trace(&mut program, "all", &[]), ["a[1] := 7", "stop"]);
}

#[test]
fn a_guest_is_held_to_the_policy() {
    let policy = nmpl::compile("var s: secret; var out: untrusted;").unwrap();
    let guest = |compiler: Compiler, source| {
        Program::load_guest(&compiler.compile(source).unwrap().to_bytes(), &policy)
    };
    let mut honest =
        guest(Compiler::new().pc("untrusted"), "var out: untrusted; out := 3;").unwrap();
    assert_eq!(trace(&mut honest, "public", &[]), ["out := 3", "stop"]);
    for attack in [
        "var s: public; var out: untrusted; out := s;",
        "var s: secret; var out: untrusted; out := declassify s;",
    ] {
        assert!(matches!(guest(Compiler::new(), attack), Err(Error::Unverified(_))), "{attack}");
    }
}

#[test]
fn an_endless_run_ends_by_fuel_by_the_receiver_or_by_cancelling() {
    let mut program = nmpl::compile("var n: public; while true { n := n + 1; }").unwrap();
    let view = program.view("all").unwrap();
    let mut run = view.start();
    run.set_fuel(3);
    assert_eq!(run.execute(|_| ControlFlow::Continue(())).unwrap(), Outcome::OutOfFuel);
    let until_five = |event: Event| match event {
        Event::Assign { name: "n", value: 5, .. } => ControlFlow::Break(()),
        _ => ControlFlow::Continue(()),
    };
    assert_eq!(view.start().execute(until_five).unwrap(), Outcome::EndedBySink);

    let silent = program.view("none").unwrap();
    let run = silent.start();
    let cancel = run.cancel_handle();
    std::thread::spawn(move || cancel.cancel());
    assert_eq!(run.execute(|_| ControlFlow::Continue(())).unwrap(), Outcome::Cancelled);
}
