//! Files as people save them, and writes that fail.

use serde_json::Value;

use crate::support::{Run, Scratch};

const PROGRAM: &str = "\
// café
var größe: (secret, trusted);
var p: public;
/* é */ while größe == 0 {
  skip;
}
p := 7;
";

type Saver = fn(&str) -> Vec<u8>;

fn utf16(text: &str, pair: fn(u16) -> [u8; 2]) -> Vec<u8> {
    text.encode_utf16().flat_map(pair).collect()
}

/// Ways to save a text that `fmt` and `infer` keep. None of them uses the product's encoder.
const KEPT: [(&str, Saver); 10] = [
    ("UTF-8", |text| text.into()),
    ("marked UTF-8", |text| format!("\u{feff}{text}").into()),
    ("marked UTF-16LE", |text| utf16(&format!("\u{feff}{text}"), u16::to_le_bytes)),
    ("marked UTF-16BE", |text| utf16(&format!("\u{feff}{text}"), u16::to_be_bytes)),
    ("UTF-16LE", |text| utf16(text, u16::to_le_bytes)),
    ("UTF-16BE", |text| utf16(text, u16::to_be_bytes)),
    ("Windows-1252", |text| text.chars().map(|c| u8::try_from(c).unwrap()).collect()),
    ("CRLF", |text| text.replace('\n', "\r\n").into()),
    ("CR", |text| text.replace('\n', "\r").into()),
    ("Notepad", |text| utf16(&format!("\u{feff}{text}").replace('\n', "\r\n"), u16::to_le_bytes)),
];

const TYPED: [(&str, Saver); 4] = [
    ("no-break spaces", |text| text.replace(' ', "\u{a0}").into()),
    ("tabs", |text| text.replace(' ', "\t").into()),
    ("no last newline", |text| text.trim_end().into()),
    ("#!", |text| text.replacen("// café", "#!/usr/bin/env -S nmplc run", 1).into()),
];

fn saved(contents: impl AsRef<[u8]>) -> Scratch {
    let folder = Scratch::new();
    folder.write("a.nmpl", contents);
    folder
}

#[test]
fn every_command_gives_the_result_of_the_clean_file() {
    let results = |bytes: Vec<u8>| -> Vec<Run> {
        let folder = saved(&bytes);
        let runs = [
            folder.nmplc(&["check", "a.nmpl", "--format", "json"]),
            folder.nmplc(&["run", "a.nmpl", "--set", "größe=1"]),
            folder.nmplc_with_input(&["run", "-", "--set", "größe=1"], &bytes),
            folder.nmplc(&["build", "a.nmpl"]),
            folder.vm(&["dump", "a.nmb"]),
            folder.nmplc(&["audit", "a.nmpl", "--format", "json"]),
            folder.nmplc(&["verify", "a.nmpl", "--format", "json"]),
        ];
        runs.map(|run| run.exits(0)).into()
    };
    let clean = results(PROGRAM.into());
    let downgrade = &clean[0].json()["downgrades"][0];
    assert_eq!([&downgrade["line"], &downgrade["column"]], [4, 9]);
    assert_eq!(clean[1].lines(), ["pd(public, trusted)", "p := 7", "stop"]);
    for (name, save) in KEPT.into_iter().chain(TYPED) {
        assert_eq!(results(save(PROGRAM)), clean, "{name}");
    }
}

#[test]
fn errors_keep_their_lines_and_columns() {
    for (name, save) in KEPT.into_iter().chain(TYPED) {
        let folder = saved(save(&format!("{PROGRAM}/* é */ p := q;\n")));
        let report: Value = folder.nmplc(&["check", "a.nmpl", "--format", "json"]).exits(1).json();
        let error = &report["diagnostics"][0];
        assert_eq!([&error["line"], &error["column"]], [8, 14], "{name}");
        folder.nmplc(&["check", "a.nmpl"]).exits(1).says("a.nmpl:8:14\n");
    }
}

