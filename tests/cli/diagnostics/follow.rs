//! Does what a hint says, from its words alone, and sees whether that helps.

use std::fmt;

/// The main file first.
#[derive(Clone, Debug)]
pub(crate) struct Project {
    pub(crate) files: Vec<(String, String)>,
    pub(crate) options: Vec<String>,
}

impl fmt::Display for Project {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.files.iter().try_for_each(|(name, text)| write!(out, "--- {name}\n{text}"))?;
        let options: String = self.options.iter().map(|option| format!(" {option}")).collect();
        writeln!(out, "--- nmplc check {}{options}", self.files[0].0)
    }
}

#[derive(Clone, Debug)]
pub(crate) struct Error {
    pub(crate) code: String,
    pub(crate) message: String,
    pub(crate) file: String,
    pub(crate) line: usize,
    pub(crate) hints: Vec<String>,
}

/// Follows each hint of each error about flows, one at a time, and gives how many there were.
pub(crate) fn assert_hints_work(
    project: &Project,
    check: &dyn Fn(&Project) -> Vec<Error>,
) -> usize {
    let before = check(project);
    // Without inference a hang is told once, so a repair may bring to light what it stood for.
    let tells_hangs_once = project.options.iter().any(|option| !option.contains('='));
    let mut followed = 0;
    for error in before.iter().filter(|error| error.code.starts_with("E05")) {
        for hint in error.hints.iter().filter(|hint| hint.contains('\n')) {
            let repaired = follow(project, hint);
            let after = check(&repaired);
            let context = format!("{project}\n{error:#?}\n{hint}\n{repaired}\n{after:#?}");
            assert!(after.iter().all(|each| each.code.starts_with("E05")), "{context}");
            let is_same =
                |each: &&Error| (&each.message, each.line) == (&error.message, error.line);
            let count = |errors: &[Error]| errors.iter().filter(is_same).count();
            let is_gone = count(&after) < count(&before);
            if let Some((_, place)) = hint.lines().next().unwrap().split_once("(then ") {
                let (file, line, _) = place_in(project, place);
                let is_there = after
                    .iter()
                    .any(|each| each.file == project.files[file].0 && each.line == line);
                assert!(is_there || is_gone && tells_hangs_once, "{context}");
            } else {
                assert!(after.len() < before.len() || is_gone && tells_hangs_once, "{context}");
            }
            followed += 1;
        }
    }
    followed
}

/// Reads "line 7" or "line 7 of `FILE`", and gives what is left too.
fn place_in<'t>(project: &Project, text: &'t str) -> (usize, usize, &'t str) {
    let text = text.strip_prefix("line ").unwrap();
    let (digits, rest) =
        text.split_at(text.find(|c: char| !c.is_ascii_digit()).unwrap_or(text.len()));
    let Some(rest) = rest.strip_prefix(" of `") else { return (0, digits.parse().unwrap(), rest) };
    let (name, rest) = rest.split_once('`').unwrap();
    (project.files.iter().position(|file| file.0 == name).unwrap(), digits.parse().unwrap(), rest)
}

/// Adds no line and removes none, so that line numbers stay as they were.
fn follow(project: &Project, hint: &str) -> Project {
    let mut repaired = project.clone();
    // From the last to the first, so that the places of those still to do stay as they were too.
    for instruction in hint.lines().skip(1).collect::<Vec<_>>().into_iter().rev() {
        if let Some(option) = instruction.strip_prefix("compile without: ") {
            repaired.options.retain(|each| each != option);
            continue;
        }
        if let Some(label) = instruction.strip_prefix("compile with: --pc ") {
            repaired.options.retain(|each| !each.starts_with("--pc="));
            repaired.options.push(format!("--pc={}", label.trim_matches('\'')));
            continue;
        }
        let (verb, place) = instruction.split_once(' ').unwrap();
        let (file, line, rest) = place_in(project, place);
        let text = &mut repaired.files[file].1;
        let start: usize = text.split_inclusive('\n').take(line - 1).map(str::len).sum();
        let end = start + text[start..].find('\n').unwrap_or(text.len() - start);
        match verb {
            "change" => text.replace_range(start..end, rest.strip_prefix(" to: ").unwrap()),
            "delete" => text.replace_range(start..end, ""),
            "before" => text.insert_str(start, rest.strip_prefix(", add:").unwrap()),
            "in" => {
                let (column, action) =
                    rest.strip_prefix(", at column ").unwrap().split_once(", ").unwrap();
                let column: usize = column.parse().unwrap();
                let at = start + text[start..].char_indices().nth(column - 1).unwrap().0;
                let (old, new) = match action.split_once(": ").unwrap() {
                    ("insert", new) => ("", new),
                    ("delete", old) => (old, ""),
                    ("do without", old) => (old, "1"),
                    _ => action.strip_prefix("replace `").unwrap().split_once("` with: ").unwrap(),
                };
                let mut end = at;
                for word in old.split_whitespace() {
                    end = text.len() - text[end..].trim_start().strip_prefix(word).unwrap().len();
                }
                let breaks = "\n".repeat(text[at..end].matches('\n').count());
                text.replace_range(at..end, &format!("{new} {breaks}"));
            }
            _ => panic!("nobody could follow {instruction:?}"),
        }
    }
    repaired
}
