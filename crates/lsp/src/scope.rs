//! The names that could be written at a place. The parser resolves only what it could read, so
//! this serves text that is still being typed. It decides nothing about what is accepted.

use std::collections::HashSet;

use nmpl_frontend::{Definition, Program, Role, RoutineId, RoutineKind, TokenKind};
use nmpl_source::{SourceMap, Span};

use crate::symbols::{Occurrence, Symbol, declarations};
use crate::view::View;

impl View<'_> {
    /// The symbols that are declared before the offset and usable there, the innermost first.
    pub(crate) fn symbols_in_scope(&self, offset: u32) -> Vec<Symbol> {
        let program: &Program = self.program;
        let routine: Option<RoutineId> = self.routine_at(offset);
        let kind: Option<RoutineKind> = routine.map(|id| program.tree.routines[id].kind);
        let is_usable = |each: &Occurrence| match each.symbol {
            Symbol::Value(Definition::Variable(id)) => match program.tree.variables[id].role {
                Role::Local(owner) => routine == Some(owner),
                Role::Temporary => kind.is_none(),
                Role::Input | Role::Initialised => kind != Some(RoutineKind::Function),
            },
            Symbol::Value(Definition::Routine(id)) => {
                let is_function: bool = program.tree.routines[id].kind == RoutineKind::Function;
                routine != Some(id) && (is_function || kind != Some(RoutineKind::Function))
            }
            Symbol::Value(Definition::Constant(index)) => {
                !program.details.constants[index].private || self.holds(each.span.start)
            }
            Symbol::Label(_) => true,
        };

        let read: Vec<u32> = self.read_before(offset);
        let is_earlier = |each: &Occurrence| {
            each.span.end < read[program.sources.file_at(each.span.start).index()]
        };

        let mut symbols: Vec<Symbol> = declarations(program)
            .filter(is_usable)
            .filter(is_earlier)
            .map(|it| it.symbol)
            .collect();
        symbols.sort_by_key(|&symbol| match symbol {
            Symbol::Value(Definition::Variable(id)) => {
                !matches!(program.tree.variables[id].role, Role::Local(_))
            }
            _ => true,
        });
        let mut seen: HashSet<(bool, &str)> = HashSet::new();
        symbols.retain(|it| seen.insert((matches!(it, Symbol::Label(_)), it.name(program))));
        symbols
    }

    /// For each file, how far the parser has read it on reaching the offset. It reads an imported
    /// file in the place of its import.
    fn read_before(&self, offset: u32) -> Vec<u32> {
        let sources: &SourceMap = &self.program.sources;
        let mut read: Vec<u32> = vec![0; sources.files().len()];
        let imports = self.checked.imports_above(offset).map(|import| import.start);
        for place in imports.chain([offset]) {
            read[sources.file_at(place).index()] = place;
        }
        for file in sources.files() {
            if let Some(import) = self.checked.imports_above(file.base()).next()
                && import.start < read[sources.file_at(import.start).index()]
            {
                read[file.id().index()] = u32::MAX;
            }
        }
        read
    }

    /// The routine whose text has the offset, also if its `}` is still missing.
    fn routine_at(&self, offset: u32) -> Option<RoutineId> {
        let mut routines = self.program.tree.routines.iter();
        let (id, routine) =
            routines.rfind(|(_, each)| self.holds(each.span.start) && each.span.start <= offset)?;
        if offset < self.statement_span(routine.definition).end {
            return Some(id);
        }
        let mut depth: usize = 0;
        for (kind, _) in self.tokens(Span::new(routine.span.start, offset)) {
            match kind {
                TokenKind::LeftBrace => depth += 1,
                TokenKind::RightBrace if depth > 1 => depth -= 1,
                TokenKind::RightBrace => return None,
                TokenKind::Semicolon if depth == 0 => return None,
                _ => {}
            }
        }
        Some(id)
    }
}
