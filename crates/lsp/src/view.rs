//! One file of a checked program: what each feature works from.

use std::cell::{OnceCell, RefCell, RefMut};

use nmpl_frontend::{Lexemes, Program, StatementId, TokenKind, Tree};
use nmpl_labels::Model;
use nmpl_source::{SourceFile, Span};
use serde_json::{Value, json};

use crate::protocol::{Answer, Client, Parameters, Positions};
use crate::symbols::{Occurrence, Symbol};
use crate::workspace::{Checked, Files, Workspace};

pub(crate) struct View<'a> {
    pub(crate) client: Client,
    pub(crate) files: &'a Files,
    pub(crate) checked: &'a Checked,
    pub(crate) program: &'a Program,
    pub(crate) file: &'a SourceFile,
    pub(crate) positions: Positions<'a>,
    model: OnceCell<RefCell<Model>>,
}

impl<'a> View<'a> {
    pub(crate) fn new(
        workspace: &'a Workspace,
        checked: &'a Checked,
        file: &'a SourceFile,
    ) -> Self {
        let (client, program): (Client, &Program) = (workspace.client, checked.program());
        let positions: Positions = Positions::new(&program.sources, client.encoding);
        View {
            client,
            files: &workspace.files,
            checked,
            program,
            file,
            positions,
            model: OnceCell::new(),
        }
    }

    /// A copy of the program's model, since reading a label changes the model.
    pub(crate) fn scratch_model(&self) -> RefMut<'_, Model> {
        self.model.get_or_init(|| RefCell::new(self.program.model.clone())).borrow_mut()
    }

    /// The offset of the request's `position`.
    pub(crate) fn cursor(&self, parameters: &Parameters) -> Answer<u32> {
        Ok(self.positions.offset(self.file.id(), parameters.get("position")?))
    }

    /// The span of the request's `range`.
    pub(crate) fn selection(&self, parameters: &Parameters) -> Answer<Span> {
        Ok(self.positions.span(self.file.id(), parameters.get("range")?))
    }

    /// Whether the offset is in this file.
    pub(crate) fn holds(&self, offset: u32) -> bool {
        (self.file.base()..=self.file.span().end).contains(&offset)
    }

    /// The place of a span in any file of the program.
    pub(crate) fn location(&self, span: Span) -> Value {
        let uri: String = self.files.uri(self.checked.name_at(span.start));
        json!({ "uri": uri, "range": self.positions.range(span) })
    }

    pub(crate) fn text(&self, span: Span) -> &'a str {
        self.program.sources.slice(span)
    }

    /// The tokens of this file that start in a span, whose start must lie between two tokens.
    pub(crate) fn tokens(&self, span: Span) -> impl Iterator<Item = (TokenKind, Span)> + use<'a> {
        let (text, base): (&str, u32) = (self.file.text(), self.file.base());
        let start: usize = text.floor_char_boundary(span.start.saturating_sub(base) as usize);
        Lexemes::from_offset(text, start)
            .map(move |(kind, at)| (kind, Span::new(base + at.start as u32, base + at.end as u32)))
            .take_while(move |(_, token)| token.start < span.end)
    }

    /// The start of the last statement before the offset, or of the file: a place to lex from.
    pub(crate) fn anchor(&self, offset: u32) -> u32 {
        let starts = self.program.tree.statements.values().map(|statement| statement.offset());
        starts.filter(|&start| start < offset).fold(self.file.base(), u32::max)
    }

    pub(crate) fn statement_span(&self, id: StatementId) -> Span {
        self.span_to(id, &self.program.details.statement_ends)
    }

    /// The statement without the statements inside it.
    pub(crate) fn head(&self, id: StatementId) -> Span {
        self.span_to(id, &self.program.details.head_ends)
    }

    fn span_to(&self, id: StatementId, ends: &[u32]) -> Span {
        let start: u32 = self.program.tree.statements[id].offset();
        Span::new(start, ends.get(id.as_u32() as usize).map_or(start, |&end| end.max(start)))
    }

    /// The statement whose head has the offset.
    pub(crate) fn statement_at(&self, offset: u32) -> Option<StatementId> {
        let tree: &Tree = &self.program.tree;
        tree.statements.keys().rfind(|&id| self.head(id).contains(offset))
    }

    /// The name at a cursor. In text that the parser had to skip, its spelling decides.
    pub(crate) fn name_at(&self, offset: u32) -> Option<Occurrence> {
        let resolved: Option<Occurrence> = self.checked.symbols().at(offset);
        if resolved.is_some() || self.checked.analysis.is_accepted() {
            return resolved;
        }
        let mut tokens = self.tokens(Span::new(self.anchor(offset), offset + 1));
        let (_, span) =
            tokens.find(|(kind, span)| *kind == TokenKind::Name && offset <= span.end)?;
        let symbols: Vec<Symbol> = self.symbols_in_scope(span.start);
        let symbol: Symbol =
            symbols.into_iter().find(|it| it.name(self.program) == self.text(span))?;
        Some(Occurrence { span, symbol })
    }
}
