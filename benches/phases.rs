//! Each phase alone, on generated programs. Criterion's "elements" are statements.

use std::hint::black_box;
use std::ops::ControlFlow;
use std::time::Duration;

use criterion::{BatchSize, Bencher, BenchmarkId, Criterion, SamplingMode, Throughput};
use criterion::{criterion_group, criterion_main};
use nmpl_bytecode::{Checking, Module, Verified};
use nmpl_driver::Source;
use nmpl_frontend::{Detail, Lexemes, NoImports, Program};
use nmpl_generate::{Options, generate};
use nmpl_labels::{Label, Observer};
use nmpl_typeck::{Question, judge};
use nmpl_vm::Event;

const SIZES: [u64; 3] = [10_000, 100_000, 1_000_000];

/// Each prepares its own input from the source, outside the timing.
type Phase = fn(&mut Bencher, &Source);

fn phases(criterion: &mut Criterion) {
    let sources: [Source; 3] = SIZES.map(generated);
    let phases: [(&str, Phase); 7] = [
        ("lex", lex),
        ("parse", parse),
        ("check", check),
        ("infer", infer),
        ("lower", lower),
        ("load", load),
        ("run", run),
    ];
    for (name, phase) in phases {
        let mut group = criterion.benchmark_group(name);
        group.sampling_mode(SamplingMode::Flat).sample_size(10);
        group.warm_up_time(Duration::from_millis(100)).measurement_time(Duration::from_secs(2));
        for (size, source) in SIZES.into_iter().zip(&sources) {
            group.throughput(Throughput::Elements(size));
            group.bench_with_input(BenchmarkId::from_parameter(size), source, phase);
        }
    }
}

fn lex(bencher: &mut Bencher, source: &Source) {
    bencher.iter(|| Lexemes::new(black_box(&source.text)).map(black_box).count());
}

/// From text to tree, so it includes lexing.
fn parse(bencher: &mut Bencher, source: &Source) {
    bencher.iter(|| parsed(source));
}

fn check(bencher: &mut Bencher, source: &Source) {
    let Program { tree, model, .. } = inferred(source);
    let question = Question { pc: Label::BOTTOM, allow_compromised: false, each_statement: false };
    bencher.iter(|| assert!(judge(&tree, &mut model.clone(), question).violations.is_empty()));
}

fn infer(bencher: &mut Bencher, source: &Source) {
    let Program { tree, model, .. } = parsed(source);
    bencher.iter_batched_ref(
        || (tree.clone(), model.clone()),
        |(tree, model)| nmpl_infer::infer(tree, model, Label::BOTTOM),
        BatchSize::PerIteration,
    );
}

fn lower(bencher: &mut Bencher, source: &Source) {
    let program: Program = inferred(source);
    bencher.iter(|| lowered(&program));
}

/// From the bytes of the file to a program that is ready to start, so it includes verifying.
fn load(bencher: &mut Bencher, source: &Source) {
    let file: Vec<u8> = lowered(&inferred(source)).to_bytes();
    bencher.iter(|| {
        let verified: Verified = verified(Module::read(&file).expect("the file is whole"));
        black_box(nmpl_vm::Program::load(&verified, &Observer::all()));
    });
}

/// Every event is visible. Statements are counted in the text, however often each one runs.
/// A long program is translated to register code as it runs, so that is counted here.
fn run(bencher: &mut Bencher, source: &Source) {
    let verified: Verified = verified(lowered(&inferred(source)));
    let program: nmpl_vm::Program = nmpl_vm::Program::load(&verified, &Observer::all());
    let mut sink = |event: Event| -> ControlFlow<()> {
        black_box(event);
        ControlFlow::Continue(())
    };
    bencher.iter(|| program.start().execute(&mut sink).expect("the run starts"));
}

fn generated(statements: u64) -> Source {
    let mut text: Vec<u8> = Vec::new();
    generate(&Options::new(statements), &mut text).expect("writing to memory does not fail");
    Source::new("mixed.nmpl", String::from_utf8(text).expect("programs are text"))
}

fn parsed(source: &Source) -> Program {
    nmpl_frontend::parse(source.name.clone(), source.text.clone(), &mut NoImports, Detail::Lean)
}

fn inferred(source: &Source) -> Program {
    let mut program: Program = parsed(source);
    nmpl_infer::infer(&mut program.tree, &mut program.model, Label::BOTTOM);
    program
}

fn lowered(program: &Program) -> Module {
    nmpl_lower::lower(&program.tree, program.model.clone(), Label::BOTTOM, Checking::Secure)
}

fn verified(module: Module) -> Verified {
    module.verify(Checking::Secure, Label::BOTTOM).expect("generated programs are secure")
}

criterion_group!(benches, phases);
criterion_main!(benches);
