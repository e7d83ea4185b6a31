use nmpl_source::{Encoding, ReadErrorKind, decode, line_ending, printable};

fn refusal(bytes: &[u8]) -> String {
    decode(bytes.to_vec()).unwrap_err().kind().to_string()
}

#[test]
fn each_encoding_is_detected_and_restored() {
    let utf16 = |big_endian, marked| Encoding::Utf16 { big_endian, marked };
    let files: [(&[u8], Encoding); 7] = [
        (b"a\xE2\x82\xAC;\n", Encoding::Utf8),
        (b"\xEF\xBB\xBFa\xE2\x82\xAC;\n", Encoding::MarkedUtf8),
        (b"\xFF\xFEa\0\xAC\x20;\0\n\0", utf16(false, true)),
        (b"\xFE\xFF\0a\x20\xAC\0;\0\n", utf16(true, true)),
        (b"a\0\xAC\x20;\0\n\0", utf16(false, false)),
        (b"\0a\x20\xAC\0;\0\n", utf16(true, false)),
        (b"a\x80;\n", Encoding::Windows1252),
    ];
    for (bytes, encoding) in files {
        let decoded = decode(bytes.to_vec()).unwrap();
        assert_eq!((decoded.text.as_str(), decoded.encoding), ("a€;\n", encoding));
        assert_eq!(encoding.encode(&decoded.text).unwrap(), bytes);
    }
}

#[test]
fn unmarked_utf16_may_be_mostly_other_scripts() {
    for text in ["\n", "// 一个秘密的循环，它可能永远不会停止 🙂\nskip;\n"] {
        for big_endian in [false, true] {
            let bytes = Encoding::Utf16 { big_endian, marked: false }.encode(text).unwrap();
            assert_eq!(decode(bytes).unwrap().text, text);
        }
    }
}

#[test]
fn every_byte_of_the_code_page_survives() {
    let bytes: Vec<u8> = (0x80..=0xFF).flat_map(|byte| [byte, b' ']).collect();
    let decoded = decode(bytes.clone()).unwrap();
    assert_eq!(decoded.encoding.encode(&decoded.text).unwrap(), bytes);
    let error = Encoding::Windows1252.encode("é→").unwrap_err();
    assert!(error.to_string().contains("U+2192"), "{error}");
}

#[test]
fn what_is_not_text_is_named() {
    assert!(matches!(decode(b"\x89NMB\x01".to_vec()).unwrap_err().kind(), ReadErrorKind::Bytecode));
    assert!(refusal(b"\x89PNG\r\n\x1a\n\0\0\0\rIHDR").contains("binary"));
    assert!(refusal(b"\x7fELF\x02\x01\x01\0\0\0\0\0\0\0\0\0").contains("binary"));
    assert!(refusal(&[0; 64]).contains("binary"));
    assert!(refusal(b"\xFF\xFE\0\0a\0\0\0").contains("UTF-32"));
    assert!(refusal(b"\xFF\xFE\n\0a").contains("line 2"));
    assert!(refusal(b"\xFF\xFE\r\0\n\0\r\0\0\xD8a\0").contains("line 3"));
    assert!(refusal(b"caf\xC3\xA9\r\ncaf\xE9").contains("0xE9 on line 2"));
}

#[test]
fn a_stray_zero_is_left_to_the_lexer() {
    for text in ["skip;\0", "x := 1;\0\n", "x := 1;\n\0y := 2;\n\n", ""] {
        assert_eq!(decode(text.into()).unwrap().text, text);
    }
}

#[test]
fn the_first_line_ending_counts() {
    assert_eq!(["a\r\nb\n", "a\rb\r\n", "a\n\r", "a"].map(line_ending), ["\r\n", "\r", "\n", "\n"]);
}

#[test]
fn controls_are_spelled_out() {
    assert_eq!(printable("é\x1b[0m\u{202e}\u{9b}\n"), "é<U+001B>[0m<U+202E><U+009B><U+000A>");
}
