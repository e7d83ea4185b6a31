//! Other people's text, made safe to show.

use std::borrow::Cow;
use std::path::Path;

/// Whether a terminal would obey the character instead of showing it.
pub fn is_unprintable(character: char) -> bool {
    character.is_control()
        || matches!(character, '\u{61c}' | '\u{200e}' | '\u{200f}' | '\u{2028}'..='\u{202e}' | '\u{2066}'..='\u{2069}')
}

/// The text on one line, with each control character and bidirectional override spelled out, as in
/// `<U+001B>`. Tabs and line endings are control characters too.
pub fn printable(text: &str) -> Cow<'_, str> {
    if !text.contains(is_unprintable) {
        return Cow::Borrowed(text);
    }
    let mut shown: String = String::with_capacity(text.len() + 8);
    for character in text.chars() {
        if is_unprintable(character) {
            shown += &format!("<U+{:04X}>", u32::from(character));
        } else {
            shown.push(character);
        }
    }
    Cow::Owned(shown)
}

/// A path, made [`printable`].
pub fn display_path(path: &Path) -> String {
    printable(&path.to_string_lossy()).into_owned()
}
