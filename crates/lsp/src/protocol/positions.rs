//! Between the compiler's byte offsets and the client's lines and columns.

use std::cell::Cell;

use nmpl_source::{FileId, Location, SourceFile, SourceMap, Span};
use serde::{Deserialize, Serialize};

/// What a column counts.
#[derive(Clone, Copy, Default, PartialEq, Eq)]
pub(crate) enum Encoding {
    Utf8,
    #[default]
    Utf16,
    Utf32,
}

impl Encoding {
    pub(super) fn name(self) -> &'static str {
        match self {
            Encoding::Utf8 => "utf-8",
            Encoding::Utf16 => "utf-16",
            Encoding::Utf32 => "utf-32",
        }
    }

    pub(super) fn named(name: &str) -> Option<Encoding> {
        [Encoding::Utf8, Encoding::Utf16, Encoding::Utf32].into_iter().find(|e| e.name() == name)
    }

    fn width(self, character: char) -> u32 {
        match self {
            Encoding::Utf8 => character.len_utf8() as u32,
            Encoding::Utf16 => character.len_utf16() as u32,
            Encoding::Utf32 => 1,
        }
    }

    pub(crate) fn length(self, text: &str) -> u32 {
        if text.is_ascii() { text.len() as u32 } else { text.chars().map(|c| self.width(c)).sum() }
    }
}

#[derive(Clone, Copy, Default, PartialEq, Eq, PartialOrd, Ord, Deserialize, Serialize)]
pub(crate) struct Position {
    pub(crate) line: u32,
    pub(crate) character: u32,
}

#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Deserialize, Serialize)]
pub(crate) struct Range {
    pub(crate) start: Position,
    pub(crate) end: Position,
}

pub(crate) struct Positions<'a> {
    sources: &'a SourceMap,
    encoding: Encoding,
    /// The last offset and its column. Counting on from there keeps one long line linear.
    last: Cell<(u32, u32)>,
}

impl<'a> Positions<'a> {
    pub(crate) fn new(sources: &'a SourceMap, encoding: Encoding) -> Positions<'a> {
        Positions { sources, encoding, last: Cell::default() }
    }

    pub(crate) fn position(&self, offset: u32) -> Position {
        let Location { file, line, .. } = self.sources.locate(offset);
        let text: Span = self.sources.file(file).line_span(line);
        let offset: u32 = offset.min(text.end);
        let width =
            |from: u32, to: u32| self.encoding.length(self.sources.slice(Span::new(from, to)));
        let character: u32 = match self.last.get() {
            (last, column) if (text.start..=offset).contains(&last) => column + width(last, offset),
            (last, column) if (offset..=text.end).contains(&last) => column - width(offset, last),
            _ => width(text.start, offset),
        };
        self.last.set((offset, character));
        Position { line: line - 1, character }
    }

    /// As far as the span lies in the file in which it starts.
    pub(crate) fn range(&self, span: Span) -> Range {
        let file: &SourceFile = self.sources.file(self.sources.file_at(span.start));
        let end: u32 = span.end.max(span.start).min(file.span().end);
        Range { start: self.position(span.start), end: self.position(end) }
    }

    /// A position past the end of its line or file means that end, and one inside a character
    /// means the start of the character.
    pub(crate) fn offset(&self, file: FileId, position: Position) -> u32 {
        let line: Span = self.sources.file(file).line_span(position.line.saturating_add(1));
        let mut columns: u32 = 0;
        let beyond = self.sources.slice(line).char_indices().find(|&(_, character)| {
            columns += self.encoding.width(character);
            columns > position.character
        });
        beyond.map_or(line.end, |(index, _)| line.start + index as u32)
    }

    pub(crate) fn span(&self, file: FileId, range: Range) -> Span {
        let (start, end): (u32, u32) =
            (self.offset(file, range.start), self.offset(file, range.end));
        Span::new(start.min(end), start.max(end))
    }
}
