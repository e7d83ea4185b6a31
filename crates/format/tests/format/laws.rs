use std::sync::Arc;

use fastrand::Rng;
use nmpl_frontend::{Detail, FileName, Lexemes, NoImports, TokenKind, parse};

use crate::formatted;
use crate::random::{lay_out, tokens};

fn seeds(count: u64) -> std::ops::Range<u64> {
    0..count * std::env::var("NMPL_LONG").map_or(1, |factor| factor.parse().unwrap())
}

/// All that the parser makes of a text, but for positions.
fn tree(text: &str) -> String {
    let name = FileName { path: "a".into(), identity: "a".into() };
    let program = parse(name, Arc::new(text.to_owned()), &mut NoImports, Detail::Lean);
    assert_eq!(program.diagnostics.as_slice(), [], "{text}");
    let (tree, model) = (&program.tree, &program.model);
    let statements = tree.statements.values().map(|s| (s.kind(), s.end(), s.nodes_end()));
    let variables = tree.variables.values().map(|v| (&v.name, v.role, v.length, v.initial));
    let labels = tree.labels.values().chain(tree.variables.values().map(|v| &v.label));
    let observers = model.named_observers().iter().map(|(_, observer)| observer.spell(model));
    format!(
        "{:?}",
        (
            statements.collect::<Vec<_>>(),
            variables.collect::<Vec<_>>(),
            labels.map(|&label| model.spell(label)).chain(observers).collect::<Vec<_>>(),
            (&tree.nodes, model.spec()),
        )
    )
}

fn comments(text: &str) -> Vec<String> {
    let is_comment = |kind| matches!(kind, TokenKind::LineComment | TokenKind::BlockComment);
    let comments = Lexemes::new(text).filter(|(kind, _)| is_comment(*kind));
    comments.map(|(_, span)| text[span].replace("\r\n", "\n").replace('\r', "\n")).collect()
}

#[test]
fn the_tree_and_the_comments_are_kept_and_the_result_is_stable() {
    for seed in seeds(300) {
        let mut rng = Rng::with_seed(seed);
        let spaces = [" ", " ", " ", " ", "\t", "\u{a0}", "\n", "\n\n\n ", "\r\n"];
        let text = lay_out(&tokens(seed), &mut rng, &spaces, [3, 12, 80][seed as usize % 3]);
        let once = formatted(&text);
        assert_eq!(tree(&once), tree(&text), "seed {seed}\n{once}");
        assert_eq!(comments(&once), comments(&text), "seed {seed}");
        let twice = formatted(&once);
        assert!(twice == once, "seed {seed}\n{once}\n=====\n{twice}");
        assert!(!once.lines().any(|line| line.ends_with(' ')), "seed {seed}\n{once}");
    }
}

#[test]
fn the_old_layout_makes_no_difference() {
    for seed in seeds(300) {
        let scattered = lay_out(&tokens(seed), &mut Rng::with_seed(seed), &[" ", "\n"], u32::MAX);
        assert_eq!(formatted(&scattered), formatted(&tokens(seed).join(" ")), "seed {seed}");
    }
}

#[test]
fn a_damaged_program_is_refused_or_formatted_stably() {
    let mut accepted = 0;
    for seed in seeds(800) {
        let (mut rng, mut tokens) = (Rng::with_seed(seed), tokens(seed));
        let (at, from) = (rng.usize(..tokens.len()), rng.usize(..tokens.len()));
        match rng.u32(..3) {
            0 => drop(tokens.remove(at)),
            1 => tokens.insert(at, tokens[from]),
            _ => tokens[at] = tokens[from],
        }
        let text = Arc::new(tokens.join(" "));
        if let Ok(once) = nmpl_format::format("a".as_ref(), &text) {
            assert_eq!(formatted(&once), once, "seed {seed}");
            accepted += 1;
        }
    }
    assert!(accepted > 20, "{accepted}");
}
