//! One command, run as a whole process with its output going into a pipe.

use std::ffi::{OsStr, OsString};
use std::fmt;
use std::fs::File;
use std::io::{self, BufRead, BufReader, Read, Seek};
use std::process::{Child, ChildStdout, Command, ExitStatus, Stdio};
use std::sync::mpsc::{self, RecvTimeoutError};
use std::thread;
use std::time::{Duration, Instant};

use anyhow::{Context, Result, bail};

use crate::usage;

const PIPE_BYTES: usize = 1 << 16;

#[derive(Clone)]
pub(crate) struct Job {
    program: OsString,
    arguments: Vec<OsString>,
    /// An exit code that is as good as 0.
    allowed_exit: i32,
}

/// What one run cost.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Cost {
    pub(crate) seconds: f64,
    pub(crate) peak_bytes: u64,
}

impl Job {
    pub(crate) fn new(program: impl AsRef<OsStr>) -> Job {
        Job { program: program.as_ref().to_owned(), arguments: Vec::new(), allowed_exit: 0 }
    }

    pub(crate) fn with(mut self, argument: impl AsRef<OsStr>) -> Job {
        self.arguments.push(argument.as_ref().to_owned());
        self
    }

    /// Adds each word as an argument.
    pub(crate) fn words(self, words: &str) -> Job {
        words.split(' ').fold(self, Job::with)
    }

    pub(crate) fn may_exit(self, allowed_exit: i32) -> Job {
        Job { allowed_exit, ..self }
    }

    /// Runs it to its end, while `read` takes all its output.
    pub(crate) fn run<T>(
        &self,
        read: impl FnOnce(&mut dyn BufRead) -> io::Result<T>,
    ) -> Result<(Cost, T)> {
        let mut errors: File = tempfile::tempfile()?;
        let mut command: Command = self.command(errors.try_clone()?.into());
        let start: Instant = Instant::now();
        let (child, output): (Child, ChildStdout) = self.spawn(&mut command)?;
        let outcome: io::Result<T> = read(&mut BufReader::with_capacity(PIPE_BYTES, output));
        let (status, peak_bytes): (ExitStatus, u64) = usage::wait(child)?;
        let seconds: f64 = start.elapsed().as_secs_f64();
        if !status.success() && status.code() != Some(self.allowed_exit) {
            errors.rewind()?;
            bail!("`{self}` failed ({status}):\n{}", io::read_to_string(errors.take(4096))?);
        }
        let outcome: T = outcome.with_context(|| format!("cannot read the output of `{self}`"))?;
        Ok((Cost { seconds, peak_bytes }, outcome))
    }

    pub(crate) fn text(&self) -> Result<String> {
        Ok(self.run(|output| io::read_to_string(output))?.1)
    }

    /// Whether it ends within `limit`. If not, it is killed.
    pub(crate) fn ends_within(&self, limit: Duration) -> Result<bool> {
        let (mut child, mut output): (Child, ChildStdout) =
            self.spawn(&mut self.command(Stdio::null()))?;
        let (sender, receiver) = mpsc::channel::<io::Result<u64>>();
        thread::spawn(move || sender.send(io::copy(&mut output, &mut io::sink())));
        let is_late: bool = matches!(receiver.recv_timeout(limit), Err(RecvTimeoutError::Timeout));
        if is_late {
            child.kill()?;
        }
        child.wait()?;
        Ok(!is_late)
    }

    fn command(&self, errors: Stdio) -> Command {
        let mut command: Command = Command::new(&self.program);
        command.args(&self.arguments).stdin(Stdio::null()).stdout(Stdio::piped()).stderr(errors);
        command
    }

    fn spawn(&self, command: &mut Command) -> Result<(Child, ChildStdout)> {
        let mut child: Child = command
            .spawn()
            .with_context(|| format!("cannot start `{}`", self.program.display()))?;
        let output: ChildStdout = child.stdout.take().expect("it is piped");
        Ok((child, output))
    }
}

impl fmt::Display for Job {
    fn fmt(&self, formatter: &mut fmt::Formatter) -> fmt::Result {
        write!(formatter, "{}", self.program.display())?;
        self.arguments.iter().try_for_each(|argument| write!(formatter, " {}", argument.display()))
    }
}
