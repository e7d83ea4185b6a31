//! Each premise of each typing rule, with code that just meets it and code that just fails it.

use nmpl_bytecode::{Checking, Role};
use nmpl_labels::{Label, ModelSpec};

use crate::assemble::{Draft, draft, draft_in, verdict};

/// With `id`, which returns, and `spin`, which may not; `outer` only calls `spin`.
fn with_functions() -> Draft {
    draft()
        .function("id x", "load x; return")
        .function("spin x", "loop; load x; while; end; push 0; return")
        .function("outer x", "load x; call spin; return")
}

#[test]
fn assign() {
    draft().expect(&[
        ("load pt; store su", "nt pt"),
        ("load st; store pt", "Value"),
        ("load pu; store st", "Value"),
        ("load st; push 1; add; not; store pt", "Value"),
        ("push 0; and_then; load st; and; store pt", "Value"),
        ("load st; store st; push 1; store pt", "nt pt"),
        ("load t_st; store pt", "Value"),
        ("load st; store t_pt", "Value"),
    ]);
}

#[test]
fn arrays() {
    draft().expect(&[
        ("load st; load pt; load_cell a_pt; store_cell a_st", "nt pt"),
        ("push 0; load_cell a_st; store pt", "Value"),
        ("load st; load_cell a_pt; store pt", "Value"),
        ("load st; push 1; store_cell a_pt", "Value"),
        ("push 1; load st; store_cell a_pt", "Value"),
        ("load st; if; push 0; push 1; store_cell a_pt; end", "Pc"),
    ]);
}

#[test]
fn branches() {
    draft().expect(&[
        ("load st; if; push 1; store st; else; push 2; store st; end; push 1; store pt", "nt pt"),
        ("load st; if; push 1; store pt; end", "Pc"),
        ("load st; if; else; push 1; store pt; end", "Pc"),
        ("load st; if; push 1; if; push 1; store pt; end; end", "Pc"),
        ("at pu; push 1; store pt; end", "Pc"),
        ("at pu; push 1; store pu; end; push 1; store pt", "nt pt"),
        ("push 1; if; loop; load st; while; end; else; push 1; store pt; end", "nt st"),
        ("push 1; if; else; loop; load st; while; end; end", "nt st"),
        ("at pu; loop; push 0; while; end; end", "nt pu"),
    ]);
}

#[test]
fn sequence() {
    draft().expect(&[
        ("loop; load st; while; end; push 1; store st", "nt st"),
        ("loop; load st; while; end; push 1; store pt", "Pc"),
        ("load st; if; loop; push 1; while; end; end; push 1; store pt", "Pc"),
        ("loop; load st; while; end; loop; push 0; while; end", "nt st"),
        ("loop; load st; while; end; loop; load pu; while; end", "ProgramNt"),
    ]);
}

#[test]
fn a_loop_runs_at_the_nt_of_its_body() {
    let repeat = |body: &str| format!("loop; push 1; while; {body}; end");
    let (hang, write) = ("loop; load st; while; end", "push 1; store pt");
    let leak = repeat(&format!("{write}; {hang}"));
    draft().expect(&[
        ("loop; load st; while; push 1; store pt; end", "Pc"),
        (&repeat(&format!("push 1; store st; {hang}")), "nt st"),
        (&leak, "Pc"),
        (&repeat(&format!("{write}; pdown pt; {hang}; end")), "nt pt"),
        // A later round of the outer loop reaches into an inner one, and under a `pdown`.
        (&repeat(&format!("{}; {hang}", repeat(write))), "Pc"),
        (&repeat(&format!("pdown pt; end; {hang}")), "PDownPc"),
        (&repeat(&format!("pdown pt; {leak}; end")), "Pc"),
        // One nest of loops leaves nothing behind for the next.
        (&format!("pdown pt; {}; end; {}", repeat(hang), repeat(write)), "nt pt"),
        (&format!("pdown pt; {}; end; {leak}", repeat(hang)), "Pc"),
    ]);
}

#[test]
fn pdown() {
    draft().expect(&[
        ("pdown pt; loop; load st; while; end; end; push 1; store pt", "nt pt"),
        ("pdown pt; loop; load su; while; end; end", "PDownNt"),
        ("at pu; pdown pu; loop; load st; while; end; end; end", "PDownNt"),
        ("load st; if; pdown pt; end; end", "PDownPc"),
        ("loop; load st; while; end; pdown pt; end", "PDownPc"),
        ("load st; if; pdown st; push 1; store pt; end; end", "Pc"),
        ("pdown st; end; push 1; store pt", "Pc"),
        ("pdown su; end", "ProgramNt"),
        ("pdown pt; pdown su; end; end", "PDownNt"),
    ]);
}

