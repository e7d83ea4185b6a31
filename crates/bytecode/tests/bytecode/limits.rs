//! Large is fine, and absurd is refused without being called damaged.

use nmpl_bytecode::{Checking, MAX_CELLS, Policy, Role};
use nmpl_labels::{Label, ModelSpec};

use crate::assemble::{Draft, draft, draft_in, verdict};

/// Procedures `p0` to `p{height}`, each with the body that `twice` makes of a call of the last.
fn tower(leaf: Draft, height: u32, twice: impl Fn(&str) -> String) -> Draft {
    (1..=height).fold(leaf, |draft, level| {
        draft.procedure(&format!("p{level}"), &twice(&format!("invoke p{}", level - 1)))
    })
}

fn in_turn(call: &str) -> String {
    format!("{call}; {call}")
}

#[test]
fn cells() {
    let array = |length: u64| draft().declare(Role::Temporary, &format!("big[{length}]"));
    array(MAX_CELLS - 24).expect(&[("", "nt pt")]);
    array(MAX_CELLS - 23).expect(&[("", "TooManyCells")]);
    assert!(!array(u32::MAX.into()).main("").check().unwrap_err().is_damaged());
}

#[test]
fn a_call_tree_may_not_stand_in_for_a_loop() {
    let empty = || draft().procedure("p0", "");
    // `p29` runs 2^30 - 2 statements.
    tower(empty(), 29, in_turn)
        .procedure("fits", "invoke p29; push 1; store pt")
        .procedure("over", "invoke p29; push 1; store pt; push 1; if; end")
        .expect(&[("invoke fits; invoke fits", "nt pt"), ("invoke over", "TooManySteps")]);
    for checking in [Checking::Secure, Checking::Unchecked] {
        let draft = tower(empty(), 70, in_turn).with(|draft| draft.0.checking = checking);
        draft.expect(&[("", "TooManySteps")]);
    }

    let functions = (1..=60).fold(draft().function("f0", "push 1; return"), |draft, level| {
        let call = format!("call f{}", level - 1);
        draft.function(&format!("f{level}"), &format!("{call}; and_then; {call}; and; return"))
    });
    functions.expect(&[("", "TooManySteps")]);

    // A short circuit is a way around a loop.
    let spins = empty().function("spin", "loop; push 0; while; end; push 0; return");
    let around = |call: &str| format!("{call}; push 0; and_then; call spin; and; store pt; {call}");
    tower(spins, 60, around).expect(&[("", "TooManySteps")]);
}

#[test]
fn only_the_longest_path_without_a_loop_counts() {
    let empty = || draft().procedure("p0", "");
    let idle = "loop; push 0; while; end";
    for (twice, expected) in [
        ("push 1; if; CALL; else; CALL; end".to_owned(), "nt pt"),
        ("push 1; if; CALL; CALL; else; end".to_owned(), "TooManySteps"),
        ("at pt; CALL; end; pdown pt; CALL; end".to_owned(), "TooManySteps"),
        (format!("CALL; {idle}; CALL"), "nt pt"),
        (format!("CALL; push 1; if; {idle}; end; CALL"), "TooManySteps"),
    ] {
        tower(empty(), 60, |call| twice.replace("CALL", call)).expect(&[("", expected)]);
    }
}

#[test]
fn resetting_local_arrays_counts() {
    let leaf = draft().procedure("p0 | scratch[67108864]", "");
    tower(leaf, 10, in_turn).expect(&[("invoke p9", "nt pt"), ("invoke p10", "TooManySteps")]);
}

#[test]
fn a_formula_of_absurd_size_is_refused() {
    let names = (0..32).flat_map(|i| [format!("a{i}"), format!("b{i}")]).collect();
    let mut draft = draft_in(ModelSpec::Principals(names));
    let mut code = "push 0".to_owned();
    for i in 0..32 {
        draft = draft.declare(Role::Input, &format!("x{i}:(a{i} | b{i}, trusted)"));
        code += &format!("; load x{i}; add");
    }
    draft.expect(&[(&format!("{code}; store su"), "LabelTooLarge")]);

    // Labels cannot be moved into a model that is full, whether flows are checked or not.
    let mut host = draft.main("");
    let labels: Vec<Label> = host.variables.values().skip(12).map(|each| each.label).collect();
    labels.into_iter().reduce(|a, b| host.model.join(a, b));
    let admitted = Policy::new(host).unwrap().admit(draft.main(""), Checking::Unchecked, None);
    assert_eq!(verdict(admitted), "LabelTooLarge");
}

#[test]
fn nothing_recurses_and_nested_loops_need_no_iteration() {
    const DEPTH: usize = 20_000;
    let loops = "loop; push 1; while;".repeat(DEPTH) + "loop; load st; while; end;";
    let sum = "push 1;".repeat(DEPTH) + &"add;".repeat(DEPTH - 1) + "store st;";
    let module = draft().main(&(loops + &sum + &"end;".repeat(DEPTH)));
    let small_thread = std::thread::Builder::new().stack_size(128 * 1024);
    small_thread.spawn(move || module.check().unwrap()).unwrap().join().unwrap();
}
