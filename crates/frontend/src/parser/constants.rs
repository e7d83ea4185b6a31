//! Constant expressions and `const`.

use nmpl_source::Span;

use super::names::{Meaning, Reach, Scope};
use super::{Parsed, Parser};
use crate::lexer::Token;
use crate::{Constant, Node, Op, TokenKind};

impl Parser<'_> {
    /// `const NAME = expr;`
    pub(super) fn constant_declaration(&mut self) -> Parsed {
        self.bump();
        let name: Token = self.expect(TokenKind::Name, "a name for the constant")?;
        let value: Parsed<u64> = self.expect(TokenKind::Equal, "`=`").and_then(|_| self.constant());
        let value: u64 = value.inspect_err(|_| self.excuse(name))?;
        let scope: Scope = match (&self.routine, self.cursor.imported_at) {
            (Some(_), _) => Scope::Routine,
            (None, Some(_)) => Scope::Plugin,
            (None, None) => Scope::Top,
        };
        let constant: Constant = Constant {
            name: self.name_text(name),
            span: name.span,
            value,
            private: scope == Scope::Plugin,
        };
        let index: u32 = self.program.details.constants.len() as u32;
        self.program.details.constants.push(constant);
        self.declare(name, Meaning::Constant(index), scope);
        self.end_of_declaration()
    }

    /// The value of the expression at hand, or 0 if a mistake in it was reported.
    pub(super) fn constant(&mut self) -> Parsed<u64> {
        let (start, mistakes): (usize, usize) = (self.program.tree.nodes.len(), self.mistakes);
        let reach: Reach = std::mem::replace(&mut self.reach, Reach::CONSTANT);
        let read: Parsed = self.expression();
        self.reach = reach;
        let tree = &self.program.tree;
        let is_sound: bool = read.is_ok() && mistakes == self.mistakes;
        let value: u64 =
            if is_sound { evaluate(&tree.nodes[start..], &tree.large_numbers) } else { 0 };
        self.discard_nodes();
        read.map(|()| value)
    }

    /// A constant, and where it stands.
    pub(super) fn spanned_constant(&mut self) -> Parsed<(u64, Span)> {
        let start: u32 = self.span().start;
        Ok((self.constant()?, self.span_from(start)))
    }
}

fn evaluate(nodes: &[Node], large_numbers: &[u64]) -> u64 {
    const WELL_FORMED: &str = "an expression without mistakes has all its operands";
    let mut stack: Vec<u64> = Vec::new();
    for node in nodes {
        let value: u64 = match node.op() {
            Op::Number => node.operand().into(),
            Op::LargeNumber => large_numbers[node.operand() as usize],
            Op::Not => (stack.pop().expect(WELL_FORMED) == 0).into(),
            Op::AndThen | Op::OrElse => continue,
            op => {
                let right: u64 = stack.pop().expect(WELL_FORMED);
                apply(op, stack.pop().expect(WELL_FORMED), right)
            }
        };
        stack.push(value);
    }
    stack.pop().expect(WELL_FORMED)
}

fn apply(op: Op, a: u64, b: u64) -> u64 {
    let shift: u32 = b.min(64) as u32;
    match op {
        Op::Mul => a.wrapping_mul(b),
        Op::Div => a.checked_div(b).unwrap_or(0),
        Op::Rem => a.checked_rem(b).unwrap_or(a),
        Op::Add => a.wrapping_add(b),
        Op::Sub => a.saturating_sub(b),
        Op::Shl => a.unbounded_shl(shift),
        Op::Shr => a.unbounded_shr(shift),
        Op::BitAnd => a & b,
        Op::BitXor => a ^ b,
        Op::BitOr => a | b,
        Op::Eq => (a == b).into(),
        Op::Ne => (a != b).into(),
        Op::Lt => (a < b).into(),
        Op::Le => (a <= b).into(),
        Op::Gt => (a > b).into(),
        Op::Ge => (a >= b).into(),
        Op::And => (a != 0 && b != 0).into(),
        Op::Or => (a != 0 || b != 0).into(),
        _ => unreachable!("a constant expression reads no variable and calls nothing"),
    }
}
