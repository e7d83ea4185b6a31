//! Cuts the input into messages. The reader of `lsp-server` stops at the first bad frame and
//! allocates whatever length a header claims; this one finds the next header and goes on.

use std::io::{BufRead, Read};

use lsp_server::ErrorCode;
use nmpl_source::MAX_SOURCE_BYTES;

use super::{Answer, Failure};

const LENGTH: &str = "content-length:";
/// Of a longer line only the end is kept, since only there can a header stand.
const LINE_BYTES: usize = 4096;

pub(super) struct Frame {
    pub(super) body: String,
    /// Whether the header names no charset but UTF-8.
    pub(super) is_utf8: bool,
}

/// The next frame, or `None` at the end of the input.
pub(super) fn read(input: &mut impl BufRead) -> Option<Answer<Frame>> {
    let mut length: Option<usize> = None;
    let (mut has_header, mut is_utf8): (bool, bool) = (false, true);
    loop {
        let line: String = read_line(input)?.trim().to_ascii_lowercase();
        if line.is_empty() && has_header {
            break;
        }
        has_header |= !line.is_empty();
        // What is left of a broken message comes before the next header, on the same line.
        if let Some((_, number)) = line.rsplit_once(LENGTH) {
            length = number.trim().parse().ok().filter(|&bytes| bytes <= MAX_SOURCE_BYTES);
        } else if let Some((_, charset)) = line.split_once("charset=") {
            is_utf8 = ["utf-8", "utf8"].iter().any(|name| charset.contains(name));
        }
    }
    let Some(length) = length else {
        let message: &str = "a message needs a `Content-Length` of at most 1 GiB";
        return Some(Err(Failure::new(ErrorCode::ParseError, message)));
    };
    let mut body: Vec<u8> = Vec::new();
    if input.take(length as u64).read_to_end(&mut body).ok()? < length {
        return None;
    }
    let body: String = String::from_utf8(body)
        .unwrap_or_else(|error| String::from_utf8_lossy(error.as_bytes()).into_owned());
    Some(Ok(Frame { body, is_utf8 }))
}

fn read_line(input: &mut impl BufRead) -> Option<String> {
    let mut line: Vec<u8> = Vec::new();
    while line.last() != Some(&b'\n') {
        line.drain(..line.len().saturating_sub(LINE_BYTES));
        if input.take(LINE_BYTES as u64).read_until(b'\n', &mut line).ok()? == 0 {
            return None;
        }
    }
    Some(String::from_utf8_lossy(&line).into_owned())
}

/// JSON with U+FFFD for each escape of half a surrogate pair. Editors that hold UTF-16 can send
/// those, and to drop such an edit would leave the two sides with different texts.
pub(super) fn without_lone_surrogates(json: &str) -> String {
    let unit = |text: &str| u16::from_str_radix(text.strip_prefix("\\u")?.get(..4)?, 16).ok();
    let (mut mended, mut rest): (String, &str) = (String::new(), json);
    while let Some(start) = rest.find('\\') {
        mended.push_str(&rest[..start]);
        rest = &rest[start..];
        let (length, replacement): (usize, Option<&str>) = match unit(rest) {
            Some(0xd800..=0xdbff) if matches!(unit(&rest[6..]), Some(0xdc00..=0xdfff)) => {
                (12, None)
            }
            Some(0xd800..=0xdfff) => (6, Some("\\ufffd")),
            _ => (rest.ceil_char_boundary(2), None),
        };
        mended.push_str(replacement.unwrap_or(&rest[..length]));
        rest = &rest[length..];
    }
    mended + rest
}
