//! What is refused as damaged, even when flows are left unchecked.

use nmpl_bytecode::{Checking, Instruction, Op, Role};
use nmpl_labels::Label;

use crate::assemble::{Draft, draft};

fn unchecked() -> Draft {
    draft().with(|draft| draft.0.checking = Checking::Unchecked)
}

#[test]
fn operands_exist() {
    unchecked().expect(&[
        ("", "safe"),
        ("push 67108863; const 0; add; store pt", "safe"),
        ("const 1; store pt", "OperandOutOfRange"),
        ("load 11; store pt", "safe"),
        ("load 12; store pt", "OperandOutOfRange"),
        ("push 1; store 12", "OperandOutOfRange"),
        ("push 1; load_cell 12; store pt", "OperandOutOfRange"),
        ("push 1; push 1; store_cell 67108863", "OperandOutOfRange"),
        ("at 0; end", "OperandOutOfRange"),
        ("at pt; pdown 1; end; end", "OperandOutOfRange"),
        ("push 1; not 1; store pt", "OperandOutOfRange"),
        ("push 1; if; end 1", "OperandOutOfRange"),
        ("invoke 0", "OperandOutOfRange"),
        ("call 0; store pt", "OperandOutOfRange"),
    ]);
}

#[test]
fn every_unassigned_number_is_an_unknown_operation() {
    for word in Op::Return as u32 + 1..64 {
        let mut module = unchecked().main("");
        module.main.push(Instruction::from_word(word));
        let error = module.check().unwrap_err();
        assert!(error.is_damaged());
        assert!(error.to_string().ends_with("no operation has this number"), "{error}");
    }
}

#[test]
fn scalars_and_arrays_are_kept_apart() {
    unchecked().expect(&[
        ("push 0; push 9; load_cell a_pt; store_cell a_pt", "safe"),
        ("load a_pt; store pt", "VariableShape"),
        ("push 0; store a_pt", "VariableShape"),
        ("push 0; declassify a_pt", "VariableShape"),
        ("push 0; load_cell pt; store pt", "VariableShape"),
        ("push 0; push 0; store_cell t_pt", "VariableShape"),
        ("push 0; declassify t_pt", "DowngradeTarget"),
        ("push 0; endorse t_pt", "DowngradeTarget"),
    ]);
    unchecked().procedure("p x", "push 0; endorse x").expect(&[("", "DowngradeTarget")]);
    unchecked().procedure("p | x[2]", "push 0; store x").expect(&[("", "VariableShape")]);
}

#[test]
fn the_stack_balances() {
    unchecked().function("f x y", "load x; return").procedure("p x", "").expect(&[
        ("store pt", "StackUnderflow"),
        ("not", "StackUnderflow"),
        ("push 1; add; store pt", "StackUnderflow"),
        ("push 1; store_cell a_pt", "StackUnderflow"),
        ("if; end", "StackUnderflow"),
        ("loop; while; end", "StackUnderflow"),
        ("push 1; call f; store pt", "StackUnderflow"),
        ("invoke p", "StackUnderflow"),
        ("push 1; push 2; call f; invoke p", "safe"),
        ("push 1", "StackNotEmpty"),
        // A value that outlived its statement would be stored without its label.
        ("load st; push 1; store pt; store pt", "StackNotEmpty"),
        ("load st; push 1; invoke p; store pt", "StackNotEmpty"),
        ("load st; at pt; store pt; end", "StackNotEmpty"),
        ("load st; if; push 1; end; store pt", "StackNotEmpty"),
        ("load st; loop; while; end", "StackNotEmpty"),
    ]);
}

#[test]
fn short_circuits_enclose_one_value() {
    unchecked().expect(&[
        ("push 1; and_then; push 1; or_else; push 2; or; and; store pt", "safe"),
        ("push 1; push 2; and_then; push 3; and; add; store pt", "safe"),
        ("push 1; push 1; and; store pt", "ShortCircuit"),
        ("push 1; and_then; push 1; or; store pt", "ShortCircuit"),
        ("push 1; or_else; push 1; and; store pt", "ShortCircuit"),
        ("push 1; push 1; and_then; and; store pt", "ShortCircuit"),
        ("push 1; and_then; push 1; push 1; and; add; store pt", "ShortCircuit"),
        ("push 1; and_then; not; push 1; and; store pt", "StackUnderflow"),
        ("push 1; and_then; push 1; add; push 1; and; store pt", "StackUnderflow"),
        ("and_then; push 1; and; push 1; store pt", "StackUnderflow"),
        ("push 1; and_then; store pt", "StackUnderflow"),
        ("push 1; and_then; push 1; store pt", "StackNotEmpty"),
        ("push 1; or_else", "StackNotEmpty"),
    ]);
}

