//! The declaration of the label model.

use std::sync::Arc;

use nmpl_labels::{DeclaredSpec, Model, ModelSpec};
use nmpl_source::Span;

use super::{Parsed, Parser};
use crate::lexer::Token;
use crate::{Code, Diagnostic, LabelNameKind, TokenKind};

pub(super) enum ModelState {
    Open,
    /// Some parts of a declared model have been read, and more may follow.
    Partial(Box<Parts>),
    /// With where that happened, and the note that says so.
    Settled(Span, &'static str),
}

#[derive(Default)]
pub(super) struct Parts {
    spec: DeclaredSpec,
    /// The word that starts each part.
    words: Vec<Mention>,
    levels: Vec<Mention>,
}

type Mention = (Arc<str>, Span);

const DECLARED_HERE: &str = "the model is declared here";

impl Parser<'_> {
    /// `principals a, b;` or `tags a, b;`
    pub(super) fn list_model(&mut self, word: Token) -> Parsed {
        let of_tags: bool = self.text(word.span) == "tags";
        let kind: LabelNameKind =
            if of_tags { LabelNameKind::Tag } else { LabelNameKind::Principal };
        let was_lost: bool = std::mem::replace(&mut self.labels.is_lost, true);
        let mut mentions: Vec<Mention> = Vec::new();
        loop {
            let name: Token = self.declared_label_name(kind)?;
            mentions.push((self.name_text(name), name.span));
            if !self.eat(TokenKind::Comma) || self.kind() == TokenKind::Semicolon {
                break;
            }
        }
        self.settle_model(None);
        if self.may_declare_model(word.span) {
            self.labels.is_lost = was_lost;
            let names: Vec<String> = mentions.iter().map(|name| name.0.to_string()).collect();
            let spec: ModelSpec =
                if of_tags { ModelSpec::Tags(names) } else { ModelSpec::Principals(names) };
            self.adopt_model(spec, word.span, &mentions);
        }
        self.end_of_declaration()
    }

    /// `confidentiality { … }`, `integrity { … }`, `view { … }` or `voice { … }`
    pub(super) fn model_part(&mut self, word: Token) -> Parsed {
        let part: Arc<str> = self.name_text(word);
        let kind: Option<LabelNameKind> = match &*part {
            "confidentiality" => Some(LabelNameKind::Confidentiality),
            "integrity" => Some(LabelNameKind::Integrity),
            _ => None,
        };
        let was_lost: bool = std::mem::replace(&mut self.labels.is_lost, true);
        let rows: Vec<Vec<Mention>> = self.rows(kind).inspect_err(|_| self.skip_rest_of_part())?;
        if !self.may_declare_model(word.span) {
            return Ok(());
        }
        let mut parts: Box<Parts> = match std::mem::replace(&mut self.model_state, ModelState::Open)
        {
            ModelState::Partial(parts) => parts,
            _ => Box::default(),
        };
        if let Some(&(_, first)) = parts.words.iter().find(|earlier| earlier.0 == part) {
            self.report_garbling(
                Diagnostic::new(
                    Code::MisplacedModel,
                    word.span,
                    format!("the model has two `{part}` parts"),
                )
                .note(first, "the first is here")
                .hint("merge them into one"),
            );
        } else {
            self.labels.is_lost = was_lost;
        }

        let chains =
            || rows.iter().map(|row| row.iter().map(|name| name.0.to_string()).collect()).collect();
        let pairs =
            || rows.iter().map(|row| (row[0].0.to_string(), row[1].0.to_string())).collect();
        match &*part {
            "confidentiality" => parts.spec.confidentiality = chains(),
            "integrity" => parts.spec.integrity = chains(),
            "view" => parts.spec.view = Some(pairs()),
            _ => parts.spec.voice = Some(pairs()),
        }
        parts.words.push((part, word.span));
        parts.levels.extend(rows.into_iter().flatten());
        self.model_state = ModelState::Partial(parts);
        Ok(())
    }

    /// Chains `a < b < c;` of levels of one kind, or else pairs `a -> b;`.
    fn rows(&mut self, kind: Option<LabelNameKind>) -> Parsed<Vec<Vec<Mention>>> {
        self.bump();
        let mut rows: Vec<Vec<Mention>> = Vec::new();
        while !self.eat(TokenKind::RightBrace) {
            if self.eat(TokenKind::Semicolon) {
                continue;
            }
            let mut row: Vec<Mention> = vec![self.level(kind)?];
            if kind.is_none() {
                self.expect(TokenKind::Arrow, "`->`")?;
                row.push(self.level(kind)?);
            }
            while kind.is_some() && self.eat(TokenKind::Less) {
                row.push(self.level(kind)?);
            }
            rows.push(row);
            if self.kind() != TokenKind::RightBrace {
                self.expect(
                    TokenKind::Semicolon,
                    if kind.is_some() { "`<` or `;`" } else { "`;`" },
                )?;
            }
        }
        Ok(rows)
    }

    fn level(&mut self, kind: Option<LabelNameKind>) -> Parsed<Mention> {
        let name: Token = self.expect(TokenKind::Name, "the name of a level")?;
        self.note_label_name(name, kind);
        Ok((self.name_text(name), name.span))
    }

    /// Stops at the part's `}`, which recovery then takes.
    fn skip_rest_of_part(&mut self) {
        while !matches!(self.kind(), TokenKind::RightBrace | TokenKind::EndOfFile) {
            self.bump();
        }
    }

    fn may_declare_model(&mut self, word: Span) -> bool {
        let ModelState::Settled(earlier, note) = self.model_state else { return true };
        self.report_garbling(
            Diagnostic::new(
                Code::MisplacedModel,
                word,
                "a program has one label model, declared before its first label",
            )
            .note(earlier, note)
            .hint("keep one model, and put it at the top of the program"),
        );
        false
    }

    /// Builds a declared model from its parts. After a `label`, no model can be declared.
    pub(super) fn settle_model(&mut self, label: Option<Span>) {
        match (std::mem::replace(&mut self.model_state, ModelState::Open), label) {
            (ModelState::Partial(parts), _) => {
                self.adopt_model(ModelSpec::Declared(parts.spec), parts.words[0].1, &parts.levels);
            }
            (ModelState::Open, Some(label)) => {
                self.model_state = ModelState::Settled(label, "this label comes before it");
            }
            (unchanged, _) => self.model_state = unchanged,
        }
    }

    fn adopt_model(&mut self, spec: ModelSpec, word: Span, mentions: &[Mention]) {
        self.model_state = ModelState::Settled(word, DECLARED_HERE);
        match Model::new(spec) {
            Ok(model) => self.program.model = model,
            Err(_) if self.labels.is_lost => {}
            Err(error) => {
                self.labels.is_lost = true;
                let code: Code = if error.too_large { Code::TooLarge } else { Code::UnlawfulModel };
                let mut diagnostic: Diagnostic = Diagnostic::new(code, word, error.message);
                for name in error.names.iter().take(6) {
                    if let Some((_, span)) = mentions.iter().find(|mention| *mention.0 == **name) {
                        diagnostic = diagnostic.note(*span, format!("`{name}` is named here"));
                    }
                }
                self.report_garbling(error.hint.into_iter().fold(diagnostic, Diagnostic::hint));
            }
        }
    }
}
