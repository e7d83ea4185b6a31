//! The label model and the table of labels, field by field.

use nmpl_labels::{DeclaredSpec, Label, Model, ModelError, ModelSpec, StoredModel};

use super::FileError;
use super::wire::{Reader, Writer};

const DEFAULT: u32 = 0;
const PRINCIPALS: u32 = 1;
const TAGS: u32 = 2;
const DECLARED: u32 = 3;

pub(super) fn encode(stored: &StoredModel, out: &mut Writer) {
    let names = |out: &mut Writer, names: &Vec<String>| out.list(names, |out, name| out.name(name));
    match &stored.spec {
        ModelSpec::Default => out.number(DEFAULT),
        ModelSpec::Principals(principals) => {
            out.number(PRINCIPALS);
            names(out, principals);
        }
        ModelSpec::Tags(tags) => {
            out.number(TAGS);
            names(out, tags);
        }
        ModelSpec::Declared(declared) => {
            out.number(DECLARED);
            out.list(&declared.confidentiality, names);
            out.list(&declared.integrity, names);
            out.option(declared.view.as_deref(), encode_map);
            out.option(declared.voice.as_deref(), encode_map);
        }
    }
    out.list(&stored.labels, |out, (confidentiality, integrity)| {
        out.list(confidentiality.iter().copied(), Writer::number);
        out.list(integrity.iter().copied(), Writer::number);
    });
    out.list(&stored.named_labels, |out, (name, label)| {
        out.name(name);
        out.number(*label);
    });
    out.list(&stored.named_observers, |out, (name, labels)| {
        out.name(name);
        out.list(labels.iter().copied(), Writer::number);
    });
}

fn encode_map(out: &mut Writer, map: &[(String, String)]) {
    out.list(map, |out, (from, to)| {
        out.name(from);
        out.name(to);
    });
}

/// Gives a lawful model, and the label for each index.
pub(super) fn decode(input: &mut Reader<'_>) -> Result<(Model, Vec<Label>), FileError> {
    let names = |input: &mut Reader<'_>| input.list(Reader::name);
    let map = |input: &mut Reader<'_>| input.list(|input| Ok((input.name()?, input.name()?)));
    let spec: ModelSpec = match input.number()? {
        DEFAULT => ModelSpec::Default,
        PRINCIPALS => ModelSpec::Principals(names(input)?),
        TAGS => ModelSpec::Tags(names(input)?),
        DECLARED => ModelSpec::Declared(DeclaredSpec {
            confidentiality: input.list(names)?,
            integrity: input.list(names)?,
            view: input.option(map)?,
            voice: input.option(map)?,
        }),
        other => return Err(FileError::malformed(format!("there is no model number {other}"))),
    };
    let level = |input: &mut Reader<'_>| input.list(Reader::number);
    let stored: StoredModel = StoredModel {
        spec,
        labels: input.list(|input| Ok((level(input)?, level(input)?)))?,
        named_labels: input.list(|input| Ok((input.name()?, input.number()?)))?,
        named_observers: input.list(|input| Ok((input.name()?, input.list(Reader::number)?)))?,
    };
    Model::load(stored).map_err(|ModelError { message, too_large, .. }| {
        if too_large {
            FileError::TooLarge(message)
        } else {
            FileError::malformed(format!("its label model is not lawful: {message}"))
        }
    })
}
