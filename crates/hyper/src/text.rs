//! A witness for people: its runs side by side, and a sentence on what they reveal.

use std::fmt;

use crate::{End, Family, Input, Run, Witness};

/// How many events are shown on each side of the parting, and at the start.
const CONTEXT: usize = 3;
/// How many inputs or cells are named before the rest are only counted.
const MOST_ROWS: usize = 12;
const MOST_IN_A_SENTENCE: usize = 4;
const LINE_WIDTH: usize = 96;

/// A scalar input or one cell of an array, with its value in each run.
struct Cell {
    name: String,
    values: Vec<u64>,
}

struct Row {
    heading: String,
    columns: Vec<String>,
    mark: String,
}

impl Witness {
    /// The paper's name for a run.
    fn run_name(&self, run: usize) -> &'static str {
        if self.runs.len() == 2 { ["t1", "t2"][run] } else { ["t11", "t12", "t21", "t22"][run] }
    }

    /// The places in `runs` in the order of the columns, which keeps the runs of a pair together.
    pub fn columns(&self) -> &'static [usize] {
        match self.family {
            Family::Noninterference => &[0, 1],
            Family::RobustDeclassification => &[0, 2, 1, 3],
            Family::TransparentEndorsement => &[0, 1, 2, 3],
        }
    }

    /// What the observer learns, or the attacker gains.
    pub fn explanation(&self) -> String {
        let cells: Vec<Cell> = self.cells();
        let [left, right]: [usize; 2] = self.parting_runs();
        let case = |run: usize| -> String {
            let differing = cells.iter().filter(|cell| cell.values[left] != cell.values[right]);
            let inputs: String =
                list(differing.map(|cell| format!("{} = {}", cell.name, cell.values[run])));
            match self.runs[run].events.get(self.shared) {
                Some(event) => format!("`{event}` if {inputs}"),
                None => format!("a silent hang if {inputs}"),
            }
        };
        let before: String = match self.shared {
            0 => String::new(),
            1 => "the same event and then ".to_owned(),
            shared => format!("the same {shared} events and then "),
        };
        let seen: String = format!("{before}{} but {}", case(left), case(right));
        let &[a, b, c, d] = self.columns() else {
            return format!("The observer sees {seen}, and so learns which it was.");
        };
        let steering = cells
            .iter()
            .filter(|cell| cell.values[a] != cell.values[c] || cell.values[b] != cell.values[d]);
        let steering: String = list(steering.map(|cell| format!("`{}`", cell.name)));
        let [a, b, c, d]: [&str; 4] = [a, b, c, d].map(|run| self.run_name(run));
        match self.family {
            Family::TransparentEndorsement => format!(
                "Through {steering}, which the attacker cannot read, a secret decides whether the attack works. \
                 In {c} and {d} the trusted side sees {seen}; in {a} and {b} it sees no difference by then."
            ),
            _ => format!(
                "By setting {steering} the attacker decides what leaks. In {c} and {d} it sees {seen}, and so \
                 learns which it was; in {a} and {b} it learns nothing by then."
            ),
        }
    }

    /// Every scalar, and the cells of arrays that are not 0 in every run.
    fn cells(&self) -> Vec<Cell> {
        let mut cells: Vec<Cell> = Vec::new();
        for (at, Input { name, is_array, .. }) in self.runs[0].input.iter().enumerate() {
            let lists = || self.runs.iter().map(|run| &run.input[at].values);
            for index in 0..lists().map(Vec::len).max().unwrap_or(0) {
                let values = || lists().map(|values| values.get(index).copied().unwrap_or(0));
                if !is_array {
                    cells.push(Cell { name: name.clone(), values: values().collect() });
                } else if values().any(|value| value != 0) {
                    cells.push(Cell {
                        name: format!("{name}[{index}]"),
                        values: values().collect(),
                    });
                }
            }
        }
        cells
    }

    fn row(&self, heading: &str, mark: &str, column: impl Fn(usize) -> String) -> Row {
        let columns: Vec<String> = self.columns().iter().map(|&run| column(run)).collect();
        Row { heading: heading.to_owned(), columns, mark: mark.to_owned() }
    }

    fn input_rows(&self, rows: &mut Vec<Row>) {
        let mut cells: Vec<Cell> = self.cells();
        let differs = |cell: &Cell| cell.values.iter().any(|&value| value != cell.values[0]);
        if cells.len() > MOST_ROWS {
            cells.sort_by_key(|cell| (!differs(cell), cell.values[0] == 0));
        }
        for cell in cells.iter().take(MOST_ROWS) {
            let mark: &str = if differs(cell) { "<- differs" } else { "" };
            rows.push(self.row(&cell.name, mark, |run| cell.values[run].to_string()));
        }
        if cells.len() > MOST_ROWS {
            rows.push(self.row("", &format!("{} more inputs", cells.len() - MOST_ROWS), |_| {
                "...".to_owned()
            }));
        }
    }

    fn event_rows(&self, rows: &mut Vec<Row>) {
        let first: usize = rows.len();
        let resume: usize =
            if self.shared > 2 * CONTEXT + 1 { self.shared - CONTEXT } else { CONTEXT };
        let end: usize = self.shared + CONTEXT + 1;
        let parting: String = match self.parting_runs().map(|run| self.run_name(run)) {
            _ if self.runs.len() == 2 => "<- the views part".to_owned(),
            [left, right] => format!("<- {left} and {right} part"),
        };
        for n in (0..CONTEXT).chain(resume..=end) {
            if n == resume && resume > CONTEXT {
                let skipped = |run: usize| {
                    if self.runs[run].events.len() >= CONTEXT { "..." } else { "" }.to_owned()
                };
                rows.push(self.row("", &format!("{} more events", resume - CONTEXT), skipped));
            }
            let mark: &str = if n == self.shared { &parting } else { "" };
            let is_first_after_gap: bool = n == resume && resume > CONTEXT;
            rows.push(
                self.row("", mark, |run| event(&self.runs[run], n, is_first_after_gap, n == end)),
            );
        }
        while rows.last().is_some_and(|row| row.columns.iter().all(String::is_empty)) {
            rows.pop();
        }
        rows[first].heading = "sees".to_owned();
    }
}

