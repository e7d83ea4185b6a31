//! The shape `deep`: a single nest of loops and branches, public outside and secret in its innermost quarter.
//!
//! What a storey is follows from its depth alone, so the way out needs no stack.

use std::io::{self, Write};

use crate::forms;
use crate::level::{Chain, Level};
use crate::memory;
use crate::printer::Operand;
use crate::statements::{Generator, LEAST_LOOP};

/// A short loop, two statements that open the next storey, and an assignment after it closes.
const STATEMENTS_IN_STOREY: u64 = LEAST_LOOP + 3;

/// Both Luas stop at 200 levels of syntax, and the expressions in the innermost storey need some of those.
pub(crate) const MOST_STATEMENTS_IN_LUA: u64 = 1000;

const SECRET: Level = Level::Chained { group: 0, chain: Chain::Secret, rank: 0 };

impl Generator {
    pub(crate) fn nest(&mut self, count: u64, output: &mut dyn Write) -> io::Result<()> {
        let Some(left) = count.checked_sub(2) else {
            self.statements(Level::Public, count);
            return Ok(());
        };
        let storeys: u64 = left / STATEMENTS_IN_STOREY;
        let public_storeys: u64 = storeys - storeys / 4;
        let (outer, inner): (Operand, Operand) = (Operand::Word("outer"), Operand::Word("inner"));
        let storey = |depth: u64| {
            if depth < public_storeys { (Level::Public, outer) } else { (SECRET, inner) }
        };

        // Every other storey is a loop. Their counters start at the number of loops, so each is entered once.
        let outer_loops: u64 = public_storeys.div_ceil(2);
        for (counter, level, loops) in [
            (outer, Level::Public, outer_loops),
            (inner, SECRET, storeys.div_ceil(2) - outer_loops),
        ] {
            self.printer.line(&forms::MEMORY, &[counter, memory::label_name(level)]);
            self.printer.line(&forms::SET, &[counter, Operand::Number(loops)]);
        }
        for depth in 0..storeys {
            let (pc, counter): (Level, Operand) = storey(depth);
            let level: Level =
                pc.counter_above(&mut self.random).expect("the nest stays below the counters");
            self.counted_loop(level, LEAST_LOOP);
            if depth % 2 == 0 {
                self.printer.line(&forms::WHILE, &[counter]);
                self.printer.line(&forms::COUNT_DOWN, &[counter]);
            } else {
                let operands: [Operand; 2] = [self.variable_at(pc), self.variable_below(pc)];
                self.printer.line(&forms::IF_IN_RANGE, &operands);
                self.statements(pc, 1);
            }
            self.printer.drain_when_full(output)?;
        }
        for depth in (0..storeys).rev() {
            self.printer.line(&forms::END, &[]);
            self.statements(storey(depth).0, 1);
            self.printer.drain_when_full(output)?;
        }
        self.statements(Level::Public, left % STATEMENTS_IN_STOREY);
        Ok(())
    }
}
