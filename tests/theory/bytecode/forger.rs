//! Edits to a module, most of which keep it well formed so that the typing rules have to decide.

use std::ops::Range;

use fastrand::Rng;
use nmpl_bytecode::{Instruction, Module, Op, Operand, Role, Signature, VariableId};
use nmpl_labels::Label;

pub(super) fn mutate(module: &mut Module, rng: &mut Rng) {
    if rng.usize(..4) == 0 {
        return change_declaration(module, rng);
    }
    let label = any_label(module, rng);
    module.labels.push(label);
    let body = rng.usize(..module.routines.len() + 2);
    let mut code = std::mem::take(code_of(module, body));
    change_code(module, &mut code, rng);
    *code_of(module, body) = code;
}

fn code_of(module: &mut Module, body: usize) -> &mut Vec<Instruction> {
    module.routines.values_mut().nth(body).map_or(&mut module.main, |routine| &mut routine.code)
}

fn any_label(module: &mut Module, rng: &mut Rng) -> Label {
    let mut known: Vec<Label> = module.variables.values().map(|variable| variable.label).collect();
    known.extend(&module.labels);
    known.push(Label::BOTTOM);
    let [a, b] = [(); 2].map(|()| known[rng.usize(..known.len())]);
    match rng.usize(..6) {
        0 => module.model.join(a, b),
        1 => module.model.meet(a, b),
        2 => module.model.pair(a, b),
        _ => a,
    }
}

fn change_declaration(module: &mut Module, rng: &mut Rng) {
    let label = any_label(module, rng);
    let variable = rng.usize(..module.variables.len());
    let variable = &mut module.variables[VariableId::from_u32(variable as u32)];
    match (rng.usize(..12), rng.choice(module.routines.values_mut())) {
        (0, _) => module.pc = label,
        (1, _) => variable.role = rng.choice([Role::Input, Role::Temporary, Role::Local]).unwrap(),
        (2, _) => variable.length = rng.choice([None, Some(0), Some(1), Some(2)]).unwrap(),
        (3, _) => variable.initial ^= 1,
        (4, Some(routine)) => routine.origin = label,
        (5, Some(routine)) => routine.parameters ^= 1,
        (6, Some(routine)) => routine.variables.start ^= 1,
        _ => variable.label = label,
    }
}

/// The last label of the module is a fresh random one.
fn change_code(module: &Module, code: &mut Vec<Instruction>, rng: &mut Rng) {
    if code.is_empty() {
        return;
    }
    let at = rng.usize(..code.len());
    let old = code[at];
    let commands = commands(code);
    let command = rng.choice(&commands).cloned().unwrap_or(0..0);
    let place = rng.choice(&commands).map_or(0, |other| [other.start, other.end][rng.usize(..2)]);
    let bare = |op| Instruction::new(op, 0);
    let mut any = |op| with_any_operand(op, module, rng);
    let (load, store, call) = (any(Op::Load), any(Op::Store), any(Op::Call));
    let fresh = |op| Instruction::new(op, module.labels.len() as u32 - 1);
    let mut wrap = |opening: &[Instruction]| {
        code.insert(command.end, bare(Op::End));
        code.splice(command.start..command.start, opening.iter().copied());
    };
    match rng.usize(..20) {
        0 => wrap(&[fresh(Op::At)]),
        1 | 2 => wrap(&[fresh(Op::PDown)]),
        3 | 4 => wrap(&[load, bare(Op::If)]),
        5 => wrap(&[bare(Op::Loop), load, bare(Op::While)]),
        6 => _ = code.splice(place..place, [bare(Op::Loop), load, bare(Op::While), bare(Op::End)]),
        7 => _ = code.splice(place..place, [load, store]),
        8 => _ = code.splice(place..place, code[command].to_vec()),
        9 => _ = code.drain(command),
        10 | 11 => {
            let is_labelled =
                |command: &&Range<usize>| matches!(code[command.start].op(), Op::At | Op::PDown);
            if let Some(region) =
                rng.choice(commands.iter().filter(is_labelled).collect::<Vec<_>>())
            {
                code.remove(region.end - 1);
                code.remove(region.start);
            }
        }
        12 => code.insert(at, call),
        13 => code[at] = Instruction::from_word(old.word() ^ 1 << rng.usize(..9)),
        14 => code.swap(at, at.saturating_sub(1)),
        15 | 16 => {
            let ops = (0..64).map(|word| Instruction::from_word(word).op());
            let alike: Vec<Op> = ops.filter(|op| op.signature() == old.op().signature()).collect();
            code[at] = Instruction::new(rng.choice(alike).unwrap(), old.operand());
        }
        _ if old.op() == Op::Push => code[at] = load,
        _ => code[at] = with_any_operand(old.op(), module, rng),
    }
}

fn with_any_operand(op: Op, module: &Module, rng: &mut Rng) -> Instruction {
    let Signature { operand, .. } = op.signature();
    let count = match operand {
        Operand::Scalar | Operand::Array => module.variables.len(),
        Operand::Label => module.labels.len(),
        Operand::Routine => module.routines.len(),
        Operand::None | Operand::Number | Operand::Constant => 1,
    };
    Instruction::new(op, rng.u32(..count.max(1) as u32))
}

/// The code of each command, nested ones too. After an earlier edit this may be a guess.
fn commands(code: &[Instruction]) -> Vec<Range<usize>> {
    let (mut commands, mut open, mut start) = (Vec::new(), Vec::new(), 0);
    for (index, instruction) in code.iter().enumerate() {
        match instruction.op() {
            op if op.is_expression() => continue,
            Op::If | Op::Loop | Op::At | Op::PDown => open.push(start),
            Op::Else | Op::While | Op::Return => {}
            Op::End => commands.extend(open.pop().map(|opened| opened..index + 1)),
            _ => commands.push(start..index + 1),
        }
        start = index + 1;
    }
    commands
}
