//! Names are printed in traces, listings and messages as they are, so only identifiers are names.

use crate::{Damage, MAX_NAME_BYTES};

/// How much of a text that is no name a message shows.
const SHOWN_CHARACTERS: usize = 40;

pub(crate) fn check(text: &str) -> Result<(), Damage> {
    if is_name(text) { Ok(()) } else { Err(Damage::BadName(escaped(text))) }
}

/// Whether it is a Unicode identifier in NFC, and so has no space, control or punctuation but `_`.
fn is_name(text: &str) -> bool {
    let mut characters = text.chars();
    text.len() <= MAX_NAME_BYTES
        && characters.next().is_some_and(|first| first == '_' || unicode_ident::is_xid_start(first))
        && characters.all(unicode_ident::is_xid_continue)
        && (text.is_ascii() || unicode_normalization::is_nfc(text))
}

/// The start of any text, in printable ASCII.
fn escaped(text: &str) -> String {
    let mut characters = text.chars();
    let mut shown: String =
        characters.by_ref().take(SHOWN_CHARACTERS).flat_map(char::escape_default).collect();
    if characters.next().is_some() {
        shown.push_str("...");
    }
    shown
}
