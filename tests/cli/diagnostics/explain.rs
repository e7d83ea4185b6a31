//! `nmplc explain`, whose examples are run as they are printed.

use nmpl_frontend::Code;

use crate::support::Scratch;

#[test]
fn every_code_has_an_example_that_shows_it_and_a_repair_that_is_accepted() {
    for code in Code::ALL.iter().map(|code| code.as_str()) {
        let scratch = Scratch::new();
        let text =
            scratch.nmplc(&["explain", code]).exits(0).stdout.replace("<U+202E>", "\u{202e}");
        assert!(text.starts_with(&format!("{code}: ")), "{text}");
        let paragraphs: Vec<&str> = text.split("\n\n").collect();
        let mut verdicts = Vec::new();
        for pair in paragraphs.windows(2).filter(|pair| pair[1].starts_with("    ")) {
            let (heading, source) = (pair[0], pair[1]);
            let quoted = heading.split('`').nth(1).unwrap_or("");
            let verdict = heading.split([' ', ':']).next().unwrap();
            if verdict == "With" {
                scratch.write(quoted, source);
                continue;
            }
            let run = scratch
                .write("main.nmpl", source)
                .shell(&format!("nmplc check main.nmpl {quoted}"));
            let codes: Vec<&str> = (run.stderr.lines())
                .filter_map(|line| line.strip_prefix("error[").or(line.strip_prefix("warning[")))
                .map(|line| &line[..5])
                .collect();
            let expected = match verdict {
                "Refused" => (1, vec![code]),
                "Warned" => (0, vec![code]),
                _ => (0, vec![]),
            };
            assert_eq!((run.code, codes), expected, "{code} {heading}\n{}", run.stderr);
            verdicts.push(verdict);
        }
        assert_eq!(
            verdicts,
            [if code.starts_with('E') { "Refused" } else { "Warned" }, "Repaired"]
        );
    }
}

#[test]
fn without_a_code_all_are_listed() {
    let list = Scratch::new().nmplc(&["explain"]).exits(0);
    let listed: Vec<&str> = list.lines().iter().map(|line| &line[..5]).collect();
    assert_eq!(listed, Code::ALL.iter().map(|code| code.as_str()).collect::<Vec<_>>());
}

#[test]
fn a_code_is_found_as_people_type_it() {
    let scratch = Scratch::new();
    let exact = scratch.nmplc(&["explain", "E0504"]);
    for typed in ["e0504", "504", "0504", "error[E0504]:"] {
        assert_eq!(scratch.nmplc(&["explain", typed]), exact);
    }
}

#[test]
fn an_unknown_code_is_a_usage_error() {
    for typed in ["E9999", "", "flow", "[", "\u{1b}[2J"] {
        let run = Scratch::new().nmplc(&["explain", typed]).exits(2).says("`nmplc explain` lists");
        assert!(run.stdout.is_empty() && !run.stderr.contains('\u{1b}'), "{run:?}");
    }
}
