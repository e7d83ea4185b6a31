//! Labels and observers, one a line, in each model: what parses prints, and parses back the same.

#![no_main]

use std::sync::LazyLock;

use libfuzzer_sys::fuzz_target;
use nmpl_labels::{DeclaredSpec, Label, Model, ModelSpec, Observer, SyntaxError};

static MODELS: LazyLock<[Model; 5]> = LazyLock::new(|| {
    let words = |text: &str| text.split(' ').map(str::to_owned).collect::<Vec<String>>();
    let view = [("k", "v"), ("o", "a"), ("n", "p")].map(|(i, c)| (i.to_owned(), c.to_owned()));
    [
        ModelSpec::Default,
        ModelSpec::Principals(words("a b c d e f é")),
        ModelSpec::Tags(words("a b c é")),
        ModelSpec::Tags((0..70).map(|tag| format!("t{tag}")).collect()),
        ModelSpec::Declared(DeclaredSpec {
            confidentiality: vec![words("p a b v"), words("p c v")],
            integrity: vec![words("k o n")],
            view: Some(view.to_vec()),
            voice: None,
        }),
    ]
    .map(|spec| Model::new(spec).unwrap())
});

fuzz_target!(|text: &str| {
    for model in &*MODELS {
        let mut model: Model = model.clone();
        let mut labels: Vec<Label> = vec![Label::BOTTOM, Label::TOP];
        // Later lines can name what earlier ones made.
        for (number, line) in text.split('\n').take(4).enumerate() {
            match model.parse_label(line) {
                Ok(label) => {
                    check_label(&mut model, label, &labels);
                    model.declare_label(&format!("l{number}"), label).unwrap();
                    labels.push(label);
                }
                Err(error) => check_error(line, &error),
            }
            match model.parse_observer(line) {
                Ok(observer) => {
                    check_observer(&mut model, &observer, &labels);
                    model.declare_observer(&format!("o{number}"), observer).unwrap();
                }
                Err(error) => check_error(line, &error),
            }
        }
    }
});

fn check_label(model: &mut Model, label: Label, others: &[Label]) {
    assert_eq!(model.parse_label(&model.spell(label)).unwrap(), label);
    for &other in others {
        assert_eq!(model.flows(label, other), model.join(label, other) == other);
        assert_eq!(model.flows(label, other), model.meet(label, other) == label);
    }
    let (stored, indices) = model.store(&[label]);
    let (loaded, table) = Model::load(stored).unwrap();
    assert_eq!(loaded.spell(table[indices[0] as usize]), model.spell(label));
}

fn check_observer(model: &mut Model, observer: &Observer, labels: &[Label]) {
    let again: Observer = model.parse_observer(&observer.spell(model)).unwrap();
    for &label in labels.iter().chain(observer.generators()).chain(again.generators()) {
        assert_eq!(observer.sees(model, label), again.sees(model, label));
    }
}

fn check_error(text: &str, error: &SyntaxError) {
    assert!(text.get(error.span.clone()).is_some(), "{error:?}");
    let mut shown = error.message.chars().chain(error.hint.iter().flat_map(|hint| hint.chars()));
    assert!(!shown.any(char::is_control), "{error:?}");
}