#[test]
fn regions_nest() {
    unchecked().expect(&[
        ("push 1; if; loop; push 0; while; end; else; at pt; pdown pt; end; end; end", "safe"),
        ("end", "Nesting"),
        ("else", "Nesting"),
        ("push 1; if", "Nesting"),
        ("push 1; if; else; else; end", "Nesting"),
        ("at pt; else; end", "Nesting"),
        ("loop; push 1; while; else; end", "Nesting"),
        ("push 1; while; end", "Nesting"),
        ("at pt; push 1; while; end", "Nesting"),
        ("loop; end", "Nesting"),
        ("loop; push 1; while; push 1; while; end", "Nesting"),
        ("loop; push 1; store pt; push 1; while; end", "Nesting"),
        ("loop; loop; push 1; while; end; push 1; while; end", "Nesting"),
    ]);
    unchecked().procedure("p", "at pt").expect(&[("end", "Nesting")]);
}

#[test]
fn calls_go_backwards_and_to_the_right_kind() {
    unchecked().procedure("p", "invoke p").expect(&[("", "CallOrder")]);
    unchecked().function("f", "call f; return").expect(&[("", "CallOrder")]);
    unchecked().procedure("p", "invoke 1").procedure("q", "").expect(&[("", "CallOrder")]);
    unchecked().function("f", "push 1; return").procedure("p", "call f; store pt").expect(&[
        ("invoke p", "safe"),
        ("invoke f", "CallKind"),
        ("call p; store pt", "CallKind"),
    ]);
}

#[test]
fn each_body_keeps_to_its_own_variables() {
    let host = unchecked().procedure("p x", "load x; store pt");
    host.expect(&[("load x; store pt", "VariableOutOfScope")]);
    for code in ["push 1; store x", "load t_pt; store pt", "push 1; store t_pt"] {
        host.clone().procedure("q", code).expect(&[("", "VariableOutOfScope")]);
    }
    for code in ["load st", "load t_pt", "load x", "push 1; store pt; push 1"] {
        let code = format!("{code}; return");
        host.clone().function("f", &code).expect(&[("", "VariableOutOfScope")]);
    }
}

#[test]
fn a_function_only_computes() {
    for (code, expected) in [
        ("push 1; store y; loop; load y; while; end; load y; return", "safe"),
        ("invoke p; push 1; return", "ImpureFunction"),
        ("at pt; end; push 1; return", "ImpureFunction"),
        ("pdown pt; end; push 1; return", "ImpureFunction"),
        ("", "Return"),
        ("push 1; store y", "Return"),
        ("push 1; return; push 1; return", "Return"),
        ("push 1; if; push 1; return", "Nesting"),
        ("return", "StackUnderflow"),
    ] {
        unchecked().procedure("p", "").function("f | y", code).expect(&[("", expected)]);
    }
    unchecked().expect(&[("push 1; return", "Return")]);
    unchecked().procedure("p", "push 1; return").expect(&[("", "Return")]);
}

#[test]
fn each_local_has_one_owner() {
    let two = unchecked().procedure("p x", "").procedure("q y | z[2]", "");
    two.expect(&[("", "safe")]);
    for (start, end, parameters, expected) in [
        (12, 15, 1, "ForeignVariables"),
        (13, 16, 1, "ForeignVariables"),
        (15, 13, 0, "ForeignVariables"),
        (0, 1, 0, "ForeignVariables"),
        (13, 15, 2, "BadParameters"),
        (13, 14, 2, "BadParameters"),
        (13, 14, 1, "StrayLocal"),
    ] {
        let mut changed = two.clone();
        changed.last_routine().variables = start..end;
        changed.last_routine().parameters = parameters;
        changed.expect(&[("", expected)]);
    }
    two.with(|draft| draft.last_routine().origin = Label::TOP).expect(&[("", "ProcedureOrigin")]);
}

#[test]
fn a_name_stands_for_one_variable() {
    unchecked().declare(Role::Initialised, "pt").expect(&[("", "DuplicateName")]);
    unchecked().procedure("p pt", "").expect(&[("", "safe")]);
    unchecked().with(|draft| draft.variable("pt").initial = 1).expect(&[("", "InitialisedInput")]);
    unchecked().with(|draft| draft.variable("pt").name.push('\n')).expect(&[("", "BadName")]);
    unchecked().procedure("p!", "").expect(&[("", "BadName")]);
}

#[test]
fn damage_is_named_before_a_broken_rule() {
    draft().expect(&[("load st; store pt; end", "Nesting")]);
}

#[test]
fn the_depths_are_reported() {
    let module = unchecked()
        .function("f", "push 1; push 2; push 3; add; add; return")
        .main("call f; if; at pt; end; else; at pt; end; end");
    let verified = module.verify(Checking::Unchecked, Label::BOTTOM).unwrap();
    assert_eq!((verified.deepest_stack(), verified.deepest_nesting()), (3, 2));
    assert_eq!(verified.cells(), 24);
}
