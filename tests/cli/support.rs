//! Runs the commands in a scratch folder.

// Each topic uses its own part of this.
#![allow(dead_code)]

use std::ffi::{OsStr, OsString};
use std::io::Write;
use std::path::{Path, PathBuf};
use std::process::{Child, ChildStdin, Command, Output, Stdio};
use std::{env, fs, thread};

use tempfile::TempDir;

pub(crate) const NMPLC: &str = env!("CARGO_BIN_EXE_nmplc");
pub(crate) const NMPL_VM: &str = env!("CARGO_BIN_EXE_nmpl-vm");

/// The root of the repository.
pub(crate) fn repo() -> &'static Path {
    Path::new(env!("CARGO_MANIFEST_DIR"))
}

/// The `.nmpl` files directly in a folder of the repository, sorted.
pub(crate) fn programs_in(folder: &str) -> Vec<PathBuf> {
    let mut paths: Vec<PathBuf> = fs::read_dir(repo().join(folder))
        .unwrap()
        .map(|entry| entry.unwrap().path())
        .filter(|path| path.extension() == Some(OsStr::new("nmpl")))
        .collect();
    paths.sort();
    assert!(!paths.is_empty(), "no program in {folder}");
    paths
}

/// The factor by which `NMPL_LONG` scales up a property test.
pub(crate) fn scale() -> u64 {
    env::var("NMPL_LONG").map_or(1, |factor| factor.parse().expect("NMPL_LONG is a number"))
}

/// A folder that is removed on drop. Commands run inside it.
pub(crate) struct Scratch(TempDir);

impl Scratch {
    pub(crate) fn new() -> Scratch {
        Scratch(TempDir::new().unwrap())
    }

    pub(crate) fn root(&self) -> &Path {
        self.0.path()
    }

    pub(crate) fn path(&self, name: impl AsRef<Path>) -> PathBuf {
        self.root().join(name)
    }

    /// Writes a file, making the folders on its path.
    pub(crate) fn write(&self, name: impl AsRef<Path>, contents: impl AsRef<[u8]>) -> &Scratch {
        let path: PathBuf = self.path(name);
        fs::create_dir_all(path.parent().unwrap()).unwrap();
        fs::write(path, contents).unwrap();
        self
    }

    /// Copies a folder of the repository, such as `examples`, to the same place here.
    pub(crate) fn copy_from_repo(&self, folder: impl AsRef<Path>) -> &Scratch {
        for entry in fs::read_dir(repo().join(&folder)).unwrap() {
            let name: PathBuf = folder.as_ref().join(entry.unwrap().file_name());
            if repo().join(&name).is_dir() {
                self.copy_from_repo(name);
            } else {
                self.write(&name, fs::read(repo().join(&name)).unwrap());
            }
        }
        self
    }

    pub(crate) fn read(&self, name: impl AsRef<Path>) -> String {
        String::from_utf8(self.read_bytes(name)).unwrap()
    }

    pub(crate) fn read_bytes(&self, name: impl AsRef<Path>) -> Vec<u8> {
        fs::read(self.path(name)).unwrap()
    }

    /// A command that starts here, with both binaries on its `PATH` and all three streams piped.
    pub(crate) fn command(&self, program: impl AsRef<OsStr>) -> Command {
        let inherited: OsString = env::var_os("PATH").unwrap_or_default();
        let binaries: PathBuf = Path::new(NMPLC).parent().unwrap().to_owned();
        let path = env::join_paths([binaries].into_iter().chain(env::split_paths(&inherited)));
        let mut command: Command = Command::new(program);
        command.current_dir(self.root()).env("PATH", path.unwrap());
        command.env_remove("NO_COLOR").env_remove("CLICOLOR_FORCE");
        command.stdin(Stdio::piped()).stdout(Stdio::piped()).stderr(Stdio::piped());
        command
    }

    pub(crate) fn nmplc(&self, arguments: &[&str]) -> Run {
        self.nmplc_with_input(arguments, "")
    }

    pub(crate) fn nmplc_with_input(&self, arguments: &[&str], input: impl AsRef<[u8]>) -> Run {
        Run::of(self.command(NMPLC).args(arguments), input.as_ref())
    }

    pub(crate) fn vm(&self, arguments: &[&str]) -> Run {
        self.vm_with_input(arguments, "")
    }

    pub(crate) fn vm_with_input(&self, arguments: &[&str], input: impl AsRef<[u8]>) -> Run {
        Run::of(self.command(NMPL_VM).args(arguments), input.as_ref())
    }

    /// Runs a line of `sh`.
    pub(crate) fn shell(&self, line: &str) -> Run {
        Run::of(self.command("sh").args(["-c", line]), b"")
    }
}

/// What a command did.
#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) struct Run {
    /// -1 if a signal ended it.
    pub(crate) code: i32,
    pub(crate) stdout: String,
    pub(crate) stderr: String,
}

impl Run {
    pub(crate) fn of(command: &mut Command, input: &[u8]) -> Run {
        let mut child: Child = command.spawn().unwrap();
        let stdin: Option<ChildStdin> = child.stdin.take();
        let output: Output = thread::scope(|scope| {
            // A command may exit without reading its input.
            scope.spawn(|| stdin.map(|mut stdin| stdin.write_all(input)));
            child.wait_with_output().unwrap()
        });
        Run {
            code: output.status.code().unwrap_or(-1),
            stdout: String::from_utf8_lossy(&output.stdout).into_owned(),
            stderr: String::from_utf8_lossy(&output.stderr).into_owned(),
        }
    }

    /// Asserts the exit code.
    #[track_caller]
    pub(crate) fn exits(self, code: i32) -> Run {
        assert_eq!(
            self.code, code,
            "stdout:\n{:.4000}\nstderr:\n{:.4000}",
            self.stdout, self.stderr
        );
        self
    }

    /// Asserts that standard error has these words.
    #[track_caller]
    pub(crate) fn says(self, words: &str) -> Run {
        assert!(self.stderr.contains(words), "no {words:?} in:\n{:.4000}", self.stderr);
        self
    }

    pub(crate) fn lines(&self) -> Vec<&str> {
        self.stdout.lines().collect()
    }

    /// Standard output as one JSON value.
    #[track_caller]
    pub(crate) fn json(&self) -> serde_json::Value {
        serde_json::from_str(&self.stdout).unwrap_or_else(|error| panic!("{error} in {self:?}"))
    }
}
