//! Every occurrence of a name, in every program that shares a file with one.
//!
//! A plugin's `region` is the `region` of each program that imports the plugin, so all of those
//! variables go by one name, and none can be renamed without the others.

use std::collections::{BTreeMap, HashSet};
use std::path::PathBuf;
use std::rc::Rc;

use nmpl_frontend::FileName;
use nmpl_source::{FileId, SourceFile, Span};
use serde_json::{Value, json};

use super::in_view;
use crate::protocol::{Answer, Parameters, Positions, Range};
use crate::symbols::{Occurrence, Symbol, Symbols};
use crate::view::View;
use crate::workspace::{Checked, Workspace};

#[derive(Default)]
pub(super) struct References {
    /// By identity.
    pub(super) files: BTreeMap<PathBuf, FileReferences>,
    /// The programs that have any of those files.
    pub(super) programs: Vec<Rc<Checked>>,
}

pub(super) struct FileReferences {
    pub(super) name: FileName,
    /// By their bytes in this file alone.
    pub(super) places: BTreeMap<Span, Place>,
}

pub(super) struct Place {
    pub(super) range: Range,
    is_declaration: bool,
}

pub(super) fn answer(workspace: &mut Workspace, parameters: &Parameters) -> Answer {
    let with_declaration: bool = parameters.is_true("context.includeDeclaration");
    let Some(references) = References::find(workspace, parameters)? else { return Ok(Value::Null) };
    let mut locations: Vec<Value> = Vec::new();
    for FileReferences { name, places } in references.files.values() {
        let uri: String = workspace.files.uri(name);
        let wanted = places.values().filter(|place| with_declaration || !place.is_declaration);
        locations.extend(wanted.map(|place| json!({ "uri": uri, "range": place.range })));
    }
    Ok(locations.into())
}

impl References {
    /// `None` if there is no name at the request's position.
    pub(super) fn find(
        workspace: &mut Workspace,
        asked: &Parameters,
    ) -> Answer<Option<References>> {
        workspace.distrust_disk(None);
        let start = |view: &View, asked: &Parameters| -> Answer<Option<(FileName, u32)>> {
            let name: Option<Occurrence> = view.name_at(view.cursor(asked)?);
            let span: Option<Span> =
                name.map(|it| it.symbol.declaration(view.program).unwrap_or(it.span));
            Ok(span.map(|span| {
                let file: &SourceFile =
                    view.program.sources.file(view.program.sources.file_at(span.start));
                (view.checked.name(file.id()).clone(), span.start - file.base())
            }))
        };
        let Some((name, offset)) = in_view(workspace, asked, start)? else { return Ok(None) };

        let mut found: References = References::default();
        let mut seen: HashSet<(usize, Symbol)> = HashSet::new();
        let mut pending: Vec<(FileName, Vec<u32>)> = vec![(name, vec![offset])];
        while let Some((name, offsets)) = pending.pop() {
            for checked in workspace.programs_of(&name, usize::MAX) {
                let Some(base) = checked.file(&name.identity).map(SourceFile::base) else {
                    continue;
                };
                let (program, symbols): (usize, &Symbols) =
                    (found.number(&checked), checked.symbols());
                for each in offsets.iter().filter_map(|offset| symbols.at(base + offset)) {
                    if seen.insert((program, each.symbol)) {
                        pending.extend(found.add(workspace, &checked, each.symbol));
                    }
                }
            }
        }
        Ok(Some(found))
    }

    fn number(&mut self, program: &Rc<Checked>) -> usize {
        self.programs.iter().position(|known| Rc::ptr_eq(known, program)).unwrap_or_else(|| {
            self.programs.push(program.clone());
            self.programs.len() - 1
        })
    }

    /// Adds the occurrences in one program, and returns the offsets of the new ones in each file.
    fn add(
        &mut self,
        workspace: &Workspace,
        checked: &Checked,
        symbol: Symbol,
    ) -> Vec<(FileName, Vec<u32>)> {
        let sources = &checked.program().sources;
        let positions: Positions = Positions::new(sources, workspace.client.encoding);
        let declaration: Option<Span> = symbol.declaration(checked.program());
        let spans: Vec<Span> = checked.symbols().of(symbol).collect();
        let mut added: Vec<(FileName, Vec<u32>)> = Vec::new();
        for spans in spans.chunk_by(|a, b| sources.file_at(a.start) == sources.file_at(b.start)) {
            let file: FileId = sources.file_at(spans[0].start);
            let (name, base): (&FileName, u32) = (checked.name(file), sources.file(file).base());
            let empty = || FileReferences { name: name.clone(), places: BTreeMap::new() };
            let known: &mut FileReferences =
                self.files.entry(name.identity.clone()).or_insert_with(empty);
            let mut offsets: Vec<u32> = Vec::new();
            for &span in spans {
                let place: Place = Place {
                    range: positions.range(span),
                    is_declaration: declaration == Some(span),
                };
                if known
                    .places
                    .insert(Span::new(span.start - base, span.end - base), place)
                    .is_none()
                {
                    offsets.push(span.start - base);
                }
            }
            added.extend((!offsets.is_empty()).then(|| (name.clone(), offsets)));
        }
        added
    }
}
