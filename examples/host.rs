//! A host that runs other people's plugins on a secret: `cargo run --example host`.

use std::ops::ControlFlow;
use std::thread;
use std::time::Duration;

use nmpl::{Cancel, Compiler, Error, Outcome, Program, Run, View};

const HOST: &str = r#"
    var salary: (secret, trusted);
    var advice: (secret, untrusted);
    var clicks: (public, untrusted);
    import "plugin.nmpl" at untrusted;
    advise();
"#;

const PLUGINS: [(&str, &str); 3] = [
    ("honest", "proc advise() { advice := salary / 10; clicks := 1; }"),
    ("spying", "proc advise() { while salary > 5000 { skip; } clicks := 1; }"),
    ("stuck", "proc advise() { while true { skip; } }"),
];

fn main() -> Result<(), Error> {
    for (name, plugin) in PLUGINS {
        match Compiler::new().file("plugin.nmpl", plugin).compile(HOST) {
            Ok(program) => println!("{name}: {:?}", run(name, program)?),
            Err(Error::Refused(refusal)) => {
                println!("{name}: refused with {}", refusal.problems()[0].code)
            }
            Err(other) => return Err(other),
        }
    }
    Ok(())
}

/// Shows the public side of a run, and gives it a second at most.
fn run(name: &str, mut program: Program) -> Result<Outcome, Error> {
    let view: View<'_> = program.view("public")?;
    let mut run: Run<'_> = view.start();
    run.set("salary", 6200)?;
    let cancel: Cancel = run.cancel_handle();
    thread::spawn(move || {
        thread::sleep(Duration::from_secs(1));
        cancel.cancel();
    });
    run.execute(|event| {
        println!("{name}: {event}");
        ControlFlow::Continue(())
    })
}
