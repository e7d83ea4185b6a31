//! Labels and observers. The parser finds where one ends, and the label model reads it.

use std::collections::HashMap;
use std::sync::Arc;

use nmpl_labels::{Label, Model, ModelError, ModelSpec, Observer, SyntaxError, SyntaxErrorKind};
use nmpl_source::Span;

use super::{Parsed, Parser};
use crate::lexer::Token;
use crate::{Code, Diagnostic, LabelName, LabelNameKind, TokenKind};

/// The words that start a declaration about labels, and are otherwise free for names.
pub(super) const DECLARING_WORDS: [&str; 8] =
    ["label", "observer", "principals", "tags", "confidentiality", "integrity", "view", "voice"];

#[derive(Default)]
pub(super) struct LabelReader {
    /// The tokens of the label at hand.
    tokens: Vec<Span>,
    /// By source text. A name never changes its meaning.
    known: HashMap<Box<str>, Label>,
    /// The model is broken or missing, so nothing more is said about labels.
    pub(super) is_lost: bool,
}

impl Parser<'_> {
    /// Reads the declaration that `word` starts, if it starts one.
    #[cold]
    pub(super) fn label_declaration(&mut self, word: Token) -> bool {
        let read: fn(&mut Self, Token) -> Parsed = match (self.text(word.span), self.kind()) {
            ("label", TokenKind::Name) => Parser::named_label,
            ("observer", TokenKind::Name) => Parser::named_observer,
            ("principals" | "tags", TokenKind::Name) => Parser::list_model,
            ("confidentiality" | "integrity" | "view" | "voice", TokenKind::LeftBrace) => {
                Parser::model_part
            }
            _ => return false,
        };
        self.declaration(word, |parser| read(parser, word));
        true
    }

    /// `label NAME = label;`
    fn named_label(&mut self, _: Token) -> Parsed {
        let name: Token = self.declared_label_name(LabelNameKind::Label)?;
        self.expect(TokenKind::Equal, "`=`")?;
        let (label, _): (Label, Span) = self.label()?;
        let text: Arc<str> = self.name_text(name);
        let declared: Result<(), ModelError> = self.program.model.declare_label(&text, label);
        self.end_of_naming(declared, name)
    }

    /// `observer NAME = label, label;`
    fn named_observer(&mut self, _: Token) -> Parsed {
        let name: Token = self.declared_label_name(LabelNameKind::Observer)?;
        self.expect(TokenKind::Equal, "`=`")?;
        self.labels.tokens.clear();
        let start: u32 = self.span().start;
        self.skim_label()?;
        while self.kind() == TokenKind::Comma {
            self.take_label_token();
            if self.kind() == TokenKind::Semicolon {
                self.labels.tokens.pop();
            } else {
                self.skim_label()?;
            }
        }
        let observer: Observer = self
            .interpret(self.span_from(start), Model::parse_observer)
            .unwrap_or_else(Observer::none);
        let text: Arc<str> = self.name_text(name);
        let declared: Result<(), ModelError> = self.program.model.declare_observer(&text, observer);
        self.end_of_naming(declared, name)
    }

    fn end_of_naming(&mut self, declared: Result<(), ModelError>, name: Token) -> Parsed {
        if let Err(error) = declared {
            let code: Code = if error.too_large { Code::TooLarge } else { Code::DuplicateName };
            let diagnostic: Diagnostic = Diagnostic::new(code, name.span, error.message);
            self.report_garbling(
                diagnostic.hint(error.hint.unwrap_or_else(|| "choose another name".into())),
            );
        }
        self.end_of_declaration()
    }

    pub(super) fn declared_label_name(&mut self, kind: LabelNameKind) -> Parsed<Token> {
        let name: Token = self.expect(TokenKind::Name, "a name")?;
        self.note_label_name(name, Some(kind));
        Ok(name)
    }

    pub(super) fn note_label_name(&mut self, name: Token, declares: Option<LabelNameKind>) {
        if self.keeps_details {
            let name: LabelName =
                LabelName { name: self.name_text(name), span: name.span, declares };
            self.program.details.label_names.push(name);
        }
    }

    /// The label at hand. One that the model does not know is reported, and stands as ⊥.
    pub(super) fn label(&mut self) -> Parsed<(Label, Span)> {
        self.labels.tokens.clear();
        let start: u32 = self.span().start;
        self.skim_label()?;
        let span: Span = self.span_from(start);
        if let Some(&label) = self.labels.known.get(self.text(span)) {
            return Ok((label, span));
        }
        let label: Option<Label> = self.interpret(span, Model::parse_label);
        if let Some(label) = label {
            self.labels.known.insert(self.text(span).into(), label);
        }
        Ok((label.unwrap_or(Label::BOTTOM), span))
    }

    /// Takes names and bracketed groups, joined by `&` and `|`.
    fn skim_label(&mut self) -> Parsed {
        use TokenKind::{
            Ampersand, Comma, LeftBrace, LeftParen, Name, Pipe, RightBrace, RightParen,
        };
        let mut depth: usize = 0;
        loop {
            match self.kind() {
                Name => {}
                LeftParen | LeftBrace => depth += 1,
                RightParen | RightBrace if depth > 0 => depth -= 1,
                Comma | Ampersand | Pipe if depth > 0 => {}
                _ => {
                    let wanted: &str = if depth == 0 { "a label" } else { "the rest of the label" };
                    let hint: &str = "a label is a pair such as `(secret, trusted)`, one level, or a name from `label`";
                    let diagnostic: Diagnostic = if self.is_in_block_for_label() {
                        Diagnostic::new(
                            Code::Syntax,
                            self.labels.tokens[0],
                            "expected a label before this block",
                        )
                    } else {
                        self.surprise(wanted)
                    };
                    return Err(self.report(diagnostic.hint(hint)));
                }
            }
            self.take_label_token();
            if depth == 0 {
                if !matches!(self.kind(), Ampersand | Pipe) {
                    return Ok(());
                }
                self.take_label_token();
            }
        }
    }

    /// Whether what looked like a set of tags turns out to start with a statement.
    pub(super) fn is_in_block_for_label(&self) -> bool {
        let [first, rest @ ..] = &self.labels.tokens[..] else { return false };
        let is_statement: bool = self.kind().is_keyword()
            || matches!(self.kind(), TokenKind::Assign | TokenKind::LeftBracket);
        self.text(*first) == "{" && rest.len() <= 1 && is_statement
    }

    fn take_label_token(&mut self) {
        let token: Token = self.bump();
        self.labels.tokens.push(token.span);
        if token.kind == TokenKind::Name {
            self.note_label_name(token, None);
        }
    }

    /// Has the model read the skimmed tokens, with spaces for the comments between them.
    fn interpret<T>(
        &mut self,
        span: Span,
        read: fn(&mut Model, &str) -> Result<T, SyntaxError>,
    ) -> Option<T> {
        self.settle_model(Some(span));
        let mut text: String = String::new();
        for &token in &self.labels.tokens {
            text.extend(std::iter::repeat_n(' ', (token.start - span.start) as usize - text.len()));
            text.push_str(self.program.sources.slice(token));
        }
        let error: SyntaxError = match read(&mut self.program.model, &text) {
            Ok(value) => return Some(value),
            Err(error) => error,
        };
        self.program.is_garbled = true;
        if !self.labels.is_lost && !self.lacks_declarations {
            self.labels.is_lost = error.kind == SyntaxErrorKind::TooLarge;
            let code: Code = if self.labels.is_lost { Code::TooLarge } else { Code::UnknownLabel };
            let place: Span =
                Span::new(span.start + error.span.start as u32, span.start + error.span.end as u32);
            let declare: Option<String> = self.how_to_declare(&error, place);
            let hints = error.hint.into_iter().chain(declare);
            self.report(hints.fold(Diagnostic::new(code, place, error.message), Diagnostic::hint));
        }
        None
    }

    /// For a name that is unknown, and is near to no known one.
    fn how_to_declare(&self, error: &SyntaxError, name: Span) -> Option<String> {
        if error.hint.as_ref().is_some_and(|hint| hint.starts_with("did you mean")) {
            return None;
        }
        let name: String = super::recovery::shortened(self.text(name));
        let is_default: bool = *self.program.model.spec() == ModelSpec::Default;
        let ways: Vec<String> = [
            error
                .message
                .starts_with("unknown label")
                .then(|| format!("`label {name} = (secret, trusted);`")),
            (error.message.starts_with("unknown") && is_default)
                .then(|| format!("`principals {name};`")),
        ]
        .into_iter()
        .flatten()
        .collect();
        (!ways.is_empty())
            .then(|| format!("a new name is declared first, as in {}", ways.join(" or ")))
    }
}
