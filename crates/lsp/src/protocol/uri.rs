//! `file:` URIs.

use std::path::{Path, PathBuf};

/// The path that a URI names, if it names a local file.
pub(crate) fn to_path(uri: &str) -> Option<PathBuf> {
    let (scheme, rest): (&str, &str) = uri.split_once(':')?;
    let path: &str = match rest.strip_prefix("//") {
        Some(rest) => rest.strip_prefix("localhost").unwrap_or(rest),
        None => rest,
    };
    (scheme.eq_ignore_ascii_case("file") && path.starts_with('/')).then(|| native(decode(path)))
}

pub(crate) fn from_path(path: &Path) -> String {
    let mut bytes: &[u8] = path.as_os_str().as_encoded_bytes();
    if cfg!(windows) {
        bytes = bytes.strip_prefix(br"\\?\").unwrap_or(bytes);
    }
    let mut uri: String = if bytes.starts_with(b"/") { "file://" } else { "file:///" }.to_owned();
    for &byte in bytes {
        match byte {
            b'\\' if cfg!(windows) => uri.push('/'),
            _ if byte.is_ascii_alphanumeric() || b"/-._~".contains(&byte) => uri.push(byte.into()),
            _ => uri += &format!("%{byte:02X}"),
        }
    }
    uri
}

fn decode(text: &str) -> Vec<u8> {
    let digit = |byte: &u8| char::from(*byte).to_digit(16).map(|value| value as u8);
    let (mut bytes, mut rest): (Vec<u8>, &[u8]) = (Vec::new(), text.as_bytes());
    while let [first, after @ ..] = rest {
        rest = after;
        if let (b'%', [high, low, after @ ..]) = (first, rest)
            && let (Some(high), Some(low)) = (digit(high), digit(low))
        {
            bytes.push(high << 4 | low);
            rest = after;
        } else {
            bytes.push(*first);
        }
    }
    bytes
}

#[cfg(unix)]
fn native(bytes: Vec<u8>) -> PathBuf {
    <std::ffi::OsString as std::os::unix::ffi::OsStringExt>::from_vec(bytes).into()
}

/// `/C:/folder` is `C:/folder`.
#[cfg(not(unix))]
fn native(bytes: Vec<u8>) -> PathBuf {
    let has_drive: bool = bytes.get(2) == Some(&b':');
    String::from_utf8_lossy(&bytes[usize::from(has_drive)..]).into_owned().into()
}
