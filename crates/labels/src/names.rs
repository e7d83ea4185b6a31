//! The one namespace of principals, tags, levels, labels and observers.

use std::borrow::Cow;

use foldhash::HashMap;
use unicode_normalization::UnicodeNormalization;

use crate::levels::{Level, Side};
use crate::{Label, MAX_NAME_BYTES, ModelError, Observer};

/// Each observer can list all of an earlier one, so without a bound they would grow quadratically.
const MAX_OBSERVER_LABELS: usize = 1 << 22;
/// How many names, and of what length, are compared in search of a suggestion.
const MAX_CANDIDATES: usize = 2048;
const MAX_SUGGESTED_BYTES: usize = 64;

#[derive(Clone, Copy, Debug)]
pub(crate) enum Meaning {
    Principal(usize),
    Tag(usize),
    Level(Side, Level),
    Label(Label),
    Observer(usize),
}

impl Meaning {
    pub(crate) fn describe(self) -> &'static str {
        match self {
            Meaning::Principal(_) => "a principal",
            Meaning::Tag(_) => "a tag",
            Meaning::Level(Side::Confidentiality, _) => "a confidentiality level",
            Meaning::Level(Side::Integrity, _) => "an integrity level",
            Meaning::Label(_) => "a label",
            Meaning::Observer(_) => "an observer",
        }
    }
}

#[derive(Clone, Debug, Default)]
pub(crate) struct Names {
    meanings: HashMap<String, Meaning>,
    /// The same, in order of declaration.
    declared: Vec<(String, Meaning)>,
    first_names: HashMap<Label, usize>,
    observer_labels: usize,
    /// How many unknown names have been met.
    pub(crate) misses: usize,
    pub(crate) labels: Vec<(String, Label)>,
    pub(crate) observers: Vec<(String, Observer)>,
}

impl Names {
    pub(crate) fn get(&self, name: &str) -> Option<Meaning> {
        self.meanings.get(name).copied()
    }

    /// The names from which suggestions are drawn.
    pub(crate) fn candidates(&self) -> impl Iterator<Item = (&str, Meaning)> + Clone {
        self.declared.iter().take(MAX_CANDIDATES).map(|(name, meaning)| (name.as_str(), *meaning))
    }

    pub(crate) fn name_of(&self, label: Label) -> Option<&str> {
        self.first_names.get(&label).map(|&index| self.labels[index].0.as_str())
    }

    /// Takes a name that [`checked`] has returned.
    pub(crate) fn declare(&mut self, name: &str, meaning: Meaning) -> Result<(), ModelError> {
        let message: String = if let Some((side, _)) = Side::of_word(name) {
            format!("`{name}` is already {}", Meaning::Level(side, 0).describe())
        } else if name == "all" || name == "none" {
            format!("`{name}` is already an observer")
        } else if let Some(old) = self.get(name) {
            format!("`{name}` is already declared as {}", old.describe())
        } else {
            self.meanings.insert(name.to_owned(), meaning);
            self.declared.push((name.to_owned(), meaning));
            return Ok(());
        };
        Err(ModelError::new(message, &[name]).hint("choose another name"))
    }

    pub(crate) fn declare_label(&mut self, name: &str, label: Label) -> Result<(), ModelError> {
        let name: String = checked(name)?;
        self.declare(&name, Meaning::Label(label))?;
        self.first_names.entry(label).or_insert(self.labels.len());
        self.labels.push((name, label));
        Ok(())
    }

    pub(crate) fn declare_observer(
        &mut self,
        name: &str,
        observer: Observer,
    ) -> Result<(), ModelError> {
        let name: String = checked(name)?;
        if self.observer_labels + observer.generators().len() > MAX_OBSERVER_LABELS {
            let message: String =
                format!("the observers list more than {MAX_OBSERVER_LABELS} labels in all");
            return Err(ModelError::too_large(message));
        }
        self.declare(&name, Meaning::Observer(self.observers.len()))?;
        self.observer_labels += observer.generators().len();
        self.observers.push((name, observer));
        Ok(())
    }
}

pub(crate) fn starts_name(character: char) -> bool {
    character == '_' || unicode_ident::is_xid_start(character)
}

pub(crate) fn normalised(name: &str) -> Cow<'_, str> {
    if name.is_ascii() { Cow::Borrowed(name) } else { Cow::Owned(name.nfc().collect()) }
}

/// The name in NFC, if it is one. What passes is safe to print and parses back.
pub(crate) fn checked(name: &str) -> Result<String, ModelError> {
    let name: Cow<str> = normalised(name);
    if name.len() > MAX_NAME_BYTES {
        let message: String = format!("{} is longer than {MAX_NAME_BYTES} bytes", quote(&name));
        return Err(ModelError::too_large(message));
    }
    if !name.starts_with(starts_name) || !name.chars().all(unicode_ident::is_xid_continue) {
        return Err(ModelError::new(format!("{} is not a name", quote(&name)), &[]));
    }
    Ok(name.into_owned())
}

/// Any text, made short and safe for a message.
pub(crate) fn quote(text: &str) -> String {
    match text.char_indices().nth(60) {
        Some((cut, _)) => format!("`{}…`", text[..cut].escape_debug()),
        None => format!("`{}`", text.escape_debug()),
    }
}

/// The candidate that `name` is most likely a slip for.
pub(crate) fn nearest<'a>(name: &str, among: impl Iterator<Item = &'a str>) -> Option<&'a str> {
    if name.len() > MAX_SUGGESTED_BYTES {
        return None;
    }
    let wanted: String = name.to_lowercase();
    let tolerance: usize = (name.chars().count() + 1) / 3;
    among
        .filter(|candidate| candidate.len().abs_diff(name.len()) <= 2 * tolerance)
        .map(|candidate| (strsim::osa_distance(&wanted, &candidate.to_lowercase()), candidate))
        .filter(|&(distance, _)| distance <= tolerance)
        .min()
        .map(|(_, candidate)| candidate)
}
