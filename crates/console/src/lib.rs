//! What the two NMPL commands share: run options, exit codes and safe writing.
