//! Language server for NMPL.
