//! Seeded programs that use every construct, with edge values. They need not be secure.

use fastrand::Rng;
use nmpl_bytecode::{Op, Role};
use nmpl_labels::Label;

use crate::tree::{Body, Expr, LABELS, Stmt, Tree, binary};

pub(crate) const ARITHMETIC: [Op; 10] = [
    Op::Add,
    Op::Sub,
    Op::Mul,
    Op::Div,
    Op::Rem,
    Op::Shl,
    Op::Shr,
    Op::BitAnd,
    Op::BitXor,
    Op::BitOr,
];
pub(crate) const COMPARISONS: [Op; 6] = [Op::Eq, Op::Ne, Op::Lt, Op::Le, Op::Gt, Op::Ge];
pub(crate) const EDGES: [u64; 18] = [
    0,
    1,
    2,
    3,
    7,
    10,
    63,
    64,
    65,
    1000,
    (1 << 31) - 1,
    1 << 31,
    (1 << 32) - 1,
    1 << 32,
    1 << 63,
    (1 << 63) + 1,
    u64::MAX - 1,
    u64::MAX,
];

/// So many seeds, times `NMPL_LONG`.
pub(crate) fn seeds(count: u64) -> std::ops::Range<u64> {
    0..count * std::env::var("NMPL_LONG").map_or(1, |factor| factor.parse().unwrap())
}

pub(crate) fn program(seed: u64) -> Tree {
    let mut maker = Maker {
        random: Rng::with_seed(seed),
        tree: Tree::default(),
        usable: Vec::new(),
        is_pure: false,
    };
    let memory = maker.variables(&[Role::Input, Role::Initialised], 4);
    for _ in 0..maker.random.u32(..5) {
        maker.routine(&memory);
    }
    maker.is_pure = false;
    maker.usable = [memory, maker.variables(&[Role::Temporary], 2)].concat();
    maker.tree.main = (0..3).flat_map(|_| maker.block(3)).collect();
    // What was silent shows at the end.
    let report = maker.tree.declare(Role::Input, Label::BOTTOM, None, 0);
    for id in maker.usable.clone() {
        if maker.tree.variables[id as usize].length.is_none() {
            maker.tree.main.push(Stmt::Assign(report, Expr::Scalar(id)));
        }
    }
    maker.tree
}

struct Maker {
    random: Rng,
    tree: Tree,
    usable: Vec<u32>,
    is_pure: bool,
}

impl Maker {
    /// Some scalars, then an array.
    fn variables(&mut self, roles: &[Role], scalars: u32) -> Vec<u32> {
        let declare = |position| {
            let role = *self.random.choice(roles).unwrap();
            let label =
                if role.is_memory() { self.random.choice(LABELS).unwrap() } else { Label::BOTTOM };
            let length =
                (position == scalars).then(|| self.random.choice([0, 1, 4, 8, 8, 70]).unwrap());
            let initial = if role == Role::Input { 0 } else { self.number() };
            self.tree.declare(role, label, length, initial)
        };
        (0..=scalars).map(declare).collect()
    }

    fn routine(&mut self, memory: &[u32]) {
        self.is_pure = self.random.bool();
        let parameters = self.random.u32(..4);
        let own = self.variables(&[Role::Local], parameters + 1);
        self.usable = [&own[..], if self.is_pure { &[][..] } else { memory }].concat();
        let depth = self.random.u32(..3);
        let statements = self.block(depth);
        let result = self.is_pure.then(|| self.expression(2));
        self.tree.routines.push(Body {
            variables: own[0]..own[0] + own.len() as u32,
            parameters,
            statements,
            result,
        });
    }

    fn number(&mut self) -> u64 {
        match self.random.u32(..8) {
            0 => self.random.u64(..) >> self.random.u32(..64),
            1 | 2 => self.random.choice(EDGES).unwrap(),
            _ => self.random.u64(..9),
        }
    }

    fn variable(&mut self, is_array: bool) -> u32 {
        let fitting = self
            .usable
            .iter()
            .filter(|&&id| self.tree.variables[id as usize].length.is_some() == is_array);
        *self.random.choice(fitting.collect::<Vec<_>>()).unwrap()
    }

