//! Each example does its job, and its twin in examples/refused is refused at the attack.
//! The expected traces are model-labelled.

use std::collections::HashMap;
use std::fs;

use serde_json::Value;

use crate::support::{Run, Scratch, programs_in, repo};

fn shell(line: &str) -> Run {
    Scratch::new().copy_from_repo("examples").shell(line)
}

/// Runs the command that the example's opening comment gives, with `observer` in place of its own.
fn run_as_told(example: &str, observer: &str) -> Run {
    let text = fs::read_to_string(repo().join(format!("examples/{example}.nmpl"))).unwrap();
    let command = text.lines().find_map(|line| line.strip_prefix("//   ")).unwrap();
    let mut words: Vec<&str> = command.split(' ').collect();
    let place = words.iter().position(|&word| word == "--observer").unwrap();
    words[place + 1] = observer;
    shell(&words.join(" "))
}

fn trace(example: &str, observer: &str) -> String {
    run_as_told(example, observer).exits(0).lines().join(" | ")
}

fn report(example: &str, code: i32) -> Value {
    shell(&format!("nmplc check examples/{example}.nmpl --format json")).exits(code).json()
}

fn downgrades(example: &str) -> Vec<String> {
    let kind = |each: &Value| each["kind"].as_str().unwrap().to_owned();
    report(example, 0)["downgrades"].as_array().unwrap().iter().map(kind).collect()
}

#[test]
fn the_first_example_builds_and_runs() {
    let run = |options: &str| {
        shell(&format!(
            "nmplc build examples/first.nmpl && nmpl-vm run examples/first.nmb --set spots=2 {options}"
        ))
    };
    assert_eq!(
        run("--set location=1 --observer public").exits(0).lines(),
        ["pd(public, trusted)", "region := 7", "spots := 1", "spots := 0", "stop"]
    );
    assert_eq!(
        run("--set location=1 --observer trusted").exits(0).lines(),
        ["pd(public, trusted)", "region := 7", "stop"]
    );
    assert_eq!(run("--set location=0 --fuel 1000").exits(3).stdout, "");
}

#[test]
fn the_honest_widget_draws_with_the_location_and_tells_only_the_region() {
    assert_eq!(downgrades("map"), ["progress", "declassify"]);
    assert_eq!(trace("map", "public"), "pd(public, trusted) | region := 7 | request := 7 | stop");
    assert!(trace("map", "all").ends_with("pins[0] := 1 | pins[1] := 0 | pins[2] := 1 | stop"));
}

#[test]
fn the_spying_widget_leaks_the_location_when_unchecked() {
    let run = run_as_told("refused/map", "public").exits(3);
    assert_eq!(run.lines().last(), Some(&"request := 703"));
}

#[test]
fn the_login_stops_at_the_right_guess() {
    assert_eq!(downgrades("password"), ["endorse", "declassify"]);
    assert_eq!(
        trace("password", "public"),
        "guess := 1234 | granted := 0 | attempts := 1 | guess := 4711 | granted := 1 | attempts := 2 | stop"
    );
}

#[test]
fn the_loser_of_the_auction_does_not_learn_the_winning_bid() {
    assert_eq!(trace("auction", "bob"), "winner := 1 | price := 90 | stop");
    assert!(
        trace("auction", "'alice & bob'").starts_with("alice_sealed := 120 | bob_sealed := 90")
    );
    let cheat = shell(
        "nmplc run examples/refused/auction.nmpl --unchecked --set alice_bid=120 --observer bob",
    );
    assert_eq!(cheat.exits(0).lines(), ["winner := 2", "price := 120", "stop"]);
}

#[test]
fn each_tag_opens_its_own_statistics() {
    assert_eq!(downgrades("statistics"), ["declassify", "declassify"]);
    assert_eq!(trace("statistics", "public"), "mean_pressure := 133 | stop");
    assert_eq!(
        trace("statistics", "doctors"),
        "mean_pressure := 133 | median_pressure := 130 | stop"
    );
    assert_eq!(
        trace("statistics", "accountants"),
        "total_cost := 4210 | cost_of_high_pressure := 2970 | mean_pressure := 133 | stop"
    );
}

#[test]
fn staff_and_supplier_see_different_parts_of_the_company() {
    assert_eq!(trace("company", "supplier"), "sold := 25 | order := 35 | stop");
    assert_eq!(trace("company", "staff"), "wage_bill := 200 | sold := 25 | stock := 65 | stop");
}

#[test]
fn the_referee_answers_truly_and_the_captain_sinks_the_fleet() {
    for seed in [0, 1, 2024, u64::MAX] {
        let run = shell(&format!("nmplc run examples/battleship.nmpl --set seed={seed}")).exits(0);
        let mut fleet: HashMap<u64, u64> = HashMap::new();
        let (mut shot, mut turns, mut score) = (0, 0, None);
        for (name, value) in run.stdout.lines().filter_map(|line| line.split_once(" := ")) {
            let value: u64 = value.parse().unwrap();
            match name.strip_suffix(']').and_then(|name| name.split_once('[')).unwrap_or((name, ""))
            {
                ("fleet", cell) => assert_eq!(fleet.insert(cell.parse().unwrap(), value), None),
                ("shot", _) => {
                    assert!(turns > 0 || fleet.len() == 5 + 4 + 3 + 2);
                    (shot, turns) = (value, turns + 1);
                }
                ("answer", _) => {
                    let (miss, hit, sunk) = (1, 2, 3);
                    let truth = match fleet.remove(&shot) {
                        None => miss,
                        Some(ship) if fleet.values().any(|&other| other == ship) => hit,
                        Some(_) => sunk,
                    };
                    assert_eq!(value, truth, "seed {seed}, shot {shot}");
                }
                ("score", _) => score = Some(value),
                _ => {}
            }
        }
        assert_eq!((fleet.len(), score), (0, Some(64 - turns)), "seed {seed}");
    }
    let seen = trace("battleship", "public");
    assert!(seen.contains("afloat := 0") && !seen.contains("fleet") && !seen.contains("dice"));
}

#[test]
fn each_twin_is_refused_at_its_attack() {
    let attacks = [
        ("auction", "bob_sealed := endorse bob_bid;"),
        ("battleship", "shot := endorse aim;"),
        ("company", "order := declassify 1000 * salaries[0]"),
        ("map", "while request == location"),
        ("password", "granted := declassify typed"),
        ("statistics", "mean_pressure := declassify"),
    ];
    assert_eq!(attacks.len(), programs_in("examples/refused").len());
    for (example, attack) in attacks {
        let report = report(&format!("refused/{example}"), 1);
        let [error] = &report["diagnostics"].as_array().unwrap()[..] else {
            panic!("not one error: {report}");
        };
        let text = fs::read_to_string(repo().join(error["file"].as_str().unwrap())).unwrap();
        let line = text.lines().nth(error["line"].as_u64().unwrap() as usize - 1).unwrap();
        assert!(line.contains(attack), "{example}: {error}");
        // Only its flows are at fault.
        shell(&format!("nmplc build examples/refused/{example}.nmpl --unchecked")).exits(0);
    }
}
