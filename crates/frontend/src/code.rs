//! The register of diagnostics. A code never changes its meaning.

macro_rules! codes {
    ($($name:ident = $code:literal, $title:literal;)*) => {
        /// What kind of problem a diagnostic reports.
        #[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
        #[non_exhaustive]
        pub enum Code { $(#[doc = $title] $name,)* }

        impl Code {
            pub const ALL: &[Code] = &[$(Code::$name,)*];

            /// The code as users see it, such as `E0101`.
            pub fn as_str(self) -> &'static str {
                match self { $(Code::$name => $code,)* }
            }

            pub fn title(self) -> &'static str {
                match self { $(Code::$name => $title,)* }
            }
        }
    };
}

codes! {
    Syntax = "E0101", "unexpected token";
    StrayCharacter = "E0102", "a character that is not part of the language";
    Unclosed = "E0103", "an unclosed bracket, comment or string";
    BadNumber = "E0104", "a malformed, negative or too large number";
    ChainedComparison = "E0105", "chained comparison";
    WrongAssignment = "E0106", "an assignment not written with `:=`";
    ForeignStatement = "E0107", "`for`, `break` or `continue`";
    MisplacedReturn = "E0108", "a misplaced or missing `return`";
    MisplacedDowngrade = "E0109", "`declassify` or `endorse` inside an expression";
    MisplacedDeclaration = "E0110", "a declaration in the wrong place";

    UnknownName = "E0201", "unknown name";
    DuplicateName = "E0202", "a name declared twice";
    WrongKindOfName = "E0203", "a name used as what it is not";
    ArgumentCount = "E0204", "wrong number of arguments";
    Recursion = "E0205", "recursion";
    NotConstant = "E0206", "a value that must be constant";
    ImpureFunction = "E0207", "a function that does more than compute";
    TemporaryInProcedure = "E0208", "a procedure that uses a temporary";
    DowngradeTarget = "E0209", "a downgrade into something other than a labelled variable";
    UnknownLabel = "E0210", "an unknown or malformed label";
    UnlawfulModel = "E0211", "a label model that breaks the lattice or Galois laws";
    MisplacedModel = "E0212", "a second or late label model";

    ImportUnreadable = "E0301", "an import that cannot be read";
    ImportCycle = "E0302", "a file that imports itself";
    ImportConflict = "E0303", "one file imported with different trust";
    ForbiddenInImport = "E0304", "something that an imported file may not contain";

    TooLarge = "E0401", "a program beyond a size limit";
    TooManySteps = "E0402", "a call that runs too long without a loop";

    Flow = "E0501", "information flows where its label forbids";
    Argument = "E0502", "an argument that its parameter's label forbids";
    CallContext = "E0503", "a call where the procedure's effects would reveal too much";
    SteeredHang = "E0504", "a hang that reveals a secret and that an attacker can steer";
    ProgressLeak = "E0505", "an effect that reveals whether earlier code hung";
    SteeredDowngrade = "E0506", "a downgrade that an attacker can steer";
    WrongDowngrade = "E0507", "a downgrade of the half that it may not change";
    BadPDown = "E0508", "a `pdown` that the rules forbid";
    CompromisedNt = "E0509", "a program whose termination is both secret and untrusted";
    NotPsni = "E0510", "a leak to an observer that must learn nothing";

    Bidirectional = "W0001", "a bidirectional override in the source";
    CompromisedAllowed = "W0002", "a compromised `nt`, accepted on request";
}

impl Code {
    /// Whether the text breaks the grammar, so that its tree may not be what the author meant.
    pub(crate) fn is_syntax(self) -> bool {
        self.as_str().starts_with("E01")
    }

    /// The code that users spell so, in either case.
    pub fn find(text: &str) -> Option<Code> {
        Code::ALL.iter().copied().find(|code| code.as_str().eq_ignore_ascii_case(text))
    }
}
