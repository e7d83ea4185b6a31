//! From text to tokens.

mod batch;
mod kind;
mod lexemes;
mod scanner;
mod stray;
mod stream;
mod words;

pub(crate) use batch::{Batch, Token, parse_number};
pub use kind::TokenKind;
pub use lexemes::Lexemes;
pub(crate) use lexemes::is_bidirectional;
pub(crate) use stray::describe_stray;
pub(crate) use stream::TokenStream;
