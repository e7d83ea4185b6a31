//! pd-place and pd-lab-set, case by case from the paper's figures and the table of further rules.

use super::lattice::Label;
use super::least;
use super::syntax::{Command, Form};
use super::variables::Gamma;

/// A partial command: the source command that it stands for, and its parts with how far the pc rises in each.
pub(crate) enum Partial<'c> {
    Source(&'c Command, Vec<(Label, Partial<'c>)>),
    Pdown(Box<Partial<'c>>),
}

pub(crate) struct Placed<'c> {
    pub partial: Partial<'c>,
    pub bound: Label,
    pub nt: Label,
}

fn require(premise: bool) -> Option<()> {
    premise.then_some(())
}

pub(crate) fn pd_place<'c>(gamma: &Gamma, pc: Label, command: &'c Command) -> Option<Placed<'c>> {
    let lattice = gamma.lattice;
    let (bottom, top) = (lattice.bottom(), lattice.top());
    let (join, meet) = (|a, b| lattice.join(a, b), |a, b| lattice.meet(a, b));
    let pdown = |placed: Placed<'c>| Partial::Pdown(Box::new(placed.partial));
    let label = gamma.own_label(command);
    let guarded = join(pc, label);
    let (mut bound, mut nt, parts) = match &command.form {
        Form::Skip => (top, bottom, vec![]),
        Form::Assign { target, .. } => {
            require(gamma.may_write(pc, command))?;
            (gamma.program.variables[*target].event_label().unwrap_or(top), bottom, vec![])
        }
        Form::Downgrade { target, .. } => {
            require(gamma.may_write(pc, command))?;
            (
                meet(gamma.program.variables[*target].label?, lattice.reflect(guarded)),
                bottom,
                vec![],
            )
        }
        Form::If { then, otherwise, .. } => {
            let (c1, c2) = (pd_place(gamma, guarded, then)?, pd_place(gamma, guarded, otherwise)?);
            if !lattice.compromised(join(c1.nt, c2.nt)) {
                (
                    meet(c1.bound, c2.bound),
                    join(c1.nt, c2.nt),
                    vec![(label, c1.partial), (label, c2.partial)],
                )
            } else {
                (meet(c1.bound, c2.bound), c2.nt, vec![(label, pdown(c1)), (label, c2.partial)])
            }
        }
        Form::Seq(first, second) => {
            let (c1, c2) = (pd_place(gamma, pc, first)?, pd_place(gamma, pc, second)?);
            if lattice.flows(c1.nt, c2.bound) {
                (
                    meet(c1.bound, c2.bound),
                    join(c1.nt, c2.nt),
                    vec![(bottom, c1.partial), (c1.nt, c2.partial)],
                )
            } else {
                (
                    meet(c1.bound, c2.bound),
                    join(pc, c2.nt),
                    vec![(bottom, pdown(c1)), (bottom, c2.partial)],
                )
            }
        }
        Form::While { body, .. } => {
            require(!lattice.compromised(guarded))?;
            let c = pd_place(gamma, guarded, body)?;
            let bound = meet(c.bound, lattice.reflect(guarded));
            if lattice.flows(c.nt, c.bound) {
                (bound, join(c.nt, guarded), vec![(join(label, c.nt), c.partial)])
            } else {
                (bound, guarded, vec![(label, pdown(c))])
            }
        }
        Form::Pdown { to: Some(to), body, .. } => {
            require(lattice.flows(pc, *to) && !lattice.compromised(*to))?;
            let c = pd_place(gamma, pc, body)?;
            (meet(c.bound, *to), *to, vec![(bottom, c.partial)])
        }
        Form::Pdown { to: None, body, .. } => {
            require(!lattice.compromised(pc))?;
            let c = pd_place(gamma, pc, body)?;
            (meet(c.bound, lattice.reflect(pc)), pc, vec![(bottom, c.partial)])
        }
        Form::At { label, body } => {
            let c = pd_place(gamma, join(pc, *label), body)?;
            (c.bound, c.nt, vec![(*label, c.partial)])
        }
        Form::Block(content) => {
            let c = pd_place(gamma, pc, content)?;
            (c.bound, c.nt, vec![(bottom, c.partial)])
        }
        Form::Call { procedure, arguments } => {
            // The finished body stands here, and must do without further downgrades.
            let body = &gamma.program.routines[*procedure].body;
            let (_, nt) = least::check(gamma, pc, command)?;
            require(!lattice.compromised(nt))?;
            (pd_place(gamma, gamma.pc_of_body(pc, *procedure, arguments)?, body)?.bound, nt, vec![])
        }
    };
    if gamma.calls_a_loop(command) {
        require(!lattice.compromised(guarded))?;
        (bound, nt) = (meet(bound, lattice.reflect(guarded)), join(nt, guarded));
    }
    Some(Placed { partial: Partial::Source(command, parts), bound, nt })
}

pub(crate) fn pd_lab_set(gamma: &Gamma, pc: Label, partial: &Partial) -> Command {
    match partial {
        Partial::Pdown(body) => pd_lab_set(gamma, pc, body).downgraded(Some(pc)),
        Partial::Source(source, parts) => {
            let mut command = (*source).clone();
            for (child, (rise, part)) in command.children_mut().into_iter().zip(parts) {
                *child = pd_lab_set(gamma, gamma.lattice.join(pc, *rise), part);
            }
            if let Form::Pdown { to, .. } = &mut command.form {
                to.get_or_insert(pc);
            }
            command
        }
    }
}