#[test]
fn declassify_and_endorse() {
    draft().expect(&[
        ("load st; declassify pt", "nt pt"),
        ("load pu; endorse pt", "nt pt"),
        ("load pu; declassify pt", "Declassify"),
        ("load st; endorse pt", "Endorse"),
        ("load su; declassify pu", "Nonmalleable"),
        ("load su; endorse st", "Nonmalleable"),
        ("at pu; load st; declassify pu; end", "Nonmalleable"),
        ("loop; load pu; while; end; load st; declassify pu", "Nonmalleable"),
        ("load st; if; load pu; endorse st; end", "Nonmalleable"),
        ("load st; if; load st; declassify pt; end", "Pc"),
        ("at pu; load pu; endorse pt; end", "Pc"),
    ]);
}

#[test]
fn temporaries_answer_to_guards_and_not_to_progress() {
    draft().expect(&[
        ("load st; if; push 1; store t_pt; end", "Guards"),
        ("load st; if; else; push 1; store t_pt; end", "Guards"),
        ("loop; load st; while; push 1; store t_pt; end", "Guards"),
        ("at pu; pdown pu; push 1; store t_pt; end; end", "Guards"),
        ("loop; load st; while; end; push 1; store t_pt", "nt st"),
        ("loop; push 1; while; push 1; store t_pt; loop; load st; while; end; end", "nt st"),
    ]);
}

#[test]
fn the_starting_pc_counts_as_a_guard() {
    draft().with(|draft| draft.0.pc = draft.label("pu")).expect(&[
        ("push 1; store pu", "nt pt"),
        ("push 1; store pt", "Pc"),
        ("push 1; store t_pt", "Guards"),
        ("loop; push 1; while; end", "nt pu"),
    ]);
}

#[test]
fn functions() {
    with_functions().expect(&[
        ("load st; call id; store st; load pt; call id; store pt", "nt pt"),
        ("load st; call id; store pt", "Value"),
        ("load st; call spin; store st", "nt st"),
        ("load st; call outer; store t_st", "nt st"),
        ("load st; call spin; push 0; add; push 0; store_cell a_st", "nt st"),
        ("load st; call spin; if; end", "nt st"),
        ("load st; call spin; declassify pt", "nt st"),
        ("load st; if; push 0; call spin; store st; end", "nt st"),
        ("load st; and_then; push 1; call spin; and; store st", "nt st"),
        ("load su; call spin; store su", "ProgramNt"),
    ]);
}

#[test]
fn the_origin_of_a_function_taints_all_who_call_it() {
    draft()
        .function("plugin", "push 1; return")
        .with(|draft| draft.last_routine().origin = draft.label("pu"))
        .function("wrapper", "call plugin; return")
        .expect(&[
            ("call wrapper; store pu", "nt pt"),
            ("call plugin; store pt", "Value"),
            ("call wrapper; store pt", "Value"),
        ]);
}

#[test]
fn arguments_flow_to_their_parameters() {
    with_functions().function("pair x y", "load x; return").procedure("p x:pt y:st", "").expect(&[
        ("load pt; load st; invoke p", "nt pt"),
        ("load st; load pt; invoke p", "Argument"),
        ("load pt; load pu; invoke p", "Argument"),
        ("push 1; load st; push 1; call pair; push 0; or_else; push 1; or; add; invoke p", "nt pt"),
        ("push 1; load st; add; push 1; push 1; call pair; invoke p", "Argument"),
        ("load st; if; push 1; push 1; invoke p; end", "nt pt"),
    ]);
}

#[test]
fn a_body_is_checked_whether_it_is_called_or_not() {
    draft().procedure("p", "load st; store pt").expect(&[("", "Value")]);
    draft()
        .procedure("p x:st | y:pt", "load x; if; push 1; store y; end")
        .expect(&[("", "Guards")]);
}

#[test]
fn a_call_is_typed_as_the_body_in_its_place() {
    draft()
        .procedure("writes", "push 1; store pu")
        .procedure("relays", "invoke writes")
        .procedure("local | y:pt", "push 1; store y")
        .procedure("loops", "loop; push 0; while; end")
        .procedure("hangs", "loop; load st; while; end")
        .procedure("hides", "pdown pu; invoke hangs; end")
        .procedure("releases", "load st; declassify pu")
        .procedure("marks", "pdown pu; pdown st; end; end")
        .expect(&[
            ("at pu; invoke relays; end", "nt pt"),
            ("at st; invoke writes; end", "CallPc"),
            ("at st; invoke relays; end", "CallPc"),
            ("at su; invoke local; end", "nt pt"),
            ("at st; invoke loops; end", "nt st"),
            ("invoke hangs; invoke writes", "CallPc"),
            ("invoke hides", "nt pu"),
            ("at pu; invoke hides; end", "CallPc"),
            ("invoke releases", "nt pt"),
            ("at pu; invoke releases; end", "CallPc"),
            ("invoke marks", "nt pu"),
        ]);
}

