//! Paths as SARIF names them.

use std::path::{Component, Path};

/// A reference relative to `root`, or a `file:` URI for an absolute path outside it.
pub(crate) fn uri(path: &Path, root: &Path) -> String {
    let path: &Path = path.strip_prefix(root).unwrap_or(path);
    let mut segments: Vec<String> = Vec::new();
    for component in path.components() {
        match component {
            Component::RootDir | Component::CurDir => {}
            Component::ParentDir if segments.last().is_some_and(|last| last != "..") => {
                segments.pop();
            }
            Component::Prefix(drive) => segments.push(drive.as_os_str().to_string_lossy().into()),
            other => segments.push(percent_encoded(other.as_os_str().as_encoded_bytes())),
        }
    }
    [if path.is_absolute() { "file:///" } else { "" }, &segments.join("/")].concat()
}

fn percent_encoded(bytes: &[u8]) -> String {
    let mut encoded: String = String::new();
    for &byte in bytes {
        if byte.is_ascii_alphanumeric() || b"-._~".contains(&byte) {
            encoded.push(char::from(byte));
        } else {
            encoded += &format!("%{byte:02X}");
        }
    }
    encoded
}
