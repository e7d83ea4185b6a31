//! The one way in which the user's text enters the page.

use std::fmt::{self, Display, Formatter};

use nmpl_source::is_unprintable;

/// Safe between tags and inside a quoted attribute. Characters that would hide or reorder text are
/// spelled out.
pub(super) struct Escaped<'a>(pub(super) &'a str);

impl Display for Escaped<'_> {
    fn fmt(&self, out: &mut Formatter<'_>) -> fmt::Result {
        let is_special =
            |c: char| matches!(c, '&' | '<' | '>' | '"') || c != '\t' && is_unprintable(c);
        let mut written: usize = 0;
        for (at, character) in self.0.char_indices().filter(|&(_, c)| is_special(c)) {
            out.write_str(&self.0[written..at])?;
            match character {
                '&' => out.write_str("&amp;"),
                '<' => out.write_str("&lt;"),
                '>' => out.write_str("&gt;"),
                '"' => out.write_str("&quot;"),
                _ => write!(out, "&lt;U+{:04X}&gt;", u32::from(character)),
            }?;
            written = at + character.len_utf8();
        }
        out.write_str(&self.0[written..])
    }
}
