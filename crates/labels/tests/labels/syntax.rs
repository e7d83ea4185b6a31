//! How labels and observers are written, printed and mistyped.

use fastrand::Rng;
use nmpl_labels::{Label, Model, Observer};

use crate::{office, principals, rounds, spec, tags};

fn named() -> Model {
    let mut model = principals("alice bob carol caf\u{e9}");
    let label = model.parse_label("(alice, bob)").unwrap();
    model.declare_label("shared", label).unwrap();
    let observer = model.parse_observer("alice, bob").unwrap();
    model.declare_observer("either", observer).unwrap();
    model
}

#[test]
fn each_form_has_its_meaning_as_a_label_and_as_an_observer() {
    let one_level = || Model::new(spec("only", "", "trusted only; untrusted only", "")).unwrap();
    for (mut model, text, label, observer) in [
        (Model::default(), "public", "(public, trusted)", "(public, untrusted)"),
        (Model::default(), "secret", "(secret, trusted)", "all"),
        (Model::default(), "trusted", "(public, trusted)", "(secret, trusted)"),
        (Model::default(), "untrusted", "(public, untrusted)", "all"),
        (Model::default(), "( /* , */ secret, // )\r trusted, )", "(secret, trusted)", ""),
        (office(), "staff", "(staff, kernel)", "(staff, network)"),
        (office(), "office", "(open, office)", "(vault, office)"),
        (office(), "(secret,\u{a0}trusted)", "(vault, kernel)", ""),
        (one_level(), "(secret, untrusted)", "(only, untrusted)", "all"),
        (tags("b a"), "{a, b, a,}", "({b, a}, {b, a})", "all"),
        (tags("b a"), "{a}", "({a}, {a})", "({a}, {})"),
        (tags("b a"), "public", "({}, {b, a})", "({}, {})"),
        (named(), "alice", "(alice, alice)", "(alice, untrusted)"),
        (named(), "cafe\u{301}", "(caf\u{e9}, caf\u{e9})", "(caf\u{e9}, untrusted)"),
        (named(), "shared", "(alice, bob)", ""),
        (named(), "(bob & alice | carol, untrusted)", "(carol | alice & bob, untrusted)", ""),
        (
            named(),
            "(public, bob & carol | carol & alice)",
            "(public, alice & carol | bob & carol)",
            "",
        ),
        (named(), "((alice | bob) & (alice), (((bob))))", "(alice, bob)", ""),
        (named(), "(alice | bob) & bob", "(bob, bob)", "(bob, untrusted)"),
        (named(), "secret", "(secret, trusted)", "all"),
    ] {
        let parsed = model.parse_label(text).unwrap();
        assert_eq!(model.spell(parsed), label, "{text}");
        let seen = model.parse_observer(text).unwrap().spell(&model);
        assert_eq!(seen, if observer.is_empty() { label } else { observer }, "{text}");
    }
}

#[test]
fn the_four_words_lie_beyond_every_formula() {
    let mut model = principals("a b");
    let [public, any, both, secret] =
        ["public", "a | b", "a & b", "secret"].map(|text| model.parse_label(text).unwrap());
    assert!(!model.confidentiality_flows(any, public) && !model.integrity_flows(both, public));
    assert!(!model.confidentiality_flows(secret, both));
}

#[test]
fn an_observer_need_not_have_a_greatest_element() {
    let mut model = named();
    let observer = model.parse_observer("none, either, (carol, carol), either,").unwrap();
    assert_eq!(observer.spell(&model), "(alice, untrusted), (bob, untrusted), (carol, carol)");
    for (text, seen) in [("alice", true), ("bob", true), ("alice & bob", false), ("secret", false)]
    {
        let label = model.parse_label(text).unwrap();
        assert_eq!(observer.sees(&model, label), seen, "{text}");
    }
    assert!(!model.parse_observer("none").unwrap().sees(&model, Label::BOTTOM));
    assert_eq!(model.parse_observer("alice, all"), Ok(Observer::all()));
}

