//! Large models work, and absurd ones are refused.

use nmpl_labels::{
    Label, MAX_NAMES, MAX_NESTING, MAX_TERMS, Model, ModelSpec, Observer, SyntaxErrorKind,
};

use crate::{numbered, spec};

fn many_principals(count: usize) -> Model {
    Model::new(ModelSpec::Principals(numbered("p", count))).unwrap()
}

/// Multiplied out, `count` of these have 2^count terms.
fn clauses(count: usize) -> Vec<String> {
    (0..count).map(|n| format!("(p{} | p{})", 2 * n, 2 * n + 1)).collect()
}

#[test]
fn a_model_may_have_as_many_names_as_the_limit() {
    let chain =
        |count| spec(&numbered("c", count).join(" "), "", "trusted secret; untrusted c9", "");
    let specs: [&dyn Fn(usize) -> ModelSpec; 3] = [
        &|count| ModelSpec::Principals(numbered("c", count)),
        &|count| ModelSpec::Tags(numbered("c", count)),
        &chain,
    ];
    for (spec, last) in specs.into_iter().zip(["c1023", "{c1023}", "c1023"]) {
        let mut model = Model::new(spec(MAX_NAMES)).unwrap();
        let label = model.parse_label(last).unwrap();
        assert_eq!(model.spell_confidentiality(label), last);
        assert!(Model::new(spec(MAX_NAMES + 1)).unwrap_err().too_large);
    }
}

#[test]
fn a_declared_lattice_of_256_subsets_joins_by_union() {
    let steps = (0..256).flat_map(|set| (0..8).map(move |bit| (set, set | 1 << bit)));
    let chains: String =
        steps.filter(|(a, b)| a != b).map(|(a, b)| format!("s{a} s{b};")).collect();
    let mut model = Model::new(spec(&chains, "", "trusted s255; untrusted s0", "")).unwrap();
    let labels: Vec<Label> =
        (0..256).map(|n| model.parse_label(&format!("s{n}")).unwrap()).collect();
    for (a, b) in (0..256).flat_map(|a| (0..256).step_by(7).map(move |b| (a, b))) {
        assert_eq!(model.join(labels[a], labels[b]), labels[a | b]);
        assert_eq!(model.meet(labels[a], labels[b]), labels[a & b]);
    }
}

#[test]
fn the_largest_formula_parses_back_and_a_larger_one_is_refused() {
    let mut model = many_principals(64);
    let largest = model.parse_label(&clauses(14).join(" & ")).unwrap();
    let text = model.spell_confidentiality(largest);
    assert_eq!(text.split('|').count(), MAX_TERMS);
    assert_eq!(model.parse_label(&text), Ok(largest));
    let error = model.parse_label(&clauses(32).join(" & ")).unwrap_err();
    assert_eq!(error.kind, SyntaxErrorKind::TooLarge);
}

#[test]
fn joins_that_blow_up_leave_the_model_overflowed() {
    let mut model = many_principals(64);
    let mut joined = Label::BOTTOM;
    for (index, clause) in clauses(32).iter().enumerate() {
        let label = model.parse_label(&format!("({clause}, trusted)")).unwrap();
        joined = model.join(joined, label);
        assert_eq!(model.overflowed(), index >= 14);
    }
    assert_eq!(joined, Label::TOP);
    assert!(model.clone().overflowed());
}

#[test]
fn comparing_large_formulas_is_charged_once_for_each_pair() {
    let mut model = many_principals(64);
    let large = clauses(14).join(" & ");
    let mut variant = |n| model.parse_label(&format!("(p{n} & {large}, trusted)")).unwrap();
    let labels = [40, 41, 42, 43].map(&mut variant);
    assert!((0..1000).all(|_| !model.flows(labels[0], labels[1])));
    assert!(!model.overflowed());
    for (a, b) in labels.iter().flat_map(|&a| labels.map(|b| (a, b))) {
        assert_eq!(model.flows(a, b), a == b);
    }
    assert!(model.overflowed());
}

#[test]
fn a_stored_formula_is_bounded_in_terms_and_in_spelling() {
    let (mut stored, _) = many_principals(64).store(&[Label::BOTTOM]);
    stored.labels[0].0 = (1..=MAX_TERMS as u64 + 1).collect();
    assert!(Model::load(stored.clone()).unwrap_err().too_large);
    stored.spec = ModelSpec::Principals(numbered(&"p".repeat(4000), 64));
    stored.labels[0].0 = (0..1 << 12).filter(|term: &u64| term.count_ones() == 6).collect();
    assert!(Model::load(stored).unwrap_err().too_large);
}

#[test]
fn deep_and_long_labels_need_no_stack() {
    let parse = || {
        let mut model = many_principals(2);
        let nested = |depth| format!("{}p0{}", "(p1 | ".repeat(depth), ")".repeat(depth));
        let either = model.parse_label("p0 | p1");
        assert_eq!(model.parse_label(&nested(MAX_NESTING)), either);
        assert_eq!(model.parse_label(&format!("{}p0", "p1 | ".repeat(50_000))), either);
        for text in [nested(MAX_NESTING + 1), "(".repeat(2_000_000)] {
            assert_eq!(model.parse_label(&text).unwrap_err().kind, SyntaxErrorKind::TooLarge);
        }
    };
    std::thread::Builder::new().stack_size(128 << 10).spawn(parse).unwrap().join().unwrap();
}

#[test]
fn observers_are_bounded_in_all() {
    let mut model = many_principals(64);
    let pairs = (0..64 * 64).map(|n| format!("(p{}, p{})", n / 64, n % 64));
    let wide = Observer::below(pairs.map(|text| model.parse_label(&text).unwrap()));
    let mut results =
        numbered("o", 2000).into_iter().map(|n| model.declare_observer(&n, wide.clone()));
    assert!(results.find_map(Result::err).unwrap().too_large);
}
