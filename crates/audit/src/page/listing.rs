//! The source of one file, coloured by label.

use std::io::{self, Write};

use nmpl_frontend::{Lexemes, TokenKind};
use nmpl_labels::Label;
use nmpl_source::SourceFile;
use nmpl_typeck::Downgrade;

use super::escape::Escaped;
use super::marks::{Link, Marks, Region};
use super::{LineId, Page};
use crate::wording::title;

/// The browser lays out only the chunks that are in sight. `page.css` has their height.
const CHUNK_LINES: u32 = 100;
const MAX_NOTES_PER_LINE: usize = 3;

impl Page<'_> {
    pub(super) fn write_listing(&self, out: &mut dyn Write, file: &SourceFile) -> io::Result<()> {
        let path: String = file.path().display().to_string();
        writeln!(out, "<section class=\"file\"><h2><bdi>{}</bdi></h2>", Escaped(&path))?;
        write!(out, "<div class=\"chunk\">")?;
        let Marks { regions, variables, links } = &self.marks;
        let (text, base): (&str, u32) = (file.text(), file.base());
        let mut regions = regions[regions.partition_point(|r| r.start < base)..].iter().peekable();
        let mut variables =
            variables[variables.partition_point(|v| v.0 < base)..].iter().peekable();
        let mut links = links[links.partition_point(|link| link.0 < base)..].iter().peekable();
        let mut open: Vec<&Region> = Vec::new();
        let mut pen: Pen = Pen::new(self, out, file);
        let mut written: usize = 0;
        for (kind, span) in Lexemes::new(text) {
            let offset: u32 = base + span.start as u32;
            open.extend(std::iter::from_fn(|| regions.next_if(|region| region.start <= offset)));
            while open.pop_if(|region| region.end <= offset).is_some() {}
            let gap: &str = &text[written..span.start];
            // A `;` belongs with its statement.
            if kind != TokenKind::Semicolon {
                pen.region = open.last().map(|&&region| region);
            }
            pen.write(gap, "")?;
            while let Some(&(_, link, index)) = links.next_if(|link| link.0 <= offset) {
                pen.link(link, index)?;
            }
            let variable = std::iter::from_fn(|| variables.next_if(|v| v.0 <= offset)).last();
            match variable.filter(|variable| variable.0 == offset) {
                Some(&(_, label)) => pen.write(&text[span.clone()], &self.variable_class(label))?,
                None => pen.write(&text[span.clone()], class_of(kind))?,
            }
            written = span.end;
        }
        pen.region = None;
        pen.write(&text[written..], "")?;
        if pen.is_line_open {
            pen.end_line()?;
        }
        writeln!(out, "</div></section>")
    }

    fn variable_class(&self, label: Label) -> String {
        let warning: &str = if self.model.is_compromised(label) { " bad" } else { "" };
        format!("v l{}{warning}", self.palette.number(label))
    }
}

fn class_of(kind: TokenKind) -> &'static str {
    match kind {
        TokenKind::LineComment | TokenKind::BlockComment => "comment",
        _ if TokenKind::KEYWORDS.iter().any(|keyword| keyword.1 == kind) => "keyword",
        _ => "",
    }
}

/// Writes text into lines, and keeps tags from crossing their ends.
struct Pen<'a> {
    page: &'a Page<'a>,
    out: &'a mut dyn Write,
    line: LineId,
    is_line_open: bool,
    region: Option<Region>,
    /// The label of the open span; ⊥ has one too, since the observer `none` does not see it.
    span: Option<Label>,
    notes: Vec<(Link, usize)>,
}

impl<'a> Pen<'a> {
    fn new(page: &'a Page<'a>, out: &'a mut dyn Write, file: &SourceFile) -> Pen<'a> {
        let line: LineId = LineId(file.id(), 1);
        Pen { page, out, line, is_line_open: false, region: None, span: None, notes: Vec::new() }
    }

    fn write(&mut self, mut text: &str, class: &str) -> io::Result<()> {
        while let Some(end) = text.find(['\n', '\r']) {
            self.write_in_line(&text[..end], class)?;
            self.end_line()?;
            text = &text[end + if text[end..].starts_with("\r\n") { 2 } else { 1 }..];
        }
        self.write_in_line(text, class)
    }

    fn write_in_line(&mut self, text: &str, class: &str) -> io::Result<()> {
        if text.is_empty() {
            return Ok(());
        }
        self.start_line(true)?;
        if !text.trim().is_empty() {
            self.set_span(self.region.map(|region| region.label))?;
        }
        match class {
            "" => write!(self.out, "{}", Escaped(text)),
            _ => write!(self.out, r#"<span class="{class}">{}</span>"#, Escaped(text)),
        }
    }

    fn set_span(&mut self, label: Option<Label>) -> io::Result<()> {
        if self.span != label {
            if std::mem::replace(&mut self.span, label).is_some() {
                self.out.write_all(b"</span>")?;
            }
            if let Some(label) = label {
                write!(self.out, r#"<span class="l{}">"#, self.page.palette.number(label))?;
            }
        }
        Ok(())
    }

    fn link(&mut self, link: Link, index: usize) -> io::Result<()> {
        if link != Link::Downgrade {
            self.notes.push((link, index + 1));
            return Ok(());
        }
        let downgrade: &Downgrade = &self.page.audit.judgement.downgrades[index];
        let (number, label): (usize, usize) = (index + 1, self.page.palette.number(downgrade.to));
        let word: &str = if downgrade.inferred { " pdown" } else { "" };
        self.start_line(true)?;
        self.set_span(None)?;
        write!(
            self.out,
            r##"<a class="mark l{label}" href="#d{number}" title="{}">{number}{word}</a>"##,
            title(downgrade)
        )
    }

    fn start_line(&mut self, has_text: bool) -> io::Result<()> {
        if std::mem::replace(&mut self.is_line_open, true) {
            return Ok(());
        }
        let number: u32 = self.line.1;
        if number > 1 && number % CHUNK_LINES == 1 {
            write!(self.out, "</div><div class=\"chunk\">")?;
        }
        write!(self.out, r#"<div id="{}" data-n="{number}""#, self.line)?;
        match self.region.filter(|region| has_text && region.guards != Label::BOTTOM) {
            Some(region) => {
                write!(self.out, r#" class="g{}">"#, self.page.palette.number(region.guards))
            }
            None => write!(self.out, ">"),
        }
    }

    fn end_line(&mut self) -> io::Result<()> {
        self.start_line(false)?;
        self.set_span(None)?;
        let more: usize = self.notes.len().saturating_sub(MAX_NOTES_PER_LINE);
        for (link, number) in self.notes.drain(..).take(MAX_NOTES_PER_LINE) {
            let words: &str = if link == Link::Loop { "covered by" } else { "needs" };
            write!(self.out, r##"<a class="note" href="#d{number}">{words} {number}</a>"##)?;
        }
        if more > 0 {
            write!(self.out, r#"<span class="note">and {more} more</span>"#)?;
        }
        (self.is_line_open, self.line.1) = (false, self.line.1 + 1);
        writeln!(self.out, "</div>")
    }
}