#[test]
fn a_mistake_is_marked_and_explained() {
    for (mut model, text, marked, says) in [
        (Model::default(), "", "", "expected a label, found nothing"),
        (Model::default(), "secrte", "secrte", "did you mean `secret`?"),
        (Model::default(), "(Public, trusted)", "Public", "did you mean `public`?"),
        (Model::default(), "(public, high)", "high", "here are `trusted`, `untrusted`"),
        (Model::default(), "(trusted, public)", "trusted", "but a confidentiality level belongs"),
        (Model::default(), "(public, secret)", "secret", "but an integrity level belongs"),
        (Model::default(), "(public trusted)", "trusted", "expected `,`"),
        (Model::default(), "(public, trusted", "", "expected `)`"),
        (Model::default(), "public, trusted", ",", "a label is written"),
        (Model::default(), "{a}", "{", "needs a `tags` declaration"),
        (Model::default(), "all", "all", "is an observer, not a label"),
        (Model::default(), "\u{202e}", "\u{202e}", "found `\\u{202e}`"),
        (office(), "staff | board", "|", "only principals"),
        (tags("health"), "health", "health", "write `{health}`"),
        (tags("health"), "helth", "helth", "did you mean `{health}`?"),
        (tags("health"), "{helth}", "helth", "did you mean `health`?"),
        (named(), "alice & bbo", "bbo", "did you mean `bob`?"),
        (named(), "alice & secret", "secret", "not a principal"),
        (named(), "alice && bob", "&", "expected a principal"),
        (named(), "(shared, bob)", "shared", "is a label, not a level"),
        (named(), "(alice) & (bob, carol)", ",", "expected `&`, `|` or `)`"),
        (named(), "((alice, bob), carol)", ",", "expected `&`, `|` or `)`"),
        (named(), "(alice, (bob, carol))", ",", "expected `&`, `|` or `)`"),
    ] {
        let error = model.parse_label(text).unwrap_err();
        let said = format!("{error}; {}", error.hint.as_deref().unwrap_or_default());
        assert!(said.contains(says), "{text}: {said}");
        assert_eq!(&text[error.span], marked, "{text}");
    }
    assert!(named().parse_observer("eihter").unwrap_err().hint.unwrap().contains("`either`"));
    assert!(named().parse_observer("alice bob").is_err());
    assert!(named().parse_observer(",").is_err());
}

#[test]
fn labels_and_observers_share_one_namespace_with_the_model() {
    let mut model = named();
    for name in ["alice", "shared", "either", "public", "none", "cafe\u{301}", "two words"] {
        assert!(model.declare_label(name, Label::TOP).is_err(), "{name}");
        assert!(model.declare_observer(name, Observer::all()).is_err(), "{name}");
    }
    let shared = model.parse_label("shared").unwrap();
    model.declare_label("again", shared).unwrap();
    assert_eq!((model.name_of(shared), model.name_of(Label::TOP)), (Some("shared"), None));
}

#[test]
fn any_text_is_refused_with_a_span_or_prints_as_what_parses_back() {
    let pieces = crate::words("( ( ) ) , , & | { } a a b public trusted all é /* */ // 0");
    let mut rng = Rng::with_seed(7);
    let mut accepted = 0;
    for mut model in [Model::default(), principals("a b"), tags("a b")] {
        for _ in 0..rounds(20_000) {
            let text: Vec<&str> =
                (0..rng.usize(..8)).map(|_| &**rng.choice(&pieces).unwrap()).collect();
            let text = text.join(" ");
            match model.parse_observer(&text) {
                Ok(observer) => {
                    accepted += 1;
                    assert_eq!(model.parse_observer(&observer.spell(&model)), Ok(observer));
                }
                Err(error) => assert!(text.get(error.span).is_some(), "{text}"),
            }
        }
    }
    assert!(accepted > 1000, "{accepted}");
}
