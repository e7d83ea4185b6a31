//! Bytecode from somebody who cannot be trusted: forged, damaged, or at odds with the host's policy.

use nmpl_bytecode::{Checking, Instruction, Module, Op, Variable, reseal};
use nmpl_labels::Label;

use crate::support::{Run, Scratch};

const MEMORY: &str = "
var location: secret;
var region: public;
var spots, cells[2]: untrusted;
var notes: (secret, untrusted);
var limit: public = 3;
";

fn build(scratch: &Scratch, name: &str, source: &str, options: &[&str]) {
    let file = format!("{name}.nmpl");
    scratch.write(&file, source).nmplc(&[&["build", &file], options].concat()).exits(0);
}

/// Builds `guest.nmb` without checks, then marks it as checked, edits it and seals it again.
fn forge(scratch: &Scratch, source: &str, edit: impl FnOnce(&mut Module)) {
    build(scratch, "guest", source, &["--unchecked"]);
    let mut module = Module::read(&scratch.read_bytes("guest.nmb")).unwrap();
    module.checking = Checking::Secure;
    edit(&mut module);
    scratch.write("guest.nmb", module.to_bytes());
}

fn variable<'a>(module: &'a mut Module, name: &str) -> &'a mut Variable {
    module.variables.values_mut().find(|variable| variable.name == name).unwrap()
}

fn run(scratch: &Scratch, options: &[&str]) -> Run {
    scratch.vm(&[&["run", "guest.nmb", "--fuel", "100"], options].concat())
}

/// Asserts that nothing ran, and that the one line of the message names the cause.
#[track_caller]
fn refused(run: Run, code: i32, cause: &str) {
    let run = run.exits(code).says(cause);
    assert_eq!(run.stdout, "");
    assert!(!run.stderr.trim_end().contains(char::is_control), "{:?}", run.stderr);
}

#[test]
fn a_leak_is_refused_whatever_the_file_claims() {
    let scratch = Scratch::new();
    for (leak, cause) in [
        ("region := location", "what is assigned to `region`"),
        ("if location { region := 1 }", "the pc of the assignment to `region`"),
        ("while location { skip } region := 1", "the pc of the assignment to `region`"),
        ("cells[location] := 1", "what is assigned to `cells`"),
        ("while notes { skip }", "the program's nt is (secret, untrusted)"),
        ("pdown to public while notes { skip }", "the nt that the `pdown` downgrades"),
        ("if spots { spots := declassify location }", "the downgrade into `spots`"),
        ("proc p() { region := 1 } if location { p() }", "the pc of the call of `p`"),
    ] {
        forge(&scratch, &format!("{MEMORY} {leak}"), |_| {});
        refused(run(&scratch, &[]), 1, cause);
        run(&scratch, &["--unchecked"]).exits(0);
    }
}

#[test]
fn inferred_labels_are_not_believed() {
    let scratch = Scratch::new();
    let source = format!("{MEMORY} var copy; copy := location; region := copy;");
    forge(&scratch, &source, |module| variable(module, "copy").label = Label::BOTTOM);
    refused(run(&scratch, &[]), 1, "what is assigned to `copy`");
}

#[test]
fn one_edited_word_is_enough_to_be_refused() {
    let scratch = Scratch::new();
    build(&scratch, "guest", &format!("{MEMORY} region := limit;"), &[]);
    let mut file = scratch.read_bytes("guest.nmb");
    let load = file.len() - 12;
    file[load..][..4].copy_from_slice(&Instruction::new(Op::Load, 0).word().to_le_bytes());
    reseal(&mut file);
    refused(run(scratch.write("guest.nmb", file), &[]), 1, "instruction 1 of the main code");
    assert!(scratch.vm(&["dump", "guest.nmb"]).exits(0).stdout.contains("load location"));
}

#[test]
fn a_mark_of_less_checking_needs_its_option() {
    let scratch = Scratch::new();
    for option in ["--unchecked", "--allow-compromised"] {
        build(&scratch, "guest", "skip;", &[option]);
        refused(run(&scratch, &[]), 1, option);
        assert_eq!(run(&scratch, &[option]).exits(0).lines(), ["stop"]);
    }
}

#[test]
fn unchecked_never_skips_safety() {
    let scratch = Scratch::new();
    for (op, operand, cause) in [
        (Op::Load, 99, "out of range"),
        (Op::Store, 0, "too few values"),
        (Op::End, 0, "regions do not nest"),
        (Op::Invalid, 0, "no operation has this number"),
    ] {
        let source = format!("{MEMORY} region := 1;");
        forge(&scratch, &source, |module| module.main.push(Instruction::new(op, operand)));
        refused(run(&scratch, &[]), 2, cause);
        refused(run(&scratch, &["--unchecked"]), 2, cause);
    }
    forge(&scratch, MEMORY, |module| variable(module, "cells").length = Some(u32::MAX));
    refused(run(&scratch, &["--unchecked"]), 1, "more than the limit");
}

