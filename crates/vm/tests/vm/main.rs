//! The VM on bytecode that no compiler made, against a plain evaluator of trees.

mod control;
mod engines;
mod random;
mod recording;
mod tree;
