//! The progress bar, on standard error and only on a terminal.

use std::io::{self, IsTerminal, Write};
use std::sync::Mutex;
use std::time::{Duration, Instant};

use nmpl_hyper::{Progress, Stage};

/// A search that takes less than this shows no bar.
const PERIOD: Duration = Duration::from_millis(100);
const WIDTH: usize = 24;

/// Wipes its line when dropped.
pub(super) struct Meter(Option<Mutex<Line>>);

struct Line {
    drawn_at: Instant,
    length: usize,
}

impl Meter {
    pub(super) fn new() -> Meter {
        Meter(
            io::stderr()
                .is_terminal()
                .then(|| Mutex::new(Line { drawn_at: Instant::now(), length: 0 })),
        )
    }

    pub(super) fn show(&self, progress: Progress) {
        if let Some(Ok(mut line)) = self.0.as_ref().map(Mutex::try_lock)
            && line.drawn_at.elapsed() >= PERIOD
        {
            line.draw(&bar(progress), "");
        }
    }
}

impl Line {
    fn draw(&mut self, text: &str, after: &str) {
        let _ = io::stderr().write_all(format!("\r{text:0$}{after}", self.length).as_bytes());
        (self.drawn_at, self.length) = (Instant::now(), text.len());
    }
}

impl Drop for Meter {
    fn drop(&mut self) {
        if let Some(Ok(line)) = self.0.as_mut().map(Mutex::get_mut)
            && line.length > 0
        {
            line.draw("", "\r");
        }
    }
}

fn bar(Progress { stage, done, total, .. }: Progress) -> String {
    let filled: usize = (WIDTH as f64 * done as f64 / total.max(1) as f64) as usize;
    let what: String = match stage {
        Stage::Running { fuel } => format!("runs with fuel {fuel}"),
        Stage::Sampling => "input groups".to_owned(),
        _ => "observers and attackers".to_owned(),
    };
    format!("[{:WIDTH$}] {done}/{total} {what}", "=".repeat(filled))
}
