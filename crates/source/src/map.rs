//! The files of one program, in one space of offsets.

use std::path::{Path, PathBuf};
use std::sync::{Arc, OnceLock};

use crate::lines::{CharacterCounts, count_characters, line_starts};
use crate::{MAX_SOURCE_BYTES, Span};

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct FileId(u32);

impl FileId {
    /// The first file added.
    pub const MAIN: FileId = FileId(0);

    pub fn index(self) -> usize {
        self.0 as usize
    }
}

/// A place as people name it. Lines and columns start at 1, and columns count characters.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Location {
    pub file: FileId,
    pub line: u32,
    pub column: u32,
}

#[derive(Clone, Debug)]
pub struct SourceFile {
    id: FileId,
    path: PathBuf,
    text: Arc<String>,
    base: u32,
    /// Built on first use, and shared by clones: an accepted program never asks.
    index: Arc<Index>,
}

#[derive(Debug, Default)]
struct Index {
    line_starts: OnceLock<Vec<u32>>,
    characters: OnceLock<CharacterCounts>,
}

impl SourceFile {
    pub fn id(&self) -> FileId {
        self.id
    }

    pub fn path(&self) -> &Path {
        &self.path
    }

    pub fn text(&self) -> &Arc<String> {
        &self.text
    }

    /// The offset of the file's first byte.
    pub fn base(&self) -> u32 {
        self.base
    }

    /// The whole file.
    pub fn span(&self) -> Span {
        Span::new(self.base, self.base + self.text.len() as u32)
    }

    /// A line, counted from 1, without its ending. A line past the last is empty, at the file's end.
    pub fn line_span(&self, line: u32) -> Span {
        let start_of = |index: u32| -> usize {
            self.line_starts().get(index as usize).map_or(self.text.len(), |&start| start as usize)
        };
        let start: usize = start_of(line.saturating_sub(1));
        let content: &str = self.text[start..start_of(line.max(1))].trim_end_matches(['\n', '\r']);
        Span::new(self.base + start as u32, self.base + (start + content.len()) as u32)
    }

    fn line_starts(&self) -> &[u32] {
        self.index.line_starts.get_or_init(|| line_starts(self.text.as_bytes()))
    }

    /// The nearest character boundary of this file at or before an offset of the program.
    fn local(&self, offset: u32) -> usize {
        self.text.floor_char_boundary(offset.saturating_sub(self.base) as usize)
    }

    fn locate(&self, offset: u32) -> Location {
        let (text, offset): (&[u8], usize) = (self.text.as_bytes(), self.local(offset));
        let line: usize = self.line_starts().partition_point(|&start| start as usize <= offset);
        let start: usize = self.line_starts()[line - 1] as usize;
        let before: u32 = if offset - start <= CharacterCounts::BLOCK {
            count_characters(&text[start..offset])
        } else {
            let counts: &CharacterCounts =
                self.index.characters.get_or_init(|| CharacterCounts::new(text));
            counts.before(text, offset) - counts.before(text, start)
        };
        Location { file: self.id, line: line as u32, column: before + 1 }
    }
}

/// The files of one program. Looking up an offset panics if no file has been added.
#[derive(Clone, Debug, Default)]
pub struct SourceMap {
    files: Vec<SourceFile>,
}

impl SourceMap {
    /// Adds a file, unless all files together would exceed [`MAX_SOURCE_BYTES`].
    pub fn add(&mut self, path: PathBuf, text: Arc<String>) -> Option<FileId> {
        // The gap of one byte gives the end of each file an offset of its own.
        let base: u32 = self.files.last().map_or(0, |last| last.span().end + 1);
        if base as usize + text.len() > MAX_SOURCE_BYTES {
            return None;
        }
        let id: FileId = FileId(self.files.len() as u32);
        self.files.push(SourceFile { id, path, text, base, index: Arc::default() });
        Some(id)
    }

    pub fn file(&self, id: FileId) -> &SourceFile {
        &self.files[id.index()]
    }

    pub fn files(&self) -> &[SourceFile] {
        &self.files
    }

    pub fn file_at(&self, offset: u32) -> FileId {
        FileId(self.files.partition_point(|file| file.base <= offset).saturating_sub(1) as u32)
    }

    /// The text of a span, as far as it lies in the file in which it starts.
    pub fn slice(&self, span: Span) -> &str {
        let file: &SourceFile = self.file(self.file_at(span.start));
        &file.text[file.local(span.start)..file.local(span.end.max(span.start))]
    }

    pub fn locate(&self, offset: u32) -> Location {
        self.file(self.file_at(offset)).locate(offset)
    }
}
