//! A file with a forged checksum: it is refused with a printable message, or runs without a fault.

#![no_main]

use libfuzzer_sys::fuzz_target;
use nmpl_bytecode::{Checking, Instruction, Module, Policy, reseal};
use nmpl_fuzz::{assert_printable, exercise};
use nmpl_labels::Label;

/// Words after this mark are added to the main code. Its length is declared far from it, so the
/// fuzzer could hardly make it grow otherwise.
const MORE_CODE: &[u8] = b"MORE";

fuzz_target!(|input: &[u8]| {
    let mark: Option<usize> = input.windows(MORE_CODE.len()).rposition(|bytes| bytes == MORE_CODE);
    let (file, more): (&[u8], &[u8]) =
        mark.map_or((input, &[]), |at| (&input[..at], &input[at + MORE_CODE.len()..]));
    let mut file: Vec<u8> = file.to_vec();
    reseal(&mut file);
    let mut module: Module = match Module::read(&file) {
        Ok(module) => module,
        Err(error) => return assert_printable(&error.to_string()),
    };
    let words = more.as_chunks().0.iter().map(|&word| u32::from_le_bytes(word));
    module.main.extend(words.map(Instruction::from_word));

    let mut listing: Vec<u8> = Vec::new();
    module.write_listing(&mut listing).unwrap();
    assert_printable(str::from_utf8(&listing).unwrap());
    let rewritten: Vec<u8> = module.to_bytes();
    assert_eq!(Module::read(&rewritten).unwrap().to_bytes(), rewritten);

    let (checking, pc): (Checking, Label) = (module.checking, module.pc);
    let typed = module.clone().verify(checking, pc);
    let safe = module.clone().verify(Checking::Unchecked, pc);
    match (typed, safe) {
        (Err(typed), Err(safe)) => return assert_eq!(typed, safe),
        (Ok(_), Err(error)) => panic!("typed but not safe: {error}"),
        (Err(error), Ok(verified)) => {
            assert!(!error.is_damaged(), "{error}");
            assert_printable(&error.to_string());
            exercise(&verified);
        }
        (Ok(verified), Ok(_)) => exercise(&verified),
    }

    // A program agrees with its own declarations, so only the pc can make a difference.
    let policy: Policy = Policy::new(module.clone()).unwrap();
    let untrusted: Label = module.model.pair(Label::BOTTOM, Label::TOP);
    assert_eq!(
        policy.admit(module.clone(), checking, None).is_ok(),
        module.verify(checking, untrusted).is_ok()
    );
});
