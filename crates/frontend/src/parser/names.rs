//! What each name stands for, and where.

use std::sync::Arc;

use foldhash::HashMap;
use nmpl_source::Span;
use unicode_normalization::UnicodeNormalization;

use super::Parser;
use crate::lexer::Token;
use crate::{Code, Definition, Diagnostic, Reference, RoutineId, VariableId};

/// A name in normal form, the same in every file.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) struct Symbol(u32);

/// A set of classes of variable.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) struct Reach(u8);

impl Reach {
    pub(super) const CONSTANT: Reach = Reach(0);
    pub(super) const MEMORY: Reach = Reach(1);
    pub(super) const TEMPORARY: Reach = Reach(2);
    pub(super) const LOCAL: Reach = Reach(4);
    pub(super) const MAIN: Reach = Reach(Reach::MEMORY.0 | Reach::TEMPORARY.0);
    pub(super) const PROCEDURE: Reach = Reach(Reach::MEMORY.0 | Reach::LOCAL.0);
    pub(super) const FUNCTION: Reach = Reach::LOCAL;

    #[inline(always)]
    pub(super) fn covers(self, class: Reach) -> bool {
        self.0 & class.0 != 0
    }
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Meaning {
    Unknown,
    /// Something about it was reported, so nothing more is.
    Excused,
    Scalar(VariableId, Reach),
    Array(VariableId, Reach),
    /// An index into `Details::constants`.
    Constant(u32),
    Function(RoutineId),
    Procedure(RoutineId),
    /// The routine whose body is being read.
    Unfinished(RoutineId),
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Scope {
    Top,
    /// The constants of a file imported at a label.
    Plugin,
    Routine,
}

#[derive(Default)]
pub(super) struct Names {
    symbols: HashMap<Arc<str>, Symbol>,
    texts: Vec<Arc<str>>,
    meanings: Vec<Meaning>,
    scopes: Vec<Scope>,
    /// What to restore when the scope of each declaration ends.
    hidden: Vec<(Symbol, Meaning, Scope)>,
    /// The names that were reported as unknown, and where.
    pub(super) missed: Vec<(Symbol, Span)>,
}

impl Names {
    pub(super) fn len(&self) -> usize {
        self.texts.len()
    }

    pub(super) fn intern(&mut self, text: &str) -> Symbol {
        let text: Arc<str> =
            if text.is_ascii() { text.into() } else { text.nfc().collect::<String>().into() };
        *self.symbols.entry(text).or_insert_with_key(|text| {
            self.texts.push(text.clone());
            self.meanings.push(Meaning::Unknown);
            self.scopes.push(Scope::Top);
            Symbol(self.texts.len() as u32 - 1)
        })
    }

    pub(super) fn text(&self, symbol: Symbol) -> &Arc<str> {
        &self.texts[symbol.0 as usize]
    }

    #[inline(always)]
    pub(super) fn meaning(&self, symbol: Symbol) -> Meaning {
        self.meanings[symbol.0 as usize]
    }

    pub(super) fn bind(&mut self, symbol: Symbol, meaning: Meaning, scope: Scope) {
        let index: usize = symbol.0 as usize;
        if scope != Scope::Top {
            self.hidden.push((symbol, self.meanings[index], self.scopes[index]));
        }
        (self.meanings[index], self.scopes[index]) = (meaning, scope);
    }

    /// Ends the innermost scope, which is not the top one.
    pub(super) fn leave(&mut self, scope: Scope) {
        while let Some((symbol, meaning, outer)) =
            self.hidden.pop_if(|hidden| self.scopes[hidden.0.0 as usize] == scope)
        {
            (self.meanings[symbol.0 as usize], self.scopes[symbol.0 as usize]) = (meaning, outer);
        }
    }

    /// The declared name that `text` is most likely a misspelling of.
    pub(super) fn nearest(&self, text: &str) -> Option<&str> {
        /// Bounds the work for one error.
        const CANDIDATES: usize = 20_000;
        let allowed: usize = (text.chars().count() / 3).clamp(1, 4);
        let declared = self.texts.iter().zip(&self.meanings).filter_map(|(name, meaning)| {
            (!matches!(meaning, Meaning::Unknown | Meaning::Excused)).then_some(&**name)
        });
        declared
            .chain(["true", "false"])
            .filter(|name| name.len().abs_diff(text.len()) <= 2 * allowed && name.len() <= 64)
            .take(CANDIDATES)
            .map(|name| (strsim::osa_distance(&name.to_lowercase(), &text.to_lowercase()), name))
            .filter(|&(distance, _)| distance <= allowed && distance < text.chars().count())
            .min_by_key(|&(distance, _)| distance)
            .map(|(_, name)| name)
    }
}

impl Parser<'_> {
    #[inline(always)]
    pub(super) fn meaning(&self, name: Token) -> Meaning {
        self.names.meaning(self.cursor.symbol(name))
    }

    pub(super) fn name_text(&self, name: Token) -> Arc<str> {
        self.names.text(self.cursor.symbol(name)).clone()
    }

    /// Binds a name, unless it is taken.
    pub(super) fn declare(&mut self, name: Token, meaning: Meaning, scope: Scope) -> bool {
        let symbol: Symbol = self.cursor.symbol(name);
        let earlier: Meaning = self.names.meaning(symbol);
        let clashes: bool = scope == Scope::Top || self.names.scopes[symbol.0 as usize] == scope;
        if let Some(first) = self.declaration_of(earlier).filter(|_| clashes) {
            let message: String = format!("`{}` is declared twice", self.names.text(symbol));
            self.report_garbling(
                Diagnostic::new(Code::DuplicateName, name.span, message)
                    .caption("declared again here")
                    .note(first, "it is first declared here")
                    .hint("give one of them another name"),
            );
            return false;
        }
        if let Some(&(_, used)) = self.names.missed.iter().find(|missed| missed.0 == symbol) {
            self.names.missed.retain(|missed| missed.0 != symbol);
            self.point_to_late_declaration(used, name.span, meaning, scope);
        }
        self.names.bind(symbol, meaning, scope);
        true
    }

    fn point_to_late_declaration(
        &mut self,
        used: Span,
        late: Span,
        meaning: Meaning,
        scope: Scope,
    ) {
        let same_routine: bool = self.routine.as_ref().is_some_and(|open| open.start <= used.start);
        if scope == Scope::Routine && !same_routine {
            return;
        }
        let hint: &str = match meaning {
            Meaning::Unfinished(_) => {
                "move the declaration above its first use; routines cannot call each other in a \
                 circle, so write such a repetition with `while`"
            }
            _ => "move the declaration above its first use",
        };
        self.program.diagnostics.amend(used, |mut diagnostic| {
            diagnostic.hints.clear();
            diagnostic.note(late, "it is declared only here, after that use").hint(hint)
        });
    }

    /// Keeps quiet about the uses of a name whose declaration could not be read.
    pub(super) fn excuse(&mut self, name: Token) {
        if self.meaning(name) == Meaning::Unknown {
            self.names.bind(self.cursor.symbol(name), Meaning::Excused, Scope::Top);
        }
    }

    pub(super) fn declaration_of(&self, meaning: Meaning) -> Option<Span> {
        Some(match meaning.definition()? {
            Definition::Variable(id) => self.program.tree.variables[id].span,
            Definition::Routine(id) => self.program.tree.routines[id].span,
            Definition::Constant(index) => self.program.details.constants[index].span,
        })
    }

    #[inline(always)]
    pub(super) fn note_use(&mut self, name: Token, meaning: Meaning) {
        if self.keeps_details
            && let Some(definition) = meaning.definition()
        {
            self.program.details.references.push(Reference { span: name.span, definition });
        }
    }
}

impl Meaning {
    fn definition(self) -> Option<Definition> {
        match self {
            Meaning::Unknown | Meaning::Excused => None,
            Meaning::Scalar(id, _) | Meaning::Array(id, _) => Some(Definition::Variable(id)),
            Meaning::Constant(index) => Some(Definition::Constant(index as usize)),
            Meaning::Function(id) | Meaning::Procedure(id) | Meaning::Unfinished(id) => {
                Some(Definition::Routine(id))
            }
        }
    }
}
