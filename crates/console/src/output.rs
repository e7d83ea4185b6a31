//! A buffer for standard output that is filled by copies of fixed size, and written in whole lines.

use std::io::{self, StdoutLock, Write};
use std::ops::ControlFlow;

use crate::{decimal, system};

/// The buffer is written once it holds this much. A larger write holds a pipe's lock for so long
/// that the reader cannot work beside it.
const FULL: usize = 1 << 14;

const SHORT: usize = 64;

/// Beyond `FULL`: room for a short snippet and two numbers with theirs.
const SLACK: usize = 4 * SHORT;

/// After an interrupt, each write of this much shows that the reader is still there.
const SIP: usize = 4096;

/// A piece of a line. A short one is padded, since copying a fixed size takes no branch.
pub(crate) struct Snippet {
    padded: [u8; SHORT],
    length: usize,
    long: Box<[u8]>,
}

impl Snippet {
    pub(crate) fn new(text: &str) -> Snippet {
        let mut snippet: Snippet =
            Snippet { padded: [0; SHORT], length: text.len(), long: Box::default() };
        match snippet.padded.get_mut(..text.len()) {
            Some(start) => start.copy_from_slice(text.as_bytes()),
            None => snippet.long = text.as_bytes().into(),
        }
        snippet
    }
}

pub(crate) struct Output {
    stdout: StdoutLock<'static>,
    buffer: Vec<u8>,
    used: usize,
    has_been_full: bool,
    failure: Option<io::Error>,
}

impl Output {
    pub(crate) fn new() -> Output {
        Output {
            stdout: io::stdout().lock(),
            buffer: vec![0; FULL + SLACK],
            used: 0,
            has_been_full: false,
            failure: None,
        }
    }

    /// Starts a line.
    #[inline(always)]
    pub(crate) fn snippet(&mut self, snippet: &Snippet) {
        if snippet.length <= SHORT {
            self.buffer[self.used..][..SHORT].copy_from_slice(&snippet.padded);
        } else {
            self.buffer.resize(self.buffer.len().max(FULL + SLACK + snippet.length), 0);
            self.buffer[self.used..][..snippet.length].copy_from_slice(&snippet.long);
        }
        self.used += snippet.length;
    }

    /// Adds a number and then a snippet of at most 16 bytes.
    #[inline(always)]
    pub(crate) fn number(&mut self, value: u64, after: &Snippet) {
        let room: &mut [u8; SHORT] =
            self.buffer[self.used..].first_chunk_mut().expect("there is slack");
        let digits: usize =
            decimal::write(value, room.first_chunk_mut().expect("a number is short"));
        room[digits..][..16].copy_from_slice(&after.padded[..16]);
        self.used += digits + after.length;
    }

    #[inline(always)]
    pub(crate) fn end_line(&mut self) -> ControlFlow<()> {
        if self.used < FULL { ControlFlow::Continue(()) } else { self.write_full() }
    }

    #[cold]
    fn write_full(&mut self) -> ControlFlow<()> {
        if !std::mem::replace(&mut self.has_been_full, true) {
            system::widen_stdout_pipe();
        }
        self.flush()
    }

    /// Waits for the reader to take all lines so far. With none, it checks that there is a reader.
    pub(crate) fn flush(&mut self) -> ControlFlow<()> {
        let result: io::Result<()> = if self.used == 0 && system::is_stdout_abandoned() {
            Err(io::ErrorKind::BrokenPipe.into())
        } else {
            self.write()
        };
        self.failure = self.failure.take().or(result.err());
        if self.failure.is_some() { ControlFlow::Break(()) } else { ControlFlow::Continue(()) }
    }

    pub(crate) fn finish(mut self) -> io::Result<()> {
        self.failure.take().map_or_else(|| self.write(), Err)
    }

    fn write(&mut self) -> io::Result<()> {
        let mut rest: &[u8] = &self.buffer[..std::mem::take(&mut self.used)];
        while !rest.is_empty() {
            let is_interrupted: bool = system::renew_grace_if_interrupted();
            let mut portion: &[u8] = rest;
            if is_interrupted
                && let Some(end) = rest.iter().skip(SIP).position(|&byte| byte == b'\n')
            {
                portion = &rest[..=SIP + end];
            }
            match self.stdout.write(portion) {
                Ok(0) => return Err(io::ErrorKind::WriteZero.into()),
                Ok(count) => rest = &rest[count..],
                Err(error) if error.kind() == io::ErrorKind::Interrupted => {}
                Err(error) if error.kind() == io::ErrorKind::WouldBlock => {
                    system::wait_for_stdout()
                }
                Err(error) => return Err(error),
            }
        }
        self.stdout.flush()
    }
}
