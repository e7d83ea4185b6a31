//! A whole program: its declarations, its body piece by piece, and the twin's ending.

use std::io::{self, Write};

use crate::forms;
use crate::level::Level;
use crate::options::{Options, Shape};
use crate::routines::STATEMENTS_IN_SECTION;
use crate::statements::Generator;

/// A Lua function has room for only so many instructions, locals and inner functions. A twin that is longer than this
/// is split into functions of this size.
const STATEMENTS_IN_PART: u64 = 1_000_000;

pub(crate) fn write(options: &Options, output: &mut dyn Write) -> io::Result<()> {
    let mut generator: Generator = Generator::new(options);
    if options.shape == Shape::Procedures {
        generator.printer.line(&forms::LIBRARY, &[]);
    }
    if options.shape == Shape::Deep {
        generator.nest(options.statements, output)?;
    } else {
        write_sections(&mut generator, options, output)?;
    }
    generator.scope.print(&mut generator.printer);
    generator.printer.drain(output)?;
    output.flush()
}

fn write_sections(
    generator: &mut Generator,
    options: &Options,
    output: &mut dyn Write,
) -> io::Result<()> {
    const _: () = assert!(STATEMENTS_IN_PART.is_multiple_of(STATEMENTS_IN_SECTION));
    let is_split: bool = options.statements > STATEMENTS_IN_PART;
    let mut done: u64 = 0;
    while done < options.statements {
        if is_split && done.is_multiple_of(STATEMENTS_IN_PART) {
            generator.printer.line(&forms::PART, &[]);
        }
        let count: u64 = STATEMENTS_IN_SECTION.min(options.statements - done);
        match options.shape {
            Shape::Procedures => generator.section(done / STATEMENTS_IN_SECTION, count),
            _ => generator.statements(Level::Public, count),
        }
        done += count;
        if is_split && (done.is_multiple_of(STATEMENTS_IN_PART) || done == options.statements) {
            generator.printer.line(&forms::END_PART, &[]);
        }
        generator.printer.drain_when_full(output)?;
    }
    Ok(())
}
