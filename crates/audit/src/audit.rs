//! What all three formats report.

use std::borrow::Cow;

use nmpl_driver::Analysis;
use nmpl_frontend::{Program, StatementId, Tree};
use nmpl_labels::{Label, Model};
use nmpl_source::{Location, SourceMap};
use nmpl_typeck::{Downgrade, Judgement, Question, judge};
use rustc_hash::FxHashMap;

use crate::audience::Promise;
use crate::causes::{self, Causes};
use crate::{Audience, basis};

#[derive(Debug)]
pub struct Audit<'a> {
    pub(crate) program: &'a Program,
    pub(crate) tree: &'a Tree,
    pub(crate) sources: &'a SourceMap,
    pub(crate) model: Model,
    /// With each statement's labels.
    pub(crate) judgement: Cow<'a, Judgement>,
    /// For each downgrade.
    pub(crate) causes: Vec<Causes>,
    pub(crate) promises: Vec<Promise>,
    pub(crate) is_audience_chosen: bool,
    pub(crate) extensions: Vec<&'static str>,
    spellings: FxHashMap<Label, String>,
}

/// What one observer makes of one downgrade.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Sight {
    Hidden,
    /// It sees the event, and could already see what is downgraded.
    Seen,
    Revealing,
}

impl<'a> Audit<'a> {
    /// `None` unless the program was checked and accepted. The audience must be of its model.
    pub fn new(analysis: &'a Analysis, audience: &Audience) -> Option<Audit<'a>> {
        let program: &Program = &analysis.program;
        let (tree, mut model): (&Tree, Model) = (&program.tree, program.model.clone());
        let mut judgement: Cow<Judgement> = Cow::Borrowed(analysis.accepted()?);
        if judgement.statements.len() != tree.statements.len() {
            let question: Question =
                Question { pc: analysis.pc, allow_compromised: true, each_statement: true };
            judgement = Cow::Owned(judge(tree, &mut model, question));
        }
        let causes: Vec<Causes> = causes::find(tree, &model, &judgement);
        let promise = |member| Promise::new(member, &judgement, &model);
        let promises: Vec<Promise> = audience.members.iter().cloned().map(promise).collect();

        let mut spellings: FxHashMap<Label, String> = FxHashMap::default();
        let ends = judgement.downgrades.iter().flat_map(|each| [each.from, each.to]);
        for label in ends.chain(tree.variables.values().map(|variable| variable.label)) {
            spellings.entry(label).or_insert_with(|| model.spell(label));
        }
        Some(Audit {
            program,
            tree,
            sources: &program.sources,
            model,
            judgement,
            causes,
            promises,
            is_audience_chosen: audience.is_chosen,
            extensions: basis::extensions(tree),
            spellings,
        })
    }

    pub(crate) fn downgrades(&self) -> impl Iterator<Item = (&Downgrade, &Causes)> + Clone {
        self.judgement.downgrades.iter().zip(&self.causes)
    }

    pub(crate) fn spell(&self, label: Label) -> Cow<'_, str> {
        self.spellings.get(&label).map_or_else(|| self.model.spell(label).into(), Cow::from)
    }

    pub(crate) fn locate(&self, statement: StatementId) -> Location {
        self.sources.locate(self.tree.statements[statement].offset())
    }

    /// Whether the types guarantee progress-sensitive NMIF against every attacker.
    pub(crate) fn is_nonmalleable(&self) -> bool {
        !self.model.is_compromised(self.judgement.nt)
    }

    pub(crate) fn sight(&self, promise: &Promise, downgrade: &Downgrade) -> Sight {
        if !downgrade.reachable || !promise.observer.sees(&self.model, downgrade.to) {
            Sight::Hidden
        } else if downgrade.crosses_into(&promise.observer, &self.model) {
            Sight::Revealing
        } else {
            Sight::Seen
        }
    }

    /// The names of the observers to whom the downgrade is one of `sights`.
    pub(crate) fn observers(&self, downgrade: &Downgrade, sights: &[Sight]) -> Vec<&str> {
        let promises = self.promises.iter();
        let chosen = promises.filter(|promise| sights.contains(&self.sight(promise, downgrade)));
        chosen.map(|promise| promise.name.as_str()).collect()
    }
}
