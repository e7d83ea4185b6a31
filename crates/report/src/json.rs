//! JSON that is safe to print: what a terminal would obey is escaped too.

use std::io::{self, Write};

use nmpl_source::is_unprintable;
use serde::Serialize;
use serde_json::Serializer;
use serde_json::ser::Formatter;

/// Writes a value as one line, in many small pieces: give it a buffered writer.
pub fn write_json_line(mut out: impl Write, value: &impl Serialize) -> io::Result<()> {
    value.serialize(&mut Serializer::with_formatter(&mut out, Escaping))?;
    out.write_all(b"\n")
}

struct Escaping;

impl Formatter for Escaping {
    fn write_string_fragment<W: Write + ?Sized>(
        &mut self,
        out: &mut W,
        fragment: &str,
    ) -> io::Result<()> {
        let mut written: usize = 0;
        if fragment.bytes().any(|byte| byte >= 0x7f) {
            for (at, character) in fragment.char_indices().filter(|each| is_unprintable(each.1)) {
                write!(out, "{}\\u{:04x}", &fragment[written..at], u32::from(character))?;
                written = at + character.len_utf8();
            }
        }
        out.write_all(&fragment.as_bytes()[written..])
    }
}