#[test]
fn inputs_and_imports_may_be_saved_in_any_way() {
    for (name, save) in KEPT.into_iter().chain(TYPED.into_iter().take(3)) {
        let folder = saved("import \"lib.nmpl\"; größe := größe + 1;");
        folder.write("lib.nmpl", save("var größe: public;\n"));
        folder.write("in.json", save("{\n \"größe\": 41\n}\n"));
        folder.nmplc(&["build", "a.nmpl"]).exits(0);
        let options = ["--input", "in.json"];
        for run in [
            folder.nmplc(&[["run", "a.nmpl"], options].concat()),
            folder.vm(&[["run", "a.nmb"], options].concat()),
        ] {
            assert_eq!(run.lines(), ["größe := 42", "stop"], "{name}: {}", run.stderr);
        }
    }
}

#[test]
fn rewriting_keeps_the_encoding_and_the_line_endings() {
    let inferred = PROGRAM.replace("while", "pdown to (public, trusted) while");
    for (name, save) in KEPT {
        let folder = saved(save(&PROGRAM.replace("p := 7;\n", "p:=7")));
        folder.nmplc(&["fmt", "a.nmpl"]).exits(0);
        assert_eq!(folder.read_bytes("a.nmpl"), save(PROGRAM), "{name}");
        folder.nmplc(&["fmt", "--check", "a.nmpl"]).exits(0);
        folder.shell("nmplc fmt - < a.nmpl > piped").exits(0);
        assert_eq!(folder.read_bytes("piped"), save(PROGRAM), "{name}");
        folder.nmplc(&["infer", "--write", "a.nmpl"]).exits(0);
        assert_eq!(folder.read_bytes("a.nmpl"), save(&inferred), "{name}");
    }
}

#[test]
fn pasted_characters_are_named_and_overrides_warned_about() {
    for (text, code) in [("import “a”;", "U+201C"), ("var x; x := 2 – 1;", "U+2013")] {
        saved(text).nmplc(&["check", "a.nmpl"]).exits(1).says(code);
    }
    let run = saved("/* \u{202e} */ skip;").nmplc(&["check", "a.nmpl"]).exits(0).says("W0001");
    assert!(!run.stderr.contains('\u{202e}'));
    let run = saved("var caf\u{e9}: public; cafe\u{301} := 1;").nmplc(&["run", "a.nmpl"]);
    assert_eq!(run.lines(), ["caf\u{e9} := 1", "stop"]);
}

#[test]
fn what_is_not_source_is_named_by_every_command() {
    let folder = saved(PROGRAM);
    folder.nmplc(&["build", "a.nmpl"]).exits(0);
    folder.write("picture", b"\x89PNG\r\n\x1a\n\0\0\0\rIHDR").write("folder/file", "");
    for command in ["check", "build", "run", "fmt", "infer", "audit", "verify"] {
        for (file, cause) in [("a.nmb", "bytecode"), ("picture", "binary"), ("folder", "a folder")]
        {
            assert_eq!(folder.nmplc(&[command, file]).exits(2).says(cause).stdout, "");
        }
    }
}

#[cfg(unix)]
mod faults {
    use std::fs::{self, Permissions};
    use std::os::unix::fs::{MetadataExt, PermissionsExt, symlink};
    use std::os::unix::process::CommandExt;

    use super::{PROGRAM, saved};
    use crate::support::{NMPLC, Run, Scratch};

    const WRITERS: [&str; 3] = ["fmt a.nmpl", "infer --write a.nmpl", "build a.nmpl"];

    /// A folder in which each of the writers has more than 4 KiB to write.
    fn workplace() -> Scratch {
        let folder = saved(PROGRAM.to_owned() + &"p:=p+1;".repeat(2000));
        folder.write("a.nmb", "old");
        folder
    }

    fn contents(folder: &Scratch) -> Vec<(std::path::PathBuf, Vec<u8>)> {
        let paths = fs::read_dir(folder.root()).unwrap().map(|entry| entry.unwrap().path());
        let mut files: Vec<_> = paths.map(|path| (path.clone(), fs::read(path).unwrap())).collect();
        files.sort();
        files
    }

