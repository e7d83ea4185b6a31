//! Judging a whole program, and what the judgement promises.

use super::inference::{pd_lab_set, pd_place};
use super::lattice::Label;
use super::least;
use super::syntax::{Command, Form, Kind, Place, Program};
use super::variables::Gamma;

#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Mode {
    Infer,
    NoInfer,
    AllowCompromised,
}

#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) struct Downgrade {
    pub place: Place,
    pub kind: Kind,
    pub inferred: bool,
    pub from: Label,
    pub to: Label,
    /// Whether main reaches the procedure that holds it.
    pub reached: bool,
}

pub(crate) struct Accepted {
    /// The program with all its downgrades in place and labelled.
    pub finished: Program,
    pub nt: Label,
    pub downgrades: Vec<Downgrade>,
}

/// `None` if the program is refused.
pub(crate) fn judge(program: &Program, mode: Mode, pc: Label) -> Option<Accepted> {
    let mut finished = program.clone();
    for (number, routine) in
        program.routines.iter().enumerate().filter(|(_, routine)| routine.result.is_none())
    {
        let gamma = Gamma::solve(&finished, pc)?;
        finished.routines[number].body =
            finish(&gamma, mode, program.lattice.bottom(), &routine.body)?.0;
    }
    let (main, nt) = finish(&Gamma::solve(&finished, pc)?, mode, pc, &program.main)?;
    finished.main = main;
    if mode != Mode::AllowCompromised && program.lattice.compromised(nt) {
        return None;
    }
    let downgrades = downgrades(&Gamma::solve(&finished, pc)?);
    Some(Accepted { finished, nt, downgrades })
}

fn finish(gamma: &Gamma, mode: Mode, pc: Label, body: &Command) -> Option<(Command, Label)> {
    if mode != Mode::Infer {
        return least::check(gamma, pc, body);
    }
    let placed = pd_place(gamma, pc, body)?;
    let (checked, nt) = least::check(gamma, pc, &pd_lab_set(gamma, pc, &placed.partial))
        .expect("inference is sound");
    assert!(
        nt == placed.nt && !gamma.lattice.compromised(nt),
        "inference gives the least nt, never compromised"
    );
    Some((checked, nt))
}

fn reaches(program: &Program, from: &Command, body: &Command) -> bool {
    std::ptr::eq(from, body)
        || from.descendants().into_iter().any(|command| match command.form {
            Form::Call { procedure, .. } => {
                reaches(program, &program.routines[procedure].body, body)
            }
            _ => false,
        })
}

fn downgrades(gamma: &Gamma) -> Vec<Downgrade> {
    let program = gamma.program;
    let mut found = Vec::new();
    for body in program.bodies() {
        let reached = reaches(program, &program.main, body);
        for command in body.descendants() {
            let (kind, inferred, from, to) = match command.form {
                Form::Pdown { to, from, inferred, .. } => {
                    (Kind::Progress, inferred, from.unwrap(), to.unwrap())
                }
                Form::Downgrade { kind, target, .. } => (
                    kind,
                    false,
                    gamma.own_label(command),
                    program.variables[target].label.unwrap(),
                ),
                _ => continue,
            };
            found.push(Downgrade {
                place: command.place.clone(),
                kind,
                inferred,
                from,
                to,
                reached,
            });
        }
    }
    found
}

impl Accepted {
    fn crossing(&self, observer: &[Label]) -> impl Iterator<Item = &Downgrade> {
        let sees = |label| self.finished.lattice.sees(observer, label);
        self.downgrades.iter().filter(move |downgrade| {
            downgrade.reached && sees(downgrade.to) && !sees(downgrade.from)
        })
    }

    pub(crate) fn promises_pini(&self, observer: &[Label]) -> bool {
        self.crossing(observer).all(|downgrade| downgrade.kind == Kind::Progress)
    }

    pub(crate) fn promises_psni(&self, observer: &[Label]) -> bool {
        self.crossing(observer).next().is_none() && self.finished.lattice.sees(observer, self.nt)
    }
}
