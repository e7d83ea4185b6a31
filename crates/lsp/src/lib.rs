//! The language server of NMPL: it shows an editor what the compiler's own passes found.
//!
//! One thread reads messages and another answers them in order, so an answer always fits the text
//! that the client had when it asked.

#![forbid(unsafe_code)]

mod features;
mod protocol;
mod scope;
mod server;
mod symbols;
mod view;
mod workspace;

pub use server::{Ending, serve};
