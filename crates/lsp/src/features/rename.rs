//! Rename. Whether a new name is allowed is the parser's to say: each program is read again with
//! the change made, and every name in it must still mean what it meant.

use std::sync::Arc;

use nmpl_frontend::{
    Detail, Diagnostic, FileName, Imports, Lexemes, Program, Severity, TokenKind, parse,
};
use nmpl_source::{FileId, Span, display_path, printable};
use serde_json::{Value, json};

use super::edits::{text_edit, workspace_edit};
use super::in_view;
use super::references::References;
use crate::protocol::{Answer, Failure, Parameters};
use crate::symbols::Symbols;
use crate::view::View;
use crate::workspace::{Checked, Workspace, resolve};

const NO_NAME: &str = "there is no name here to rename";

pub(super) fn prepare(view: &View, parameters: &Parameters) -> Answer {
    let Some(name) = view.name_at(view.cursor(parameters)?) else { return Ok(Value::Null) };
    if name.symbol.declaration(view.program).is_none() {
        let word: &str = view.text(name.span);
        return Err(Failure::refusal(format!("`{word}` is not declared in this program")));
    }
    require_readable(view.checked)?;
    Ok(json!({ "range": view.positions.range(name.span), "placeholder": view.text(name.span) }))
}

pub(super) fn answer(workspace: &mut Workspace, parameters: &Parameters) -> Answer {
    let new_name: &str = parameters.get("newName")?;
    if in_view(workspace, parameters, prepare)?.is_null() {
        return Err(Failure::refusal(NO_NAME));
    }
    require_name(new_name)?;
    let references: References =
        References::find(workspace, parameters)?.ok_or_else(|| Failure::refusal(NO_NAME))?;
    for checked in &references.programs {
        require_readable(checked)?;
        require_same_meaning(checked, &references, new_name)?;
    }
    let changes = references.files.values().map(|file| {
        (&file.name, file.places.values().map(|place| text_edit(place.range, new_name)).collect())
    });
    Ok(workspace_edit(workspace.client, &workspace.files, changes))
}

fn require_name(text: &str) -> Answer<()> {
    let problem: &str = match Lexemes::new(text).next().filter(|(_, span)| span.len() == text.len())
    {
        Some((TokenKind::Name, _)) => return Ok(()),
        Some((kind, _)) if kind.is_keyword() => "a reserved word",
        _ => "not a name: it starts with a letter or `_`, and goes on with those and digits",
    };
    Err(Failure::refusal(format!("`{}` is {problem}", printable(text))))
}

/// The parser skips what it cannot read, and a use in there would keep the old name.
fn require_readable(checked: &Checked) -> Answer<()> {
    if !checked.program().is_garbled {
        return Ok(());
    }
    let main: String = display_path(&checked.name(FileId::MAIN).path);
    Err(Failure::refusal(format!(
        "mend the errors in {main} first: they could hide a use of the name"
    )))
}

fn require_same_meaning(checked: &Checked, references: &References, new_name: &str) -> Answer<()> {
    let read = |new_name: Option<&str>| -> Answer<Program> {
        let mut files: Renamed = Renamed { checked, references, new_name };
        let main: &FileName = checked.name(FileId::MAIN);
        Ok(parse(
            main.clone(),
            files.read(main).map_err(Failure::refusal)?,
            &mut files,
            Detail::Full,
        ))
    };
    let (before, after): (Program, Program) = (read(None)?, read(Some(new_name))?);
    let errors = |program: &Program| -> Vec<Diagnostic> {
        let all = program.diagnostics.as_slice().iter();
        all.filter(|each| each.severity() == Severity::Error).cloned().collect()
    };
    let old: Vec<Diagnostic> = errors(&before);
    let is_new = |(index, error): &(usize, Diagnostic)| {
        old.get(*index).is_none_or(|it| it.code != error.code)
    };
    let meanings = |program: &Program| -> Vec<_> {
        Symbols::new(program).all().iter().map(|each| each.symbol).collect()
    };
    let problem: String = match errors(&after).into_iter().enumerate().find(is_new) {
        Some((_, error)) => error.message,
        None if meanings(&before) == meanings(&after) => return Ok(()),
        None => format!("it would be confused with the other `{new_name}`"),
    };
    let main: String = display_path(&checked.name(FileId::MAIN).path);
    Err(Failure::refusal(format!("cannot rename: {}, in {main}", printable(&problem))))
}

/// The files of one program, with the new name if there is one.
struct Renamed<'a> {
    checked: &'a Checked,
    references: &'a References,
    new_name: Option<&'a str>,
}

impl Imports for Renamed<'_> {
    fn resolve(&mut self, importer: &FileName, path: &str) -> Result<Option<FileName>, String> {
        resolve(importer, path)
    }

    fn read(&mut self, name: &FileName) -> Result<Arc<String>, String> {
        let changed = || format!("{} has changed", display_path(&name.path));
        let old: &Arc<String> = self.checked.file(&name.identity).ok_or_else(changed)?.text();
        let (Some(new_name), Some(file)) =
            (self.new_name, self.references.files.get(&name.identity))
        else {
            return Ok(old.clone());
        };
        let (mut text, mut copied): (String, usize) = (String::new(), 0);
        for &Span { start, end } in file.places.keys() {
            text.extend([old.get(copied..start as usize).ok_or_else(changed)?, new_name]);
            copied = end as usize;
        }
        Ok(Arc::new(text + old.get(copied..).ok_or_else(changed)?))
    }
}
