use std::sync::Arc;

use nmpl_source::{FileId, SourceMap, Span};

fn map_of(texts: &[&str]) -> SourceMap {
    let mut map = SourceMap::default();
    for text in texts {
        map.add("file".into(), Arc::new(text.to_string())).unwrap();
    }
    map
}

#[test]
fn every_offset_agrees_with_a_walk() {
    let text = format!("a\r\né\r\r\n\n{}\n{}", "aé€🙂\t".repeat(200), "é".repeat(300));
    let map = map_of(&["first\n", &text]);
    let base = map.files()[1].base();
    let (mut line, mut column) = (1, 1);
    for (offset, character) in text.char_indices().chain([(text.len(), ' ')]) {
        let found = map.locate(base + offset as u32);
        assert_eq!((found.file.index(), found.line, found.column), (1, line, column), "{offset}");
        column += 1;
        if character == '\n' || character == '\r' && !text[offset..].starts_with("\r\n") {
            (line, column) = (line + 1, 1);
        }
    }
}

#[test]
fn the_end_of_a_file_belongs_to_it() {
    let map = map_of(&["ab", "", "c"]);
    assert_eq!([0, 2, 3, 4, 5].map(|offset| map.file_at(offset).index()), [0, 0, 1, 2, 2]);
    assert_eq!(map.slice(Span::new(1, 5)), "b");
    assert_eq!(map.slice(Span::new(4, 5)), "c");
}

#[test]
fn lines_exclude_their_endings() {
    let map = map_of(&["a\r\n\rbc\nd"]);
    let lines = [1, 2, 3, 4, 5].map(|line| map.slice(map.file(FileId::MAIN).line_span(line)));
    assert_eq!(lines, ["a", "", "bc", "d", ""]);
}
