//! One pass from tokens to the tree, resolving names on the way. Nothing here recurses: open
//! statements, operators and files each have an explicit stack.

mod constants;
mod cursor;
mod expressions;
mod imports;
mod labels;
mod misuse;
mod models;
mod names;
mod operands;
mod recovery;
mod routines;
mod simple;
mod statements;
mod steps;
mod variables;

use std::collections::HashMap;
use std::path::PathBuf;
use std::sync::Arc;

use nmpl_labels::Model;
use nmpl_source::{SourceMap, with_huge_pages};

use self::cursor::Cursor;
use self::expressions::Pending;
use self::imports::{ImportState, Suspended};
use self::labels::LabelReader;
use self::models::ModelState;
use self::names::{Names, Reach};
use self::routines::OpenRoutine;
use self::statements::Frame;
use crate::{Code, Details, Diagnostic, Diagnostics, FileName, Imports, Tree};

/// How much to remember about the text.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum Detail {
    /// Only where each statement and declaration starts.
    #[default]
    Lean,
    /// Also the [`Details`].
    Full,
    /// As `Lean`, but only errors of grammar and size are reported: for a file read out of context.
    Grammar,
}

/// A main file and all that it imports.
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct Program {
    pub sources: SourceMap,
    pub model: Model,
    /// Well formed only if there is no error: what could not be read is left out of it.
    pub tree: Tree,
    pub details: Details,
    pub diagnostics: Diagnostics,
    /// Whether an error left the labels or the nesting in doubt, so that flow errors would mislead.
    pub is_garbled: bool,
}

/// An error that is already among the diagnostics.
struct Reported;

type Parsed<T = ()> = Result<T, Reported>;

struct Parser<'a> {
    cursor: Cursor,
    program: Program,
    keeps_details: bool,
    judges_only_grammar: bool,
    names: Names,
    /// Which variables the code at hand may use.
    reach: Reach,
    frames: Vec<Frame>,
    pending: Vec<Pending>,
    /// Whether the expressions since the last statement call a function.
    calls_function: bool,
    routine: Option<OpenRoutine>,
    cells: u64,
    labels: LabelReader,
    model_state: ModelState,
    imports: &'a mut dyn Imports,
    importers: Vec<Suspended>,
    imported: HashMap<PathBuf, ImportState>,
    /// An import is missing, so an unknown name may well be declared there.
    lacks_declarations: bool,
    /// Counts mistakes in expressions, also those that were reported once and for all.
    mistakes: usize,
    last_syntax_error: Option<u32>,
    reported_steps: bool,
    gave_up: bool,
}

/// Reads a program. A program with errors is read as far as it makes sense.
pub fn parse(
    name: FileName,
    text: Arc<String>,
    imports: &mut dyn Imports,
    detail: Detail,
) -> Program {
    let mut program: Program = Program::default();
    program.tree.statements = with_huge_pages(text.len() / 16).into();
    program.tree.nodes = with_huge_pages(text.len() / 3);
    let mut parser: Parser<'_> = Parser {
        cursor: Cursor::closed(name.clone()),
        program,
        keeps_details: detail == Detail::Full,
        judges_only_grammar: detail == Detail::Grammar,
        names: Names::default(),
        reach: Reach::MAIN,
        frames: Vec::new(),
        pending: Vec::new(),
        calls_function: false,
        routine: None,
        cells: 0,
        labels: LabelReader::default(),
        model_state: ModelState::Open,
        imports,
        importers: Vec::new(),
        imported: HashMap::new(),
        lacks_declarations: detail == Detail::Grammar,
        mistakes: 0,
        last_syntax_error: None,
        reported_steps: false,
        gave_up: false,
    };
    parser.open_main(name, text);
    parser.statements();
    parser.settle_model(None);
    parser.program
}

impl Parser<'_> {
    #[cold]
    fn report(&mut self, diagnostic: Diagnostic) -> Reported {
        let is_grammar: bool = diagnostic.code.is_syntax() || diagnostic.code == Code::TooLarge;
        if self.gave_up || self.judges_only_grammar && !is_grammar {
            return Reported;
        }
        if diagnostic.code.is_syntax() {
            self.program.is_garbled = true;
            // A second complaint about one place is a consequence of the first.
            if self.last_syntax_error.replace(self.cursor.token.span.start)
                == Some(self.cursor.token.span.start)
            {
                return Reported;
            }
        }
        self.program.diagnostics.push(diagnostic);
        Reported
    }

    /// Reports an error after which the program's flows cannot be judged.
    #[cold]
    fn report_garbling(&mut self, diagnostic: Diagnostic) -> Reported {
        self.program.is_garbled = true;
        self.report(diagnostic)
    }

    /// Reports a size limit and reads no further.
    #[cold]
    fn give_up(&mut self, what: &str) {
        let message: String = format!("this program is too large: {what}");
        self.report_garbling(Diagnostic::new(Code::TooLarge, self.cursor.token.span, message));
        self.gave_up = true;
        self.importers.clear();
        self.cursor.close();
    }
}
