//! Lexer, parser, flat tree and diagnostics of NMPL.
