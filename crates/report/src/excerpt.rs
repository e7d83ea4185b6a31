//! The few lines of source that are shown around a span.

use std::ops::Range;

use nmpl_source::{Location, SourceFile, SourceMap, Span, is_unprintable, printable};

/// A span over more lines is marked on its first line only.
const MOST_LINES: u32 = 6;
/// A line of more characters is shown as a window.
const LONGEST_LINE: usize = 120;
/// How many characters a window has before the span, of the span at most, and after it.
const WINDOW: [usize; 3] = [30, 50, 30];
const CUT: &str = "...";

/// Short and printable, with LF between its lines.
#[derive(Default)]
pub(crate) struct Excerpt {
    pub(crate) text: String,
    pub(crate) marked: Range<usize>,
}

impl Excerpt {
    pub(crate) fn new(sources: &SourceMap, span: Span) -> Excerpt {
        let first: Location = sources.locate(span.start);
        let file: &SourceFile = sources.file(first.file);
        let end: u32 = span.end.clamp(span.start.min(file.span().end), file.span().end);
        let last: u32 = if end <= span.start { first.line } else { sources.locate(end - 1).line };
        let is_short =
            |line: u32| sources.slice(file.line_span(line)).chars().nth(LONGEST_LINE).is_none();
        let whole: bool = last - first.line < MOST_LINES && (first.line..=last).all(is_short);

        let mut excerpt: Excerpt = Excerpt::default();
        for line in first.line..=if whole { last } else { first.line } {
            let Span { start: left, end: right } = file.line_span(line);
            let [from, to]: [u32; 2] = [span.start, end].map(|offset| offset.clamp(left, right));
            let parts: [&str; 3] = [(left, from), (from, to), (to, right)]
                .map(|(start, end)| sources.slice(Span::new(start, end)));
            if line > first.line {
                excerpt.text.push('\n');
            }
            let marked: Range<usize> =
                if is_short(line) { excerpt.push_line(parts) } else { excerpt.push_window(parts) };
            excerpt.marked.end = marked.end;
            if line == first.line {
                excerpt.marked.start = marked.start;
            }
        }
        excerpt
    }

    /// Adds what comes before the mark, under it and after it. Returns where the mark went.
    fn push_line(&mut self, parts: [&str; 3]) -> Range<usize> {
        let [start, end, _]: [usize; 3] = parts.map(|part| {
            for character in part.chars() {
                if is_unprintable(character) && character != '\t' {
                    self.text += &printable(character.encode_utf8(&mut [0; 4]));
                } else {
                    self.text.push(character);
                }
            }
            self.text.len()
        });
        start..end
    }

    fn push_window(&mut self, [before, marked, after]: [&str; 3]) -> Range<usize> {
        let before: String = match before.char_indices().nth_back(WINDOW[0]) {
            Some((at, character)) => [CUT, &before[at + character.len_utf8()..]].concat(),
            None => before.to_owned(),
        };
        match cut_after(marked, WINDOW[1]) {
            Some(marked) => self.push_line([&before, &marked, ""]),
            None => {
                let cut: Option<String> = cut_after(after, WINDOW[2]);
                self.push_line([&before, marked, cut.as_deref().unwrap_or(after)])
            }
        }
    }
}

/// The first characters of the text and three dots, if it has more.
pub(crate) fn cut_after(text: &str, characters: usize) -> Option<String> {
    text.char_indices().nth(characters).map(|(at, _)| [&text[..at], CUT].concat())
}
