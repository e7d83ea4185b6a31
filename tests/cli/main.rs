//! Both commands, run as a user would run them.

mod cases;
mod compiling;
mod embedding;
mod imports;
mod support;
mod syntax;
