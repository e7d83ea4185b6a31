//! Inference of progress downgrades and labels for NMPL.
