//! Audit of the downgrades in an NMPL program.
