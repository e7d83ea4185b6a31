//! Jumps, loop entries and exits.
//!
//! Cranelift lays out the second successor of a branch first, so that is the likelier one here.

use cranelift_codegen::ir::condcodes::{CondCode, IntCC};
use cranelift_codegen::ir::types::I32;
use cranelift_codegen::ir::{Block, InstBuilder, Value};

use super::values::condition_code;
use super::{TRUSTED, Translator};
use crate::layout::{ENDED, ENTRIES};
use crate::native::host::{ENDED_BY_HOST, HALTED, OUT_OF_FUEL};
use crate::native::piece::{Exit, Node, Operand, Place, Resume};

impl Translator<'_> {
    fn block(&mut self, place: Place) -> Block {
        let block: &mut Option<Block> = match place {
            Place::Node(number) => &mut self.blocks[number],
            Place::Exit(number) => &mut self.exits[number],
        };
        *block.get_or_insert_with(|| self.builder.create_block())
    }

    pub(super) fn jump(&mut self, place: Place) {
        let block: Block = self.block(place);
        self.builder.ins().jump(block, &[]);
    }

    /// Goes to `elsewhere` if the condition holds, and otherwise on to a new block.
    pub(super) fn leave_if(&mut self, condition: Value, elsewhere: Block) {
        let onward: Block = self.builder.create_block();
        self.builder.ins().brif(condition, elsewhere, &[], onward, &[]);
        self.open(onward);
    }

    /// Continues in a block to which nothing more will jump.
    pub(super) fn open(&mut self, block: Block) {
        self.builder.switch_to_block(block);
        self.builder.seal_block(block);
    }

    pub(super) fn cold_block(&mut self) -> Block {
        let block: Block = self.builder.create_block();
        self.builder.set_cold_block(block);
        block
    }

    pub(super) fn compare(&mut self, code: IntCC, node: &Node) -> Value {
        let (left, right): (Value, Value) = (self.read(node.left), self.read(node.right));
        self.test(code, left, right)
    }

    pub(super) fn branch(&mut self, node: &Node) -> Option<Place> {
        let holds: Value = self.compare(condition_code(node.op), node);
        let taken: Block = self.block(node.taken?);
        self.leave_if(holds, taken);
        node.next
    }

    pub(super) fn enter(&mut self, number: usize, node: &Node) -> Option<Place> {
        let fails: Value = self.compare(condition_code(node.op).complement(), node);
        let after: Block = self.block(node.next?);
        self.leave_if(fails, after);
        if self.piece.counts_fuel {
            let fuel: Value = self.read(Operand::Slot(ENTRIES));
            let is_empty: Value = self.builder.ins().icmp_imm_u(IntCC::Equal, fuel, 0);
            let ending: Block = self.ending(OUT_OF_FUEL);
            self.leave_if(is_empty, ending);
            let less: Value = self.builder.ins().iadd_imm_s(fuel, -1);
            self.write(ENTRIES, less);
        }
        if let Some(head) = node.loop_head(number) {
            let alarm: Value = self.constant(self.links.alarm as u64);
            let is_raised: Value = self.builder.ins().atomic_load(I32, TRUSTED, alarm);
            // Not a cold block: with this one next, the test of the alarm is itself the jump back.
            let (serving, head): (Block, Block) =
                (self.builder.create_block(), self.block(Place::Node(head)));
            self.builder.ins().brif(is_raised, serving, &[], head, &[]);
            self.serve(serving, head);
            return None;
        }
        node.taken
    }

    /// In the block `serving`, lets the host deliver the queued events, which may end the run.
    pub(super) fn serve(&mut self, serving: Block, onward: Block) {
        self.open(serving);
        let serve: Value = self.constant(self.links.serve as u64);
        self.builder.ins().call_indirect(self.shim, serve, &[self.memory]);
        let has_ended: Value = self.load(ENDED);
        let (ending, resuming): (Block, Block) = (self.ending(ENDED_BY_HOST), self.cold_block());
        self.builder.ins().brif(has_ended, ending, &[], resuming, &[]);
        self.open(resuming);
        self.builder.ins().jump(onward, &[]);
    }

    pub(super) fn halt(&mut self) {
        let ending: Block = self.ending(HALTED);
        self.builder.ins().jump(ending, &[]);
    }

    /// Nobody can read the memory of a run that has ended, so this block saves no registers.
    fn ending(&mut self, code: u64) -> Block {
        self.endings.iter().find(|ending| ending.0 == code).map(|ending| ending.1).unwrap_or_else(
            || {
                let block: Block = self.cold_block();
                self.endings.push((code, block));
                block
            },
        )
    }

    pub(super) fn write_exits(&mut self) {
        for (exit, block) in self.piece.exits.iter().zip(std::mem::take(&mut self.exits)) {
            block.inspect(|&block| self.write_exit(exit, block));
        }
        for (code, block) in std::mem::take(&mut self.endings) {
            self.open(block);
            let code: Value = self.constant(code);
            self.builder.ins().return_(&[code]);
        }
    }

    fn write_exit(&mut self, exit: &Exit, block: Block) {
        self.open(block);
        for &slot in exit.saved.iter().chain(self.piece.counts_fuel.then_some(&ENTRIES)) {
            let value: Value = self.read(Operand::Slot(slot));
            self.store(slot, value);
        }
        for &(link, address) in &exit.links {
            let address: Value = self.constant(address.into());
            self.store(link, address);
        }
        let address: Value = match exit.resume {
            Resume::At(address) => self.constant(address.into()),
            Resume::Through(link) => self.load(link),
            Resume::NextSegment => self.constant(HALTED),
        };
        self.builder.ins().return_(&[address]);
    }
}
