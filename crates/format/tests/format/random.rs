//! Random programs as lists of tokens, in every notation that the grammar allows.

use fastrand::Rng;

const LONG: &str = "a_name_long_enough_to_wrap_lines";

const MODELS: [(&str, &[&str]); 4] = [
    ("", &["secret", "( public , untrusted )"]),
    ("principals p , q , ;", &["p", "p & ( q | p )", "( p | q ) & p", "( p , q & p )"]),
    ("tags p , q ;", &["{ }", "{ p , q }", "( { p } , { } )"]),
    (
        "confidentiality { lo < hi } integrity { ok < bad ; ; } view { ok -> hi ; bad -> lo }",
        &["hi", "( lo , bad )"],
    ),
];

pub(crate) struct Writer {
    rng: Rng,
    labels: &'static [&'static str],
    tokens: Vec<&'static str>,
}

/// A program in which every name resolves.
pub(crate) fn tokens(seed: u64) -> Vec<&'static str> {
    let mut rng = Rng::with_seed(seed);
    let (model, labels) = MODELS[rng.usize(..MODELS.len())];
    let mut writer = Writer { rng, labels, tokens: Vec::new() };
    writer.write(model, 0);
    writer.write("label L = LABEL ; observer O = LABEL , L COMMA ; const N = 1 = 1 ;", 0);
    writer.write("var x , é , to , view , LONG : LABEL = N ; var a [ N + 1 ] : L ;", 0);
    writer.write("fn f ( k , j COMMA ) { var t = 2 ; return k = j END } proc nop ( ) { }", 0);
    writer.write("proc run ( k : LABEL COMMA ) { var t ; STATEMENT } LIST STATEMENT", 3);
    writer.tokens
}

impl Writer {
    /// Expands a template, in which a word in capitals stands for a random choice.
    fn write(&mut self, template: &'static str, depth: u32) {
        for word in template.split_whitespace() {
            let choices: &[&str] = match (word, depth) {
                ("LABEL", _) => self.labels,
                ("LONG", _) => &[LONG],
                ("COMMA", _) => &["", ","],
                ("END", _) => &["", ";"],
                ("NAME", _) => &["x", "é", "to", "view", LONG, LONG],
                ("SUM", 0) => &["NAME", "NAME", "1_0", "true", "len ( a )", "! NAME"],
                ("SUM", _) => &[
                    "NAME",
                    "SUM + SUM",
                    "SUM / SUM",
                    "SUM * SUM",
                    "SUM << SUM",
                    "SUM & SUM",
                    "( EXPR )",
                    "a [ EXPR ]",
                    "f ( EXPR , EXPR COMMA )",
                    "! ( EXPR )",
                ],
                ("EXPR", _) => &["SUM", "SUM", "SUM = SUM", "SUM < SUM || SUM != SUM && SUM"],
                ("LIST", 0) => &[""],
                ("LIST", _) => &["", "; LIST", "STATEMENT", "STATEMENT STATEMENT LIST"],
                ("BLOCK", _) => &["{ LIST }", "{ LIST SIMPLE }", "( LIST SIMPLE END )", "( )"],
                ("SIMPLE", _) => &[
                    "skip",
                    "NAME := EXPR",
                    "a [ EXPR ] := EXPR",
                    "x := declassify EXPR",
                    "nop ( )",
                ],
                ("STATEMENT", 0) => &["SIMPLE ;"],
                ("STATEMENT", _) => &[
                    "SIMPLE ;",
                    "BLOCK",
                    "if EXPR { LIST }",
                    "if EXPR then STATEMENT",
                    "if EXPR { LIST } else STATEMENT",
                    "if EXPR then SIMPLE else STATEMENT",
                    "if EXPR then STATEMENT else STATEMENT",
                    "while EXPR { LIST }",
                    "while EXPR do STATEMENT",
                    "at LABEL STATEMENT",
                    "pdown STATEMENT",
                    "pdown to LABEL STATEMENT",
                ],
                _ => {
                    self.tokens.push(word);
                    continue;
                }
            };
            let choice = choices[self.rng.usize(..choices.len())];
            self.write(choice, depth.saturating_sub(u32::from(word != "EXPR")));
        }
    }
}

/// The tokens with random space between them, and a comment in one gap out of `rarity`.
pub(crate) fn lay_out(tokens: &[&str], rng: &mut Rng, spaces: &[&str], rarity: u32) -> String {
    let mut text = String::new();
    for (index, token) in tokens.iter().chain([&""]).enumerate() {
        while rng.u32(..rarity) == 0 {
            text += spaces[rng.usize(..spaces.len())];
            text += &match rng.u32(..4) {
                0 => format!("/* {index} */"),
                1 => format!("/* {index}\n * // */"),
                _ => format!("// {index} /* é\n"),
            };
        }
        text += spaces[rng.usize(..spaces.len())];
        text += token;
    }
    text
}
