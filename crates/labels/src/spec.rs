//! A label model as a program declares it.

#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub enum ModelSpec {
    /// `public < secret` and `trusted < untrusted`.
    #[default]
    Default,
    Principals(Vec<String>),
    Tags(Vec<String>),
    Declared(DeclaredSpec),
}

#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct DeclaredSpec {
    /// Chains `a < b < c`, least secret first. With none, the levels are `public < secret`.
    pub confidentiality: Vec<Vec<String>>,
    /// Chains, most trusted first. With none, the levels are `trusted < untrusted`.
    pub integrity: Vec<Vec<String>>,
    /// For each integrity level, the most that all of its writers may read.
    pub view: Option<Vec<(String, String)>>,
    /// For each confidentiality level, the least trusted level whose writers may all read it.
    pub voice: Option<Vec<(String, String)>>,
}
