//! The NMPL compiler's passes, run in order.
