//! Search of an NMPL program's runs for violations of hyperproperties.
