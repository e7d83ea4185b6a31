//! From source to a verified program.

use std::collections::HashMap;
use std::path::{Path, PathBuf};
use std::sync::Arc;

use nmpl_bytecode::{Checking, Module};
use nmpl_driver::{Analysis, Disk, Mode, Options, Source};
use nmpl_frontend::{FileName, Imports};

use super::{Error, Program, Refusal};

/// Compiles a program that imports nothing, inferring its downgrades.
pub fn compile(source: &str) -> Result<Program, Error> {
    Compiler::new().compile(source)
}

/// Options for compiling, and the files that a program may import.
#[derive(Clone, Debug, Default)]
pub struct Compiler {
    options: Options,
    files: HashMap<PathBuf, Arc<String>>,
}

impl Compiler {
    pub fn new() -> Compiler {
        Compiler::default()
    }

    /// The starting `pc`. Code for [`Program::load_guest`] is built at `untrusted`.
    #[must_use]
    pub fn pc(mut self, label: &str) -> Compiler {
        self.options.pc = Some(label.to_owned());
        self
    }

    /// Adds no downgrade: the program must be well typed as written.
    #[must_use]
    pub fn no_infer(mut self) -> Compiler {
        self.options.mode = Mode::NoInfer;
        self
    }

    /// Refuses a program unless this observer learns nothing from it, even from a hang.
    #[must_use]
    pub fn require_psni(mut self, observer: &str) -> Compiler {
        self.options.require_psni.push(observer.to_owned());
        self
    }

    /// Offers a text to any `import` that spells exactly this name.
    #[must_use]
    pub fn file(mut self, name: &str, text: &str) -> Compiler {
        self.files.insert(name.into(), Arc::new(text.to_owned()));
        self
    }

    /// The program can import only what was [offered](Compiler::file), and never reads the disk.
    pub fn compile(&self, source: &str) -> Result<Program, Error> {
        let source: Source =
            Source { name: in_memory("main.nmpl"), text: Arc::new(source.to_owned()) };
        self.build(&source, &mut Offered { files: &self.files, disk: None })
    }

    /// Compiles a file. Imports that were not offered are read from the disk.
    pub fn compile_file(&self, path: impl AsRef<Path>) -> Result<Program, Error> {
        self.build(
            &Source::read(path.as_ref())?,
            &mut Offered { files: &self.files, disk: Some(Disk) },
        )
    }

    fn build(&self, source: &Source, imports: &mut Offered<'_>) -> Result<Program, Error> {
        let (analysis, module): (Analysis, Option<Module>) =
            nmpl_driver::build(source, imports, &self.options)
                .map_err(|error| Error::Label(error.cause))?;
        let module: Module = module.ok_or_else(|| Refusal::of(&analysis))?;
        Ok(Program { verified: module.verify(Checking::Secure, analysis.pc)? })
    }
}

fn in_memory(name: &str) -> FileName {
    FileName { path: name.into(), identity: name.into() }
}

struct Offered<'a> {
    files: &'a HashMap<PathBuf, Arc<String>>,
    disk: Option<Disk>,
}

impl Imports for Offered<'_> {
    fn resolve(&mut self, importer: &FileName, path: &str) -> Result<Option<FileName>, String> {
        match &mut self.disk {
            _ if self.files.contains_key(Path::new(path)) => Ok(Some(in_memory(path))),
            Some(disk) => disk.resolve(importer, path),
            None => Err(format!("the host offers no file named `{path}`")),
        }
    }

    fn read(&mut self, file: &FileName) -> Result<Arc<String>, String> {
        self.files.get(&file.identity).cloned().map_or_else(|| Disk.read(file), Ok)
    }
}
