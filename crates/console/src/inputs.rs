//! Inputs as they are written: `--set NAME=VALUE`, and the JSON object of `--input`.

use std::fmt;
use std::num::IntErrorKind;
use std::path::Path;

use anyhow::Context;
use nmpl_source::{Text, printable};
use serde::de::{self, DeserializeSeed, Deserializer, MapAccess, SeqAccess, Visitor};
use unicode_normalization::UnicodeNormalization;

use crate::admission::file_name;

const RANGE: &str = "a whole number from 0 to 18446744073709551615";

#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) struct Setting {
    pub(crate) name: String,
    pub(crate) value: Value,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) enum Value {
    Number(u64),
    List(Vec<u64>),
}

impl Setting {
    pub(crate) fn parse(text: &str) -> Result<Setting, String> {
        let (name, value): (&str, &str) = (text.split_once('='))
            .filter(|(name, _)| !name.trim().is_empty())
            .ok_or("expected NAME=VALUE, as in x=5 or a=[1,2]")?;
        let value: Value = match value.trim().strip_prefix('[') {
            None => Value::Number(parse_value(value)?),
            Some(rest) => {
                let items: &str = rest.strip_suffix(']').ok_or("the list has no closing `]`")?;
                Value::List(
                    items
                        .trim()
                        .split_terminator(',')
                        .map(parse_value)
                        .collect::<Result<_, _>>()?,
                )
            }
        };
        Ok(Setting { name: name.trim().nfc().collect(), value })
    }
}

fn parse_value(text: &str) -> Result<u64, String> {
    match text.trim() {
        "true" => Ok(1),
        "false" => Ok(0),
        number => parse_number(number),
    }
}

/// Reads a number as the language writes them: decimal, `0x` or `0b`, with `_` allowed.
pub(crate) fn parse_number(text: &str) -> Result<u64, String> {
    let (digits, radix): (&str, u32) = (text.strip_prefix("0x").map(|digits| (digits, 16)))
        .or_else(|| text.strip_prefix("0b").map(|digits| (digits, 2)))
        .unwrap_or((text, 10));
    u64::from_str_radix(&digits.replace('_', ""), radix).map_err(|error| {
        let is_negative: bool =
            text.strip_prefix('-').is_some_and(|rest| rest.starts_with(char::is_numeric));
        match error.kind() {
            IntErrorKind::Empty if text.is_empty() => "a number is missing".to_owned(),
            kind if is_negative || *kind == IntErrorKind::PosOverflow => {
                format!("`{}` is out of range: expected {RANGE}", printable(text))
            }
            _ => format!("`{}` is not {RANGE}", printable(text)),
        }
    })
}

pub(crate) fn read_settings(path: &Path) -> anyhow::Result<Vec<Setting>> {
    let Text { text, .. } = nmpl_source::read_text(path)?;
    parse_json(&text).with_context(|| format!("cannot take inputs from {}", file_name(path)))
}

fn parse_json(text: &str) -> serde_json::Result<Vec<Setting>> {
    // What editors leave behind is as harmless here as in source. No name holds any of it.
    let text: &str = if text.starts_with("#!") {
        text.trim_start_matches(|c| c != '\n' && c != '\r')
    } else {
        text
    };
    let text: String = text.replace("\r\n", "\n").replace('\r', "\n");
    let text: String = text.replace(|c: char| !c.is_ascii() && c.is_whitespace(), " ");
    let mut json = serde_json::Deserializer::from_str(&text);
    let settings: Vec<Setting> = json.deserialize_map(Object)?;
    json.end()?;
    Ok(settings)
}

struct Object;

impl<'de> Visitor<'de> for Object {
    type Value = Vec<Setting>;

    fn expecting(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        out.write_str(r#"one JSON object, such as {"x": 5, "a": [1, 2]}"#)
    }

    fn visit_map<A: MapAccess<'de>>(self, mut map: A) -> Result<Vec<Setting>, A::Error> {
        let mut settings: Vec<Setting> = Vec::new();
        while let Some(name) = map.next_key::<String>()? {
            let value: Value = map.next_value_seed(Entry { name: &name, is_cell: false })?;
            settings.push(Setting { name: name.nfc().collect(), value });
        }
        Ok(settings)
    }
}

/// The value of one input, or one cell of it.
#[derive(Clone, Copy)]
struct Entry<'a> {
    name: &'a str,
    is_cell: bool,
}

impl<'de> DeserializeSeed<'de> for Entry<'_> {
    type Value = Value;

    fn deserialize<D: Deserializer<'de>>(self, json: D) -> Result<Value, D::Error> {
        json.deserialize_any(self)
    }
}

impl<'de> Visitor<'de> for Entry<'_> {
    type Value = Value;

    fn expecting(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        let (name, or_list) =
            (printable(self.name), if self.is_cell { "" } else { ", or a list of them," });
        write!(out, "{RANGE}{or_list} for `{name}`")
    }

    fn visit_u64<E>(self, value: u64) -> Result<Value, E> {
        Ok(Value::Number(value))
    }

    fn visit_bool<E>(self, value: bool) -> Result<Value, E> {
        Ok(Value::Number(value.into()))
    }

    fn visit_i64<E: de::Error>(self, value: i64) -> Result<Value, E> {
        self.visit_f64(value as f64)
    }

    /// A number that is too large arrives here too, already rounded.
    fn visit_f64<E: de::Error>(self, _: f64) -> Result<Value, E> {
        Err(E::custom(format_args!(
            "`{}` is out of range: expected {RANGE}, in digits only,",
            printable(self.name)
        )))
    }

    fn visit_seq<A: SeqAccess<'de>>(self, mut list: A) -> Result<Value, A::Error> {
        if self.is_cell {
            return Err(de::Error::invalid_type(de::Unexpected::Other("a list in a list"), &self));
        }
        let mut cells: Vec<u64> = Vec::new();
        while let Some(Value::Number(cell)) =
            list.next_element_seed(Entry { is_cell: true, ..self })?
        {
            cells.push(cell);
        }
        Ok(Value::List(cells))
    }
}
