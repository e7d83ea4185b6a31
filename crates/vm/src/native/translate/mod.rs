//! From a piece to Cranelift's IR.
//!
//! Cranelift's own optimiser is off, since it copies work into every branch that uses the result.
//! What pays is done here instead.

mod control;
mod division;
mod effects;
mod selects;
mod values;

use cranelift_codegen::ir::types::I64;
use cranelift_codegen::ir::{
    AbiParam, Block, Function, InstBuilder, MemFlagsData, SigRef, Signature, Value,
};
use cranelift_codegen::isa::{CallConv, TargetFrontendConfig};
use cranelift_frontend::{FunctionBuilder, FunctionBuilderContext, Variable};
use rustc_hash::FxHashMap;

use super::piece::{Node, Operand, Piece, Place};
use crate::code::{Op, Slot};
use crate::layout::ENTRIES;

/// Every access is aligned and within the machine's memory.
const TRUSTED: MemFlagsData = MemFlagsData::trusted();

/// The addresses that are built into the code.
#[derive(Clone, Copy)]
pub(super) struct Links {
    pub(super) alarm: usize,
    /// The [`shim`] around `host::serve`.
    pub(super) serve: usize,
}

fn signature(convention: CallConv) -> Signature {
    Signature { params: vec![AbiParam::new(I64)], returns: Vec::new(), call_conv: convention }
}

/// Opens the entry block of a function that takes the machine's memory, and gives that memory.
fn begin(builder: &mut FunctionBuilder<'_>) -> Value {
    let entry: Block = builder.create_block();
    builder.append_block_params_for_function_params(entry);
    builder.switch_to_block(entry);
    builder.seal_block(entry);
    builder.block_params(entry)[0]
}

/// Calls `callee` and keeps every register, so that a loop pays nothing for a call it seldom makes.
pub(super) fn shim(
    function: &mut Function,
    context: &mut FunctionBuilderContext,
    target: TargetFrontendConfig,
    callee: usize,
) {
    function.signature = signature(CallConv::PreserveAll);
    let mut builder: FunctionBuilder<'_> = FunctionBuilder::new(function, context);
    let memory: Value = begin(&mut builder);
    let native: SigRef = builder.import_signature(signature(target.default_call_conv));
    let callee: Value = builder.ins().iconst(I64, callee as i64);
    builder.ins().call_indirect(native, callee, &[memory]);
    builder.ins().return_(&[]);
    builder.finalize(target);
}

pub(super) fn piece(
    function: &mut Function,
    context: &mut FunctionBuilderContext,
    target: TargetFrontendConfig,
    piece: &Piece,
    links: Links,
) {
    function.signature = signature(target.default_call_conv);
    function.signature.returns.push(AbiParam::new(I64));
    let mut builder: FunctionBuilder<'_> = FunctionBuilder::new(function, context);
    let mut translator: Translator<'_> = Translator {
        piece,
        links,
        memory: begin(&mut builder),
        shim: builder.import_signature(signature(CallConv::PreserveAll)),
        builder,
        held: FxHashMap::default(),
        ways_in: vec![0; piece.nodes.len()],
        is_loop_head: vec![false; piece.nodes.len()],
        blocks: vec![None; piece.nodes.len()],
        exits: vec![None; piece.exits.len()],
        endings: Vec::new(),
    };
    translator.survey();
    translator.load_held();
    translator.nodes();
    translator.write_exits();
    translator.builder.seal_all_blocks();
    translator.builder.finalize(target);
}

struct Translator<'a> {
    piece: &'a Piece,
    links: Links,
    builder: FunctionBuilder<'a>,
    memory: Value,
    shim: SigRef,
    held: FxHashMap<Slot, Variable>,
    /// For each node, how many edges lead to it.
    ways_in: Vec<u32>,
    is_loop_head: Vec<bool>,
    /// For each node and exit, its block if something has jumped there.
    blocks: Vec<Option<Block>>,
    exits: Vec<Option<Block>>,
    /// The blocks that end the run, each with the code that it returns.
    endings: Vec<(u64, Block)>,
}

