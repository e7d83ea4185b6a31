//! The sentences that the formats share. They hold the user's text raw, so each format escapes them.

use nmpl_frontend::{Kind, Lexemes, StatementId, TokenKind};
use nmpl_source::{FileId, Location, SourceFile};
use nmpl_typeck::{Downgrade, DowngradeKind};

use crate::Audit;
use crate::audience::Promise;
use crate::audit::Sight;
use crate::causes::{Effect, Need};

const EXCERPT_BYTES: usize = 72;

const TOO_LARGE: &str = "not known: the labels are too large to compare";

pub(crate) const PINI: &str =
    "nothing hidden from an observer affects what it sees, except by a hang";
pub(crate) const PSNI: &str = "not even by a hang";

pub(crate) fn count(number: usize, noun: &str) -> String {
    match number {
        0 => format!("no {noun}s"),
        1 => format!("1 {noun}"),
        _ => format!("{number} {noun}s"),
    }
}

/// What a reader calls this kind of downgrade.
pub fn title(downgrade: &Downgrade) -> &'static str {
    match downgrade.kind {
        DowngradeKind::Progress if downgrade.inferred => "inferred pdown",
        DowngradeKind::Progress => "written pdown",
        kind => kind.as_str(),
    }
}

impl Need {
    /// The statement to look at, and the call that leads to it.
    pub(crate) fn statements(self) -> Option<(StatementId, Option<StatementId>)> {
        match self {
            Need::Later(effect) | Need::NextRound(effect) => Some((effect.statement, effect.call)),
            Need::OtherBranch(statement) => Some((statement, None)),
            _ => None,
        }
    }
}

impl Audit<'_> {
    pub(crate) fn summary(&self) -> String {
        let downgrades: &[Downgrade] = &self.judgement.downgrades;
        match downgrades.iter().filter(|downgrade| downgrade.inferred).count() {
            _ if downgrades.is_empty() => count(0, "downgrade"),
            inferred => format!("{} ({inferred} inferred)", count(downgrades.len(), "downgrade")),
        }
    }

    /// The start of a statement, as far as its line goes.
    pub(crate) fn excerpt(&self, statement: StatementId) -> String {
        let offset: u32 = self.tree.statements[statement].offset();
        let file: &SourceFile = self.sources.file(self.sources.file_at(offset));
        let rest: &str = &file.text()[(offset - file.base()) as usize..];
        let window: &str = &rest[..rest.floor_char_boundary(EXCERPT_BYTES)];
        let line: &str = &window[..window.find(['\n', '\r']).unwrap_or(window.len())];
        let (mut depth, mut end): (usize, usize) = (0, 0);
        for (kind, span) in Lexemes::new(line) {
            match kind {
                TokenKind::LeftBrace | TokenKind::LeftParen => depth += 1,
                TokenKind::RightBrace | TokenKind::RightParen if depth > 0 => depth -= 1,
                TokenKind::RightBrace | TokenKind::RightParen | TokenKind::LineComment => break,
                TokenKind::Else if depth == 0 => break,
                _ => {}
            }
            end = span.end;
            if depth == 0 && matches!(kind, TokenKind::Semicolon | TokenKind::RightBrace) {
                break;
            }
        }
        let is_cut: bool = line[end..].trim().is_empty()
            && line.len() == window.len()
            && !matches!(rest.as_bytes().get(window.len()), None | Some(b'\n' | b'\r'));
        line[..end].replace('\t', " ") + if is_cut { "…" } else { "" }
    }

    /// `line:column`, after the file's name unless that is `beside`.
    pub(crate) fn place(&self, statement: StatementId, beside: Option<FileId>) -> String {
        let Location { file, line, column } = self.locate(statement);
        match beside {
            Some(same) if same == file => format!("{line}:{column}"),
            _ => format!("{}:{line}:{column}", self.sources.file(file).path().display()),
        }
    }

    pub(crate) fn why(&self, downgrade: &Downgrade, need: Need) -> String {
        match need {
            Need::Itself => {
                let target = self.tree.statements[downgrade.statement].kind().target();
                let name: &str = target.map_or("", |target| &self.tree.variables[target].name);
                match self.model.flows(downgrade.from, downgrade.to) {
                    true => format!("nothing: the value already flows to `{name}`"),
                    false => format!("the write to `{name}`, which the value does not flow to"),
                }
            }
            Need::Later(effect) => self.harm(effect),
            Need::NextRound(effect) => format!("on the next round, {}", self.harm(effect)),
            Need::OtherBranch(_) => {
                "with this hang in the other branch, termination would be compromised".to_owned()
            }
            Need::LowersNothing => "nothing: it lowers no label".to_owned(),
            Need::Callers => "nothing in its procedure; it hides the hang from callers".to_owned(),
            Need::Nothing => "no later effect; it only lowers nt".to_owned(),
            Need::Unknown => TOO_LARGE.to_owned(),
        }
    }

    fn harm(&self, effect: Effect) -> String {
        let kind: Kind = self.tree.statements[effect.statement].kind();
        if let Some(target) = kind.target().filter(|_| effect.reveals) {
            let name: &str = &self.tree.variables[target].name;
            let label = self.spell(self.tree.variables[target].label);
            return format!("the write to `{name}`, at {label}, would reveal the hang");
        }
        let what: &str = match kind {
            Kind::While => "loop",
            Kind::Declassify(_) | Kind::Endorse(_) | Kind::PDown(_) | Kind::PDownTo(_) => {
                "downgrade"
            }
            _ => "call",
        };
        match effect.reveals {
            true => format!("this {what} would reveal the hang"),
            false => format!("after the hang, this {what} would run at a compromised label"),
        }
    }

    pub(crate) fn list_observers(&self, downgrade: &Downgrade, sights: &[Sight]) -> String {
        let names: Vec<&str> = self.observers(downgrade, sights);
        if !downgrade.reachable {
            "nobody: its procedure never runs".to_owned()
        } else if self.model.overflowed() {
            TOO_LARGE.to_owned()
        } else if names.is_empty() {
            "none of the observers listed".to_owned()
        } else {
            names.join(if names.iter().any(|name| name.contains(',')) { "; " } else { ", " })
        }
    }

    /// What the observer can learn, and through what.
    pub(crate) fn verdict(&self, promise: &Promise) -> String {
        let what: &str = if promise.pini { "a hang" } else { "data" };
        let through = |first: usize| format!("{what} may reach it through downgrade {}", first + 1);
        match promise.crossings[..] {
            _ if !promise.is_known => TOO_LARGE.to_owned(),
            [only] => through(only),
            [first, ref others @ ..] => format!("{} and {} more", through(first), others.len()),
            [] if promise.sees_nt => "nothing hidden reaches it".to_owned(),
            [] => "it cannot see nt, so whether the program ends may tell it more".to_owned(),
        }
    }

    pub(crate) fn nonmalleability(&self) -> &'static str {
        match self.is_nonmalleable() {
            true => "no attacker can steer what a downgrade or a hang reveals",
            false => "nt is compromised, so an attacker may steer what a hang reveals",
        }
    }

    /// The word for what the guarantees rest on, and why.
    pub(crate) fn basis(&self) -> (&'static str, String) {
        if self.extensions.is_empty() {
            return ("proved", "the program lies within the paper's calculus".to_owned());
        }
        let list: String = self.extensions.join(", ");
        ("tested", format!("the program goes beyond the paper's proofs ({list})"))
    }
}
