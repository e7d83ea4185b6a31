//! The table of guarantees, and a card for each downgrade.

use std::io::{self, Write};

use cranelift_entity::EntityRef;
use nmpl_frontend::{StatementId, Variable};
use nmpl_source::{FileId, Location, SourceMap};
use nmpl_typeck::{Downgrade, DowngradeKind};

use super::escape::Escaped;
use super::{LineId, Page};
use crate::Audit;
use crate::audit::Sight;
use crate::causes::{Causes, HangKind};
use crate::wording::{PINI, PSNI, title};

/// The browser lays out only the batches that are in sight.
const BATCH_CARDS: usize = 20;

impl Page<'_> {
    pub(super) fn write_guarantees(&self, out: &mut dyn Write) -> io::Result<()> {
        let audit: &Audit = self.audit;
        let answer = |holds: bool| {
            if holds { r#"<b class="yes">yes</b>"# } else { r#"<b class="no">no</b>"# }
        };
        writeln!(
            out,
            r#"<section id="guarantees"><h2>Guarantees</h2><table>
<tr><th scope="col">observer<th scope="col">PINI<th scope="col">PSNI<th scope="col">why"#
        )?;
        for promise in &audit.promises {
            let mut verdict: String = audit.verdict(promise);
            if let Some(number) = promise.crossings.first().map(|index| index + 1) {
                let words: String = format!("downgrade {number}");
                verdict =
                    verdict.replace(&words, &format!(r##"<a href="#d{number}">{words}</a>"##));
            }
            let (pini, psni): (&str, &str) = (answer(promise.pini), answer(promise.psni));
            let name: Escaped = Escaped(&promise.name);
            writeln!(out, r#"<tr><th scope="row">{name}<td>{pini}<td>{psni}<td>{verdict}"#)?;
        }
        let (basis, reason): (&str, String) = audit.basis();
        writeln!(
            out,
            r#"</table>
<p>Progress-sensitive NMIF: {}, {}.</p>
<p>These guarantees are <b>{basis}</b>; {reason}.</p>
<p class="aside">PINI: {PINI}. PSNI: {PSNI}.</p></section>"#,
            answer(audit.is_nonmalleable()),
            audit.nonmalleability()
        )
    }

    pub(super) fn write_cards(&self, out: &mut dyn Write) -> io::Result<()> {
        let aside: &str = match self.audit.causes.len() {
            0 => "<p>This program has none.</p>",
            _ => r#"<p class="aside keys"><kbd>j</kbd> next · <kbd>k</kbd> previous</p>"#,
        };
        writeln!(out, r#"<section id="downgrades"><h2>Downgrades</h2>{aside}<div class="batch">"#)?;
        for (index, (downgrade, causes)) in self.audit.downgrades().enumerate() {
            if index > 0 && index.is_multiple_of(BATCH_CARDS) {
                writeln!(out, r#"</div><div class="batch">"#)?;
            }
            self.write_heading(out, index + 1, downgrade)?;
            self.write_causes(out, downgrade, causes)?;
            writeln!(out, "</dl></article>")?;
        }
        writeln!(out, "</div></section>")
    }

    fn write_heading(
        &self,
        out: &mut dyn Write,
        number: usize,
        downgrade: &Downgrade,
    ) -> io::Result<()> {
        let (sources, id): (&SourceMap, StatementId) = (self.audit.sources, downgrade.statement);
        let first: LineId = self.line_of(id);
        let end: Option<Location> = self
            .audit
            .program
            .details
            .statement_ends
            .get(id.index())
            .map(|end| sources.locate(end - 1));
        let lines: u32 = end.map_or(0, |end| end.line.saturating_sub(first.1)) + 1;
        let [from, to]: [usize; 2] =
            [downgrade.from, downgrade.to].map(|label| self.palette.number(label));
        writeln!(
            out,
            r##"<article id="d{number}" class="l{to}" tabindex="-1" data-lines="{lines}" data-arrow="a{from}-{to}">
<h3><span class="mark">{number}</span>{} <a href="#{first}">{}</a></h3>
<p>{} → {}</p><dl>"##,
            title(downgrade),
            Escaped(&self.audit.place(id, Some(FileId::MAIN))),
            self.chip(downgrade.from),
            self.chip(downgrade.to),
        )
    }

    fn write_causes(
        &self,
        out: &mut dyn Write,
        downgrade: &Downgrade,
        causes: &Causes,
    ) -> io::Result<()> {
        let audit: &Audit = self.audit;
        if downgrade.kind == DowngradeKind::Progress {
            write!(out, "<dt>covers<dd>{}", if causes.hangs.is_empty() { "no loop" } else { "" })?;
        }
        for hang in &causes.hangs {
            match hang.kind {
                HangKind::Downgrade(inner) => {
                    write!(out, r##"<a class="quote" href="#d{0}">downgrade {0}</a>"##, inner + 1)?
                }
                HangKind::Loop | HangKind::Call => self.write_quote(out, hang.statement)?,
            }
        }
        write!(
            out,
            "{}<dt>inputs<dd>",
            if causes.has_more_hangs { "and more in what it calls" } else { "" }
        )?;
        for &id in &causes.inputs {
            let Variable { name, label, span, .. } = &audit.tree.variables[id];
            let Location { file, line, .. } = audit.sources.locate(span.start);
            let (line, number): (LineId, usize) = (LineId(file, line), self.palette.number(*label));
            write!(out, r##"<a class="v g{number}" href="#{line}">{}</a> "##, Escaped(name))?;
        }
        if causes.has_more_inputs || causes.inputs.is_empty() {
            write!(out, "{}", if causes.has_more_inputs { "and more" } else { "none" })?;
        }
        write!(out, "<dt>needed by<dd>")?;
        if let Some((effect, call)) = causes.need.statements() {
            call.into_iter().chain([effect]).try_for_each(|id| self.write_quote(out, id))?;
        }
        // The wording has its own backticks in pairs, and a name or a label has none.
        for (index, piece) in audit.why(downgrade, causes.need).split('`').enumerate() {
            let (open, close): (&str, &str) =
                if index % 2 == 1 { ("<code>", "</code>") } else { ("", "") };
            write!(out, "{open}{}{close}", Escaped(piece))?;
        }
        let seen_by: String = audit.list_observers(downgrade, &[Sight::Seen, Sight::Revealing]);
        let reveals_to: String = audit.list_observers(downgrade, &[Sight::Revealing]);
        write!(
            out,
            "<dt>seen by<dd>{}<dt>reveals to<dd>{}",
            Escaped(&seen_by),
            Escaped(&reveals_to)
        )
    }

    fn write_quote(&self, out: &mut dyn Write, statement: StatementId) -> io::Result<()> {
        write!(
            out,
            r##"<a class="quote" href="#{}"><small>{}</small> {}</a>"##,
            self.line_of(statement),
            Escaped(&self.audit.place(statement, Some(FileId::MAIN))),
            Escaped(&self.audit.excerpt(statement))
        )
    }
}
