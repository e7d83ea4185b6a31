//! A label model, and the operations on its labels.

use std::sync::Arc;

use crate::lattice::Caches;
use crate::levels::{Declared, Formulas, Level, Levels, Sets, Side};
use crate::names::{self, Meaning, Names};
use crate::table::{Pair, Table};
use crate::{DeclaredSpec, Label, MAX_NAMES, ModelError, ModelSpec, Observer};

/// Two lattices, the voice and view between them, and the names that a program gives to labels
/// and observers. Methods that may meet a new label take `&mut self`.
#[derive(Clone, Debug, Default)]
pub struct Model {
    spec: ModelSpec,
    pub(crate) levels: Levels,
    pub(crate) table: Table,
    pub(crate) names: Names,
    pub(crate) caches: Caches,
}

impl Model {
    pub fn new(mut spec: ModelSpec) -> Result<Model, ModelError> {
        let mut names: Names = Names::default();
        let levels: Levels = match &mut spec {
            ModelSpec::Default => return Ok(Model::default()),
            ModelSpec::Principals(list) => {
                declare_list(&mut names, list, "principals", Meaning::Principal)?;
                Levels::Principals(Box::new(Formulas::new(list)))
            }
            ModelSpec::Tags(list) => {
                declare_list(&mut names, list, "tags", Meaning::Tag)?;
                Levels::Tags(Box::new(Sets::new(list)))
            }
            ModelSpec::Declared(declared) => {
                Levels::Declared(Arc::new(declare_levels(&mut names, declared)?))
            }
        };
        Ok(Model { spec, table: Table::new(&levels), levels, names, caches: Caches::default() })
    }

    /// The declaration, with its names in NFC.
    pub fn spec(&self) -> &ModelSpec {
        &self.spec
    }

    /// Whether labels mean and print the same in both. Named labels and observers do not count.
    pub fn same_lattice(&self, other: &Model) -> bool {
        match (&self.levels, &other.levels) {
            (Levels::Declared(own), Levels::Declared(theirs)) => {
                Arc::ptr_eq(own, theirs) || self.spec == other.spec || own.same(theirs)
            }
            _ => self.spec == other.spec,
        }
    }

    #[inline]
    fn is_default(&self) -> bool {
        matches!(self.levels, Levels::Default)
    }

    #[inline]
    pub(crate) fn level(&self, side: Side, label: Label) -> Level {
        self.table.pair(label)[side as usize]
    }

    #[inline]
    pub fn flows(&self, from: Label, to: Label) -> bool {
        if self.is_default() {
            return from.0 & !to.0 == 0;
        }
        from == to || (self.confidentiality_flows(from, to) && self.integrity_flows(from, to))
    }

    pub fn confidentiality_flows(&self, from: Label, to: Label) -> bool {
        self.half_flows(Side::Confidentiality, from, to)
    }

    pub fn integrity_flows(&self, from: Label, to: Label) -> bool {
        self.half_flows(Side::Integrity, from, to)
    }

    fn half_flows(&self, side: Side, from: Label, to: Label) -> bool {
        self.levels.flows(side, self.level(side, from), self.level(side, to))
    }

    /// Whether the label does not flow to its reflection: someone may write it and not read it.
    pub fn is_compromised(&self, label: Label) -> bool {
        let [confidentiality, integrity]: Pair = self.table.pair(label);
        !self.levels.writers_read(confidentiality, integrity)
    }

    #[inline]
    pub fn join(&mut self, a: Label, b: Label) -> Label {
        if self.is_default() || a == b || a == Label::BOTTOM || b == Label::BOTTOM {
            return Label(a.0 | b.0);
        }
        self.combine(a, b, Levels::join).unwrap_or(Label::TOP)
    }

    #[inline]
    pub fn meet(&mut self, a: Label, b: Label) -> Label {
        if self.is_default() || a == b || a == Label::BOTTOM || b == Label::BOTTOM {
            return Label(a.0 & b.0);
        }
        self.combine(a, b, Levels::meet).unwrap_or(Label::BOTTOM)
    }

    fn combine(
        &mut self,
        a: Label,
        b: Label,
        op: fn(&mut Levels, Side, Level, Level) -> Level,
    ) -> Option<Label> {
        let (a, b): (Pair, Pair) = (self.table.pair(a), self.table.pair(b));
        let pair: Pair =
            Side::BOTH.map(|side| op(&mut self.levels, side, a[side as usize], b[side as usize]));
        (!self.overflowed()).then(|| self.table.label(pair))
    }

