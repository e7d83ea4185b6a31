//! Diagnostics for a terminal.

use annotate_snippets::{
    Annotation, AnnotationKind, Group, Level, Message, Origin, Renderer, Snippet,
};
use nmpl_frontend::{Diagnostic, Diagnostics, Severity};
use nmpl_source::{FileId, Location, SourceMap, Span, display_path, printable};

use crate::excerpt::{Excerpt, cut_after};

/// A message can quote a label of any size.
const LONGEST_MESSAGE: usize = 1000;

/// The renderer follows each path with a line and a column of the excerpt, which are wrong for a
/// window. So the path holds the true ones, then this character, and what follows it is removed.
const END_OF_PLACE: char = '\0';

/// Every kept diagnostic, then a summary if any is an error. Empty if there is nothing to say.
pub fn text(diagnostics: &Diagnostics, sources: &SourceMap, colour: bool) -> String {
    let renderer: Renderer = if colour { Renderer::styled() } else { Renderer::plain() };
    // Excerpts are already short, and a second cut could hide the marked text.
    let renderer: Renderer = renderer.term_width(8 * LONGEST_MESSAGE).hyperlink(false);
    let mut parts: Vec<String> = diagnostics
        .as_slice()
        .iter()
        .map(|diagnostic| true_places(&renderer.render(&groups(diagnostic, sources))) + "\n")
        .collect();
    parts.extend(summary(diagnostics, sources, &renderer));
    parts.join("\n")
}

fn groups(diagnostic: &Diagnostic, sources: &SourceMap) -> Vec<Group<'static>> {
    let is_error: bool = diagnostic.severity() == Severity::Error;
    let level: Level<'static> = if is_error { Level::ERROR } else { Level::WARNING };
    let title = level.primary_title(shown(&diagnostic.message)).id(diagnostic.code.as_str());
    // A warning that marks nothing is about the program as a whole.
    let main: Group<'static> = if !is_error && diagnostic.span == Span::default() {
        title.element(Origin::path(display_path(sources.file(FileId::MAIN).path())))
    } else {
        title.element(snippet(sources, diagnostic.span, &diagnostic.caption))
    };
    let hints = diagnostic
        .hints
        .iter()
        .map(|hint| hint.split('\n').map(shown).collect::<Vec<String>>().join("\n"));
    if diagnostic.notes.is_empty() {
        return vec![main.elements(hints.map(|hint| -> Message<'_> { Level::HELP.message(hint) }))];
    }
    let notes = diagnostic.notes.iter().map(|note| {
        Level::NOTE.secondary_title(shown(&note.message)).element(snippet(sources, note.span, ""))
    });
    let hints = hints.map(|hint| Group::with_title(Level::HELP.secondary_title(hint)));
    [main].into_iter().chain(notes).chain(hints).collect()
}

fn snippet(
    sources: &SourceMap,
    span: Span,
    caption: &str,
) -> Snippet<'static, Annotation<'static>> {
    let Location { file, line, column } = sources.locate(span.start);
    let path: String = display_path(sources.file(file).path());
    let Excerpt { text, marked } = Excerpt::new(sources, span);
    let caption: Option<String> = (!caption.is_empty()).then(|| shown(caption));
    Snippet::source(text)
        .path(format!("{path}:{line}:{column}{END_OF_PLACE}"))
        .line_start(line as usize)
        .fold(false)
        .annotation(AnnotationKind::Primary.span(marked).label(caption))
}

fn true_places(rendered: &str) -> String {
    let mut pieces = rendered.split(END_OF_PLACE);
    let first: Option<&str> = pieces.next();
    let rest = pieces.map(|piece| piece.trim_start_matches(|c| matches!(c, ':' | '0'..='9')));
    first.into_iter().chain(rest).collect()
}

fn shown(message: &str) -> String {
    printable(cut_after(message, LONGEST_MESSAGE).as_deref().unwrap_or(message)).into_owned()
}

fn summary(diagnostics: &Diagnostics, sources: &SourceMap, renderer: &Renderer) -> Option<String> {
    let mut codes: Vec<&str> = diagnostics
        .as_slice()
        .iter()
        .filter(|diagnostic| diagnostic.severity() == Severity::Error)
        .map(|diagnostic| diagnostic.code.as_str())
        .collect();
    let first: &str = codes.first()?;
    codes.sort_unstable();
    codes.dedup();
    codes.retain(|&code| code != first);
    let others: String =
        if codes.is_empty() { String::new() } else { format!(" (also {})", codes.join(", ")) };
    let explain: String = format!("For more, run `nmplc explain {first}`{others}.\n");
    if diagnostics.errors() == 1 {
        return Some(explain);
    }
    let path: String = display_path(sources.file(FileId::MAIN).path());
    let mut count: String = format!("{} errors in `{path}`", diagnostics.errors());
    if diagnostics.omitted() > 0 {
        count += &format!("; the last {} are not shown", diagnostics.omitted());
    }
    // Not titled `error`, so that whoever counts such lines counts the errors.
    let count: Group<'_> =
        Group::with_title(Level::ERROR.with_name("refused").primary_title(count));
    Some(format!("{}\n{explain}", renderer.render(&[count])))
}
