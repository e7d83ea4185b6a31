//! Each label model's declaration, and the label that it gives each level.

use std::ops::Range;

use crate::level::{Chain, GROUPS, Level};
use crate::options::Shape;

const PRINCIPALS: [&str; 16] = [
    "alice", "bob", "carol", "dave", "erin", "frank", "grace", "heidi", "ivan", "judy", "ken",
    "lena", "mike", "nina", "oscar", "peggy",
];
const TAGS_IN_GROUP: u64 = 16;
const DEPARTMENTS: [&str; GROUPS as usize] = ["sales", "legal", "lab", "plant"];

/// The text that declares the shape's model.
pub(crate) fn declaration(shape: Shape) -> String {
    match shape {
        Shape::Principals => format!("principals {};\n", PRINCIPALS.join(", ")),
        Shape::Tags => format!("tags {};\n", tag_list(0, 0..GROUPS * TAGS_IN_GROUP)),
        Shape::Declared => {
            let each =
                |line: &str| -> String { DEPARTMENTS.map(|name| line.replace('@', name)).concat() };
            format!(
                "confidentiality {{\n{}}}\nintegrity {{\n{}}}\nview {{\n  kernel -> vault; network -> open;\n{}}}\n",
                each("  open < @_team < @_lead < @_head < vault;\n"),
                each("  kernel < @_signed < @_checked < @_draft < network;\n"),
                each("  @_signed -> @_head; @_checked -> @_lead; @_draft -> @_team;\n"),
            )
        }
        _ => String::new(),
    }
}

pub(crate) fn label(shape: Shape, level: Level) -> String {
    // A group's levels are numbered: the secret chain from 0, the untrusted chain from 3, and the tainted level 6.
    let (group, place): (u64, usize) = match level {
        Level::Public => return "(public, trusted)".to_owned(),
        Level::Chained { group, chain: Chain::Secret, rank } => (group, rank as usize),
        Level::Chained { group, chain: Chain::Untrusted, rank } => (group, 3 + rank as usize),
        Level::Tainted { group } => (group, 6),
    };
    match shape {
        Shape::Principals => formulas(group, place),
        Shape::Tags => tag_sets(group, place),
        Shape::Declared => declared_levels(group, place),
        _ => ["(secret, trusted)", "(public, untrusted)", "(secret, untrusted)"][place / 3]
            .to_owned(),
    }
}

/// `A` to `D` are the group's own principals, and `E` belongs to the next group.
fn formulas(group: u64, place: usize) -> String {
    const LABELS: [&str; 7] = [
        "(A | B | C, A & B & C & D)",
        "(A | B & C, A & B & D)",
        "(A & B | A & D, A & B)",
        "(public, C & D)",
        "(C | D | E, C | D & E)",
        "(C | D, C | D)",
        "(A & D | A & B & C, A | C | D)",
    ];
    ('A'..='E').enumerate().fold(LABELS[place].to_owned(), |label, (offset, letter)| {
        label.replace(letter, PRINCIPALS[(4 * group as usize + offset) % PRINCIPALS.len()])
    })
}

fn tag_sets(group: u64, place: usize) -> String {
    const LABELS: [(Range<u64>, Range<u64>); 7] = [
        (0..2, 0..16),
        (0..5, 0..12),
        (0..8, 0..9),
        (0..0, 8..16),
        (12..13, 10..16),
        (12..15, 12..15),
        (0..16, 0..0),
    ];
    let (confidentiality, integrity): (Range<u64>, Range<u64>) = LABELS[place].clone();
    let first: u64 = group * TAGS_IN_GROUP;
    format!("({{{}}}, {{{}}})", tag_list(first, confidentiality), tag_list(first, integrity))
}

fn tag_list(first: u64, offsets: Range<u64>) -> String {
    offsets.map(|offset| format!("t{}", first + offset)).collect::<Vec<String>>().join(", ")
}

fn declared_levels(group: u64, place: usize) -> String {
    const LABELS: [&str; 7] = [
        "(@_team, kernel)",
        "(@_lead, kernel)",
        "(@_head, @_signed)",
        "(open, @_signed)",
        "(open, @_draft)",
        "(@_team, @_draft)",
        "(@_head, network)",
    ];
    LABELS[place].replace('@', DEPARTMENTS[group as usize])
}
