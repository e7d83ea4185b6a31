//! The audit as one web page that needs nothing else.
//!
//! The source, the links and the picture are plain markup. The script only dims, highlights and
//! takes keys, and no text of the user's is ever inside it.

mod cards;
mod escape;
mod geometry;
mod layout;
mod listing;
mod marks;
mod palette;
mod picture;

use std::io::{self, Write};

use nmpl_frontend::StatementId;
use nmpl_labels::{Label, Model, ModelSpec};
use nmpl_source::{FileId, Location};

use self::escape::Escaped;
use self::marks::Marks;
use self::palette::Palette;
use crate::Audit;
use crate::audience::Promise;

/// How many principals, tags or levels are offered as observers.
const MAX_LEVEL_OBSERVERS: usize = 32;

const POLICY: &str =
    "default-src 'none'; style-src 'unsafe-inline'; script-src 'unsafe-inline'; img-src data:";

struct Page<'a> {
    audit: &'a Audit<'a>,
    palette: Palette,
    marks: Marks,
    /// The model, with the labels that only the page needs.
    model: Model,
}

impl Audit<'_> {
    /// Writes in many small pieces: give it a buffered writer. The source is coloured only if it
    /// was parsed with [`Detail::Full`](nmpl_frontend::Detail::Full).
    pub fn write_html(&self, out: &mut dyn Write) -> io::Result<()> {
        let mut model: Model = self.model.clone();
        let marks: Marks = Marks::new(self, &mut model);
        let levels: Vec<Promise> = self.level_observers(&mut model);
        let variables = self.tree.variables.values().map(|variable| variable.label);
        let ends = self.judgement.downgrades.iter().flat_map(|each| [each.from, each.to]);
        let regions = marks.regions.iter().flat_map(|region| [region.label, region.guards]);
        // The first labels have the first colours, so those of the default model never change.
        let mut corners: Vec<Label> = vec![Label::BOTTOM, Label::TOP];
        if *model.spec() == ModelSpec::Default {
            corners.extend([
                model.pair(Label::TOP, Label::BOTTOM),
                model.pair(Label::BOTTOM, Label::TOP),
            ]);
        }
        let written = self.tree.labels.values().copied().chain([self.judgement.nt]);
        let palette: Palette = Palette::new(
            corners.into_iter().chain(variables).chain(ends).chain(written).chain(regions),
        );
        Page { audit: self, palette, marks, model }.write(out, &levels)
    }

    /// One for each principal, tag or declared level that the audience does not have yet.
    fn level_observers(&self, model: &mut Model) -> Vec<Promise> {
        let names: Vec<String> = match self.model.spec() {
            ModelSpec::Default => Vec::new(),
            ModelSpec::Principals(names) => names.clone(),
            ModelSpec::Tags(tags) => tags.iter().map(|tag| format!("{{{tag}}}")).collect(),
            ModelSpec::Declared(spec) => {
                [spec.confidentiality.concat(), spec.integrity.concat()].concat()
            }
        };
        let mut levels: Vec<Promise> = Vec::new();
        for name in names {
            if levels.len() < MAX_LEVEL_OBSERVERS
                && levels.iter().chain(&self.promises).all(|other| other.name != name)
                && let Ok(observer) = model.parse_observer(&name)
            {
                levels.push(Promise::new((name, observer), &self.judgement, model));
            }
        }
        levels
    }
}

impl Page<'_> {
    fn write(&self, out: &mut dyn Write, levels: &[Promise]) -> io::Result<()> {
        let audit: &Audit = self.audit;
        let path: String = audit.sources.file(FileId::MAIN).path().display().to_string();
        let (file, summary): (Escaped, String) = (Escaped(&path), audit.summary());
        write!(
            out,
            r#"<!doctype html>
<html lang="en">
<head>
<meta charset="utf-8">
<meta http-equiv="Content-Security-Policy" content="{POLICY}">
<meta name="viewport" content="width=device-width, initial-scale=1">
<link rel="icon" href="data:,">
<title>Audit of {file}</title>
<style>
{}"#,
            include_str!("page.css")
        )?;
        self.palette.write_css(out, &self.model)?;
        write!(
            out,
            r##"</style>
<style id="dimming"></style>
</head>
<body>
<a class="skip" href="#downgrades">Skip to the downgrades</a>
<header>
<div><h1><bdi>{file}</bdi></h1><p>{summary} · nt {}</p></div>
<div class="chooser">
"##,
            self.chip(audit.judgement.nt)
        )?;
        self.write_chooser(out, levels)?;
        writeln!(
            out,
            "</div>\n</header>\n<main>\n<div id=\"source\" tabindex=\"0\" role=\"region\" aria-label=\"Guarantees and source\">"
        )?;
        self.write_guarantees(out)?;
        for file in audit.sources.files() {
            self.write_listing(out, file)?;
        }
        writeln!(out, "</div>\n<div id=\"findings\">")?;
        self.write_picture(out)?;
        self.write_cards(out)?;
        writeln!(out, "</div>\n</main>\n<template id=\"labels\">")?;
        for &label in &self.palette.labels {
            writeln!(out, "<i>{}</i>", Escaped(&self.describe(label)))?;
        }
        writeln!(
            out,
            "</template>\n<script>\n{}</script>\n</body>\n</html>",
            include_str!("page.js")
        )
    }

    fn write_chooser(&self, out: &mut dyn Write, levels: &[Promise]) -> io::Result<()> {
        writeln!(out, r#"<label>View as <select id="observer">"#)?;
        let hint: &str = "choose an observer to dim what it cannot see";
        writeln!(out, r#"<option data-hidden="" data-verdict="{hint}">everything</option>"#)?;
        for (index, promise) in self.audit.promises.iter().chain(levels).enumerate() {
            let is_selected: bool = index == 0 && self.audit.is_audience_chosen;
            write!(out, "<option{} data-hidden=\"", if is_selected { " selected" } else { "" })?;
            for (number, &label) in self.palette.labels.iter().enumerate() {
                if !promise.observer.sees(&self.model, label) {
                    write!(out, "{number} ")?;
                }
            }
            let (verdict, name): (String, Escaped) =
                (self.audit.verdict(promise), Escaped(&promise.name));
            writeln!(out, r#"" data-verdict="{verdict}">{name}</option>"#)?;
        }
        writeln!(out, "</select></label>\n<p id=\"verdict\" role=\"status\"></p>")
    }

    fn describe(&self, label: Label) -> String {
        let name: String =
            self.model.name_of(label).map(|name| format!("{name} = ")).unwrap_or_default();
        let warning: &str = if self.model.is_compromised(label) { ", compromised" } else { "" };
        format!("{name}{}{warning}", self.model.spell(label))
    }

    /// A label in its colour.
    fn chip(&self, label: Label) -> String {
        let number: usize = self.palette.number(label);
        format!(r#"<span class="v g{number}">{}</span>"#, Escaped(&self.audit.spell(label)))
    }

    fn line_of(&self, statement: StatementId) -> LineId {
        let Location { file, line, .. } = self.audit.locate(statement);
        LineId(file, line)
    }
}

/// The `id` of a line of the listing.
struct LineId(FileId, u32);

impl std::fmt::Display for LineId {
    fn fmt(&self, out: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        match *self {
            LineId(FileId::MAIN, line) => write!(out, "L{line}"),
            LineId(file, line) => write!(out, "F{}L{line}", file.index()),
        }
    }
}
