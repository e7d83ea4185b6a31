//! The VS Code extension's grammar repeats the keywords, so it could fall behind the lexer.

use std::fs;

use nmpl_frontend::TokenKind;
use serde_json::Value;

use super::client::list;
use crate::support::repo;

#[test]
fn the_textmate_grammar_has_every_keyword() {
    let text: Vec<u8> = fs::read(repo().join("editors/vscode/nmpl.tmLanguage.json")).unwrap();
    let grammar: Value = serde_json::from_slice(&text).unwrap();
    let patterns = list(&grammar["patterns"]).iter().filter_map(|each| each["match"].as_str());
    // Only patterns of whole words count: those with a look-ahead mention keywords to exclude them.
    let words: Vec<&str> = (patterns.filter(|pattern| pattern.ends_with("\\b")))
        .flat_map(|pattern| pattern.split(|letter: char| !letter.is_alphabetic()))
        .collect();
    for (keyword, _) in TokenKind::KEYWORDS {
        assert!(words.contains(keyword), "{keyword}");
    }
}
