//! Reading labels and observers.

mod formula;
mod level;
mod tokens;

use foldhash::HashSet;

use crate::levels::{Level, Side};
use crate::names::{Meaning, normalised, quote};
use crate::{Label, Model, Observer, SyntaxError};
use level::Written;
use tokens::{Token, Tokens};

impl Model {
    /// Reads a pair, a label's name, or one level alone.
    pub fn parse_label(&mut self, text: &str) -> Result<Label, SyntaxError> {
        let mut parser: Parser = Parser { model: self, tokens: Tokens::new(text), observer: false };
        let label: Label = parser.label()?;
        match parser.tokens.token {
            Token::End => Ok(label),
            Token::Symbol(',') => Err(parser.tokens.expected("the end of the label").hint(PAIR)),
            _ => Err(parser.tokens.expected("the end of the label")),
        }
    }

    /// Reads a list of labels, levels, observers' names, `all` and `none`.
    pub fn parse_observer(&mut self, text: &str) -> Result<Observer, SyntaxError> {
        Parser { model: self, tokens: Tokens::new(text), observer: true }.observer()
    }
}

const PAIR: &str = "a label is written `(confidentiality, integrity)`";

struct Parser<'a> {
    model: &'a mut Model,
    tokens: Tokens<'a>,
    /// In an observer, a level alone means something else.
    observer: bool,
}

impl Parser<'_> {
    fn observer(&mut self) -> Result<Observer, SyntaxError> {
        let mut labels: Vec<Label> = Vec::new();
        let mut included: HashSet<usize> = HashSet::default();
        loop {
            match (self.tokens.text(), self.meaning()) {
                (word @ ("all" | "none"), _) => {
                    labels.extend((word == "all").then_some(Label::TOP));
                    self.tokens.advance();
                }
                (_, Some(Meaning::Observer(index))) => {
                    if included.insert(index) {
                        labels.extend(self.model.named_observers()[index].1.generators());
                    }
                    self.tokens.advance();
                }
                _ => labels.push(self.label()?),
            }
            let more: bool = self.tokens.eat(',');
            if self.tokens.token == Token::End {
                return Ok(Observer::below(labels));
            } else if !more {
                return Err(self.tokens.expected("`,` or the end of the observer"));
            }
        }
    }

    /// What the current token names.
    fn meaning(&self) -> Option<Meaning> {
        let name: &str = self.tokens.text();
        match Side::of_word(name) {
            Some((side, end)) => Some(Meaning::Level(side, self.model.levels.ends(side)[end])),
            None => self.model.names.get(&normalised(name)),
        }
    }

    fn label(&mut self) -> Result<Label, SyntaxError> {
        if let Some(Meaning::Label(label)) = self.meaning() {
            self.tokens.advance();
            return Ok(label);
        }
        let (first, in_pair): (Written, bool) = self.level(None)?;
        if !in_pair {
            return Ok(self.alone(&first));
        }
        let confidentiality: Level = self.on_side(Side::Confidentiality, first)?;
        let (second, _): (Written, bool) = self.level(Some(Side::Integrity))?;
        let integrity: Level = self.on_side(Side::Integrity, second)?;
        self.tokens.eat(',');
        if !self.tokens.eat(')') {
            return Err(self.tokens.expected("`)`").hint(PAIR));
        }
        Ok(self.model.table.label([confidentiality, integrity]))
    }

    fn alone(&mut self, written: &Written) -> Label {
        // As a label the missing half is the least, and as an observer the greatest.
        let rest = |side: Side| self.model.levels.ends(side)[usize::from(self.observer)];
        let pair: [Level; 2] = match written.side {
            None if !self.observer => [written.level, written.level],
            None | Some(Side::Confidentiality) => [written.level, rest(Side::Integrity)],
            Some(Side::Integrity) => [rest(Side::Confidentiality), written.level],
        };
        self.model.table.label(pair)
    }

    fn on_side(&self, side: Side, written: Written) -> Result<Level, SyntaxError> {
        if written.side != Some(side.other()) {
            return Ok(written.level);
        }
        let message: String = format!(
            "{} is {}, but {} belongs here",
            quote(self.tokens.slice(written.span.clone())),
            Meaning::Level(side.other(), 0).describe(),
            Meaning::Level(side, 0).describe()
        );
        Err(SyntaxError::grammar(written.span, message).hint(PAIR))
    }
}
