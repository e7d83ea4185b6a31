//! The twelve hyperproperties, each as an intersection of the six that the search looks at.

use std::fmt;
use std::str::FromStr;

/// A hyperproperty of Cecchetti's *Nonmalleable Progress Leakage*.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
#[non_exhaustive]
pub enum Property {
    Psni,
    Pini,
    Lfp,
    Psrd,
    Pird,
    Rpl,
    Pste,
    Pite,
    Tpc,
    Psnmif,
    Pinmif,
    Nmpl,
}

/// Which runs a property compares.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub enum Family {
    /// Two runs, and an observer D.
    Noninterference,
    /// Four runs; the public views of the second attack must not part.
    RobustDeclassification,
    /// Four runs; the trusted views of the second secret must not part.
    TransparentEndorsement,
}

/// How two views part.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub enum Channel {
    /// Both go on, with different events.
    Content,
    /// One goes on and the other is silent for ever.
    Progress,
}

impl Channel {
    pub(crate) const BOTH: [Channel; 2] = [Channel::Content, Channel::Progress];
}

impl Property {
    pub const ALL: [Property; 12] = {
        use Property::*;
        [Psni, Pini, Lfp, Psrd, Pird, Rpl, Pste, Pite, Tpc, Psnmif, Pinmif, Nmpl]
    };

    /// The property forbids each of these channels in each of these families. The rows with two
    /// channels are the paper's decomposition theorems; those with two families are its definitions.
    fn definition(self) -> (&'static [Family], &'static [Channel]) {
        use Channel::{Content, Progress};
        use Family::{
            Noninterference as Ni, RobustDeclassification as Rd, TransparentEndorsement as Te,
        };
        match self {
            Property::Psni => (&[Ni], &[Content, Progress]),
            Property::Pini => (&[Ni], &[Content]),
            Property::Lfp => (&[Ni], &[Progress]),
            Property::Psrd => (&[Rd], &[Content, Progress]),
            Property::Pird => (&[Rd], &[Content]),
            Property::Rpl => (&[Rd], &[Progress]),
            Property::Pste => (&[Te], &[Content, Progress]),
            Property::Pite => (&[Te], &[Content]),
            Property::Tpc => (&[Te], &[Progress]),
            Property::Psnmif => (&[Rd, Te], &[Content, Progress]),
            Property::Pinmif => (&[Rd, Te], &[Content]),
            Property::Nmpl => (&[Rd, Te], &[Progress]),
        }
    }

    pub fn belongs_to(self, family: Family) -> bool {
        self.definition().0.contains(&family)
    }

    pub(crate) fn forbids(self, family: Family, channel: Channel) -> bool {
        self.belongs_to(family) && self.definition().1.contains(&channel)
    }

    /// The name on the command line.
    pub fn name(self) -> &'static str {
        self.names().0
    }

    /// The name in words.
    pub fn title(self) -> &'static str {
        self.names().1
    }

    fn names(self) -> (&'static str, &'static str) {
        match self {
            Property::Psni => ("psni", "progress-sensitive noninterference"),
            Property::Pini => ("pini", "progress-insensitive noninterference"),
            Property::Lfp => ("lfp", "leakage-free progress"),
            Property::Psrd => ("psrd", "progress-sensitive robust declassification"),
            Property::Pird => ("pird", "progress-insensitive robust declassification"),
            Property::Rpl => ("rpl", "robust progress leakage"),
            Property::Pste => ("pste", "progress-sensitive transparent endorsement"),
            Property::Pite => ("pite", "progress-insensitive transparent endorsement"),
            Property::Tpc => ("tpc", "transparent progress control"),
            Property::Psnmif => ("psnmif", "progress-sensitive nonmalleable information flow"),
            Property::Pinmif => ("pinmif", "progress-insensitive nonmalleable information flow"),
            Property::Nmpl => ("nmpl", "nonmalleable progress leakage"),
        }
    }
}

impl fmt::Display for Property {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(self.name())
    }
}

/// A name that is none of the twelve.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[error("no property is called {0:?}")]
pub struct UnknownProperty(String);

impl FromStr for Property {
    type Err = UnknownProperty;

    fn from_str(name: &str) -> Result<Property, UnknownProperty> {
        let found: Option<Property> =
            Property::ALL.into_iter().find(|p| p.name().eq_ignore_ascii_case(name));
        found.ok_or_else(|| UnknownProperty(name.to_owned()))
    }
}