impl Translator<'_> {
    fn survey(&mut self) {
        self.ways_in[0] = 1;
        for (number, node) in self.piece.nodes.iter().enumerate() {
            for place in node.successors() {
                if let Place::Node(successor) = place {
                    self.ways_in[successor] += 1;
                    self.is_loop_head[successor] |= successor <= number;
                }
            }
        }
    }

    fn load_held(&mut self) {
        let fuel = self.piece.counts_fuel.then_some((ENTRIES, true));
        for (slot, is_live) in
            self.piece.held.iter().map(|held| (held.slot, held.is_live)).chain(fuel)
        {
            let value: Value = if is_live { self.load(slot) } else { self.constant(0) };
            let variable: Variable = self.builder.declare_var(I64);
            self.builder.def_var(variable, value);
            self.held.insert(slot, variable);
        }
    }

    /// A node is translated only if control reaches it, which the arms of a select never see.
    fn nodes(&mut self) {
        // Where the open block is to go, once it is known whether that needs a jump.
        let mut pending: Option<Place> = Some(Place::Node(0));
        for (number, node) in self.piece.nodes.iter().enumerate() {
            let runs_on: bool = pending == Some(Place::Node(number))
                && self.blocks[number].is_none()
                && !self.is_loop_head[number];
            if !runs_on {
                pending.take().inspect(|&place| self.jump(place));
                let Some(block) = self.blocks[number] else { continue };
                self.builder.switch_to_block(block);
                if !self.is_loop_head[number] {
                    self.builder.seal_block(block);
                }
            }
            pending = self.node(number, node);
        }
        pending.inspect(|&place| self.jump(place));
    }

    /// Gives the place that the open block goes to, if a block is left open.
    fn node(&mut self, number: usize, node: &Node) -> Option<Place> {
        match node.op {
            Op::Jump => {}
            Op::JumpEq | Op::JumpNe | Op::JumpLt | Op::JumpLe => {
                return self.select(node).or_else(|| self.branch(node));
            }
            Op::EnterEq | Op::EnterNe | Op::EnterLt | Op::EnterLe => {
                return self.enter(number, node);
            }
            Op::Store => self.store_cell(node),
            Op::Fill => self.fill(node),
            Op::Emit => self.emit_scalar(node),
            Op::EmitCell => self.emit_cell(node),
            Op::Halt => self.halt(),
            _ => {
                let (left, right): (Value, Value) = (self.read(node.left), self.read(node.right));
                let value: Value = self.compute(node, left, right);
                self.write(node.a, value);
            }
        }
        node.next
    }

    fn constant(&mut self, value: u64) -> Value {
        self.builder.ins().iconst(I64, value.cast_signed())
    }

    fn read(&mut self, operand: Operand) -> Value {
        match operand {
            Operand::Constant(value) => self.constant(value),
            Operand::Slot(slot) => match self.held.get(&slot) {
                Some(&variable) => self.builder.use_var(variable),
                None => self.load(slot),
            },
        }
    }

    fn write(&mut self, slot: Slot, value: Value) {
        match self.held.get(&slot) {
            Some(&variable) => self.builder.def_var(variable, value),
            None => self.store(slot, value),
        }
    }

    fn load(&mut self, slot: Slot) -> Value {
        let (base, offset): (Value, i32) = self.address(slot, None);
        self.builder.ins().load(I64, TRUSTED, base, offset)
    }

    fn store(&mut self, slot: Slot, value: Value) {
        let (base, offset): (Value, i32) = self.address(slot, None);
        self.builder.ins().store(TRUSTED, value, base, offset);
    }

    /// The address of a slot, or of the word `index` places after it.
    fn address(&mut self, slot: Slot, index: Option<Value>) -> (Value, i32) {
        let mut base: Value = self.memory;
        if let Some(index) = index {
            let bytes: Value = self.builder.ins().ishl_imm_u(index, 3);
            base = self.builder.ins().iadd(base, bytes);
        }
        let bytes: i64 = i64::from(slot) * 8;
        match i32::try_from(bytes) {
            Ok(offset) => (base, offset),
            Err(_) => (self.builder.ins().iadd_imm_s(base, bytes), 0),
        }
    }
}
