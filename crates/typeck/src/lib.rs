//! The typing judgement `Γ; pc ⊢ c ⋄ nt`, with the least `nt`, and what it guarantees.
//!
//! This crate knows nothing of how labels and downgrades were chosen: it judges the tree as it is.

#![forbid(unsafe_code)]

mod gamma;
mod guarantee;
mod judgement;
mod loops;
mod rules;
mod violation;

pub use gamma::{Gamma, Operands};
pub use guarantee::Guarantee;
pub use judgement::{Downgrade, DowngradeKind, Judgement, Question, Typing, judge};
pub use violation::{Premise, Violation};
