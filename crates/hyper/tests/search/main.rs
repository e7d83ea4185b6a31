//! The search against the paper's definitions, written out over pairs, quadruples and prefixes.
//!
//! The programs, their interpreter, the lattices and the definitions here share no code with the
//! library. `NMPL_LONG=N` tries N times as many programs.

mod agreement;
mod lattice;
mod literal;
mod program;
