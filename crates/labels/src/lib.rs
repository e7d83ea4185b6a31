//! The label models of NMPL, their observers and attackers, and how each is spelled.
//!
//! A [`Model`] owns the meaning of its [`Label`]s. Passes that must be fast ask it for a
//! [`Lattice`], and are compiled once for each representation.
//!
//! ```
//! use nmpl_labels::{Model, ModelSpec};
//!
//! let mut model = Model::new(ModelSpec::Principals(vec!["alice".into(), "bob".into()]))?;
//! let (alice, bob) = (model.parse_label("alice")?, model.parse_label("bob")?);
//! let both = model.join(alice, bob);
//! assert_eq!(model.spell(both), "(alice & bob, alice | bob)");
//! assert!(model.is_compromised(both));
//! # Ok::<(), Box<dyn std::error::Error>>(())
//! ```

mod attacker;
mod downsets;
mod error;
mod lattice;
mod levels;
mod model;
mod names;
mod observer;
mod spec;
mod stored;
mod syntax;
mod table;

pub use attacker::Attacker;
pub use error::{ModelError, SyntaxError, SyntaxErrorKind};
pub use lattice::{Lattice, LatticeVisitor};
pub use model::Model;
pub use observer::Observer;
pub use spec::{DeclaredSpec, ModelSpec};
pub use stored::StoredModel;
pub use table::Label;

/// The most principals, tags, or levels of one declared lattice.
pub const MAX_NAMES: usize = 1024;

/// The most `|` terms in a formula. Every formula over 16 principals has fewer.
pub const MAX_TERMS: usize = 1 << 14;

/// The longest name, in bytes.
pub const MAX_NAME_BYTES: usize = 4096;

/// The deepest nesting of parentheses in a label.
pub const MAX_NESTING: usize = 10_000;
