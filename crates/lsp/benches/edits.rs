//! The time from an edit to its diagnostics, through pipes: `cargo bench -p nmpl-lsp`.

use std::io::{self, BufReader, PipeReader, PipeWriter};
use std::thread;
use std::time::{Duration, Instant};

use lsp_server::{Message, Notification, Request};
use nmpl_generate::{Options, Shape, generate};
use serde_json::{Value, json};

const URI: &str = "untitled:program";
const EDITS: usize = 21;
/// Lines, and the target in milliseconds.
const SIZES: [(usize, u64); 2] = [(10_000, 20), (100_000, 200)];
const DECLARATIONS: &str = "var typed_secret: secret;\nvar typed_sink: untrusted;\n";

/// What the last line of the program is, so many times over, and how many errors that makes.
const CASES: [(&str, &str, usize, usize); 4] = [
    ("accepted", "typed_sink := 1;", 1, 0),
    ("syntax error", "typed_sink := ;", 1, 1),
    ("one leak", "typed_sink := typed_secret;", 1, 1),
    ("50 leaks", "typed_sink := typed_secret;", 50, 50),
];

struct Client {
    to_server: PipeWriter,
    from_server: BufReader<PipeReader>,
}

impl Client {
    fn start() -> io::Result<Client> {
        let ((input, to_server), (from_server, mut output)) = (io::pipe()?, io::pipe()?);
        thread::spawn(move || nmpl_lsp::serve(input, &mut output));
        let mut client: Client = Client { to_server, from_server: BufReader::new(from_server) };
        client.exchange(Request::new(0.into(), "initialize".into(), json!({})).into())?;
        Ok(client)
    }

    fn exchange(&mut self, message: Message) -> io::Result<Message> {
        message.write(&mut self.to_server)?;
        Message::read(&mut self.from_server)?.ok_or(io::ErrorKind::UnexpectedEof.into())
    }

    /// The number of diagnostics that follow.
    fn notify(&mut self, method: &str, params: Value) -> io::Result<usize> {
        match self.exchange(Notification::new(method.into(), params).into())? {
            Message::Notification(sent) => {
                Ok(sent.params["diagnostics"].as_array().map_or(0, Vec::len))
            }
            other => Err(io::Error::other(format!("unexpected {other:?}"))),
        }
    }
}

/// A program of at least so many lines, and hardly more.
fn program(shape: Shape, lines: usize) -> io::Result<String> {
    let mut statements: usize = lines / 2;
    loop {
        let mut text: Vec<u8> = Vec::new();
        generate(&Options::new(statements as u64).shape(shape), &mut text)
            .map_err(io::Error::other)?;
        let text: String = String::from_utf8(text).map_err(io::Error::other)?;
        match text.lines().count() {
            found if found >= lines => return Ok(text),
            found => statements = statements * lines / found + 1,
        }
    }
}

/// Sorted.
fn times(text: &str, errors: usize) -> io::Result<Vec<Duration>> {
    let mut client: Client = Client::start()?;
    client
        .notify("textDocument/didOpen", json!({ "textDocument": { "uri": URI, "text": text } }))?;
    let middle: Value = json!({ "line": text.lines().count() / 2, "character": 0 });
    let mut times: Vec<Duration> = Vec::new();
    for version in 1..=EDITS {
        let params: Value = json!({
            "textDocument": { "uri": URI, "version": version },
            "contentChanges": [{ "range": { "start": middle, "end": middle }, "text": " " }],
        });
        let start: Instant = Instant::now();
        let found: usize = client.notify("textDocument/didChange", params)?;
        times.push(start.elapsed());
        assert_eq!(found, errors, "the program does not have the errors that were meant");
    }
    times.sort();
    Ok(times)
}

fn main() -> io::Result<()> {
    println!("| lines | shape | program | fastest | median | slowest | target for the median |");
    println!("| ---: | --- | --- | ---: | ---: | ---: | --- |");
    for (lines, target) in SIZES {
        for shape in [Shape::Written, Shape::Procedures] {
            let program: String = program(shape, lines)?;
            for (case, line, copies, errors) in CASES {
                let ending: String = format!("{line}\n").repeat(copies);
                let times: Vec<Duration> =
                    times(&[&program, DECLARATIONS, &ending].concat(), errors)?;
                let [fastest, median, slowest] = [0, EDITS / 2, EDITS - 1].map(|rank| times[rank]);
                let is_met: bool = median <= Duration::from_millis(target);
                println!(
                    "| {lines} | `{}` | {case} | {fastest:.1?} | {median:.1?} | {slowest:.1?} | {target}ms, {} |",
                    shape.name(),
                    if is_met { "met" } else { "missed" },
                );
            }
        }
    }
    Ok(())
}
