//! Names the characters that people paste or type by mistake.

/// The message for a stray character, and what to write instead.
pub(crate) fn describe_stray(text: &str) -> (String, Option<&'static str>) {
    let character: char = text.chars().next().unwrap_or(char::REPLACEMENT_CHARACTER);
    const QUOTE: &str = "write a plain `\"`";
    const MINUS: &str = "write a plain `-`";
    let (name, hint): (&str, Option<&str>) = match character {
        '\u{201c}' => ("a left double quotation mark", Some(QUOTE)),
        '\u{201d}' => ("a right double quotation mark", Some(QUOTE)),
        '\u{201e}' => ("a low double quotation mark", Some(QUOTE)),
        '\u{2018}' => ("a left single quotation mark", Some(QUOTE)),
        '\u{2019}' => ("a right single quotation mark", Some(QUOTE)),
        '\u{ab}' | '\u{bb}' => ("an angle quotation mark", Some(QUOTE)),
        '\'' => (
            "a single quote",
            Some("values are numbers, and the path of an import is in double quotes"),
        ),
        '\u{2010}' | '\u{2011}' => ("a typographic hyphen", Some(MINUS)),
        '\u{2012}' => ("a figure dash", Some(MINUS)),
        '\u{2013}' => ("an en dash", Some(MINUS)),
        '\u{2014}' => ("an em dash", Some(MINUS)),
        '\u{2212}' => ("a minus sign", Some(MINUS)),
        '\u{ad}' => ("a soft hyphen", Some("remove it")),
        '\u{200b}'..='\u{200f}' | '\u{2060}' => {
            ("an invisible zero-width character", Some("remove it"))
        }
        '\u{2254}' => ("a colon-equals sign", Some("write `:=`")),
        '\u{2190}' => ("a left arrow", Some("write `:=`")),
        '\u{2192}' => ("a right arrow", Some("write `->`")),
        '\u{2264}' => ("a less-than-or-equal sign", Some("write `<=`")),
        '\u{2265}' => ("a greater-than-or-equal sign", Some("write `>=`")),
        '\u{2260}' => ("a not-equal sign", Some("write `!=`")),
        '\u{d7}' | '\u{2217}' => ("a multiplication sign", Some("write `*`")),
        '\u{2227}' => ("a logical and", Some("write `&&`, or `&` in a label")),
        '\u{2228}' => ("a logical or", Some("write `||`, or `|` in a label")),
        '\u{ac}' | '~' => ("a negation sign", Some("write `!`")),
        '\u{22a4}' => ("a top sign", Some("write `(secret, untrusted)`")),
        '\u{22a5}' => ("a bottom sign", Some("write `(public, trusted)`")),
        '\u{37e}' | '\u{ff1b}' => ("a look-alike of the semicolon", Some("write a plain `;`")),
        '#' => ("a hash sign", Some("a comment starts with `//`")),
        '.' => ("a full stop", Some("numbers are whole, and names have no parts")),
        '?' => ("a question mark", Some("choose between values with `if … else …`")),
        _ if character.is_control() => ("a control character", Some("remove it")),
        _ => ("this character", None),
    };
    let shown: String =
        if character.is_control() { String::new() } else { format!("`{character}`, ") };
    (format!("{name} ({shown}U+{:04X}) is not part of the language", u32::from(character)), hint)
}
