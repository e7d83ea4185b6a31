//! Both commands, run as a user would run them.

mod audit;
mod cases;
mod compiling;
mod diagnostics;
mod docs;
mod embedding;
mod examples;
mod files;
mod format;
mod generate;
mod imports;
mod kernels;
mod limits;
mod lsp;
mod running;
mod strangers;
mod support;
mod syntax;
mod verify;
