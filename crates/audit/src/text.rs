//! The audit for a terminal.

use std::borrow::Cow;
use std::fmt::Display;
use std::io::{self, Write};

use nmpl_frontend::{StatementId, Variable};
use nmpl_labels::Label;
use nmpl_source::{FileId, display_path, printable};
use nmpl_typeck::{Downgrade, DowngradeKind};

use crate::Audit;
use crate::audit::Sight;
use crate::causes::{Causes, HangKind};
use crate::wording::{PINI, PSNI, title};

impl Audit<'_> {
    /// Writes in many small pieces: give it a buffered writer.
    pub fn write_text(&self, out: &mut dyn Write, colour: bool) -> io::Result<()> {
        let mut text: Text = Text { audit: self, out, colour };
        let file: String = display_path(self.sources.file(FileId::MAIN).path());
        let nt: Cow<str> = text.audit.named(self.judgement.nt);
        text.heading(format_args!("{file}: {}, nt {nt}", self.summary()))?;
        for (number, (downgrade, causes)) in (1..).zip(self.downgrades()) {
            text.downgrade(number, downgrade, causes)?;
        }
        text.guarantees()
    }

    fn named(&self, label: Label) -> Cow<'_, str> {
        match self.model.name_of(label) {
            Some(name) => format!("{name} = {}", self.spell(label)).into(),
            None => self.spell(label),
        }
    }
}

struct Text<'a> {
    audit: &'a Audit<'a>,
    out: &'a mut dyn Write,
    colour: bool,
}

impl Text<'_> {
    fn heading(&mut self, text: impl Display) -> io::Result<()> {
        let (bold, plain): (&str, &str) =
            if self.colour { ("\x1b[1m", "\x1b[0m") } else { ("", "") };
        writeln!(self.out, "{bold}{}{plain}", printable(&text.to_string()))
    }

    /// The name stands before the first line only.
    fn field(
        &mut self,
        mut name: &str,
        lines: impl IntoIterator<Item = impl AsRef<str>>,
    ) -> io::Result<()> {
        for line in lines {
            writeln!(self.out, "   {:<11}{}", std::mem::take(&mut name), printable(line.as_ref()))?;
        }
        Ok(())
    }

    fn downgrade(
        &mut self,
        number: usize,
        downgrade: &Downgrade,
        causes: &Causes,
    ) -> io::Result<()> {
        let audit: &Audit = self.audit;
        let file: Option<FileId> = Some(audit.locate(downgrade.statement).file);
        let quote = |id: StatementId| format!("{}  {}", audit.place(id, file), audit.excerpt(id));
        writeln!(self.out)?;
        let place: String = audit.place(downgrade.statement, None);
        self.heading(format_args!("{number}. {} at {place}", title(downgrade)))?;
        if downgrade.kind != DowngradeKind::Progress {
            self.field("statement", [audit.excerpt(downgrade.statement)])?;
        }
        self.field("from", [audit.named(downgrade.from)])?;
        self.field("to", [audit.named(downgrade.to)])?;

        let hangs = causes.hangs.iter().map(|hang| match hang.kind {
            HangKind::Downgrade(inner) => {
                format!("{}  downgrade {}", audit.place(hang.statement, file), inner + 1)
            }
            HangKind::Loop | HangKind::Call => quote(hang.statement),
        });
        let more: Option<String> =
            causes.has_more_hangs.then(|| "and more in what it calls".into());
        let is_idle: bool = downgrade.kind == DowngradeKind::Progress && causes.hangs.is_empty();
        self.field("covers", hangs.chain(more).chain(is_idle.then(|| "no loop".into())))?;
        self.field("inputs", self.inputs(causes))?;

        let (effect, call): (Option<StatementId>, Option<StatementId>) =
            causes.need.statements().map_or((None, None), |(effect, call)| (Some(effect), call));
        let steps = call.into_iter().chain(effect).map(quote);
        self.field("needed by", steps.chain([audit.why(downgrade, causes.need)]))?;

        self.field("seen by", [audit.list_observers(downgrade, &[Sight::Seen, Sight::Revealing])])?;
        self.field("reveals to", [audit.list_observers(downgrade, &[Sight::Revealing])])
    }

    /// One line for each label.
    fn inputs(&self, causes: &Causes) -> Vec<String> {
        let mut groups: Vec<(Label, String)> = Vec::new();
        for &id in &causes.inputs {
            let Variable { name, label, .. } = &self.audit.tree.variables[id];
            match groups.iter_mut().find(|group| group.0 == *label) {
                Some((_, names)) => names.extend([", ", name]),
                None => groups.push((*label, name.to_string())),
            }
        }
        let lines =
            groups.into_iter().map(|(label, names)| names + ": " + &self.audit.spell(label));
        let last: Option<&str> = match causes.has_more_inputs {
            true => Some("and more"),
            false => causes.inputs.is_empty().then_some("none"),
        };
        lines.chain(last.map(String::from)).collect()
    }

    fn guarantees(&mut self) -> io::Result<()> {
        let audit: &Audit = self.audit;
        let answer = |holds: bool| if holds { "yes" } else { "no" };
        let names = audit.promises.iter().map(|promise| printable(&promise.name).chars().count());
        let width: usize = names.max().unwrap_or(0).clamp("observer".len(), 40);
        writeln!(self.out)?;
        self.heading(format_args!("{:width$}  PINI  PSNI", "observer"))?;
        for promise in &audit.promises {
            let (pini, psni): (&str, &str) =
                (answer(promise.guarantee.pini), answer(promise.guarantee.psni));
            let name: Cow<str> = printable(&promise.name);
            writeln!(self.out, "{name:width$}  {pini:4}  {psni:4}  {}", audit.verdict(promise))?;
        }
        let (basis, reason): (&str, String) = audit.basis();
        writeln!(self.out, "\nPINI: {PINI}. PSNI: {PSNI}.")?;
        let nmif: &str = answer(audit.is_nonmalleable());
        writeln!(self.out, "Progress-sensitive NMIF: {nmif}, {}.", audit.nonmalleability())?;
        writeln!(self.out, "These guarantees are {basis}; {reason}.")
    }
}
