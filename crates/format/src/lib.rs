//! Formatter and source rewriter for NMPL.
//!
//! [`format`] lays a file out anew. [`downgrade_edits`] does the opposite: it writes the inferred
//! downgrades into a file and touches nothing else.

mod downgrades;
mod page;
mod phrases;
mod printer;
mod statements;
mod tokens;

use std::path::Path;
use std::sync::Arc;

use nmpl_frontend::{Detail, Diagnostics, FileName, NoImports, Program, parse};
use nmpl_source::SourceMap;
use thiserror::Error;

pub use downgrades::{Edit, apply_edits, downgrade_edit, downgrade_edits};

/// A text whose structure is in doubt, and the diagnostics that say why.
#[derive(Clone, Debug, Error)]
#[error("a file with a syntax error, or beyond a size limit, cannot be formatted")]
#[non_exhaustive]
pub struct Unformattable {
    pub diagnostics: Diagnostics,
    pub sources: SourceMap,
}

/// The text in the one style, with the line ending that it had. `path` only names it in errors.
///
/// Only the grammar must be right. Imports are not opened, and names need not resolve, since an
/// imported file uses what its importer declared.
pub fn format(path: &Path, text: &Arc<String>) -> Result<String, Box<Unformattable>> {
    check_grammar(path, text)?;
    Ok(statements::print(text))
}

fn check_grammar(path: &Path, text: &Arc<String>) -> Result<(), Box<Unformattable>> {
    let name: FileName = FileName { path: path.to_owned(), identity: path.to_owned() };
    let Program { diagnostics, sources, .. } =
        parse(name, text.clone(), &mut NoImports, Detail::Grammar);
    if diagnostics.errors() == 0 {
        Ok(())
    } else {
        Err(Box::new(Unformattable { diagnostics, sources }))
    }
}
