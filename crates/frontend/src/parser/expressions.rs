//! Operators and brackets, put in postfix order by the shunting-yard method.

use nmpl_source::Span;

use super::{Parsed, Parser, Reported};
use crate::{Code, Diagnostic, Node, Op, RoutineId, TokenKind, VariableId};

/// An operator or bracket that waits for its right side.
#[derive(Clone, Copy)]
pub(super) struct Pending {
    /// 0 for a bracket, which no operator closes.
    precedence: u8,
    op: Op,
    bracket: Bracket,
    span: Span,
}

/// A name that is `None` here was reported.
#[derive(Clone, Copy)]
pub(super) enum Bracket {
    Group,
    Cell(Option<VariableId>),
    /// With the number of arguments before the one at hand.
    Call(Option<RoutineId>, u32),
}

impl Pending {
    #[inline(always)]
    pub(super) fn bracket(bracket: Bracket, span: Span) -> Pending {
        Pending { precedence: 0, op: Op::Not, bracket, span }
    }

    #[inline(always)]
    pub(super) fn not(span: Span) -> Pending {
        Pending { precedence: u8::MAX, op: Op::Not, bracket: Bracket::Group, span }
    }

    pub(super) fn is_parenthesis(&self) -> bool {
        self.precedence == 0 && !matches!(self.bracket, Bracket::Cell(_))
    }
}

const COMPARISON: u8 = 3;

/// The operation and precedence of each token; the precedence is 0 if it is no binary operator.
const BINARY: [(Op, u8); 256] = {
    let rows: [(TokenKind, Op, u8); 19] = [
        (TokenKind::Star, Op::Mul, 9),
        (TokenKind::Slash, Op::Div, 9),
        (TokenKind::Percent, Op::Rem, 9),
        (TokenKind::Plus, Op::Add, 8),
        (TokenKind::Minus, Op::Sub, 8),
        (TokenKind::ShiftLeft, Op::Shl, 7),
        (TokenKind::ShiftRight, Op::Shr, 7),
        (TokenKind::Ampersand, Op::BitAnd, 6),
        (TokenKind::Caret, Op::BitXor, 5),
        (TokenKind::Pipe, Op::BitOr, 4),
        (TokenKind::Equal, Op::Eq, COMPARISON),
        (TokenKind::EqualEqual, Op::Eq, COMPARISON),
        (TokenKind::NotEqual, Op::Ne, COMPARISON),
        (TokenKind::Less, Op::Lt, COMPARISON),
        (TokenKind::LessEqual, Op::Le, COMPARISON),
        (TokenKind::Greater, Op::Gt, COMPARISON),
        (TokenKind::GreaterEqual, Op::Ge, COMPARISON),
        (TokenKind::AndAnd, Op::And, 2),
        (TokenKind::OrOr, Op::Or, 1),
    ];
    let mut table: [(Op, u8); 256] = [(Op::Not, 0); 256];
    let mut row: usize = 0;
    while row < rows.len() {
        table[rows[row].0 as usize] = (rows[row].1, rows[row].2);
        row += 1;
    }
    table
};

pub(super) fn is_binary(kind: TokenKind) -> bool {
    BINARY[kind as usize].1 != 0
}

impl Parser<'_> {
    #[inline(always)]
    pub(super) fn emit(&mut self, op: Op, operand: u32, span: Span) {
        self.program.tree.nodes.push(Node::new(op, operand));
        if self.keeps_details {
            self.program.details.node_spans.push(span);
        }
    }

    /// Forgets the nodes that belong to no statement.
    pub(super) fn discard_nodes(&mut self) {
        let kept: u32 = self.program.tree.statements.last().map_or(0, |last| last.1.nodes_end());
        self.program.tree.nodes.truncate(kept as usize);
        self.program.details.node_spans.truncate(kept as usize);
        self.calls_function = false;
    }

    /// After an error, the open brackets stay in `pending` for recovery to see.
    #[inline(never)]
    pub(super) fn expression(&mut self) -> Parsed {
        loop {
            self.operand()?;
            loop {
                let (op, precedence): (Op, u8) = BINARY[self.kind() as usize];
                self.reduce(precedence);
                if precedence != 0 {
                    let span: Span = self.bump().span;
                    if precedence < COMPARISON {
                        self.emit(if op == Op::And { Op::AndThen } else { Op::OrElse }, 0, span);
                    }
                    self.pending.push(Pending { precedence, op, bracket: Bracket::Group, span });
                    break;
                }
                let Some(&open) = self.pending.last() else { return Ok(()) };
                if !self.close_bracket(open)? {
                    break;
                }
            }
        }
    }

    /// Emits the waiting operators that bind at least so tightly.
    #[inline(always)]
    fn reduce(&mut self, precedence: u8) {
        while let Some(waiting) = self.pending.pop_if(|top| top.precedence >= precedence.max(1)) {
            if (waiting.precedence == COMPARISON) & (precedence == COMPARISON) {
                self.chained_comparison(waiting.span);
            }
            self.emit(waiting.op, 0, waiting.span);
        }
    }

    /// Gives `false` if the bracket stays open because another argument follows.
    #[inline(always)]
    fn close_bracket(&mut self, open: Pending) -> Parsed<bool> {
        match (open.bracket, self.kind()) {
            (Bracket::Group, TokenKind::RightParen) => self.skip(),
            (Bracket::Cell(array), TokenKind::RightBracket) => {
                let span: Span = open.span.to(self.bump().span);
                if let Some(array) = array {
                    self.emit(Op::Cell, array.as_u32(), span);
                }
            }
            (Bracket::Call(function, before), TokenKind::Comma | TokenKind::RightParen) => {
                if self.eat(TokenKind::Comma) && self.kind() != TokenKind::RightParen {
                    self.pending.pop();
                    self.pending
                        .push(Pending { bracket: Bracket::Call(function, before + 1), ..open });
                    return Ok(false);
                }
                let span: Span = open.span.to(self.bump().span);
                self.emit_call(function, before + 1, span);
            }
            _ => return Err(self.unclosed_bracket(open)),
        }
        self.pending.pop();
        Ok(true)
    }

    pub(super) fn emit_call(&mut self, function: Option<RoutineId>, arguments: u32, span: Span) {
        if let Some(function) = function.filter(|&id| self.call_fits(id, arguments, span)) {
            self.calls_function = true;
            self.emit(Op::Call, function.as_u32(), span);
        }
    }

    #[cold]
    fn unclosed_bracket(&mut self, open: Pending) -> Reported {
        let wanted: &str = match open.bracket {
            Bracket::Group => "an operator or `)`",
            Bracket::Cell(_) => "an operator or `]`",
            Bracket::Call(..) => "an operator, `,` or `)`",
        };
        let diagnostic: Diagnostic = self.surprise(wanted);
        if diagnostic.code != Code::Syntax {
            return self.report(diagnostic);
        }
        self.report(diagnostic.note(open.span, "the bracket that is still open starts here"))
    }

    #[cold]
    fn chained_comparison(&mut self, first: Span) {
        self.mistakes += 1;
        self.report(
            Diagnostic::new(Code::ChainedComparison, self.span(), "comparisons do not chain")
                .note(first, "it follows this comparison")
                .hint("write `a < b && b < c`, or put the first comparison in parentheses"),
        );
    }
}
