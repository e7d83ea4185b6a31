//! Where lines start, and how many characters come before an offset.

/// The offset at which each line starts. LF, CRLF and CR all end a line.
pub(crate) fn line_starts(text: &[u8]) -> Vec<u32> {
    let mut starts: Vec<u32> = vec![0];
    starts.extend(line_breaks(text).map(|last| last as u32 + 1));
    starts
}

/// The offset of the last byte of each line ending.
pub(crate) fn line_breaks(text: &[u8]) -> impl Iterator<Item = usize> {
    memchr::memchr2_iter(b'\n', b'\r', text)
        .filter(|&at| text[at] == b'\n' || text.get(at + 1) != Some(&b'\n'))
}

/// What ends the first line of the text: LF, CRLF or CR. A text of one line counts as LF.
pub fn line_ending(text: &str) -> &'static str {
    let first: usize = memchr::memchr2(b'\n', b'\r', text.as_bytes()).unwrap_or(text.len());
    match text.as_bytes()[first..] {
        [b'\r', b'\n', ..] => "\r\n",
        [b'\r', ..] => "\r",
        _ => "\n",
    }
}

pub(crate) fn count_characters(utf8: &[u8]) -> u32 {
    utf8.iter().filter(|&&byte| byte & 0xC0 != 0x80).count() as u32
}

/// Running counts of characters, so that a column far into a long line costs no scan of the line.
#[derive(Clone, Debug)]
pub(crate) struct CharacterCounts(Vec<u32>);

impl CharacterCounts {
    pub(crate) const BLOCK: usize = 256;

    pub(crate) fn new(text: &[u8]) -> CharacterCounts {
        let mut total: u32 = 0;
        let mut counts: Vec<u32> = vec![0];
        counts.extend(text.chunks(Self::BLOCK).map(|block| {
            total += count_characters(block);
            total
        }));
        CharacterCounts(counts)
    }

    pub(crate) fn before(&self, text: &[u8], offset: usize) -> u32 {
        let block: usize = offset / Self::BLOCK;
        self.0[block] + count_characters(&text[block * Self::BLOCK..offset])
    }
}
