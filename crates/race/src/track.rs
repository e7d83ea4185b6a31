//! What every race needs: the binaries, a scratch folder, and programs to run.

use std::env;
use std::ffi::OsString;
use std::fs::File;
use std::path::{Path, PathBuf};
use std::process::{Command, ExitStatus};

use anyhow::{Context, Result, ensure};
use nmpl_generate::{Language, Options, Shape, generate};
use tempfile::TempDir;

use crate::job::Job;

pub(crate) struct Track {
    binaries: PathBuf,
    scratch: TempDir,
    is_quick: bool,
    /// Empty for all.
    pub(crate) kernels: Vec<String>,
}

/// A path from the root of the repository.
pub(crate) fn in_repository(path: &str) -> PathBuf {
    Path::new(env!("CARGO_MANIFEST_DIR")).join("../..").join(path)
}

impl Track {
    pub(crate) fn new(
        binaries: Option<PathBuf>,
        is_quick: bool,
        kernels: Vec<String>,
    ) -> Result<Track> {
        let binaries: PathBuf = binaries.map_or_else(build_binaries, Ok)?;
        Ok(Track { binaries, scratch: TempDir::new()?, is_quick, kernels })
    }

    /// `full`, or `quick` in a smoke run.
    pub(crate) fn size<T>(&self, full: T, quick: T) -> T {
        if self.is_quick { quick } else { full }
    }

    pub(crate) fn rounds(&self, full: u32) -> u32 {
        self.size(full, 1)
    }

    /// The size of a large generated program.
    pub(crate) fn statements(&self) -> u64 {
        self.size(1_000_000, 1000)
    }

    pub(crate) fn nmplc(&self) -> Job {
        Job::new(self.binaries.join("nmplc"))
    }

    pub(crate) fn build(&self, source: &Path) -> Job {
        self.nmplc().with("build").with(source).with("-o").with(self.output_for(source, "nmb"))
    }

    /// Builds the program now, and gives the job that runs its bytecode.
    pub(crate) fn vm(&self, source: &Path) -> Result<Job> {
        self.build(source).text()?;
        Ok(Job::new(self.binaries.join("nmpl-vm")).with("run").with(self.output_for(source, "nmb")))
    }

    /// Compiles the C program now, and gives the job that runs it.
    pub(crate) fn native(&self, source: &Path) -> Result<Job> {
        let executable: PathBuf = self.output_for(source, "out");
        Job::new("gcc").words("-O2 -o").with(&executable).with(source).text()?;
        Ok(Job::new(executable))
    }

    pub(crate) fn generate(&self, shape: Shape, count: u64, language: Language) -> Result<PathBuf> {
        let extension: &str = if language == Language::Lua { "lua" } else { "nmpl" };
        let path: PathBuf =
            self.scratch.path().join(format!("{}-{count}.{extension}", shape.name()));
        if !path.exists() {
            let mut file: File = File::create(&path)?;
            generate(&Options::new(count).shape(shape).language(language), &mut file)?;
            // Otherwise the system would write it out in the middle of some race.
            file.sync_all()?;
        }
        Ok(path)
    }

    pub(crate) fn output_for(&self, source: &Path, extension: &str) -> PathBuf {
        self.scratch.path().join(source.file_name().unwrap_or_default()).with_extension(extension)
    }
}

/// Builds them as `cargo install` would, and gives their folder.
fn build_binaries() -> Result<PathBuf> {
    let cargo: OsString = env::var_os("CARGO").unwrap_or_else(|| "cargo".into());
    let this: PathBuf = env::current_exe()?;
    let target: &Path = this.ancestors().nth(2).context("cannot find Cargo's target folder")?;
    let status: ExitStatus = Command::new(cargo)
        .args(["build", "--release", "--package", "nmpl", "--bins", "--target-dir"])
        .arg(target)
        .current_dir(in_repository("."))
        .status()
        .context("cannot start `cargo`")?;
    ensure!(status.success(), "cannot build the binaries");
    Ok(target.join("release"))
}
