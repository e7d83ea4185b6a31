//! Compile and run NMPL programs from Rust.
