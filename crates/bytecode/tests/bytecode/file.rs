//! A module survives its file, and every accident to the file is named.

use nmpl_bytecode::{Checking, FileError, MAX_NAME_BYTES, Module, Role, reseal};
use nmpl_labels::{DeclaredSpec, ModelSpec};

use crate::assemble::{Draft, draft, draft_in};
use crate::listing::listing;

fn words(text: &str) -> Vec<String> {
    text.split(' ').map(str::to_owned).collect()
}

fn models() -> [(ModelSpec, &'static str); 4] {
    let view = [("kernel", "vault"), ("office", "staff"), ("network", "open")];
    let declared = DeclaredSpec {
        confidentiality: vec![words("open staff vault")],
        integrity: vec![words("kernel office network")],
        view: Some(view.map(|(from, to)| (from.to_owned(), to.to_owned())).to_vec()),
        voice: None,
    };
    [
        (ModelSpec::Default, "secret"),
        (ModelSpec::Principals(words("alice bob carol")), "(carol | alice & bob, bob)"),
        (ModelSpec::Tags(words("health billing")), "({billing}, {health})"),
        (ModelSpec::Declared(declared), "(staff, office)"),
    ]
}

fn filled(draft: Draft, label: &str) -> Module {
    draft
        .declare(Role::Initialised, &format!("größe:{label}"))
        .function("f x | y[300]", "load x; return")
        .with(|draft| {
            draft.last_routine().origin = draft.label(label);
            draft.variable("größe").initial = 1 << 40;
            draft.0.pc = draft.label("pu");
            draft.0.checking = Checking::AllowCompromised;
            let observer = draft.0.model.parse_observer(&format!("{label}, pu")).unwrap();
            draft.0.model.declare_observer("auditor", observer).unwrap();
        })
        .procedure("p z:su", "load z; store su")
        .main(&format!("at {label}; const 0; call f; invoke p; end"))
}

fn sample() -> Vec<u8> {
    filled(draft(), "secret").to_bytes()
}

#[test]
fn a_module_is_read_as_it_was_written() {
    for (spec, label) in models() {
        let module = filled(draft_in(spec), label);
        let read = Module::read(&module.to_bytes()).unwrap();
        assert_eq!(listing(&read), listing(&module));
        assert_eq!(read.to_bytes(), module.to_bytes());
        read.check().unwrap();
    }
}

#[test]
fn the_bytes_do_not_depend_on_what_else_the_model_has_seen() {
    let (spec, label) = models()[1].clone();
    let busy = draft_in(spec.clone()).with(|draft| _ = draft.label("bob & carol | alice"));
    assert_eq!(filled(busy, label).to_bytes(), filled(draft_in(spec), label).to_bytes());
}

#[test]
fn every_truncation_is_named() {
    let file = sample();
    for length in 0..file.len() {
        let expected = match length {
            0 => FileError::Empty,
            1..16 => FileError::TruncatedHeader,
            _ => FileError::Truncated { expected: file.len() as u64, found: length as u64 },
        };
        assert_eq!(Module::read(&file[..length]).unwrap_err(), expected);
    }
}

#[test]
fn every_flipped_bit_is_named() {
    for bit in 0..sample().len() * 8 {
        let mut file = sample();
        file[bit / 8] ^= 1 << (bit % 8);
        match Module::read(&file).unwrap_err() {
            FileError::NewerVersion { checksum_matches: false, .. } if (33..64).contains(&bit) => {}
            error => assert_eq!(error, FileError::Checksum, "bit {bit}"),
        }
    }
}

#[test]
fn other_files_are_named() {
    let error = |file: &[u8]| Module::read(file).unwrap_err();
    assert_eq!(error(&[&sample()[..], b"\r\n"].concat()), FileError::TrailingBytes(2));
    assert_eq!(error("var größe: secret;\r\n".as_bytes()), FileError::Source);
    assert_eq!(error(b"\xFF\xFEs\0k\0i\0p\0"), FileError::Source);
    assert_eq!(error(b"\x7FELF\x02\x01\x01\0"), FileError::NotBytecode);

    let mut file = sample();
    file[4] = 2;
    reseal(&mut file);
    assert_eq!(error(&file), FileError::NewerVersion { found: 2, checksum_matches: true });
    file[4] = 0;
    reseal(&mut file);
    assert!(matches!(error(&file), FileError::Malformed(_)));
}

#[test]
fn the_code_fills_the_rest_of_the_file_exactly() {
    for change in [-4, -1, 1, 4] {
        let mut file = sample();
        file.resize(file.len().strict_add_signed(change), 0);
        reseal(&mut file);
        let error = Module::read(&file).unwrap_err();
        assert!(error.is_damaged() && error.to_string().contains("code than"), "{error}");
    }
}

/// Whatever a forger puts in any place, also a length of 2^63, nothing aborts or prints raw.
#[test]
fn a_correct_checksum_earns_no_trust() {
    let huge: &[u8] = &[253, 0, 0, 0, 0, 0, 0, 0, 0x80];
    let large: &[u8] = &[252, 0xFF, 0xFF, 0xFF, 0xFF];
    for (spec, label) in models() {
        let file = filled(draft_in(spec), label).to_bytes();
        for at in 16..file.len() - 4 {
            for forged in [&[0][..], &[2], &[0x1B], &[0xFA], huge, large] {
                let mut file = [&file[..at], forged, &file[at + 1..]].concat();
                reseal(&mut file);
                let shown = match Module::read(&file) {
                    Ok(module) => listing(&module) + &format!("{:?}", module.check()),
                    Err(error) => error.to_string(),
                };
                assert!(!shown.contains(|c: char| c.is_control() && c != '\n'), "{shown:?}");
            }
        }
    }
}

#[test]
fn only_identifiers_are_names() {
    let long = "x".repeat(MAX_NAME_BYTES + 1);
    let hostile =
        ["", "1x", "x := 1\nstop", "a[0]", "x\"", "\x1B[2J", "a\u{202E}b", "e\u{301}", &long];
    for name in hostile {
        let variable = draft().with(|draft| draft.variable("pt").name = name.to_owned());
        let routine = draft().procedure("p", "").with(|d| d.last_routine().name = name.to_owned());
        for draft in [variable, routine] {
            let message = Module::read(&draft.main("").to_bytes()).unwrap_err().to_string();
            assert!(message.ends_with("is not a name") && message.len() < 100, "{message}");
            assert!(message.bytes().all(|byte| byte == b' ' || byte.is_ascii_graphic()));
        }
    }
    let longest = draft().declare(Role::Input, &long[1..]).declare(Role::Input, "_");
    Module::read(&longest.main("").to_bytes()).unwrap();
}
