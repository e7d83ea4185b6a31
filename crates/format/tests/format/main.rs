//! The formatter: its style, its laws on random programs, and large inputs.

mod laws;
mod random;
mod style;

use std::sync::Arc;

#[track_caller]
fn formatted(text: &str) -> String {
    nmpl_format::format("test.nmpl".as_ref(), &Arc::new(text.to_owned()))
        .unwrap_or_else(|error| panic!("{text:.3000}\n{:#?}", error.diagnostics))
}
