//! Source text of NMPL: encodings, positions and safe display.
