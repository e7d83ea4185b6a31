//! All twelve properties against every observer and attacker of the default model, on 4096 runs and on
//! ten times as many.

use criterion::{BenchmarkId, Criterion, Throughput, criterion_group, criterion_main};
use nmpl_bytecode::{Checking, Module, Verified};
use nmpl_driver::{Disk, Mode, Source};
use nmpl_hyper::{Options, Property, Report, Values, Verdict, verify};
use nmpl_labels::Label;

/// One input of each label, all of them read.
const INPUTS: &str = "
var setting: (public, trusted);
var pin: (secret, trusted);
var guess: (public, untrusted);
var bid: (secret, untrusted);
";

/// Each with how many properties it keeps. A property that holds is searched to the end.
const PROGRAMS: [(&str, &str, usize); 3] = [
    // Nearly every run has a trace of its own.
    ("secure", "guess := guess + setting; pin := pin + setting; bid := bid + pin + guess;", 12),
    // Every secret is told from every other, and some runs hang, silently or not.
    (
        "downgrading",
        "while pin % 8 == 3 { skip; }
         setting := declassify pin + setting;
         setting := endorse guess;
         bid := bid + pin;
         while guess % 8 == 5 { guess := guess ^ 8; }",
        9,
    ),
    (
        "leaking",
        "bid := bid + setting; while guess == pin { skip; } setting := guess * pin + bid;",
        0,
    ),
];

fn compile(body: &str) -> Verified {
    let mut options: nmpl_driver::Options = nmpl_driver::Options::default();
    options.mode = Mode::Unchecked;
    let source: Source = Source::new("bench.nmpl", format!("{INPUTS}{body}"));
    let module: Module = nmpl_driver::build(&source, &mut Disk, &options).unwrap().1.unwrap();
    module.verify(Checking::Unchecked, Label::BOTTOM).unwrap()
}

fn search(criterion: &mut Criterion) {
    for (name, body, holding) in PROGRAMS {
        let program: Verified = compile(body);
        let mut group = criterion.benchmark_group(name);
        group.sample_size(10);
        for (size, pins, guesses) in
            [("base", 8, 8), ("more secrets", 80, 8), ("more attacks", 8, 80)]
        {
            let mut options: Options = Options::default();
            (options.properties, options.values) = (Property::ALL.to_vec(), Values::up_to(7));
            options.ranges = vec![
                ("pin".into(), Values::up_to(pins - 1)),
                ("guess".into(), Values::up_to(guesses - 1)),
            ];
            let report: Report = verify(&program, &options).unwrap();
            assert_eq!(report.runs, 64 * pins * guesses);
            assert_eq!(
                report.results.iter().filter(|outcome| outcome.verdict == Verdict::Holds).count(),
                holding
            );
            group.throughput(Throughput::Elements(report.runs));
            group.bench_function(BenchmarkId::new(size, report.runs), |timer| {
                timer.iter(|| verify(&program, &options))
            });
        }
        group.finish();
    }
}

criterion_group!(benches, search);
criterion_main!(benches);