/// What stands in line `n` of a run's column: an event, or after the last one how the run goes on.
fn event(run: &Run, n: usize, is_first_after_gap: bool, is_last: bool) -> String {
    let length: usize = run.events.len();
    let ended_in_gap: bool = is_first_after_gap && (CONTEXT..n).contains(&length);
    match (run.end, run.period) {
        _ if n < length && (!is_last || n + 1 == length && run.end == End::Stop) => {
            run.events[n].clone()
        }
        _ if n > length && !ended_in_gap => String::new(),
        (End::Stop, _) if n == length && !is_first_after_gap => String::new(),
        (End::Stop, _) if n >= length => "(has stopped)".to_owned(),
        (End::Cycle, Some(1)) if n >= length => "(again, for ever)".to_owned(),
        (End::Cycle, Some(period)) if n >= length => format!("(the last {period}, for ever)"),
        (End::Cycle, Some(_)) => "... for ever".to_owned(),
        (End::Cycle, None) if n >= length => "(hangs)".to_owned(),
        (End::Fuel, _) if n >= length => "(out of fuel)".to_owned(),
        _ => format!("... {} more", length - n),
    }
}

fn list(items: impl Iterator<Item = String>) -> String {
    let mut items: Vec<String> = items.collect();
    if items.len() > MOST_IN_A_SENTENCE {
        let rest: usize = items.drain(MOST_IN_A_SENTENCE - 1..).count();
        items.push(format!("{rest} more"));
    }
    match items.split_last() {
        Some((last, others)) if !others.is_empty() => format!("{} and {last}", others.join(", ")),
        _ => items.concat(),
    }
}

/// Breaks lines between words, but neither within backticks nor around `=`.
fn wrap(text: &str) -> String {
    let (mut wrapped, mut line): (String, String) = Default::default();
    let mut phrase: Vec<&str> = Vec::new();
    let mut words = text.split(' ').peekable();
    while let Some(word) = words.next() {
        phrase.push(word);
        let joined: String = phrase.join(" ");
        if joined.matches('`').count() % 2 == 1 || word == "=" || words.peek() == Some(&"=") {
            continue;
        }
        if !line.is_empty() && line.chars().count() + joined.chars().count() > LINE_WIDTH {
            wrapped += &format!("{}\n", std::mem::take(&mut line).trim_end());
        }
        line += &format!("{joined} ");
        phrase.clear();
    }
    wrapped + line.trim_end()
}

impl fmt::Display for Witness {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match (&self.attacker, self.family) {
            (None, _) => writeln!(f, "observer: {}", self.view)?,
            (Some(attacker), Family::TransparentEndorsement) => {
                writeln!(f, "attacker: {attacker}; the trusted events are shown")?;
            }
            (Some(attacker), _) => {
                writeln!(f, "attacker: {attacker}; the events that it sees are shown")?
            }
        }
        let mut rows: Vec<Row> = vec![self.row("", "", |run| self.run_name(run).to_owned())];
        self.input_rows(&mut rows);
        self.event_rows(&mut rows);
        let width = |text: &String| text.chars().count();
        let headings: usize = rows.iter().map(|row| width(&row.heading)).max().unwrap_or(0);
        let widest = |at: usize| rows.iter().map(|row| width(&row.columns[at])).max().unwrap_or(0);
        let widths: Vec<usize> = (0..self.runs.len()).map(widest).collect();
        let pad = |text: &String, to: usize| format!("{text}{}", " ".repeat(to - width(text)));
        writeln!(f)?;
        for row in &rows {
            let mut line: String = pad(&row.heading, headings);
            for (at, column) in row.columns.iter().enumerate() {
                line += if at % 2 == 0 { " | " } else { "   " };
                line += &pad(column, widths[at]);
            }
            writeln!(f, "{}", format!("{line}  {}", row.mark).trim_end())?;
        }
        write!(f, "\n{}", wrap(&self.explanation()))
    }
}
