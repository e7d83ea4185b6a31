//! Decides how the interpreter gets from one instruction to the next.
//!
//! Handlers that end by calling the next one are fastest, but Rust does not promise to make such a
//! call a jump. So they are used only where the optimiser is known to; elsewhere a loop calls them.

use std::env;

fn main() {
    println!("cargo::rerun-if-changed=build.rs");
    println!("cargo::rustc-check-cfg=cfg(tail_calls)");
    let value = |name: &str| env::var(name).unwrap_or_default();
    let is_set = |name: &str| env::var_os(name).is_some();

    let flags: String = value("CARGO_ENCODED_RUSTFLAGS");
    let is_optimised: bool = matches!(value("OPT_LEVEL").as_str(), "2" | "3" | "s" | "z")
        && !["opt-level=0", "opt-level=1", "instrument", "sanitizer", "codegen-backend"]
            .iter()
            .any(|flag| flags.contains(flag));
    if is_optimised
        && matches!(value("CARGO_CFG_TARGET_ARCH").as_str(), "x86_64" | "aarch64")
        && !is_set("CARGO_CFG_DEBUG_ASSERTIONS")
        && !is_set("CARGO_FEATURE_CHECKED")
    {
        println!("cargo::rustc-cfg=tail_calls");
    }
}
