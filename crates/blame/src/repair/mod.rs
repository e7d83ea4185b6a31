//! Hints. Each is an edit of the source, and is offered only after the edited program was compiled
//! and the error was gone. So the modules that propose repairs may be hopeful.

mod copies;
mod downgrade;
mod edited;
mod progress;
mod relabel;
mod show;
mod trial;

use nmpl_frontend::Diagnostic;
use nmpl_labels::Label;
use nmpl_source::{FileId, Span, display_path};

pub(crate) use self::copies::downgrade_copies;
pub(crate) use self::downgrade::{do_without, downgrade_in_place};
pub(crate) use self::progress::{
    add_pdowns, also_with_pdown, infer, move_first, raise_pdown, unlabel_pdown,
};
pub(crate) use self::relabel::{lower_sources, raise_variable};
pub(crate) use self::show::shell_word;
use self::trial::{Outcome, Trials};
use crate::case::Case;
use crate::faults::{Finding, Reason};
use crate::selection::Selection;

/// The most repairs that one error offers.
const MOST_HINTS: usize = 3;

#[derive(Clone, Debug, PartialEq, Eq)]
enum Change {
    Replace(String),
    /// A statement or declaration, to stand before the empty span.
    Add(String),
    /// The user is to find some other value than this one.
    DoWithout,
}

#[derive(Clone, Debug, PartialEq, Eq)]
struct Edit {
    span: Span,
    change: Change,
}

#[derive(Clone, Debug, Default)]
pub(crate) struct Repair {
    /// When it is the right one, and what it does.
    advice: String,
    /// In the order of their places.
    edits: Vec<Edit>,
    /// Another `--pc`.
    pc: Option<Label>,
    /// Whether it turns inference on.
    infers: bool,
}

/// Ways to do one thing, of which the first that works is offered.
pub(crate) type Alternatives = Vec<Repair>;

impl Edit {
    fn replace(span: Span, text: impl Into<String>) -> Edit {
        Edit { span, change: Change::Replace(text.into()) }
    }

    fn insert(offset: u32, text: impl Into<String>) -> Edit {
        Edit::replace(Span::new(offset, offset), text)
    }

    fn add(offset: u32, statement: String) -> Edit {
        Edit { span: Span::new(offset, offset), change: Change::Add(statement) }
    }

    fn text(&self) -> String {
        match &self.change {
            Change::Replace(text) => text.clone(),
            Change::Add(statement) => format!("{statement} "),
            Change::DoWithout => "0".to_owned(),
        }
    }
}

impl Repair {
    /// `None` if the edits overlap.
    fn new(advice: impl Into<String>, mut edits: Vec<Edit>) -> Option<Repair> {
        edits.sort_by_key(|edit| (edit.span.start, edit.span.end));
        edits.dedup();
        let is_apart: bool = edits.windows(2).all(|two| two[0].span.end <= two[1].span.start);
        is_apart.then(|| Repair { advice: advice.into(), edits, ..Repair::default() })
    }

    /// Whether it is still worth telling if another error takes this one's place.
    fn may_uncover(&self) -> bool {
        !self.infers && !self.is_open_ended()
    }

    /// Whether it leaves the user to find what to write.
    fn is_open_ended(&self) -> bool {
        self.edits.iter().any(|edit| edit.change == Change::DoWithout)
    }
}

pub(crate) struct Adviser<'c> {
    case: &'c Case<'c>,
    trials: Trials<'c>,
}

impl<'c> Adviser<'c> {
    pub(crate) fn new(case: &'c Case<'c>, selection: &Selection<'_>) -> Adviser<'c> {
        Adviser { case, trials: Trials::new(case, selection) }
    }

    pub(crate) fn advise(&mut self, reason: &Reason<'_>, finding: Finding) -> Diagnostic {
        let mut diagnostic: Diagnostic = finding.diagnostic;
        diagnostic.hints.extend(self.hints(reason, diagnostic.span.start, &finding.repairs));
        if diagnostic.hints.is_empty() && !diagnostic.notes.is_empty() {
            diagnostic = diagnostic.hint("no single edit that was tried removes this error: break the chain above at one of its notes, and check again for the next cause");
        }
        let Some(options) = finding.verify else { return diagnostic };
        let file: String = display_path(self.case.program.sources.file(FileId::MAIN).path());
        let file: &str = if file == "<stdin>" { "-" } else { &file };
        let command: String = format!("nmplc verify {} {options}", shell_word(file));
        diagnostic.hint(format!("to search for runs that show it, use `{}`", command.trim_end()))
    }

    fn hints(&mut self, reason: &Reason<'_>, place: u32, repairs: &[Alternatives]) -> Vec<String> {
        let case: &Case<'_> = self.case;
        let mut complete: Vec<String> = Vec::new();
        // Those that remove this error and uncover another.
        let mut partial: Vec<String> = Vec::new();
        let mut open_ended: Option<String> = None;
        for alternatives in repairs {
            let mut uncovers: Option<String> = None;
            for repair in alternatives {
                let is_wanted: bool = match repair.is_open_ended() {
                    true => {
                        open_ended.is_none()
                            && (complete.len() < 2 || show::in_plugin(case, repair))
                    }
                    false => complete.len() < MOST_HINTS,
                };
                if !is_wanted {
                    break;
                }
                match self.trials.run(reason, repair) {
                    Outcome::Removed if repair.is_open_ended() => {
                        open_ended = Some(show::hint(case, repair, ""))
                    }
                    Outcome::Removed => complete.push(show::hint(case, repair, "")),
                    Outcome::Uncovers(offset) if repair.may_uncover() && offset != place => {
                        let line: String = show::line(case, offset);
                        let caveat: String = format!(" (then {line} is refused instead)");
                        uncovers.get_or_insert_with(|| show::hint(case, repair, &caveat));
                        continue;
                    }
                    Outcome::Untried if complete.is_empty() && partial.is_empty() => {
                        let caveat: &str = " (not tried, as the program is large)";
                        return vec![show::hint(case, repair, caveat)];
                    }
                    _ => continue,
                }
                uncovers = None;
                break;
            }
            partial.extend(uncovers);
        }
        let edits: Vec<String> = if complete.is_empty() { partial } else { complete };
        open_ended.into_iter().chain(edits).take(MOST_HINTS).collect()
    }
}
