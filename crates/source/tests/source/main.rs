//! Encodings, positions and files.

mod encodings;
#[cfg(unix)]
mod files;
mod positions;
