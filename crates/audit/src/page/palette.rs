//! A number, and so a CSS class and a colour, for each label on the page.

use std::io::{self, Write};

use nmpl_labels::{Label, Model};
use rustc_hash::FxHashMap;

#[derive(Default)]
pub(super) struct Palette {
    pub(super) labels: Vec<Label>,
    numbers: FxHashMap<Label, usize>,
}

impl Palette {
    pub(super) fn new(labels: impl Iterator<Item = Label>) -> Palette {
        let mut palette: Palette = Palette::default();
        for label in labels {
            palette.numbers.entry(label).or_insert_with(|| {
                palette.labels.push(label);
                palette.labels.len() - 1
            });
        }
        palette
    }

    pub(super) fn number(&self, label: Label) -> usize {
        self.numbers[&label]
    }

    /// Class `lN` gives a label's hue and can be dimmed; `gN` gives only the hue.
    pub(super) fn write_css(&self, out: &mut dyn Write, model: &Model) -> io::Result<()> {
        let (mut sound, mut compromised): (usize, usize) = (0, 0);
        for (number, &label) in self.labels.iter().enumerate() {
            // Reds are kept for compromised labels.
            let hue: usize = if model.is_compromised(label) {
                compromised += 1;
                [25, 0, 40, 345, 12][(compromised - 1) % 5]
            } else {
                sound += 1;
                [150, 265, 80, 205, 310, 115, 235, 175, 288, 62][(sound - 1) % 10]
            };
            writeln!(out, ".l{number},.g{number}{{--hue:{hue}}}")?;
        }
        Ok(())
    }
}
