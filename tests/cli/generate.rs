//! `nmplc gen`, and what the compiler and the VM make of its programs.

use std::collections::HashMap;

use nmpl_generate::Shape;

use crate::support::{Scratch, scale};

fn generate(scratch: &Scratch, shape: Shape, statements: u64, seed: u64) {
    let shape = shape.name();
    let line =
        format!("nmplc gen --shape {shape} --statements {statements} --seed {seed} > g.nmpl");
    scratch.shell(&line).exits(0);
}

#[test]
fn every_shape_is_accepted_but_only_with_many_inferred_downgrades() {
    let scratch = Scratch::new();
    for &shape in Shape::ALL {
        for seed in 0..2 * scale() {
            generate(&scratch, shape, 4000, seed);
            let report = scratch.nmplc(&["check", "g.nmpl", "--format", "json"]).exits(0).json();
            let downgrades = report["downgrades"].as_array().unwrap();
            let inferred = downgrades.iter().filter(|each| each["inferred"] == true).count();
            assert!(inferred >= 50, "{shape:?}, seed {seed}: {inferred}");
            let has = |kind: &str| downgrades.iter().any(|each| each["kind"] == kind);
            assert_eq!(has("declassify") && has("endorse"), shape == Shape::Procedures);
        }
        scratch.nmplc(&["check", "g.nmpl", "--no-infer"]).exits(1);
    }
}

#[test]
fn tiny_programs_run_too() {
    let scratch = Scratch::new();
    for shape in [Shape::Mixed, Shape::Deep, Shape::Procedures] {
        for statements in [0, 1, 2, 8, 30, 401] {
            generate(&scratch, shape, statements, statements);
            assert_eq!(
                scratch.nmplc(&["run", "g.nmpl", "--observer", "none"]).exits(0).stdout,
                "stop\n"
            );
        }
    }
}

#[test]
fn a_run_ends_with_the_memory_of_its_lua_twin_and_keeps_part_of_it_secret() {
    let scratch = Scratch::new();
    for &shape in Shape::ALL {
        // The sum of the values that the twin prints, in both LuaJIT and Lua 5.4.
        let twin: u64 = match shape {
            Shape::Flat => 20469,
            Shape::Deep => 19445,
            Shape::Procedures => 22308,
            _ => 17957,
        };
        generate(&scratch, shape, 1000, 0);
        let sum_seen_by = |observer: &str| -> u64 {
            let run = scratch.nmplc(&["run", "g.nmpl", "--observer", observer]).exits(0);
            let memory: HashMap<&str, &str> =
                run.stdout.lines().filter_map(|line| line.split_once(" := ")).collect();
            memory.values().map(|value| value.parse::<u64>().unwrap()).sum()
        };
        assert_eq!(sum_seen_by("all"), twin, "{shape:?}");
        assert!((1..twin).contains(&sum_seen_by("public")), "{shape:?}");
    }
}

#[test]
fn the_seed_and_the_language_choose_the_text() {
    let scratch = Scratch::new();
    let text = |options: &str| {
        scratch.shell(&format!("nmplc gen --statements 99 {options}")).exits(0).stdout
    };
    assert_eq!(text(""), text("--seed 0 --shape mixed --lang nmpl"));
    assert_ne!(text(""), text("--seed 1"));
    assert!(text("--lang lua").starts_with("local "));
}

#[test]
fn a_closed_pipe_ends_an_endless_program_quietly() {
    let line = "{ nmplc gen --statements 18446744073709551615; echo $? > code; } | head -n 500";
    let scratch = Scratch::new();
    let run = scratch.shell(line).exits(0);
    assert_eq!((run.lines().len(), run.stderr.as_str()), (500, ""));
    assert!(["0\n", "141\n"].contains(&scratch.read("code").as_str()));
}

#[test]
fn bad_options_are_named() {
    let scratch = Scratch::new();
    for (options, words) in [
        ("", "--statements"),
        ("--statements many", "many"),
        ("--statements 5 --shape round", "procedures"),
        ("--statements 5 --lang c", "lua"),
        ("--statements 5000 --shape deep --lang lua", "200 nested blocks"),
    ] {
        let run = scratch.shell(&format!("nmplc gen {options}")).exits(2).says(words);
        assert_eq!(run.stdout, "");
    }
}
