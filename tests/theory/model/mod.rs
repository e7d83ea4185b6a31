//! The language once more, written to be obviously right and sharing nothing with the product.

pub(crate) mod declarative;
pub(crate) mod inference;
pub(crate) mod lattice;
pub(crate) mod least;
pub(crate) mod print;
pub(crate) mod security;
pub(crate) mod semantics;
pub(crate) mod syntax;
pub(crate) mod trace;
pub(crate) mod variables;
pub(crate) mod verdict;
