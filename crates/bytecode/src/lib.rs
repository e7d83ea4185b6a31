//! Labelled bytecode of NMPL: instructions, file format and verifier.
