//! The product against a naive model of the paper, and the paper's theorems as seeded tests.
//!
//! Set `NMPL_LONG` to a factor, such as 50, to run that many times the programs and print counts.

mod blame;
mod bytecode;
mod causes;
mod generate;
mod model;
mod model_checks;
mod premises;
mod product;
mod property;
mod rewriting;
mod rules;
mod security;
mod seeds;
mod theorems;
mod traces;
mod verdicts;
