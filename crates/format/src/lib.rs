//! Formatter and source rewriter for NMPL.