    fn call(&mut self, is_function: bool, depth: u32) -> Option<(u32, Vec<Expr>)> {
        let routines = 0..self.tree.routines.len();
        let fitting = routines.filter(|&id| self.tree.routines[id].result.is_some() == is_function);
        let id = self.random.choice(fitting.collect::<Vec<_>>())?;
        Some((
            id as u32,
            (0..self.tree.routines[id].parameters).map(|_| self.expression(depth)).collect(),
        ))
    }

    fn expression(&mut self, depth: u32) -> Expr {
        match self.random.u32(..if depth == 0 { 3 } else { 14 }) {
            0 => Expr::Number(self.number()),
            1 | 2 => Expr::Scalar(self.variable(false)),
            3 => Expr::Cell(self.variable(true), Box::new(self.expression(depth - 1))),
            4 | 5 => match self.call(true, depth - 1) {
                Some((id, arguments)) => Expr::Call(id, arguments),
                None => self.expression(depth),
            },
            6 | 7 => self.guard(depth - 1),
            _ => binary(
                self.random.choice(ARITHMETIC).unwrap(),
                self.expression(depth - 1),
                self.expression(depth - 1),
            ),
        }
    }

    fn guard(&mut self, depth: u32) -> Expr {
        match self.random.u32(..if depth == 0 { 4 } else { 7 }) {
            0 => self.expression(depth),
            1..4 => binary(
                self.random.choice(COMPARISONS).unwrap(),
                self.expression(depth.min(1)),
                self.expression(0),
            ),
            4 => Expr::Not(Box::new(self.guard(depth - 1))),
            _ => binary(
                self.random.choice([Op::And, Op::Or]).unwrap(),
                self.guard(depth - 1),
                self.guard(depth - 1),
            ),
        }
    }

    fn block(&mut self, depth: u32) -> Vec<Stmt> {
        (0..self.random.u32(..4)).flat_map(|_| self.statement(depth)).collect()
    }

    fn statement(&mut self, depth: u32) -> Vec<Stmt> {
        let size = self.random.u32(..3);
        vec![match self.random.u32(..if depth == 0 { 6 } else { 14 }) {
            0 => Stmt::AssignCell(
                self.variable(true),
                self.expression(size.min(1)),
                self.expression(size),
            ),
            1 if !self.is_pure => match self.call(false, 1) {
                Some((id, arguments)) => Stmt::Invoke(id, arguments),
                None => return Vec::new(),
            },
            6 | 7 => Stmt::If(self.guard(size), self.block(depth - 1), Vec::new()),
            8 => Stmt::If(self.guard(size), self.block(depth - 1), self.block(depth - 1)),
            9 if !self.is_pure => Stmt::PDown(self.random.u32(..2), self.block(depth - 1)),
            10 if self.random.u32(..4) == 0 => Stmt::While(self.guard(size), self.block(depth - 1)),
            10..14 => return self.counting_loop(depth),
            _ => Stmt::Assign(self.variable(false), self.expression(size)),
        }]
    }

    fn counting_loop(&mut self, depth: u32) -> Vec<Stmt> {
        let counter = self.variable(false);
        let (step, start, test, end) = self
            .random
            .choice([
                (Op::Add, 0, Op::Lt, 5),
                (Op::Add, 1, Op::Le, 9),
                (Op::Sub, 4, Op::Gt, 0),
                (Op::Sub, 3, Op::Ne, 0),
            ])
            .unwrap();
        let mut guard = binary(test, Expr::Scalar(counter), Expr::Number(end));
        if self.random.u32(..4) == 0 {
            guard = binary(Op::And, guard, self.guard(1));
        }
        let mut body = self.block(depth - 1);
        body.push(Stmt::Assign(counter, binary(step, Expr::Scalar(counter), Expr::Number(1))));
        vec![Stmt::Assign(counter, Expr::Number(start)), Stmt::While(guard, body)]
    }
}