    fn chmod(folder: &Scratch, name: &str, mode: u32) {
        fs::set_permissions(folder.path(name), Permissions::from_mode(mode)).unwrap();
    }

    #[test]
    fn permissions_and_links_are_kept() {
        for command in [&["fmt", "link"][..], &["infer", "--write", "link"]] {
            let folder = workplace();
            let before = folder.read("a.nmpl");
            chmod(&folder, "a.nmpl", 0o751);
            symlink("a.nmpl", folder.path("link")).unwrap();
            folder.nmplc(command).exits(0);
            assert!(folder.path("link").is_symlink() && folder.read("a.nmpl") != before);
            assert_eq!(folder.path("a.nmpl").metadata().unwrap().mode() & 0o7777, 0o751);
        }
    }

    #[test]
    fn the_output_may_not_be_a_source_under_any_name() {
        let folder = saved("import \"lib.nmpl\";");
        folder.write("lib.nmpl", "var x;").write("source.nmb", "skip;");
        symlink("a.nmpl", folder.path("soft")).unwrap();
        fs::hard_link(folder.path("a.nmpl"), folder.path("hard")).unwrap();
        let before = contents(&folder);
        for output in ["a.nmpl", "./a.nmpl", "soft", "hard", "lib.nmpl"] {
            folder.nmplc(&["build", "a.nmpl", "-o", output]).exits(2).says("is the source");
        }
        folder.nmplc(&["build", "source.nmb"]).exits(2).says("is the source");
        assert_eq!(contents(&folder), before);
    }

    #[test]
    fn a_write_that_runs_out_of_room_leaves_everything_as_it_was() {
        let folder = workplace();
        let before = contents(&folder);
        for writer in WRITERS {
            folder.shell(&format!("ulimit -f 4; nmplc {writer}")).exits(2).says("too large");
            assert!(contents(&folder) == before, "{writer}");
        }
    }

    #[cfg(target_os = "linux")]
    #[test]
    fn a_full_device_is_reported_and_an_open_descriptor_is_written_directly() {
        let folder = workplace();
        for command in [
            "build a.nmpl -o /dev/full",
            "fmt - < a.nmpl > /dev/full",
            "infer a.nmpl > /dev/full",
            "check a.nmpl --format json > /dev/full",
            "run a.nmpl --set größe=1 > /dev/full",
        ] {
            folder.shell(&format!("nmplc {command}")).exits(2).says("space left on device");
        }
        folder
            .shell("nmplc build a.nmpl && (echo; nmplc build a.nmpl -o /dev/stdout) > out")
            .exits(0);
        assert!(folder.read_bytes("out") == [b"\n".into(), folder.read_bytes("a.nmb")].concat());
    }

    #[test]
    fn read_only_folders_and_files_stay_as_they_were() {
        const NOBODY: u32 = 65534;
        // Root may write anywhere, so it runs the command as nobody, from where nobody can read it.
        let tools = Scratch::new();
        let is_root = tools.root().metadata().unwrap().uid() == 0;
        tools.shell(&format!("ln '{NMPLC}' nmplc || cp '{NMPLC}' nmplc")).exits(0);
        chmod(&tools, ".", 0o755);
        for (folder_mode, file_mode) in [(0o555, 0o666), (0o777, 0o444)] {
            let folder = workplace();
            let before = contents(&folder);
            chmod(&folder, "a.nmpl", file_mode);
            chmod(&folder, "a.nmb", file_mode);
            chmod(&folder, ".", folder_mode);
            for writer in WRITERS {
                let mut command = folder.command(tools.path("nmplc"));
                if is_root {
                    command.uid(NOBODY).gid(NOBODY);
                }
                Run::of(command.args(writer.split(' ')), b"")
                    .exits(2)
                    .says("cannot write")
                    .says("permission denied");
                assert!(contents(&folder) == before, "{writer}");
            }
            chmod(&folder, ".", 0o700);
        }
    }
}
