use std::fs::{self, Permissions};
use std::io::{self, Read, Write};
use std::os::unix::fs::{PermissionsExt, symlink};
use std::process::{Command, Stdio};

use nmpl_source::{read_bytes, read_text, same_file, write_whole};
use tempfile::TempDir;

#[test]
fn a_failed_write_leaves_the_old_file_and_nothing_else() {
    let folder = TempDir::new().unwrap();
    let path = folder.path().join("out");
    fs::write(&path, "old").unwrap();
    let error = write_whole(&path, |out| {
        out.write_all(&[b'x'; 1 << 20])?;
        assert_eq!(fs::read(&path)?, b"old");
        Err(io::ErrorKind::StorageFull.into())
    });
    assert_eq!(error.unwrap_err().kind(), io::ErrorKind::StorageFull);
    assert_eq!(fs::read(&path).unwrap(), b"old");
    assert_eq!(fs::read_dir(folder.path()).unwrap().count(), 1);
}

#[test]
fn links_and_permissions_stay() {
    let folder = TempDir::new().unwrap();
    let [real, link, outer] = ["real", "link", "outer"].map(|name| folder.path().join(name));
    symlink("real", &link).unwrap();
    symlink(&link, &outer).unwrap();
    write_whole(&outer, |out| out.write_all(b"made through a dangling link")).unwrap();
    fs::set_permissions(&real, Permissions::from_mode(0o750)).unwrap();
    write_whole(&outer, |out| out.write_all(b"new")).unwrap();
    assert!(link.is_symlink() && outer.is_symlink());
    assert_eq!(fs::read(&real).unwrap(), b"new");
    assert_eq!(fs::metadata(&real).unwrap().permissions().mode() & 0o7777, 0o750);
    assert_eq!(fs::read_dir(folder.path()).unwrap().count(), 3);
}

#[test]
fn one_file_has_many_names() {
    let folder = TempDir::new().unwrap();
    let [a, b, hard, soft, none] = ["a", "b", "h", "s", "n"].map(|name| folder.path().join(name));
    fs::write(&a, "same").unwrap();
    fs::write(&b, "same").unwrap();
    fs::hard_link(&a, &hard).unwrap();
    symlink(&a, &soft).unwrap();
    assert_eq!([&b, &hard, &soft].map(|other| same_file(&a, other)), [false, true, true]);
    assert!(!same_file(&none, &none));
}

#[test]
fn large_files_are_read_exactly_and_huge_ones_refused() {
    let folder = TempDir::new().unwrap();
    let path = folder.path().join("large");
    let bytes = b"0123456789a".repeat(500_001);
    fs::write(&path, &bytes).unwrap();
    assert!(read_bytes(&path).unwrap() == bytes);
    fs::File::create(&path).unwrap().set_len((1 << 30) + 1).unwrap();
    assert!(read_text(&path).unwrap_err().is_too_large());
}

#[test]
fn errors_name_the_path_and_the_cause() {
    let message = |path: &str| read_text(path.as_ref()).unwrap_err().to_string();
    assert_eq!(message("no\x1b.nmpl"), "cannot read `no<U+001B>.nmpl`: no such file or directory");
    assert_eq!(message("src"), "cannot read `src`: it is a folder, not a file");
    let error = write_whole("missing/out".as_ref(), |_| Ok(())).unwrap_err();
    assert_eq!(error.to_string(), "cannot write `missing/out`: no such file or directory");
}

/// The test runs itself as a child, which stops halfway through a write and is killed there.
#[test]
fn a_kill_in_the_middle_of_a_write_leaves_the_old_file() {
    const TARGET: &str = "NMPL_TEST_KILLED_WRITE";
    if let Some(path) = std::env::var_os(TARGET) {
        let written = write_whole(path.as_ref(), |out| {
            out.write_all(&[b'x'; 1 << 20])?;
            io::stderr().write_all(b"!")?;
            io::stdin().read_exact(&mut [0])
        });
        panic!("not killed: {written:?}");
    }
    let folder = TempDir::new().unwrap();
    let path = folder.path().join("out");
    fs::write(&path, "old").unwrap();
    let mut child = Command::new(std::env::current_exe().unwrap())
        .arg("a_kill_in_the_middle")
        .env(TARGET, &path)
        .stdin(Stdio::piped())
        .stdout(Stdio::null())
        .stderr(Stdio::piped())
        .spawn()
        .unwrap();
    let mut signal = [0];
    child.stderr.as_mut().unwrap().read_exact(&mut signal).unwrap();
    child.kill().unwrap();
    child.wait().unwrap();
    assert_eq!((&signal, fs::read(&path).unwrap()), (b"!", b"old".into()));
}

#[test]
fn a_file_large_enough_for_two_threads_is_read_whole() {
    let folder = tempfile::tempdir().unwrap();
    let bytes: Vec<u8> = (1..=251).collect::<Vec<u8>>().repeat(35_001);
    std::fs::write(folder.path().join("large"), &bytes).unwrap();
    assert!(nmpl_source::read_bytes(&folder.path().join("large")).unwrap() == bytes);
}
