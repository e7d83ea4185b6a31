//! The audit for scripts: the object that `check` prints, unchanged, with more fields.

use std::borrow::Cow;
use std::io::{self, Write};

use nmpl_frontend::{StatementId, Variable, VariableId};
use nmpl_report::{CheckReport, Place, write_json_line};
use nmpl_typeck::Downgrade;
use serde::{Serialize, Serializer};

use crate::audience::Promise;
use crate::audit::Sight;
use crate::causes::{Causes, Hang, HangKind, Need};
use crate::{Audience, Audit};

#[derive(Serialize)]
struct Report<'a> {
    #[serde(flatten)]
    check: CheckReport<'a>,
    guarantees: Vec<Guarantee<'a>>,
    psnmif: bool,
    basis: Option<&'a str>,
    beyond_the_proofs: &'a [&'a str],
    #[serde(serialize_with = "explanations")]
    explanations: Option<&'a Audit<'a>>,
}

#[derive(Serialize)]
struct Guarantee<'a> {
    observer: &'a str,
    pini: bool,
    psni: bool,
    basis: Option<&'a str>,
    reason: String,
}

#[derive(Serialize)]
struct Explanation<'a> {
    #[serde(flatten)]
    place: Place<'a>,
    reachable: bool,
    loops: Vec<Loop<'a>>,
    more_loops: bool,
    inputs: Vec<Input<'a>>,
    more_inputs: bool,
    needed_by: Option<NeededBy<'a>>,
    reason: String,
    seen_by: Vec<&'a str>,
    reveals_to: Vec<&'a str>,
}

#[derive(Serialize)]
struct Loop<'a> {
    kind: &'static str,
    #[serde(flatten)]
    place: Place<'a>,
}

#[derive(Serialize)]
struct Input<'a> {
    name: &'a str,
    label: Cow<'a, str>,
}

#[derive(Serialize)]
struct NeededBy<'a> {
    kind: &'static str,
    #[serde(flatten)]
    place: Place<'a>,
    call: Option<Place<'a>>,
}

impl Audit<'_> {
    /// Writes one line, in many small pieces: give it a buffered writer.
    pub fn write_json(&self, out: &mut dyn Write, check: CheckReport<'_>) -> io::Result<()> {
        let basis: Option<&str> = Some(self.basis().0);
        let guarantees = self.promises.iter().map(|promise: &Promise| Guarantee {
            observer: &promise.name,
            pini: promise.pini,
            psni: promise.psni,
            basis,
            reason: self.verdict(promise),
        });
        let report: Report = Report {
            check,
            guarantees: guarantees.collect(),
            psnmif: self.is_nonmalleable(),
            basis,
            beyond_the_proofs: &self.extensions,
            explanations: Some(self),
        };
        write_json_line(out, &report)
    }

    fn explanation(&self, downgrade: &Downgrade, causes: &Causes) -> Explanation<'_> {
        let place = |id: StatementId| Place::new(self.sources, self.tree.statements[id].offset());
        let each_loop = |hang: &Hang| Loop {
            kind: match hang.kind {
                HangKind::Loop => "while",
                HangKind::Call => "call",
                HangKind::Downgrade(_) => "pdown",
            },
            place: place(hang.statement),
        };
        let input = |&id: &VariableId| {
            let variable: &Variable = &self.tree.variables[id];
            Input { name: &variable.name, label: self.spell(variable.label) }
        };
        let needed_by = |(statement, call): (StatementId, Option<StatementId>)| NeededBy {
            kind: match causes.need {
                Need::OtherBranch(_) => "other-branch",
                Need::NextRound(_) => "next-round",
                _ => "later",
            },
            place: place(statement),
            call: call.map(place),
        };
        Explanation {
            place: place(downgrade.statement),
            reachable: downgrade.reachable,
            loops: causes.hangs.iter().map(each_loop).collect(),
            more_loops: causes.has_more_hangs,
            inputs: causes.inputs.iter().map(input).collect(),
            more_inputs: causes.has_more_inputs,
            needed_by: causes.need.statements().map(needed_by),
            reason: self.why(downgrade, causes.need),
            seen_by: self.observers(downgrade, &[Sight::Seen, Sight::Revealing]),
            reveals_to: self.observers(downgrade, &[Sight::Revealing]),
        }
    }
}

/// Streams them, since there may be millions.
fn explanations<S: Serializer>(audit: &Option<&Audit>, serializer: S) -> Result<S::Ok, S::Error> {
    serializer.collect_seq(audit.iter().flat_map(|audit| {
        audit.downgrades().map(|(downgrade, causes)| audit.explanation(downgrade, causes))
    }))
}

/// The same object for a refused program, which guarantees nothing.
pub fn write_refusal(
    out: &mut dyn Write,
    check: CheckReport<'_>,
    audience: Option<&Audience>,
) -> io::Result<()> {
    let members = audience.into_iter().flat_map(|audience| &audience.members);
    let guarantees = members.map(|(observer, _)| Guarantee {
        observer,
        pini: false,
        psni: false,
        basis: None,
        reason: "the program is refused".to_owned(),
    });
    let report: Report = Report {
        check,
        guarantees: guarantees.collect(),
        psnmif: false,
        basis: None,
        beyond_the_proofs: &[],
        explanations: None,
    };
    write_json_line(out, &report)
}
