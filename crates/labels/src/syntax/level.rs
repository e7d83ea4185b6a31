//! Reading one level: a name, a set of tags or a formula.

use std::ops::Range;

use super::formula::Builder;
use super::tokens::Token;
use super::{PAIR, Parser};
use crate::levels::{Dnf, Level, Levels, NO_AUTHORITY, Side, TooLarge, bits};
use crate::names::{Meaning, nearest, quote};
use crate::{MAX_NAMES, MAX_NESTING, MAX_TERMS, SyntaxError, SyntaxErrorKind};

/// A search for the nearest name is slow, and nobody reads this many errors.
const MAX_SUGGESTIONS: usize = 200;

pub(super) struct Written {
    pub(super) level: Level,
    /// `None` for a formula or a set, which serves on either side.
    pub(super) side: Option<Side>,
    pub(super) span: Range<usize>,
}

impl Parser<'_> {
    /// Reads a level. At the start of a label, where no `side` is known, a first `(` may turn out
    /// to open a pair. The result then says so, and the comma has been read.
    pub(super) fn level(&mut self, side: Option<Side>) -> Result<(Written, bool), SyntaxError> {
        let start: usize = self.tokens.span.start;
        let mut depth: usize = 0;
        while self.tokens.at('(') {
            depth += 1;
            self.open(depth)?;
        }
        let mut span: Range<usize> = self.tokens.span.clone();
        let (level, own_side): (Level, Option<Side>) = match self.meaning() {
            Some(Meaning::Principal(_)) => return self.formula(start, depth, side.is_none()),
            Some(Meaning::Level(side, level)) => {
                self.tokens.advance();
                (level, Some(side))
            }
            None if self.tokens.at('{') => (self.set()?, None),
            _ => return Err(self.not_a_level(side, depth > 0)),
        };
        span.end = self.tokens.previous_end;
        if self.tokens.at('&') || self.tokens.at('|') {
            let message: String = format!("only principals combine with `{}`", self.tokens.text());
            return Err(SyntaxError::grammar(self.tokens.span.clone(), message));
        }
        while depth > 0 && self.tokens.eat(')') {
            depth -= 1;
        }
        let in_pair: bool = depth == 1 && side.is_none() && self.tokens.eat(',');
        if depth > 0 && !in_pair {
            let wanted: &str = if depth == 1 && side.is_none() { "`,`" } else { "`)`" };
            return Err(self.tokens.expected(wanted).hint(PAIR));
        }
        Ok((Written { level, side: own_side, span }, in_pair))
    }

    /// Steps over a `(` that makes the nesting `depth` deep.
    fn open(&mut self, depth: usize) -> Result<(), SyntaxError> {
        if depth > MAX_NESTING {
            let message: String = format!("a label nests more than {MAX_NESTING} parentheses");
            let span: Range<usize> = self.tokens.span.clone();
            return Err(SyntaxError::new(SyntaxErrorKind::TooLarge, span, message));
        }
        self.tokens.advance();
        Ok(())
    }

    fn set(&mut self) -> Result<Level, SyntaxError> {
        let Levels::Tags(sets) = &self.model.levels else {
            let span: Range<usize> = self.tokens.span.clone();
            return Err(SyntaxError::grammar(span, "a set in braces needs a `tags` declaration"));
        };
        let (start, width): (usize, usize) =
            (self.tokens.span.start, sets.words(NO_AUTHORITY).len());
        let mut words: [u64; MAX_NAMES / 64] = [0; MAX_NAMES / 64];
        self.tokens.advance();
        while !self.tokens.eat('}') {
            let Some(Meaning::Tag(tag)) = self.meaning() else {
                return Err(self.misplaced("tag", |meaning| matches!(meaning, Meaning::Tag(_))));
            };
            bits::insert(&mut words, tag);
            self.tokens.advance();
            if !self.tokens.eat(',') && !self.tokens.at('}') {
                return Err(self.tokens.expected("`,` or `}`"));
            }
        }
        let Levels::Tags(sets) = &mut self.model.levels else { unreachable!("the model has tags") };
        sets.try_intern(&words[..width]).ok_or_else(|| {
            let message: &str = "the program has too many different sets of tags to add this one";
            SyntaxError::new(SyntaxErrorKind::TooLarge, start..self.tokens.previous_end, message)
        })
    }

    /// Reads a formula from its first principal on, inside `depth` parentheses.
    fn formula(
        &mut self,
        start: usize,
        depth: usize,
        mut may_be_pair: bool,
    ) -> Result<(Written, bool), SyntaxError> {
        let mut builder: Builder = Builder::default();
        for _ in 0..depth {
            self.build(start, |_| builder.open())?;
        }
        may_be_pair &= depth > 0;
        loop {
            while self.tokens.at('(') {
                self.open(builder.depth() + 1)?;
                self.build(start, |_| builder.open())?;
            }
            let Some(Meaning::Principal(principal)) = self.meaning() else {
                return Err(self.misplaced("principal", |m| matches!(m, Meaning::Principal(_))));
            };
            self.tokens.advance();
            self.build(start, |dnf| builder.and(dnf, dnf.principal(principal)))?;
            while builder.depth() > 0 && self.tokens.eat(')') {
                self.build(start, |dnf| builder.close(dnf))?;
                may_be_pair &= builder.depth() > 0;
            }
            if self.tokens.eat('|') {
                self.build(start, |dnf| builder.or(dnf))?;
            } else if !self.tokens.eat('&') {
                break;
            }
        }
        let span: Range<usize> = start..self.tokens.previous_end;
        let in_pair: bool = may_be_pair && builder.depth() == 1 && self.tokens.eat(',');
        if builder.depth() > 0 && !in_pair {
            return Err(self.tokens.expected("`&`, `|` or `)`"));
        }
        let formula: Vec<u64> = self.build(start, |dnf| builder.finish(dnf))?;
        let Levels::Principals(formulas) = &mut self.model.levels else {
            unreachable!("the model has principals")
        };
        let level: Level = formulas.intern(&formula).map_err(|_| too_large(span.clone()))?;
        Ok((Written { level, side: None, span }, in_pair))
    }

    fn build<T>(
        &self,
        start: usize,
        step: impl FnOnce(&Dnf) -> Result<T, TooLarge>,
    ) -> Result<T, SyntaxError> {
        let Levels::Principals(formulas) = &self.model.levels else {
            unreachable!("the model has principals")
        };
        step(formulas.dnf()).map_err(|_| too_large(start..self.tokens.previous_end))
    }

    fn not_a_level(&mut self, side: Option<Side>, parenthesised: bool) -> SyntaxError {
        if let Some(Meaning::Tag(_)) = self.meaning() {
            let tag: &str = self.tokens.text();
            let message: String = format!("`{tag}` is a tag, and a level is a set of tags");
            return SyntaxError::grammar(self.tokens.span.clone(), message)
                .hint(format!("write `{{{tag}}}`"));
        }
        let whole: bool = side.is_none() && !parenthesised;
        let what: &str = match (whole, self.observer) {
            (false, _) => "level",
            (true, false) => "label",
            (true, true) => "observer",
        };
        let observer: bool = self.observer;
        self.misplaced(what, |meaning| match meaning {
            Meaning::Level(own, _) => whole || own == side.unwrap_or(Side::Confidentiality),
            Meaning::Principal(_) | Meaning::Tag(_) => true,
            Meaning::Label(_) => whole,
            Meaning::Observer(_) => whole && observer,
        })
    }

    /// The error for a token that is not a `what`. It offers names whose meaning `fits`.
    fn misplaced(&mut self, what: &str, fits: impl Fn(Meaning) -> bool) -> SyntaxError {
        let (name, span): (&str, Range<usize>) = (self.tokens.text(), self.tokens.span.clone());
        let wanted: String = format!("{} {what}", if what == "observer" { "an" } else { "a" });
        let built_in = Side::BOTH
            .into_iter()
            .flat_map(|side| side.words().map(|word| (word, Meaning::Level(side, 0))))
            .chain(["all", "none"].map(|word| (word, Meaning::Observer(0))));
        let known: Option<Meaning> =
            self.meaning().or_else(|| built_in.clone().find(|word| word.0 == name).map(|w| w.1));
        if let Some(meaning) = known {
            let message: String = format!("`{name}` is {}, not {wanted}", meaning.describe());
            return SyntaxError::grammar(span, message);
        } else if self.tokens.token != Token::Name {
            return self.tokens.expected(&wanted);
        }
        let message: String = format!("unknown {what} {}", quote(name));
        let error: SyntaxError = SyntaxError::new(SyntaxErrorKind::UnknownName, span, message);
        self.model.names.misses += 1;
        if self.model.names.misses > MAX_SUGGESTIONS {
            return error;
        }
        let names = built_in.chain(self.model.names.candidates());
        let candidates = || names.clone().filter(|name| fits(name.1)).map(|name| name.0);
        let hint: String = match nearest(name, candidates()) {
            Some(meant)
                if matches!(self.model.names.get(meant), Some(Meaning::Tag(_)))
                    && what != "tag" =>
            {
                format!("did you mean `{{{meant}}}`?")
            }
            Some(meant) => format!("did you mean `{meant}`?"),
            None => offer(candidates()),
        };
        error.hint(hint)
    }
}

fn offer<'a>(candidates: impl Iterator<Item = &'a str>) -> String {
    const SHOWN: usize = 12;
    let mut names: Vec<String> = candidates.take(SHOWN + 1).map(quote).collect();
    let more: &str = if names.len() > SHOWN { " and more" } else { "" };
    names.sort_unstable();
    names.truncate(SHOWN);
    format!("the names that can stand here are {}{more}", names.join(", "))
}

fn too_large(span: Range<usize>) -> SyntaxError {
    SyntaxError::new(SyntaxErrorKind::TooLarge, span, "this formula is too large").hint(format!(
        "multiplied out, a formula may have {MAX_TERMS} `|` terms, and the work on all of a \
         program's formulas is bounded too"
    ))
}
