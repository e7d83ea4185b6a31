//! Lowering of NMPL trees to labelled bytecode.
