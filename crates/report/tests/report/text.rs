use nmpl_frontend::{Code, Diagnostic};
use nmpl_report::text;
use nmpl_source::{Span, is_unprintable};

use crate::{leak, list, sources, span};

fn marking(source: &str, words: &str) -> String {
    let map = sources(&[("a.nmpl", source)]);
    text(&list([Diagnostic::new(Code::Syntax, span(&map, words), "wrong")]), &map, false)
}

#[test]
fn notes_come_in_reading_order_and_hints_last() {
    let (diagnostics, map) = leak();
    let expected = "\
error[E0501]: `out` is public
 --> main.nmpl:3:7
  |
3 | /*🙂*/ out := t;
  |        ^^^^^^^^ written here
  |
note: `key` is secret
 --> my lib.nmpl:1:10
  |
1 | var key: secret;
  |          ^^^^^^
note: it flows into `t`
 --> main.nmpl:2:1
  |
2 | t := key;
  | ^^^^^^^^
help: relabel `out`

For more, run `nmplc explain E0501`.
";
    assert_eq!(text(&diagnostics, &map, false), expected);
    assert!(text(&diagnostics, &map, true).contains("main.nmpl:3:7\n"));
    assert!(text(&diagnostics, &map, true).contains("\x1b["));
}

#[test]
fn line_endings_make_no_difference() {
    let clean = marking("skip;\nif a {\n\tb;\n}\nskip;", "if a {\n\tb;\n}");
    assert!(clean.contains("a.nmpl:2:1\n") && clean.contains("3 | |     b;\n4 | | }\n"), "{clean}");
    for ending in ["\r\n", "\r"] {
        let marked = "if a {\n\tb;\n}".replace('\n', ending);
        assert_eq!(marking(&format!("skip;{ending}{marked}{ending}skip;"), &marked), clean);
    }
}

#[test]
fn a_megabyte_line_is_a_window_with_its_true_column() {
    let filler = "é + ".repeat(200_000);
    let shown = marking(&format!("{filler}HERE {filler}"), "HERE");
    let lines: Vec<&str> = shown.lines().collect();
    assert_eq!(lines[1], " --> a.nmpl:1:800001");
    let column = |line: &str, mark| line.chars().position(|c| c == mark);
    assert_eq!(column(lines[3], 'H'), column(lines[4], '^'));
    assert!(lines[3].starts_with("1 | ...") && lines[3].ends_with("...") && shown.len() < 400);
    assert!(marking(&filler, &filler).len() < 400);
    let tall = "skip;\n".repeat(10_000);
    assert!(marking(&tall, &tall).len() < 400);
}

#[test]
fn nothing_that_a_terminal_obeys_gets_through() {
    let hostile = "\x1b[2J\u{9b}\u{202e}\u{2066}\0\x07";
    let map = sources(&[(hostile, &format!("/*{hostile}*/ x"))]);
    let diagnostic = Diagnostic::new(Code::Syntax, span(&map, "x"), hostile)
        .caption(hostile)
        .note(span(&map, hostile), hostile)
        .hint(hostile);
    let shown = text(&list([diagnostic.clone(), diagnostic]), &map, false);
    assert!(!shown.contains(|c| c != '\n' && is_unprintable(c)), "{shown:?}");
    assert!(shown.contains("<U+0007>:1:15\n"), "{shown}");
}

#[test]
fn every_span_of_an_awkward_text_can_be_shown() {
    for source in ["", "\n", "a\r\n\r\té\u{200d}字\u{202e}\n\n"] {
        let map = sources(&[("a", source)]);
        for start in 0..=source.len() as u32 + 1 {
            for end in start..=source.len() as u32 + 2 {
                let diagnostic = Diagnostic::new(Code::Syntax, Span::new(start, end), "wrong");
                let shown = text(&list([diagnostic]), &map, false);
                let place = map.locate(start);
                let place = format!("--> a:{}:{}\n", place.line, place.column);
                assert!(shown.contains(&place) && shown.contains('^'), "{start}..{end}\n{shown}");
            }
        }
    }
}

#[test]
fn errors_past_fifty_are_counted() {
    let map = sources(&[("a.nmpl", "x")]);
    let codes = [Code::UnknownName, Code::Syntax].into_iter().cycle().take(70);
    let errors = codes.map(|code| Diagnostic::new(code, Span::new(0, 1), "wrong"));
    let shown = text(&list(errors), &map, false);
    assert_eq!(shown.lines().filter(|line| line.starts_with("error")).count(), 50);
    let summary = "refused: 70 errors in `a.nmpl`; the last 20 are not shown\n\
                   For more, run `nmplc explain E0201` (also E0101).\n";
    assert!(shown.ends_with(summary), "{shown}");
}

#[test]
fn a_warning_about_the_whole_program_marks_nothing() {
    let map = sources(&[("a.nmpl", "skip;")]);
    let warning = Diagnostic::new(Code::CompromisedAllowed, Span::default(), "allowed");
    assert_eq!(text(&list([warning]), &map, false), "warning[W0002]: allowed\n--> a.nmpl\n");
    assert_eq!(text(&list([]), &map, false), "");
}
