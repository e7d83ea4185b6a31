//! The batches of one file. A large file is lexed on a second thread while the parser works.

use std::sync::Arc;
use std::sync::mpsc::{self, Receiver, Sender};
use std::thread;

use super::Batch;
use super::batch::Batcher;

/// Below this many bytes a thread costs more than it saves.
const THREADED_BYTES: usize = 1 << 18;

/// How far the lexer may run ahead.
const BATCHES_IN_FLIGHT: usize = 8;

pub(crate) struct TokenStream(Source);

enum Source {
    Here(Batcher),
    Thread { full: Receiver<Batch>, spent: Sender<Batch> },
}

impl TokenStream {
    pub(crate) fn new(text: Arc<String>, base: u32) -> TokenStream {
        let threaded: Option<Source> = if text.len() < THREADED_BYTES {
            None
        } else {
            spawn(Batcher::new(text.clone(), base))
        };
        TokenStream(threaded.unwrap_or_else(|| Source::Here(Batcher::new(text, base))))
    }

    /// Replaces the batch by the next. There is none after the one that ends the file.
    pub(crate) fn advance(&mut self, batch: &mut Batch) {
        match &mut self.0 {
            Source::Here(batcher) => {
                batcher.fill(batch);
            }
            Source::Thread { full, spent } => {
                let next: Batch =
                    full.recv().expect("the lexer sends batches up to the file's end");
                // The lexer hangs up once it has sent the last one.
                let _ = spent.send(std::mem::replace(batch, next));
            }
        }
    }
}

fn spawn(mut batcher: Batcher) -> Option<Source> {
    let (send_full, full): (Sender<Batch>, Receiver<Batch>) = mpsc::channel();
    let (spent, receive_spent): (Sender<Batch>, Receiver<Batch>) = mpsc::channel();
    let lex = move || {
        let fresh = std::iter::repeat_with(Batch::default).take(BATCHES_IN_FLIGHT);
        for mut batch in fresh.chain(receive_spent) {
            let last: bool = batcher.fill(&mut batch);
            if send_full.send(batch).is_err() || last {
                break;
            }
        }
    };
    thread::Builder::new().name("lexer".to_owned()).spawn(lex).ok()?;
    Some(Source::Thread { full, spent })
}
