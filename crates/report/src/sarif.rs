//! SARIF 2.1.0, the format of code-scanning services.

use std::collections::HashSet;
use std::io::{self, Write};
use std::path::{Path, PathBuf};

use nmpl_frontend::{Code, Diagnostic, Diagnostics};
use nmpl_source::{FileId, Location, SourceMap, Span};
use serde_json::{Value, json};

use crate::check::{end_of, severity_name};
use crate::uri::uri;
use crate::write_json_line;

const SCHEMA: &str =
    "https://docs.oasis-open.org/sarif/sarif/v2.1.0/errata01/os/schemas/sarif-schema-2.1.0.json";

/// One log, with one run, for any number of programs.
#[derive(Clone, Debug)]
pub struct Sarif {
    root: PathBuf,
    rules: Vec<(Code, Value)>,
    results: Vec<Value>,
    /// A fault in a file that several programs import is reported once.
    seen: HashSet<Value>,
    notifications: Vec<Value>,
    all_read: bool,
}

impl Sarif {
    /// Absolute paths under `root`, usually the current folder, are reported relative to it.
    pub fn new(root: PathBuf) -> Sarif {
        Sarif {
            root,
            rules: Vec::new(),
            results: Vec::new(),
            seen: HashSet::new(),
            notifications: Vec::new(),
            all_read: true,
        }
    }

    pub fn add(&mut self, diagnostics: &Diagnostics, sources: &SourceMap) {
        for diagnostic in diagnostics.as_slice() {
            let result: Value = self.result(diagnostic, sources);
            if self.seen.insert(result.clone()) {
                self.results.push(result);
            }
        }
        if diagnostics.omitted() > 0 {
            let text: String = format!("{} more errors are left out", diagnostics.omitted());
            self.notify("warning", sources.file(FileId::MAIN).path(), &text);
        }
    }

    /// Records a file that could not be checked, which makes the run unsuccessful.
    pub fn add_unreadable(&mut self, file: &Path, error: &str) {
        self.all_read = false;
        self.notify("error", file, error);
    }

    pub fn write(&self, out: impl Write) -> io::Result<()> {
        let rules: Vec<&Value> = self.rules.iter().map(|(_, rule)| rule).collect();
        let version: &str = env!("CARGO_PKG_VERSION");
        let run: Value = json!({
            "tool": {"driver": {
                "name": "nmplc", "version": version, "semanticVersion": version, "rules": rules,
            }},
            "invocations": [{
                "executionSuccessful": self.all_read,
                "toolExecutionNotifications": self.notifications,
            }],
            "columnKind": "unicodeCodePoints",
            "newlineSequences": ["\r\n", "\n", "\r"],
            "results": self.results,
        });
        write_json_line(out, &json!({"$schema": SCHEMA, "version": "2.1.0", "runs": [run]}))
    }

    fn notify(&mut self, level: &str, file: &Path, text: &str) {
        let place: Value = json!({"artifactLocation": {"uri": uri(file, &self.root)}});
        self.notifications.push(json!({
            "level": level, "message": message(text), "locations": [{"physicalLocation": place}],
        }));
    }

    fn result(&mut self, diagnostic: &Diagnostic, sources: &SourceMap) -> Value {
        let mut text: String = diagnostic.message.clone();
        text.extend(diagnostic.hints.iter().flat_map(|hint| ["\nhelp: ", hint]));
        let mut result: Value = json!({
            "ruleId": diagnostic.code.as_str(),
            "ruleIndex": self.rule_index(diagnostic),
            "level": severity_name(diagnostic.severity()),
            "message": message(&text),
            "locations": [self.location(sources, diagnostic.span, &diagnostic.caption)],
        });
        let Some(last) = diagnostic.notes.last() else { return result };

        let mut chain: Vec<Value> = diagnostic
            .notes
            .iter()
            .map(|note| self.location(sources, note.span, &note.message))
            .collect();
        let mut related: Vec<Value> = chain.clone();
        for (index, location) in related.iter_mut().enumerate() {
            location["id"] = json!(index + 1);
        }
        // Services expect a flow to end where the result stands.
        if last.span != diagnostic.span {
            chain.push(self.location(sources, diagnostic.span, &diagnostic.message));
        }
        let steps: Vec<Value> = chain.into_iter().map(|step| json!({"location": step})).collect();
        result["relatedLocations"] = json!(related);
        result["codeFlows"] = json!([{"threadFlows": [{"locations": steps}]}]);
        result
    }

    fn rule_index(&mut self, diagnostic: &Diagnostic) -> usize {
        let known: Option<usize> = self.rules.iter().position(|rule| rule.0 == diagnostic.code);
        known.unwrap_or_else(|| {
            self.rules.push((diagnostic.code, rule(diagnostic)));
            self.rules.len() - 1
        })
    }

    fn location(&self, sources: &SourceMap, span: Span, text: &str) -> Value {
        let (start, end): (Location, Location) =
            (sources.locate(span.start), end_of(sources, span));
        let mut location: Value = json!({"physicalLocation": {
            "artifactLocation": {"uri": uri(sources.file(start.file).path(), &self.root)},
            "region": {
                "startLine": start.line, "startColumn": start.column,
                "endLine": end.line, "endColumn": end.column,
            },
        }});
        if !text.is_empty() {
            location["message"] = message(text);
        }
        location
    }
}

fn rule(diagnostic: &Diagnostic) -> Value {
    let (id, title): (&str, &str) = (diagnostic.code.as_str(), diagnostic.code.title());
    let is_security: bool = id.starts_with("E05") || diagnostic.code == Code::Bidirectional;
    json!({
        "id": id,
        "name": format!("{:?}", diagnostic.code),
        "shortDescription": message(title),
        "fullDescription": message(title),
        "help": message(&format!("Run `nmplc explain {id}` for an example and its repair.")),
        "defaultConfiguration": {"level": severity_name(diagnostic.severity())},
        "properties": {"tags": [if is_security { "security" } else { "correctness" }]},
    })
}

/// In a SARIF message `{0}` is a placeholder and `[a](b)` a link, but a user's text must stay text.
fn message(text: &str) -> Value {
    json!({"text": text.replace('{', "{{").replace('}', "}}").replace("](", "] (")})
}
