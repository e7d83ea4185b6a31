//! A model and the labels in use as plain data, for files.

use foldhash::HashMap;

use crate::levels::{Level, Side};
use crate::{Label, Model, ModelError, ModelSpec, Observer};

#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct StoredModel {
    pub spec: ModelSpec,
    /// The confidentiality and the integrity of each label. A level is, by model:
    ///
    /// - default: one word, 1 for `secret` or `trusted` and 0 for `public` or `untrusted`;
    /// - tags: a set of ⌈n/64⌉ words, with the first tag in the lowest bit of the first word;
    /// - principals: one such set for each `&` term, so `secret` and `trusted` have no words, and
    ///   `public` and `untrusted` are the empty set;
    /// - declared: one word, the level's place from 0 in the order in which its chains first name it.
    pub labels: Vec<(Vec<u64>, Vec<u64>)>,
    /// Names with indices into `labels`.
    pub named_labels: Vec<(String, u32)>,
    pub named_observers: Vec<(String, Vec<u32>)>,
}

impl Model {
    /// The model, its names and the labels in `used`, with the index of each entry of `used`.
    /// Labels are stored in order of first use, so the result does not depend on their numbers.
    pub fn store(&self, used: &[Label]) -> (StoredModel, Vec<u32>) {
        let mut labels: Vec<(Vec<u64>, Vec<u64>)> = Vec::new();
        let mut indices: HashMap<Label, u32> = HashMap::default();
        let mut index = |label: &Label| {
            *indices.entry(*label).or_insert_with(|| {
                let encode = |side: Side| self.levels.encode(side, self.level(side, *label));
                labels.push(Side::BOTH.map(encode).into());
                labels.len() as u32 - 1
            })
        };
        let used: Vec<u32> = used.iter().map(&mut index).collect();
        let named_labels: Vec<(String, u32)> =
            self.named_labels().iter().map(|(name, label)| (name.clone(), index(label))).collect();
        let named_observers: Vec<(String, Vec<u32>)> = (self.named_observers().iter())
            .map(|(name, seen)| (name.clone(), seen.generators().iter().map(&mut index).collect()))
            .collect();
        (StoredModel { spec: self.spec().clone(), labels, named_labels, named_observers }, used)
    }

    /// Checks everything, and returns the model with the label for each index.
    pub fn load(stored: StoredModel) -> Result<(Model, Vec<Label>), ModelError> {
        let mut model: Model = Model::new(stored.spec)?;
        let mut labels: Vec<Label> = Vec::with_capacity(stored.labels.len());
        for (index, (confidentiality, integrity)) in stored.labels.iter().enumerate() {
            let pair: Option<(Level, Level)> = Option::zip(
                model.levels.decode(Side::Confidentiality, confidentiality),
                model.levels.decode(Side::Integrity, integrity),
            );
            if model.overflowed() {
                return Err(ModelError::too_large(format!("label {index} is too large")));
            }
            let Some(pair) = pair else {
                return Err(ModelError::new(format!("label {index} is not in the model"), &[]));
            };
            labels.push(model.table.label(pair.into()));
        }
        let label = |&index: &u32| {
            labels.get(index as usize).copied().ok_or_else(|| {
                ModelError::new(format!("a name refers to label {index}, which is missing"), &[])
            })
        };
        for (name, index) in &stored.named_labels {
            model.declare_label(name, label(index)?)?;
        }
        for (name, indices) in &stored.named_observers {
            let generators: Vec<Label> = indices.iter().map(label).collect::<Result<_, _>>()?;
            model.declare_observer(name, Observer::below(generators))?;
        }
        Ok((model, labels))
    }
}
