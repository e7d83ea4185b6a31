//! Every downgrade of a program with its causes, and what each observer is guaranteed, as text, as
//! JSON and as a web page.
//!
//! Nothing here decides whether a program is secure: it explains what the type checker found.

#![forbid(unsafe_code)]

mod audience;
mod audit;
mod basis;
mod causes;
mod json;
mod page;
mod text;
mod wording;

pub use audience::{Audience, ObserverError};
pub use audit::Audit;
pub use json::write_refusal;
pub use wording::title;
