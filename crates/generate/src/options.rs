//! What to generate.

/// The kind of program.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Shape {
    #[default]
    Mixed,
    Flat,
    Deep,
    Principals,
    Tags,
    Declared,
    Procedures,
    Written,
}

impl Shape {
    /// Every shape.
    pub const ALL: &[Shape] = &[
        Shape::Mixed,
        Shape::Flat,
        Shape::Deep,
        Shape::Principals,
        Shape::Tags,
        Shape::Declared,
        Shape::Procedures,
        Shape::Written,
    ];

    /// The name on the command line.
    pub fn name(self) -> &'static str {
        match self {
            Shape::Mixed => "mixed",
            Shape::Flat => "flat",
            Shape::Deep => "deep",
            Shape::Principals => "principals",
            Shape::Tags => "tags",
            Shape::Declared => "declared",
            Shape::Procedures => "procedures",
            Shape::Written => "written",
        }
    }

    /// The shape with that [`name`](Shape::name).
    pub fn named(name: &str) -> Option<Shape> {
        Shape::ALL.iter().copied().find(|shape| shape.name() == name)
    }

    /// One line of help.
    pub fn description(self) -> &'static str {
        match self {
            Shape::Mixed => "assignments, branches and loops, nested a few deep",
            Shape::Flat => "one long list, whose branches and loops hold only assignments",
            Shape::Deep => "one nest, a level deeper for every six statements",
            Shape::Principals => {
                "the statements of `mixed`, labelled with formulas over 16 principals"
            }
            Shape::Tags => "the statements of `mixed`, labelled with sets of 64 tags",
            Shape::Declared => "the statements of `mixed`, labelled from declared lattices",
            Shape::Procedures => {
                "adds functions, procedures, constants, arrays, temporaries and data downgrades"
            }
            Shape::Written => {
                "the statements of `mixed` with indentation, longer names and comments"
            }
        }
    }
}

/// The language that the program is written in.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Language {
    #[default]
    Nmpl,
    /// The same computation without labels, for both LuaJIT and Lua 5.4.
    Lua,
}

/// Everything that a generated program depends on.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Options {
    pub(crate) statements: u64,
    pub(crate) seed: u64,
    pub(crate) shape: Shape,
    pub(crate) language: Language,
}

impl Options {
    /// A `mixed` NMPL program from seed 0. Each assignment, `skip`, procedure call, `if`, `while`, `at` and `pdown`
    /// counts as a statement; blocks, declarations and `return` do not.
    pub fn new(statements: u64) -> Options {
        Options { statements, seed: 0, shape: Shape::default(), language: Language::default() }
    }

    #[must_use]
    pub fn seed(self, seed: u64) -> Options {
        Options { seed, ..self }
    }

    #[must_use]
    pub fn shape(self, shape: Shape) -> Options {
        Options { shape, ..self }
    }

    #[must_use]
    pub fn language(self, language: Language) -> Options {
        Options { language, ..self }
    }
}
