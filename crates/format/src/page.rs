//! The output: indentation, the wrapping of long lines and the alignment of comments.

use std::cmp::Reverse;

use nmpl_source::{line_ending, with_huge_pages};

const WIDTH: usize = 100;
const INDENT: usize = 2;
/// Deeper levels are indented no further, or the output would grow with the square of the nesting.
const DEEPEST_LEVEL: u32 = 32;
/// However far a line is indented, it has room for this many characters.
const LEAST_ROOM: usize = 60;

/// How a space may become a line ending.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) struct Wrap {
    /// The lowest is preferred.
    pub(crate) cost: u32,
    /// The indentation of the next line.
    pub(crate) level: u32,
}

struct WrapPoint {
    wrap: Wrap,
    offset: usize,
    column: usize,
}

/// Where a comment follows code on its line.
struct Remark {
    offset: usize,
    column: usize,
    line: usize,
    margin: usize,
}

pub(crate) struct Page {
    text: String,
    ending: &'static str,
    line: usize,
    margin: usize,
    column: usize,
    /// Those of the current line, from left to right.
    wrap_points: Vec<WrapPoint>,
    remarks: Vec<Remark>,
}

impl Page {
    pub(crate) fn like(source: &str) -> Page {
        let buffer: Vec<u8> = with_huge_pages(source.len() + source.len() / 4);
        Page {
            text: String::from_utf8(buffer).unwrap_or_default(),
            ending: line_ending(source),
            line: 0,
            margin: 0,
            column: 0,
            wrap_points: Vec::new(),
            remarks: Vec::new(),
        }
    }

    /// The number of the current line.
    pub(crate) fn line(&self) -> usize {
        self.line
    }

    pub(crate) fn ends_in_bracket(&self) -> bool {
        self.text.ends_with(['(', '['])
    }

    pub(crate) fn space(&mut self) {
        self.text.push(' ');
        self.column += 1;
    }

    pub(crate) fn wrappable_space(&mut self, wrap: Wrap) {
        self.wrap_points.push(WrapPoint { wrap, offset: self.text.len(), column: self.column });
        self.space();
    }

    /// Starts a line, unless nothing is written yet.
    pub(crate) fn new_line(&mut self, level: u32, after_blank: bool) {
        if !self.text.is_empty() {
            self.end_line();
            if after_blank {
                self.end_line();
            }
        }
        self.indent(level);
    }

    fn end_line(&mut self) {
        self.text.push_str(self.ending);
        self.line += 1;
        self.column = 0;
        self.wrap_points.clear();
    }

    fn indent(&mut self, level: u32) {
        const SPACES: &[u8] = &[b' '; DEEPEST_LEVEL as usize * INDENT];
        const MARGIN: &str = match str::from_utf8(SPACES) {
            Ok(spaces) => spaces,
            Err(_) => unreachable!(),
        };
        self.margin = level.min(DEEPEST_LEVEL) as usize * INDENT;
        self.push(&MARGIN[..self.margin]);
    }

    fn push(&mut self, text: &str) {
        self.text.push_str(text);
        self.column += if text.is_ascii() { text.len() } else { text.chars().count() };
    }

    pub(crate) fn token(&mut self, text: &str) {
        self.push(text);
        while self.column > WIDTH.max(self.margin + LEAST_ROOM) && !self.wrap_points.is_empty() {
            self.wrap();
        }
    }

    /// Ends the line at its last cheapest point, passing over those that would leave only a stub.
    #[cold]
    fn wrap(&mut self) {
        let stub: usize = self.margin + LEAST_ROOM / 3;
        let merit = |&index: &usize| {
            let point: &WrapPoint = &self.wrap_points[index];
            (point.column < stub, point.wrap.cost, Reverse(index))
        };
        let Some(index) = (0..self.wrap_points.len()).min_by_key(merit) else { return };
        let mut later: Vec<WrapPoint> = self.wrap_points.split_off(index);
        let chosen: WrapPoint = later.remove(0);
        let rest: String = self.text.split_off(chosen.offset + 1);
        self.text.pop();
        self.new_line(chosen.wrap.level, false);
        for point in &mut later {
            point.offset = self.text.len() + (point.offset - chosen.offset - 1);
            point.column = self.column + (point.column - chosen.column - 1);
        }
        self.wrap_points = later;
        self.push(&rest);
    }

    /// A comment is never wrapped or indented inside. Only its line endings become the file's.
    pub(crate) fn comment(&mut self, mut text: &str) {
        while let Some(end) = text.find(['\n', '\r']) {
            self.push(&text[..end]);
            self.end_line();
            text = &text[end + if text[end..].starts_with("\r\n") { 2 } else { 1 }..];
        }
        self.push(text);
    }

    /// Has the comment that comes next line up with those on the lines around it.
    pub(crate) fn align_here(&mut self) {
        let Page { column, line, margin, .. } = *self;
        self.remarks.push(Remark { offset: self.text.len(), column, line, margin });
    }

    pub(crate) fn finish(mut self) -> String {
        if !self.text.is_empty() {
            self.end_line();
        }
        let neighbours = |a: &Remark, b: &Remark| a.line + 1 == b.line && a.margin == b.margin;
        let (mut aligned, mut copied): (String, usize) = (String::new(), 0);
        for run in self.remarks.chunk_by(neighbours) {
            // One overlong line must not push a whole run of comments out of sight.
            let columns = run.iter().map(|remark| remark.column);
            let goal: usize = columns.filter(|&column| column <= WIDTH).max().unwrap_or(0);
            for remark in run.iter().filter(|remark| remark.column < goal) {
                aligned.push_str(&self.text[copied..remark.offset]);
                aligned.extend(std::iter::repeat_n(' ', goal - remark.column));
                copied = remark.offset;
            }
        }
        if copied == 0 { self.text } else { aligned + &self.text[copied..] }
    }
}
