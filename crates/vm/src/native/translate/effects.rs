//! Writes to arrays, and events.

use cranelift_codegen::ir::condcodes::IntCC;
use cranelift_codegen::ir::types::I64;
use cranelift_codegen::ir::{Block, InstBuilder, Value};

use super::{TRUSTED, Translator};
use crate::code::Slot;
use crate::layout::{CURSOR, QUEUE_END};
use crate::native::piece::{Cells, Node};

/// How many cells each round of a filling loop sets.
const FILLED_AT_ONCE: u32 = 8;

impl Translator<'_> {
    pub(super) fn store_cell(&mut self, node: &Node) {
        self.if_inside(node, |this, index| {
            let value: Value = this.read(node.right);
            this.store_indexed(node.cells.first, index, value);
        });
    }

    pub(super) fn emit_scalar(&mut self, node: &Node) {
        let (head, value): (Value, Value) = (self.constant(node.a.into()), self.read(node.left));
        self.emit(head, value);
    }

    pub(super) fn emit_cell(&mut self, node: &Node) {
        self.if_inside(node, |this, index| {
            let (base, offset): (Value, i32) = this.address(node.cells.first, Some(index));
            let value: Value = this.builder.ins().load(I64, TRUSTED, base, offset);
            let above_tag: Value = this.builder.ins().ishl_imm_u(index, 32);
            let head: Value = this.builder.ins().iadd_imm_u(above_tag, i64::from(node.a));
            this.emit(head, value);
        });
    }

    fn emit(&mut self, head: Value, value: Value) {
        let cursor: Value = self.load(CURSOR);
        self.store_indexed(0, cursor, head);
        self.store_indexed(1, cursor, value);
        let cursor: Value = self.builder.ins().iadd_imm_u(cursor, 2);
        self.store(CURSOR, cursor);
        let is_full: Value =
            self.builder.ins().icmp_imm_u(IntCC::Equal, cursor, i64::from(QUEUE_END));
        let (serving, onward): (Block, Block) = (self.cold_block(), self.builder.create_block());
        self.builder.ins().brif(is_full, serving, &[], onward, &[]);
        self.serve(serving, onward);
        self.open(onward);
    }

    pub(super) fn fill(&mut self, node: &Node) {
        let Cells { first, length } = node.cells;
        let value: Value = self.read(node.left);
        let looped: u32 = length - length % FILLED_AT_ONCE;
        (looped..length).for_each(|cell| self.store(first + cell, value));
        if looped == 0 {
            return;
        }
        let (round, zero): (Block, Value) = (self.builder.create_block(), self.constant(0));
        let done: Value = self.builder.append_block_param(round, I64);
        self.builder.ins().jump(round, &[zero.into()]);
        self.builder.switch_to_block(round);
        (0..FILLED_AT_ONCE).for_each(|cell| self.store_indexed(first + cell, done, value));
        let done: Value = self.builder.ins().iadd_imm_u(done, i64::from(FILLED_AT_ONCE));
        let has_more: Value =
            self.builder.ins().icmp_imm_u(IntCC::NotEqual, done, i64::from(looped));
        let after: Block = self.builder.create_block();
        self.builder.ins().brif(has_more, round, &[done.into()], after, &[]);
        self.builder.seal_block(round);
        self.open(after);
    }

    fn store_indexed(&mut self, first: Slot, index: Value, value: Value) {
        let (base, offset): (Value, i32) = self.address(first, Some(index));
        self.builder.ins().store(TRUSTED, value, base, offset);
    }

    /// Does something with the node's index, unless that is out of range.
    fn if_inside(&mut self, node: &Node, effect: impl FnOnce(&mut Self, Value)) {
        let index: Value = self.read(node.left);
        let Some(is_outside) = self.is_outside(node.cells, index) else {
            return effect(self, index);
        };
        let join: Block = self.builder.create_block();
        self.leave_if(is_outside, join);
        effect(self, index);
        self.builder.ins().jump(join, &[]);
        self.open(join);
    }
}