#[test]
fn a_name_cannot_forge_a_line_or_drive_the_terminal() {
    let scratch = Scratch::new();
    for name in ["region := 7\nspots", "\x1B]0;owned\x07", "spots\",\"var\":\"region"] {
        let source = format!("{MEMORY} spots := 1;");
        forge(&scratch, &source, |module| variable(module, "spots").name = name.to_owned());
        refused(run(&scratch, &[]), 2, "is not a name");
        refused(scratch.vm(&["dump", "guest.nmb"]), 2, "is not a name");
    }
    forge(&scratch, MEMORY, |module| variable(module, "spots").name = "region".to_owned());
    refused(run(&scratch, &[]), 2, "two labelled variables are named `region`");
}

#[test]
fn each_damage_is_named() {
    let scratch = Scratch::new();
    build(&scratch, "guest", &format!("{MEMORY} region := 1;"), &[]);
    let good = scratch.read_bytes("guest.nmb");
    let edited = |at: usize, bits: u8, seal: bool| {
        let mut file = good.clone();
        file[at] ^= bits;
        if seal {
            reseal(&mut file);
        }
        file
    };
    let mut endless_list = [&good[..18], &[252, 255, 255, 255, 255], &good[19..]].concat();
    reseal(&mut endless_list);
    for (file, cause) in [
        (Vec::new(), "empty"),
        (good[..7].to_vec(), "truncated"),
        (good[..good.len() - 1].to_vec(), "truncated"),
        (edited(good.len() / 2, 4, false), "checksum"),
        (edited(15, 0x40, false), "checksum"),
        ([&good[..], b"\n"].concat(), "trailing bytes"),
        (edited(4, 3, true), "version 2"),
        (MEMORY.into(), "nmplc build"),
        (vec![0; 64], "not NMPL bytecode"),
        (endless_list, "longer than the file"),
    ] {
        scratch.write("bad.nmb", file);
        refused(scratch.vm(&["run", "bad.nmb"]), 2, cause);
        refused(scratch.vm(&["dump", "bad.nmb"]), 2, cause);
        refused(run(&scratch, &["--policy", "bad.nmb"]).says("bad.nmb"), 2, cause);
    }
}

/// A folder with `host.nmb`, whose code must never run.
fn hosted() -> Scratch {
    let scratch = Scratch::new();
    let names = "label widget = untrusted; observer advertiser = public;";
    build(&scratch, "host", &format!("{names} {MEMORY} region := 99;"), &[]);
    scratch
}

fn run_as_guest(scratch: &Scratch, options: &[&str]) -> Run {
    run(scratch, &[&["--policy", "host.nmb", "--set", "location=5"], options].concat())
}

#[test]
fn an_honest_guest_runs_and_needs_only_what_it_uses() {
    let scratch = hosted();
    let source = "var spots: untrusted; var n; n := spots; while n { n := n - 1; spots := n }";
    build(&scratch, "guest", source, &["--pc", "untrusted"]);
    let run = run_as_guest(&scratch, &["--set", "spots=2", "--observer", "advertiser"]);
    assert_eq!(run.exits(0).lines(), ["spots := 1", "spots := 0", "stop"]);
    run_as_guest(&scratch, &["--set", "nobodys=1"]).exits(2).says("nobodys");
    run_as_guest(&scratch, &["--set", "limit=1"]).exits(2).says("limit");
}

#[test]
fn a_guest_cannot_declare_the_memory_its_own_way() {
    let scratch = hosted();
    for (source, cause) in [
        ("var location, spots: untrusted; spots := location;", "`location` has the label"),
        ("var mine: untrusted; mine := 1;", "no labelled variable `mine`"),
        ("var cells[3]: untrusted;", "has size 3"),
        ("var limit: public = 4;", "initial value 4"),
        ("var limit: public;", "is an input"),
        ("principals me; var location: secret;", "label model"),
    ] {
        build(&scratch, "guest", source, &["--pc", "untrusted"]);
        run(&scratch, &[]).exits(0);
        refused(run_as_guest(&scratch, &[]), 1, cause);
    }
}

#[test]
fn a_guest_cannot_redefine_an_observer() {
    let scratch = hosted();
    let source =
        format!("observer advertiser = all; observer mine = all; {MEMORY} notes := location;");
    build(&scratch, "guest", &source, &["--pc", "untrusted"]);
    let believed = run(&scratch, &["--set", "location=5", "--observer", "advertiser"]);
    assert_eq!(believed.lines(), ["notes := 5", "stop"]);
    assert_eq!(run_as_guest(&scratch, &["--observer", "advertiser"]).exits(0).lines(), ["stop"]);
    run_as_guest(&scratch, &["--observer", "mine"]).exits(2).says("mine");
}

fn run_source_as_guest(scratch: &Scratch, source: &str, options: &[&str]) -> Run {
    let command = [&["run", "guest.nmpl", "--policy", "host.nmb"], options].concat();
    scratch.write("guest.nmpl", source).nmplc(&command)
}

