//! Large random NMPL programs that are secure by construction, and their twins in Lua.
//!
//! A program depends only on its [`Options`]. It is always accepted, it ends after a number of steps proportional
//! to its length, and it is written as it is made, so memory does not grow with its size.
//!
//! ```
//! use nmpl_generate::{Options, Shape, generate};
//!
//! let mut text: Vec<u8> = Vec::new();
//! generate(&Options::new(100).shape(Shape::Tags).seed(7), &mut text)?;
//! assert!(String::from_utf8_lossy(&text).contains("tags "));
//! # Ok::<(), nmpl_generate::GenerateError>(())
//! ```

mod deep;
mod expressions;
mod forms;
mod level;
mod memory;
mod models;
mod options;
mod printer;
mod program;
mod random;
mod routines;
mod statements;

use std::io::{self, Write};

pub use options::{Language, Options, Shape};

/// Why a program was not written.
#[derive(Debug, thiserror::Error)]
#[non_exhaustive]
pub enum GenerateError {
    /// Nothing has been written.
    #[error(
        "the shape `deep` has no Lua twin beyond {most} statements: Lua allows only 200 nested blocks"
    )]
    NoLuaTwin { most: u64 },
    #[error("cannot write the program")]
    Write(#[from] io::Error),
}

/// Writes the program that `options` describe. It buffers its own output.
///
/// A Lua twin ends by printing its memory, a line for each variable or cell, in the form of NMPL's events.
pub fn generate(options: &Options, output: &mut impl Write) -> Result<(), GenerateError> {
    let is_too_deep: bool =
        options.shape == Shape::Deep && options.statements > deep::MOST_STATEMENTS_IN_LUA;
    if options.language == Language::Lua && is_too_deep {
        return Err(GenerateError::NoLuaTwin { most: deep::MOST_STATEMENTS_IN_LUA });
    }
    Ok(program::write(options, output)?)
}
