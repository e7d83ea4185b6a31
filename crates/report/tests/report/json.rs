use nmpl_report::{CheckReport, DowngradeKind, DowngradeReport, write_json_line};
use serde::Serialize;
use serde_json::{Value, json};

use crate::{leak, list, sources};

fn line(value: &impl Serialize) -> String {
    let mut out = Vec::new();
    write_json_line(&mut out, value).unwrap();
    String::from_utf8(out).unwrap()
}

#[test]
fn an_accepted_program_has_the_fields_of_the_contract_and_can_be_extended() {
    #[derive(Serialize)]
    struct Extended<'a> {
        #[serde(flatten)]
        check: CheckReport<'a>,
        more: bool,
    }
    let downgrade = DowngradeReport {
        kind: DowngradeKind::Progress,
        inferred: true,
        from: "high".into(),
        to: "low".into(),
        offset: 7,
    };
    let check = CheckReport {
        sources: &sources(&[("map.nmpl", "skip;\n while")]),
        ok: true,
        nt: Some("low"),
        downgrades: &[downgrade],
        diagnostics: &list([]),
    };
    let expected = json!({"file": "map.nmpl", "ok": true, "nt": "low",
        "downgrades": [{"kind": "progress", "inferred": true, "from": "high", "to": "low",
                        "file": "map.nmpl", "line": 2, "column": 2}],
        "diagnostics": [], "more": true});
    assert_eq!(line(&Extended { check, more: true }), format!("{expected}\n"));
}

#[test]
fn a_refusal_has_places_notes_hints_and_a_count() {
    let (mut diagnostics, sources) = leak();
    diagnostics.omit(52);
    let (diagnostics, sources) = (&diagnostics, &sources);
    let report = CheckReport { sources, ok: false, nt: None, downgrades: &[], diagnostics };
    let report: Value = serde_json::from_str(&line(&report)).unwrap();
    let expected = json!({"code": "E0501", "severity": "error", "message": "`out` is public",
        "file": "main.nmpl", "line": 3, "column": 7, "end_line": 3, "end_column": 15,
        "caption": "written here", "hints": ["relabel `out`"], "notes": [
            {"message": "`key` is secret", "file": "my lib.nmpl",
             "line": 1, "column": 10, "end_line": 1, "end_column": 16},
            {"message": "it flows into `t`", "file": "main.nmpl",
             "line": 2, "column": 1, "end_line": 2, "end_column": 9}]});
    assert_eq!(report["diagnostics"], json!([expected]));
    assert_eq!((report.get("nt"), &report["omitted"]), (Some(&Value::Null), &json!(3)));
}

#[test]
fn overrides_are_escaped_and_read_back() {
    let text = "é\u{202e}\"\x1b\x7f\u{9b}z";
    assert_eq!(line(&text), "\"é\\u202e\\\"\\u001b\\u007f\\u009bz\"\n");
    assert_eq!(serde_json::from_str::<String>(&line(&text)).unwrap(), text);
}
