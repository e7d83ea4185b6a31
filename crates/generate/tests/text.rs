//! What can be told from a generated program's text alone. The tests of `nmplc gen` check and run the programs.

use std::io::{self, Write};

use nmpl_generate::{GenerateError, Language, Options, Shape, generate};

fn text(options: Options) -> String {
    let mut bytes = Vec::new();
    generate(&options, &mut bytes).unwrap();
    String::from_utf8(bytes).unwrap()
}

fn statement_lines(text: &str) -> Vec<&str> {
    const OTHERS: [&str; 9] =
        ["label ", "var ", "const ", "fn ", "proc ", "return ", "}", "//", "{"];
    let after_model = &text[text.find("label ").unwrap()..];
    after_model
        .lines()
        .map(str::trim)
        .filter(|line| !OTHERS.iter().any(|start| line.starts_with(start)))
        .collect()
}

#[test]
fn every_shape_has_exactly_the_statements_asked_for() {
    for &shape in Shape::ALL {
        for count in (0..70).chain([399, 400, 401, 429, 430, 5003]) {
            let program = text(Options::new(count).shape(shape).seed(count));
            assert_eq!(statement_lines(&program).len() as u64, count, "{shape:?}");
        }
    }
}

#[test]
fn the_models_share_their_statements() {
    let mixed = text(Options::new(2000));
    for shape in [Shape::Principals, Shape::Tags, Shape::Declared] {
        let other = text(Options::new(2000).shape(shape));
        assert_ne!(other, mixed);
        assert_eq!(statement_lines(&other), statement_lines(&mixed), "{shape:?}");
    }
    let without_names = |text: &str| {
        statement_lines(text).concat().replace(|c: char| c.is_alphanumeric() || c == '_', "")
    };
    assert_eq!(
        without_names(&text(Options::new(2000).shape(Shape::Written))),
        without_names(&mixed)
    );
}

#[test]
fn a_seed_means_one_program_for_good() {
    let digest = |text: String| {
        text.bytes().fold(0_u64, |sum, byte| sum.wrapping_mul(257).wrapping_add(byte.into()))
    };
    assert_eq!(digest(text(Options::new(1000).seed(1))), 2116049870578315868);
    assert_ne!(text(Options::new(1000).seed(1)), text(Options::new(1000).seed(2)));
}

#[test]
fn mixed_takes_about_34_bytes_a_statement() {
    let bytes = text(Options::new(50_000)).len() / 50_000;
    assert!((33..=35).contains(&bytes), "{bytes}");
}

#[test]
fn nesting_grows_only_in_deep() {
    let depth = |shape, count| {
        let steps = text(Options::new(count).shape(shape)).into_bytes().into_iter();
        let depths = steps.scan(0, |depth, byte| {
            *depth += i32::from(byte == b'{') - i32::from(byte == b'}');
            Some(*depth)
        });
        depths.max().unwrap()
    };
    assert_eq!((depth(Shape::Deep, 602), depth(Shape::Deep, 6002)), (100, 1000));
    assert_eq!((depth(Shape::Flat, 6002), depth(Shape::Mixed, 6002)), (1, 5));
}

#[test]
fn programs_are_written_in_small_pieces() {
    struct LargestWrite(usize);
    impl Write for LargestWrite {
        fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
            self.0 = self.0.max(bytes.len());
            Ok(bytes.len())
        }
        fn flush(&mut self) -> io::Result<()> {
            Ok(())
        }
    }
    for &shape in Shape::ALL {
        let mut output = LargestWrite(0);
        generate(&Options::new(20_000).shape(shape), &mut output).unwrap();
        assert!(output.0 < 128 << 10, "{shape:?}: {}", output.0);
    }
}

#[test]
fn a_nest_too_deep_for_lua_is_refused_before_any_output() {
    let mut bytes = Vec::new();
    let result =
        generate(&Options::new(1001).shape(Shape::Deep).language(Language::Lua), &mut bytes);
    assert!(matches!(result, Err(GenerateError::NoLuaTwin { most: 1000 })));
    assert!(bytes.is_empty());
}