    /// `⋈(c, i) = (view(i), voice(c))`
    pub fn reflect(&mut self, label: Label) -> Label {
        let [confidentiality, integrity]: Pair = self.table.pair(label);
        self.table.label([
            self.levels.across(Side::Integrity, integrity),
            self.levels.across(Side::Confidentiality, confidentiality),
        ])
    }

    pub fn pair(&mut self, confidentiality_of: Label, integrity_of: Label) -> Label {
        self.table.label([
            self.level(Side::Confidentiality, confidentiality_of),
            self.level(Side::Integrity, integrity_of),
        ])
    }

    /// Whether labels have grown past a limit. It stays set, and results since then mean nothing,
    /// so the caller must refuse the program.
    pub fn overflowed(&self) -> bool {
        self.levels.overflowed()
    }

    /// The label's one spelling, which parses back.
    pub fn spell(&self, label: Label) -> String {
        format!("({}, {})", self.spell_confidentiality(label), self.spell_integrity(label))
    }

    pub fn spell_confidentiality(&self, label: Label) -> String {
        self.levels.spell(Side::Confidentiality, self.level(Side::Confidentiality, label))
    }

    pub fn spell_integrity(&self, label: Label) -> String {
        self.levels.spell(Side::Integrity, self.level(Side::Integrity, label))
    }

    /// The first name that a `label` declaration gave to it.
    pub fn name_of(&self, label: Label) -> Option<&str> {
        self.names.name_of(label)
    }

    pub fn declare_label(&mut self, name: &str, label: Label) -> Result<(), ModelError> {
        self.names.declare_label(name, label)
    }

    pub fn declare_observer(&mut self, name: &str, observer: Observer) -> Result<(), ModelError> {
        self.names.declare_observer(name, observer)
    }

    pub fn named_labels(&self) -> &[(String, Label)] {
        &self.names.labels
    }

    pub fn named_observers(&self) -> &[(String, Observer)] {
        &self.names.observers
    }

    /// This model's number for a label of `from`, which must have [the same
    /// lattice](Model::same_lattice). Check [`Model::overflowed`] afterwards.
    pub fn import_label(&mut self, from: &Model, label: Label) -> Label {
        let [confidentiality, integrity]: [Option<Level>; 2] = Side::BOTH.map(|side| {
            let level: Level = from.level(side, label);
            match &self.levels {
                Levels::Declared(own) => own.order(side).find(&from.levels.spell(side, level)),
                _ => self.levels.decode(side, &from.levels.encode(side, level)),
            }
        });
        confidentiality.zip(integrity).map_or(Label::TOP, |pair| self.table.label(pair.into()))
    }

    pub fn import_observer(&mut self, from: &Model, observer: &Observer) -> Observer {
        Observer::below(observer.generators().iter().map(|&label| self.import_label(from, label)))
    }
}

fn declare_list(
    names: &mut Names,
    list: &mut [String],
    keyword: &str,
    meaning: fn(usize) -> Meaning,
) -> Result<(), ModelError> {
    if list.is_empty() {
        return Err(ModelError::new(format!("`{keyword}` needs at least one name"), &[]));
    }
    if list.len() > MAX_NAMES {
        return Err(ModelError::too_large(format!("more than {MAX_NAMES} {keyword}")));
    }
    for (index, name) in list.iter_mut().enumerate() {
        *name = names::checked(name)?;
        names.declare(name, meaning(index))?;
    }
    Ok(())
}

fn declare_levels(names: &mut Names, spec: &mut DeclaredSpec) -> Result<Declared, ModelError> {
    let chains = spec.confidentiality.iter_mut().chain(&mut spec.integrity).flatten();
    let entries = spec.view.iter_mut().chain(&mut spec.voice).flatten();
    for name in chains.chain(entries.flat_map(|(from, to)| [from, to])) {
        *name = names::checked(name)?;
    }
    let declared: Declared = Declared::new(spec)?;
    for side in Side::BOTH {
        for level in declared.order(side).all() {
            let name: &str = declared.order(side).name(level);
            if Side::of_word(name).is_none() {
                names.declare(name, Meaning::Level(side, level))?;
            }
        }
    }
    Ok(declared)
}
