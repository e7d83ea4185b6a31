//! NMPL diagnostics as text, JSON and SARIF.
//!
//! Whatever the format, no control character or bidirectional override of the source leaves raw.

mod check;
mod excerpt;
mod json;
mod sarif;
mod text;
mod uri;

pub use check::{CheckReport, DowngradeKind, DowngradeReport, Place, UnreadableReport};
pub use json::write_json_line;
pub use sarif::Sarif;
pub use text::text;
