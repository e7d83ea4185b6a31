//! NMPL diagnostics as text, JSON and SARIF.
