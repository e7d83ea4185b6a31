//! Explanations of why an NMPL program is refused.
