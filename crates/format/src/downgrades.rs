//! Writing the inferred downgrades into the source. Every edit inserts words and removes nothing.
//!
//! A prefix is all that is needed. In `a; b; c` inference wraps `a` or `b` alone, never the rest of
//! the list, and since a prefix closes nothing, every `else` stays with its `if`.

use std::collections::HashMap;

use nmpl_frontend::{AddedPDown, Kind, Lexemes, Program, StatementId, TokenKind, Tree};
use nmpl_labels::Label;
use nmpl_source::{FileId, SourceFile, SourceMap, Span, with_huge_pages};

const PDOWN: &str = "pdown";

/// Text to insert at an offset of the program.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Edit {
    pub offset: u32,
    pub text: String,
    /// The statement that inference wrapped, or the `pdown` whose label it set.
    pub statement: StatementId,
}

/// The edits for every file of an accepted program, in the order of their offsets: each inferred
/// `pdown`, and the label of each that was written without `to`.
pub fn downgrade_edits(program: &Program) -> Vec<Edit> {
    let mut writer: Writer<'_> = Writer { program, spellings: HashMap::new() };
    let mut edits: Vec<Edit> =
        program.tree.statements.keys().filter_map(|id| writer.missing_label(id)).collect();
    edits.extend(program.tree.added_pdowns.iter().map(|&added| writer.added(added)));
    edits.sort_by_key(|edit| edit.offset);
    edits
}

/// The edit for one statement: the `pdown` inferred around it, or else its own missing label.
pub fn downgrade_edit(program: &Program, statement: StatementId) -> Option<Edit> {
    let mut writer: Writer<'_> = Writer { program, spellings: HashMap::new() };
    match program.tree.added_pdown(statement) {
        Some(label) => Some(writer.added(AddedPDown { around: statement, label })),
        None => writer.missing_label(statement),
    }
}

/// The text of one file after those of the edits that fall in it. They must be in order.
pub fn apply_edits(sources: &SourceMap, file: FileId, edits: &[Edit]) -> String {
    let file: &SourceFile = sources.file(file);
    let edits = edits.iter().filter(|edit| (file.base()..=file.span().end).contains(&edit.offset));
    let growth: usize = edits.clone().map(|edit| edit.text.len()).sum();
    let mut text: String =
        String::from_utf8(with_huge_pages(file.text().len() + growth)).unwrap_or_default();
    let mut copied: usize = 0;
    for edit in edits {
        let offset: usize = (edit.offset - file.base()) as usize;
        text.push_str(&file.text()[copied..offset]);
        text.push_str(&edit.text);
        copied = offset;
    }
    text + &file.text()[copied..]
}

struct Writer<'a> {
    program: &'a Program,
    spellings: HashMap<Label, String>,
}

impl Writer<'_> {
    /// The full pair: a name from `label` might be declared only further down.
    fn spell(&mut self, label: Label) -> &str {
        self.spellings.entry(label).or_insert_with(|| self.program.model.spell(label))
    }

    fn missing_label(&mut self, statement: StatementId) -> Option<Edit> {
        let tree: &Tree = &self.program.tree;
        let Kind::PDown(label) = tree.statements[statement].kind() else { return None };
        let offset: u32 = tree.statements[statement].offset() + PDOWN.len() as u32;
        let touches: bool = tree.statements[statement.next()].offset() == offset;
        let text: String =
            [" to ", self.spell(tree.labels[label]), if touches { " " } else { "" }].concat();
        Some(Edit { offset, text, statement })
    }

    fn added(&mut self, AddedPDown { around, label }: AddedPDown) -> Edit {
        let tree: &Tree = &self.program.tree;
        let mut offset: u32 = tree.statements[around].offset();
        let mut word: &str = "";
        // After a guard the grammar allows only braces, unless `then` or `do` comes first.
        if let Some(needed) = self.word_needed_before(around) {
            let mut children = tree.children(around);
            match (children.next(), children.next()) {
                (Some(only), None) => offset = tree.statements[only].offset(),
                _ => word = needed,
            }
        }
        let space: &str = if self.touches_code(offset) { " " } else { "" };
        let text: String = [space, word, PDOWN, " to ", self.spell(label), " "].concat();
        Edit { offset, text, statement: around }
    }

    /// `then ` or `do `, if the statement is a block that follows its guard directly.
    fn word_needed_before(&self, id: StatementId) -> Option<&'static str> {
        let statements = &self.program.tree.statements;
        let parent: StatementId = StatementId::from_u32(id.as_u32().checked_sub(1)?);
        let word: &str = match (statements[parent].kind(), statements[id].kind()) {
            (Kind::If, Kind::Block) => "then ",
            (Kind::While, Kind::Block) => "do ",
            _ => return None,
        };
        let head: Span = Span::new(statements[parent].offset(), statements[id].offset());
        let mut lexemes = Lexemes::new(self.program.sources.slice(head));
        (!lexemes.any(|(kind, _)| matches!(kind, TokenKind::Then | TokenKind::Do))).then_some(word)
    }

    fn touches_code(&self, offset: u32) -> bool {
        let file: &SourceFile = self.program.sources.file(self.program.sources.file_at(offset));
        let before: &str = &file.text()[..(offset - file.base()) as usize];
        before.ends_with(|last: char| !last.is_whitespace() && !matches!(last, '{' | '(' | ';'))
    }
}
