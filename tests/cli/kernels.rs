//! The programs that are raced compute what their twins in C do, and keep all but one result secret.

use std::fs;

use crate::support::{Scratch, programs_in, repo};

const ENGINES: &[&str] =
    if cfg!(feature = "jit") { &["interp", "jit", "auto"] } else { &["interp", "auto"] };

fn assignments(scratch: &Scratch, file: &str, options: &str) -> Vec<String> {
    let run = scratch.shell(&format!("nmplc run benches/{file} {options}")).exits(0);
    assert_eq!(run.lines().last(), Some(&"stop"));
    run.lines().into_iter().filter(|line| line.contains(":=")).map(str::to_owned).collect()
}

#[test]
fn every_kernel_releases_the_result_of_its_twin_on_every_engine() {
    let scratch = Scratch::new();
    scratch.copy_from_repo("benches/kernels");
    let sizes = fs::read_to_string(repo().join("benches/kernels/sizes.txt")).unwrap();
    let rows: Vec<&str> = sizes.lines().filter(|line| !line.starts_with('#')).collect();
    assert_eq!(rows.len(), programs_in("benches/kernels").len());
    for row in rows {
        let [name, _, size, result] = row.split_whitespace().collect::<Vec<_>>()[..] else {
            panic!("not four columns: {row}");
        };
        for engine in ENGINES {
            let options = format!("--observer public --set size={size} --engine {engine}");
            let seen = assignments(&scratch, &format!("kernels/{name}.nmpl"), &options);
            assert_eq!(seen, [format!("result := {result}")], "{name} on {engine}");
        }
    }
}

#[test]
fn the_other_programs_of_the_race_compute_what_they_say() {
    let scratch = Scratch::new();
    scratch.copy_from_repo("benches/programs");
    assert_eq!(
        assignments(&scratch, "programs/ten_lines.nmpl", "--observer public"),
        ["result := 3"]
    );

    let readings: Vec<String> =
        (0..50_u64).map(|done| format!("reading := {}", done * 48271 % 1_000_003)).collect();
    assert_eq!(assignments(&scratch, "programs/events.nmpl", "--set size=50"), readings);

    let seeds = std::iter::successors(Some(48271_u64), |seed| Some(seed * 48271 % 2_147_483_647));
    let sum: u64 = seeds.take(1000).map(|seed| seed % 1000).sum();
    assert_eq!(
        assignments(&scratch, "programs/long_loop.nmpl", "--observer public --set size=1000"),
        [format!("result := {sum}")]
    );
}