#[test]
fn a_procedure_that_downgrades_needs_an_uncompromised_pc() {
    draft()
        .procedure("releases", "push 1; declassify su")
        .procedure("relays", "invoke releases")
        .procedure("hides", "pdown su; loop; push 0; while; end; end")
        .procedure("marks", "pdown su; end")
        .with(|draft| draft.0.checking = Checking::AllowCompromised)
        .expect(&[
            ("at st; invoke relays; end; at pu; invoke relays; end", "nt pt"),
            ("at su; invoke releases; end", "CallDowngrades"),
            ("at su; invoke relays; end", "CallDowngrades"),
            ("at su; invoke hides; end", "CallDowngrades"),
            ("at su; invoke marks; end", "nt su"),
        ]);
}

#[test]
fn an_argument_that_may_hang_runs_before_the_body() {
    with_functions()
        .procedure("ignores x:su", "")
        .procedure("waits | y", "push 0; call spin; store y")
        .procedure("writes x:su y:su", "push 1; store pt")
        .procedure("releases x:su", "load st; declassify pu")
        .expect(&[
            ("load st; call spin; invoke ignores", "nt st"),
            ("at st; invoke waits; end", "nt st"),
            ("load st; call id; push 0; invoke writes", "nt pt"),
            ("load st; call spin; push 0; invoke writes", "CallPc"),
            ("load st; push 0; call spin; invoke writes", "nt st"),
            ("load pu; call spin; invoke releases", "CallPc"),
        ]);
}

#[test]
fn the_rules_hold_in_the_other_models() {
    let names = || vec!["alice".to_owned(), "bob".to_owned()];
    for (spec, alice, bob, both) in [
        (ModelSpec::Principals(names()), "alice", "bob", "alice & bob"),
        (ModelSpec::Tags(names()), "{alice}", "{bob}", "{alice, bob}"),
    ] {
        let draft = draft_in(spec)
            .declare(Role::Input, &format!("a:{alice}"))
            .declare(Role::Input, &format!("b:{bob}"))
            .declare(Role::Input, &format!("ab:({both}, untrusted)"))
            .declare(Role::Input, &format!("out:(public, {alice})"));
        let nt = format!("nt ({alice}, {alice})");
        draft.expect(&[
            ("load a; load b; add; store ab; loop; load a; while; end", &nt),
            ("load a; store b", "Value"),
            ("load a; declassify out; loop; load a; while; end", &nt),
            ("load b; declassify out", "Declassify"),
            ("load a; load b; add; declassify pu", "Nonmalleable"),
            ("loop; load a; while; end; loop; load b; while; end", "ProgramNt"),
        ]);
    }
}

#[test]
fn less_checking_must_be_asked_for_and_is_never_taken_on_trust() {
    use Checking::{AllowCompromised, Secure, Unchecked};
    let (clean, hangs, leaks) = ("", "loop; load su; while; end", "load st; store pt");
    for (code, built, asked, expected) in [
        (clean, Unchecked, Secure, "BuiltUnchecked"),
        (clean, Unchecked, AllowCompromised, "BuiltUnchecked"),
        (clean, AllowCompromised, Secure, "BuiltAllowingCompromised"),
        (hangs, AllowCompromised, AllowCompromised, "nt su"),
        (hangs, Secure, Secure, "ProgramNt"),
        (leaks, AllowCompromised, AllowCompromised, "Value"),
        (leaks, Unchecked, Unchecked, "safe"),
    ] {
        let module = draft().with(|draft| draft.0.checking = built).main(code);
        assert_eq!(verdict(module.verify(asked, Label::BOTTOM)), expected, "{built:?} {asked:?}");
    }
}

#[test]
fn a_refusal_names_the_place_and_the_labels() {
    let error = draft().procedure("p", "load st; store pt").main("").check().unwrap_err();
    assert!(!error.is_damaged());
    assert_eq!(
        error.to_string(),
        "the bytecode is refused at instruction 1 of `p`: what is assigned to `pt` is \
         (secret, trusted), which does not flow to (public, trusted)"
    );
}
