//! Figures, their targets, and how they print as Markdown.

use std::fmt;

#[derive(Clone, Copy)]
pub(crate) enum Figure {
    Seconds(f64),
    Bytes(u64),
    NanosecondsPerByte(f64),
}

/// A target: one figure may be at most `limit` times another.
pub(crate) struct Row {
    pub(crate) measure: String,
    pub(crate) ours: Figure,
    pub(crate) base: Figure,
    pub(crate) limit: f64,
}

/// Lines of cells, the first of which is the heading.
pub(crate) struct Table(pub(crate) Vec<Vec<String>>);

/// What a group of races found.
#[derive(Default)]
pub(crate) struct Report {
    pub(crate) rows: Vec<Row>,
    pub(crate) details: Option<Table>,
    /// The text of docs/inference.svg.
    pub(crate) plot: Option<String>,
}

impl Figure {
    fn value(self) -> f64 {
        match self {
            Figure::Seconds(value) | Figure::NanosecondsPerByte(value) => value,
            Figure::Bytes(bytes) => bytes as f64,
        }
    }
}

impl Row {
    pub(crate) fn times(measure: impl Into<String>, ours: f64, base: f64, limit: f64) -> Row {
        let (ours, base): (Figure, Figure) = (Figure::Seconds(ours), Figure::Seconds(base));
        Row { measure: measure.into(), ours, base, limit }
    }

    pub(crate) fn memory(measure: impl Into<String>, ours: u64, base: u64, limit: f64) -> Row {
        Row { measure: measure.into(), ours: Figure::Bytes(ours), base: Figure::Bytes(base), limit }
    }

    fn ratio(&self) -> f64 {
        self.ours.value() / self.base.value()
    }

    pub(crate) fn is_met(&self) -> bool {
        self.ratio() <= self.limit
    }

    fn cells(&self) -> Vec<String> {
        vec![
            self.measure.clone(),
            self.ours.to_string(),
            self.base.to_string(),
            format!("{:.2}×", self.ratio()),
            format!("{}×", self.limit),
            if self.is_met() { "met" } else { "**missed**" }.to_owned(),
        ]
    }
}

impl Table {
    pub(crate) fn headed(heading: &[&str]) -> Table {
        Table(vec![heading.iter().map(|&cell| cell.to_owned()).collect()])
    }
}

impl From<Vec<Row>> for Report {
    fn from(rows: Vec<Row>) -> Report {
        Report { rows, ..Report::default() }
    }
}

/// At least three significant digits.
pub(crate) fn rounded(value: f64) -> String {
    let decimals: usize = usize::from(value < 100.0) + usize::from(value < 10.0);
    format!("{value:.decimals$}")
}

/// A power of ten, as `10^6`.
pub(crate) fn power(count: u64) -> String {
    format!("10^{}", count.ilog10())
}

impl fmt::Display for Figure {
    fn fmt(&self, formatter: &mut fmt::Formatter) -> fmt::Result {
        let (value, unit): (f64, &str) = match *self {
            Figure::Seconds(seconds) if seconds >= 1.0 => (seconds, "s"),
            Figure::Seconds(seconds) if seconds >= 1e-3 => (seconds * 1e3, "ms"),
            Figure::Seconds(seconds) => (seconds * 1e6, "µs"),
            Figure::Bytes(bytes) => (bytes as f64 / 1e6, "MB"),
            Figure::NanosecondsPerByte(nanoseconds) => (nanoseconds, "ns/byte"),
        };
        write!(formatter, "{} {unit}", rounded(value))
    }
}

impl fmt::Display for Table {
    fn fmt(&self, formatter: &mut fmt::Formatter) -> fmt::Result {
        let width = |column: usize| -> usize {
            self.0.iter().map(|line| line[column].chars().count()).fold(3, usize::max)
        };
        let widths: Vec<usize> = (0..self.0[0].len()).map(width).collect();
        let rule: Vec<String> = widths.iter().map(|&width| "-".repeat(width)).collect();
        for line in [&self.0[0], &rule].into_iter().chain(&self.0[1..]) {
            for (cell, width) in line.iter().zip(&widths) {
                write!(formatter, "| {cell:width$} ")?;
            }
            writeln!(formatter, "|")?;
        }
        Ok(())
    }
}

impl fmt::Display for Report {
    fn fmt(&self, formatter: &mut fmt::Formatter) -> fmt::Result {
        let mut targets: Table =
            Table::headed(&["measure", "figure", "against", "ratio", "at most", "target"]);
        targets.0.extend(self.rows.iter().map(Row::cells));
        let tables = (!self.rows.is_empty()).then_some(&targets).into_iter().chain(&self.details);
        formatter.write_str(&tables.map(Table::to_string).collect::<Vec<String>>().join("\n"))
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_row_is_judged_before_it_is_rounded() {
        let rows =
            vec![Row::times("a", 0.4004, 1.0, 0.4), Row::memory("b", 5_000_000, 1_000_000, 5.0)];
        assert_eq!(
            Report::from(rows).to_string(),
            "| measure | figure  | against | ratio | at most | target     |\n\
             | ------- | ------- | ------- | ----- | ------- | ---------- |\n\
             | a       | 400 ms  | 1.00 s  | 0.40× | 0.4×    | **missed** |\n\
             | b       | 5.00 MB | 1.00 MB | 5.00× | 5×      | met        |\n"
        );
    }
}
