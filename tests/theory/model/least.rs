//! The derivation with the least labels, found by iterating each loop to a fixed point.
//! It names the labels that the search of `declarative` only shows to exist.

use super::lattice::Label;
use super::syntax::{Command, Form};
use super::variables::Gamma;

/// The command with both labels on each `pdown`, and its least nt. `None` if it is ill typed.
pub(crate) fn check(gamma: &Gamma, pc: Label, command: &Command) -> Option<(Command, Label)> {
    let lattice = gamma.lattice;
    let guarded = lattice.join(pc, gamma.own_label(command));
    let mut checked = command.clone();
    let inside = |pc: Label, child: &mut Command| {
        let (labelled, nt) = check(gamma, pc, child)?;
        *child = labelled;
        Some(nt)
    };
    let nt = match &mut checked.form {
        Form::Skip => lattice.bottom(),
        Form::Assign { .. } | Form::Downgrade { .. } => {
            gamma.may_write(pc, command).then_some(lattice.bottom())?
        }
        Form::Call { procedure, arguments } => {
            check(
                gamma,
                gamma.pc_of_body(pc, *procedure, arguments)?,
                &gamma.program.routines[*procedure].body,
            )?
            .1
        }
        Form::Seq(first, second) => {
            let nt1 = inside(pc, first)?;
            lattice.join(nt1, inside(lattice.join(pc, nt1), second)?)
        }
        Form::If { then, otherwise, .. } => {
            lattice.join(inside(guarded, then)?, inside(guarded, otherwise)?)
        }
        Form::While { body, .. } => {
            let mut pc = guarded;
            loop {
                let (labelled, nt) = check(gamma, pc, body)?;
                if lattice.flows(nt, pc) {
                    **body = labelled;
                    break pc;
                }
                pc = lattice.join(pc, nt);
            }
        }
        Form::Pdown { to, from, body, .. } => {
            let (from, to) = (*from.insert(inside(pc, body)?), *to.get_or_insert(pc));
            (!lattice.compromised(from) && lattice.flows(pc, to)).then_some(to)?
        }
        Form::At { label, body } => inside(lattice.join(pc, *label), body)?,
        Form::Block(content) => inside(pc, content)?,
    };
    Some((checked, if gamma.calls_a_loop(command) { lattice.join(nt, guarded) } else { nt }))
}
