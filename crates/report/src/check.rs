//! The line that `nmplc check --format json` prints for a file.

use std::borrow::Cow;
use std::path::Path;
use std::sync::Arc;

use nmpl_frontend::{Diagnostic, Diagnostics, Severity};
use nmpl_source::{FileId, Location, SourceMap, Span};
use serde::ser::SerializeMap;
use serde::{Serialize, Serializer};

/// Serialises as an object. To add fields, put it in a struct under `#[serde(flatten)]`.
#[derive(Clone, Copy, Debug)]
pub struct CheckReport<'a> {
    /// The report is about the first file.
    pub sources: &'a SourceMap,
    pub ok: bool,
    pub nt: Option<&'a str>,
    /// In source order.
    pub downgrades: &'a [DowngradeReport],
    pub diagnostics: &'a Diagnostics,
}

#[derive(Clone, Debug, PartialEq, Eq, Serialize)]
pub struct DowngradeReport {
    pub kind: DowngradeKind,
    pub inferred: bool,
    /// Shared, so that each label need be spelled only once.
    #[serde(serialize_with = "shared_text")]
    pub from: Arc<str>,
    #[serde(serialize_with = "shared_text")]
    pub to: Arc<str>,
    /// Left out of the JSON, where a [`Place`] stands for it.
    #[serde(skip)]
    pub offset: u32,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize)]
#[serde(rename_all = "lowercase")]
pub enum DowngradeKind {
    Progress,
    Declassify,
    Endorse,
}

/// The fields `file`, `line` and `column`.
#[derive(Clone, Debug, PartialEq, Eq, Serialize)]
pub struct Place<'a> {
    file: Cow<'a, str>,
    line: u32,
    column: u32,
}

impl<'a> Place<'a> {
    pub fn new(sources: &'a SourceMap, offset: u32) -> Place<'a> {
        let Location { file, line, column } = sources.locate(offset);
        Place { file: sources.file(file).path().to_string_lossy(), line, column }
    }
}

/// The line for a file that could not be read: a refusal, with the cause under `error`.
#[derive(Clone, Copy, Debug)]
pub struct UnreadableReport<'a> {
    pub file: &'a Path,
    pub error: &'a str,
}

impl Serialize for CheckReport<'_> {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        let downgrades = self.downgrades.iter().map(|downgrade| PlacedDowngrade {
            downgrade,
            place: Place::new(self.sources, downgrade.offset),
        });
        let diagnostics =
            self.diagnostics.as_slice().iter().map(|each| WireDiagnostic::new(each, self.sources));
        let mut object: S::SerializeMap = serializer.serialize_map(None)?;
        object
            .serialize_entry("file", &self.sources.file(FileId::MAIN).path().to_string_lossy())?;
        object.serialize_entry("ok", &self.ok)?;
        object.serialize_entry("nt", &self.nt)?;
        object.serialize_entry("downgrades", &Streamed(downgrades))?;
        object.serialize_entry("diagnostics", &Streamed(diagnostics))?;
        if self.diagnostics.omitted() > 0 {
            object.serialize_entry("omitted", &self.diagnostics.omitted())?;
        }
        object.end()
    }
}

impl Serialize for UnreadableReport<'_> {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        serde_json::json!({
            "file": self.file.to_string_lossy(),
            "ok": false,
            "nt": null,
            "downgrades": [],
            "diagnostics": [],
            "error": self.error,
        })
        .serialize(serializer)
    }
}

pub(crate) fn severity_name(severity: Severity) -> &'static str {
    if severity == Severity::Error { "error" } else { "warning" }
}

fn shared_text<S: Serializer>(text: &Arc<str>, serializer: S) -> Result<S::Ok, S::Error> {
    serializer.serialize_str(text)
}

/// An array that is never held in memory.
struct Streamed<I>(I);

impl<I: Iterator<Item: Serialize> + Clone> Serialize for Streamed<I> {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        serializer.collect_seq(self.0.clone())
    }
}

#[derive(Serialize)]
struct PlacedDowngrade<'a> {
    #[serde(flatten)]
    downgrade: &'a DowngradeReport,
    #[serde(flatten)]
    place: Place<'a>,
}

#[derive(Serialize)]
struct WireDiagnostic<'a> {
    code: &'static str,
    severity: &'static str,
    #[serde(flatten)]
    remark: Remark<'a>,
    #[serde(skip_serializing_if = "str::is_empty")]
    caption: &'a str,
    notes: Vec<Remark<'a>>,
    hints: &'a [String],
}

/// A message about a span. The end is the position just after it.
#[derive(Serialize)]
struct Remark<'a> {
    message: &'a str,
    #[serde(flatten)]
    place: Place<'a>,
    end_line: u32,
    end_column: u32,
}

impl<'a> WireDiagnostic<'a> {
    fn new(diagnostic: &'a Diagnostic, sources: &'a SourceMap) -> WireDiagnostic<'a> {
        let remark = |message: &'a str, span: Span| -> Remark<'a> {
            let end: Location = end_of(sources, span);
            let place: Place<'a> = Place::new(sources, span.start);
            Remark { message, place, end_line: end.line, end_column: end.column }
        };
        WireDiagnostic {
            code: diagnostic.code.as_str(),
            severity: severity_name(diagnostic.severity()),
            remark: remark(&diagnostic.message, diagnostic.span),
            caption: &diagnostic.caption,
            notes: diagnostic.notes.iter().map(|note| remark(&note.message, note.span)).collect(),
            hints: &diagnostic.hints,
        }
    }
}

/// The position just after a span, in the file in which it starts.
pub(crate) fn end_of(sources: &SourceMap, span: Span) -> Location {
    sources.locate(span.start + sources.slice(span).len() as u32)
}
