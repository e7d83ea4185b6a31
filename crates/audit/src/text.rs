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
        for (index, downgrade) in self.judgement.downgrades.iter().enumerate() {
            text.downgrade(index, downgrade)?;
        }
        text.guarantees()
    }

    /// What the text says of the downgrade at this index of the judgement's: named fields, each with
    /// at least one line. The user's text in them is not escaped.
    pub fn fields(&self, index: usize) -> Vec<(&'static str, Vec<String>)> {
        let (downgrade, causes): (&Downgrade, &Causes) =
            (&self.judgement.downgrades[index], &self.causes[index]);
        let file: Option<FileId> = Some(self.locate(downgrade.statement).file);
        let quote = |id: StatementId| format!("{}  {}", self.place(id, file), self.excerpt(id));
        let hangs = causes.hangs.iter().map(|hang| match hang.kind {
            HangKind::Downgrade(inner) => {
                format!("{}  downgrade {}", self.place(hang.statement, file), inner + 1)
            }
            HangKind::Loop | HangKind::Call => quote(hang.statement),
        });
        let more: Option<String> =
            causes.has_more_hangs.then(|| "and more in what it calls".into());
        let is_idle: bool = downgrade.kind == DowngradeKind::Progress && causes.hangs.is_empty();
        let steps = causes
            .need
            .statements()
            .into_iter()
            .flat_map(|(effect, call)| call.into_iter().chain([effect]));
        let mut fields: Vec<(&str, Vec<String>)> = vec![
            ("from", vec![self.named(downgrade.from).into()]),
            ("to", vec![self.named(downgrade.to).into()]),
            ("covers", hangs.chain(more).chain(is_idle.then(|| "no loop".into())).collect()),
            ("inputs", self.inputs(causes)),
            ("needed by", steps.map(quote).chain([self.why(downgrade, causes.need)]).collect()),
            ("seen by", vec![self.list_observers(downgrade, &[Sight::Seen, Sight::Revealing])]),
            ("reveals to", vec![self.list_observers(downgrade, &[Sight::Revealing])]),
        ];
        fields.retain(|(_, lines)| !lines.is_empty());
        fields
    }

    /// One line for each label.
    fn inputs(&self, causes: &Causes) -> Vec<String> {
        let mut groups: Vec<(Label, String)> = Vec::new();
        for &id in &causes.inputs {
            let Variable { name, label, .. } = &self.tree.variables[id];
            match groups.iter_mut().find(|group| group.0 == *label) {
                Some((_, names)) => names.extend([", ", name]),
                None => groups.push((*label, name.to_string())),
            }
        }
        let lines = groups.into_iter().map(|(label, names)| names + ": " + &self.spell(label));
        let last: Option<&str> = match causes.has_more_inputs {
            true => Some("and more"),
            false => causes.inputs.is_empty().then_some("none"),
        };
        lines.chain(last.map(String::from)).collect()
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

    fn downgrade(&mut self, index: usize, downgrade: &Downgrade) -> io::Result<()> {
        let place: String = self.audit.place(downgrade.statement, None);
        writeln!(self.out)?;
        self.heading(format_args!("{}. {} at {place}", index + 1, title(downgrade)))?;
        let statement: Option<(&str, Vec<String>)> = (downgrade.kind != DowngradeKind::Progress)
            .then(|| ("statement", vec![self.audit.excerpt(downgrade.statement)]));
        for (mut name, lines) in statement.into_iter().chain(self.audit.fields(index)) {
            for line in lines {
                writeln!(self.out, "   {:<11}{}", std::mem::take(&mut name), printable(&line))?;
            }
        }
        Ok(())
    }

    fn guarantees(&mut self) -> io::Result<()> {
        let audit: &Audit = self.audit;
        let answer = |holds: bool| if holds { "yes" } else { "no" };
        let names = audit.promises.iter().map(|promise| printable(&promise.name).chars().count());
        let width: usize = names.max().unwrap_or(0).clamp("observer".len(), 40);
        writeln!(self.out)?;
        self.heading(format_args!("{:width$}  PINI  PSNI", "observer"))?;
        for promise in &audit.promises {
            let (pini, psni): (&str, &str) = (answer(promise.pini), answer(promise.psni));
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