#[test]
fn a_guest_cannot_redefine_the_observer_that_must_learn_nothing() {
    let scratch = hosted();
    let guest = |code: &str, protected: &str| {
        let source = format!("observer advertiser = all; observer mine = all; {MEMORY} {code}");
        run_source_as_guest(&scratch, &source, &["--pc", "trusted", "--require-psni", protected])
    };
    assert_eq!(guest("region := declassify location;", "advertiser").exits(1).stdout, "");
    guest("region := 1;", "advertiser").exits(0);
    guest("region := 1;", "mine").exits(2).says("mine");
}

#[test]
fn the_source_of_a_guest_cannot_quote_the_hosts_data() {
    let scratch = hosted();
    scratch.write("data.json", r#"{"location": 4711}"#).write("memory.nmpl", MEMORY);
    scratch.shell("ln -s data.json link.nmpl").exits(0);
    let import = |file: &str| {
        run_source_as_guest(&scratch, &format!("import \"{file}\";"), &["--input", "data.json"])
    };
    for file in ["data.json", "link.nmpl"] {
        let run = import(file).exits(1);
        assert!(!run.stderr.contains("4711"), "{}", run.stderr);
    }
    import("memory.nmpl").exits(0);
}

#[test]
fn the_source_of_a_guest_with_another_model_is_refused() {
    let scratch = Scratch::new();
    build(&scratch, "host", "tags health; var record: {health};", &[]);
    refused(run_source_as_guest(&scratch, "var record: public;", &[]), 1, "label model");
}

#[test]
fn a_guest_cannot_downgrade_or_hang_on_a_secret() {
    let scratch = hosted();
    for (attack, cause) in [
        ("spots := declassify location;", "the downgrade into `spots`"),
        ("region := endorse spots;", "the pc of the assignment to `region`"),
        ("region := 1;", "the pc of the assignment to `region`"),
        ("while location == 4 { skip }", "the program's nt"),
        ("pdown to untrusted while location == 4 { skip } spots := 1;", "the `pdown` downgrades"),
        ("fn f(n) { while n == 4 { skip } return 0 } notes := f(location);", "the program's nt"),
    ] {
        // Naming ⊥ `widget` would give the guest a trusted pc, if its names counted.
        build(&scratch, "guest", &format!("label widget = public; {MEMORY} {attack}"), &[]);
        refused(run_as_guest(&scratch, &[]), 1, cause);
        refused(run_as_guest(&scratch, &["--pc", "widget"]), 1, cause);
        refused(run(&scratch, &["--pc", "untrusted"]), 1, cause);
        run_as_guest(&scratch, &["--pc", "(public, trusted)"]).exits(0);
    }
}

#[test]
fn the_pc_that_a_guest_claims_does_not_count() {
    let scratch = hosted();
    let source = format!("{MEMORY} spots := declassify location;");
    forge(&scratch, &source, |module| module.pc = module.model.parse_label("untrusted").unwrap());
    refused(run_as_guest(&scratch, &[]), 1, "the downgrade into `spots`");
}

#[test]
fn a_guest_built_at_the_wrong_pc_is_told_how_to_rebuild() {
    let scratch = hosted();
    let source = format!("{MEMORY} var n; n := 2; spots := n;");
    build(&scratch, "guest", &source, &[]);
    refused(run_as_guest(&scratch, &[]), 1, "nmplc build --pc untrusted");
    build(&scratch, "guest", &source, &["--pc", "untrusted"]);
    assert_eq!(run_as_guest(&scratch, &[]).exits(0).lines(), ["spots := 2", "stop"]);
}

/// These files are never rebuilt: what version 1 wrote must go on meaning the same.
#[test]
fn files_of_version_1_still_run() {
    let scratch = Scratch::new();
    scratch.copy_from_repo("tests/fixtures");
    let arithmetic =
        "out := 281474976646176|out := 54|out := 18|table[1] := 33|out := 2|verdict := 1|";
    for (model, before, downgrade, last) in [
        ("default", arithmetic, "public, trusted", "shown := 4"),
        ("principals", "", "carol | alice & bob, alice & bob", "guess := 3"),
        ("tags", "", "{t64}, {t0, t64}", "guess := 3"),
        ("declared", "", "open, office", "guess := 3"),
    ] {
        let file = format!("tests/fixtures/v1-{model}.nmb");
        let run = scratch.vm(&["run", &file, "--set", "key=2", "--set", "guess=2"]).exits(0);
        let expected = format!("{before}key := 1|key := 0|pd({downgrade})|{last}|stop");
        assert_eq!(run.lines().join("|"), expected);
        let bytes = scratch.read_bytes(&file);
        assert_eq!(Module::read(&bytes).unwrap().to_bytes(), bytes, "{model}");
    }

    let module = Module::read(&scratch.read_bytes("tests/fixtures/v1-default.nmb")).unwrap();
    let code = module.routines.values().flat_map(|routine| &routine.code).chain(&module.main);
    let used: Vec<Op> = code.map(|instruction| instruction.op()).collect();
    for op in (0..64).map(|word| Instruction::from_word(word).op()) {
        assert_eq!(used.contains(&op), op != Op::Invalid, "{op:?}");
    }
}
