//! What a stranger's module may not do under the host's policy.

use nmpl_bytecode::{Checking, Module, Policy, Role};
use nmpl_labels::{Label, ModelSpec, Observer};

use crate::assemble::{Draft, draft, draft_in, verdict};

fn host() -> Draft {
    draft().declare(Role::Initialised, "limit:pt").with(|draft| draft.variable("limit").initial = 3)
}

fn admit(guest: Module) -> String {
    verdict(Policy::new(host().main("")).unwrap().admit(guest, Checking::Secure, None))
}

fn refusal(guest: Module) -> String {
    let policy = Policy::new(host().main("")).unwrap();
    policy.admit(guest, Checking::Secure, None).unwrap_err().to_string()
}

#[test]
fn a_guest_runs_at_untrusted() {
    for (code, expected) in [
        ("load st; load pu; add; store su; loop; load pu; while; end", "nt pu"),
        ("push 1; store pt", "Pc"),
        ("load st; declassify pu", "Nonmalleable"),
        ("load pu; endorse pt", "Pc"),
        ("loop; load st; while; end", "ProgramNt"),
        ("pdown pu; loop; load st; while; end; end", "PDownNt"),
        ("end", "Nesting"),
    ] {
        assert_eq!(admit(draft().main(code)), expected, "{code}");
    }
}

#[test]
fn the_host_may_grant_another_pc() {
    let mut policy = Policy::new(host().main("")).unwrap();
    let pc = policy.parse_label("pt").unwrap();
    let guest = draft().main("load st; declassify pt");
    assert_eq!(verdict(policy.admit(guest, Checking::Secure, Some(pc))), "nt pt");
}

#[test]
fn each_labelled_variable_is_the_policys() {
    type Change = fn(&mut Draft);
    let changes: [(Change, &str); 6] = [
        (
            |draft| draft.variable("st").label = Label::BOTTOM,
            "`st` has the label (public, trusted) in the program but has the label (secret, trusted)",
        ),
        (
            |draft| draft.variable("a_st").length = Some(5),
            "has size 5 in the program but has size 4",
        ),
        (
            |draft| draft.variable("st").length = Some(1),
            "has size 1 in the program but is a scalar",
        ),
        (|draft| draft.variable("limit").initial = 4, "value 4 in the program but has the initial"),
        (|draft| draft.variable("st").role = Role::Initialised, "but is an input in the policy"),
        (|draft| draft.variable("t_pt").role = Role::Input, "no labelled variable `t_pt`"),
    ];
    assert_eq!(admit(host().main("")), "nt pt");
    for (change, expected) in changes {
        let message = refusal(host().with(change).main(""));
        assert!(message.contains(expected), "{message}");
    }
}

#[test]
fn the_model_is_the_policys() {
    assert_eq!(admit(draft_in(ModelSpec::Tags(vec!["t".to_owned()])).main("")), "PolicyModel");
}

#[test]
fn labels_mean_the_same_in_whatever_order_they_were_made() {
    let principals = || draft_in(ModelSpec::Principals(vec!["a".to_owned(), "b".to_owned()]));
    let host = principals().declare(Role::Input, "x:a").declare(Role::Input, "y:b");
    let guest = principals()
        .with(|draft| draft.0.pc = draft.label("a | b"))
        .declare(Role::Input, "y:b")
        .declare(Role::Input, "x:a")
        .function("f", "push 1; return")
        .with(|draft| draft.last_routine().origin = draft.label("b"));
    let mut policy = Policy::new(host.main("")).unwrap();
    let pc = policy.parse_label("public").ok();
    let admit = |code| policy.admit(guest.main(code), Checking::Secure, pc);
    assert_eq!(verdict(admit("call f; store y; pdown a; end")), "nt (a, a)");
    assert_eq!(verdict(admit("call f; store x")), "Value");
    let module = admit("").unwrap().into_module();
    assert_eq!(module.model.spell(module.pc), "(a | b, a | b)");
}

#[test]
fn observers_are_the_policys() {
    let naming = |observer: Observer| {
        host().with(|draft| draft.0.model.declare_observer("world", observer).unwrap())
    };
    let policy = Policy::new(naming(Observer::none()).main("")).unwrap();
    let mut guest = naming(Observer::all());
    guest.0.model.declare_observer("guests_own", Observer::all()).unwrap();
    let mut verified = policy.admit(guest.main(""), Checking::Secure, None).unwrap();
    let world = verified.parse_observer("world").unwrap();
    assert!(!world.sees(&verified.module().model, Label::BOTTOM));
    assert!(verified.parse_observer("guests_own").is_err());
}

#[test]
fn a_guest_built_at_the_wrong_pc_is_told_how_to_rebuild() {
    let advice = "rebuild it with `nmplc build --pc untrusted`";
    assert!(refusal(draft().main("push 1; store t_pt")).ends_with(advice));
    assert!(!refusal(draft().main("load st; store pu")).contains("rebuild"));
}

#[test]
fn a_name_is_checked_before_a_refusal_prints_it() {
    assert_eq!(admit(host().declare(Role::Input, "\x07").main("")), "BadName");
}

#[test]
fn a_policy_must_be_well_formed() {
    let error = Policy::new(host().declare(Role::Input, "st").main("")).unwrap_err();
    assert!(error.is_damaged());
}

#[test]
fn a_refusal_does_not_tell_a_secret_initial_value() {
    let with_key = |initial: u64| {
        let draft = draft().declare(Role::Initialised, "key:st");
        draft.with(|draft| draft.variable("key").initial = initial).main("")
    };
    let policy = Policy::new(with_key(4711)).unwrap();
    let message = policy.admit(with_key(1), Checking::Secure, None).unwrap_err().to_string();
    assert!(
        message.contains("initial value 1 in the program") && !message.contains("4711"),
        "{message}"
    );
}
