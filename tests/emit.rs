//! `tgn build --emit` and `--target`: each stage, for each machine, whichever machine this is.

use std::fs;
use std::path::Path;
use std::process::{Command, Output};

const PROGRAM: &str = "$x = 3\n_print(_sqrt($x) * _sqrt($x + 1))";
const X86_LINUX: &str = "x86_64-unknown-linux-gnu";
const ARM_LINUX: &str = "aarch64-unknown-linux-gnu";
const WINDOWS: &str = "x86_64-pc-windows-gnu";

fn build(folder: &Path, arguments: &[&str]) -> Output {
    let mut command = Command::new(env!("CARGO_BIN_EXE_tgn"));
    command.arg("build").args(arguments).current_dir(folder).env("TGN_VERIFY", "1").output().unwrap()
}

/// What `-o` gets for these arguments.
fn emitted(arguments: &[&str]) -> Vec<u8> {
    let folder = tempfile::tempdir().unwrap();
    let output = build(folder.path(), &[arguments, &["-o", "out"]].concat());
    assert!(output.status.success(), "{arguments:?}: {}", String::from_utf8_lossy(&output.stderr));
    assert!(output.stdout.is_empty());
    fs::read(folder.path().join("out")).unwrap()
}

fn listing(stage: &str, target: &str) -> String {
    String::from_utf8(emitted(&["-e", PROGRAM, "--emit", stage, "--target", target])).unwrap()
}

#[test]
fn text_goes_to_standard_output_unless_a_file_is_named() {
    let folder = tempfile::tempdir().unwrap();
    for (stage, part) in [("ir", "function f0 main() -> int\n"), ("clif", " = fmul"), ("asm", "main:\n")] {
        let arguments = ["-e", PROGRAM, "--emit", stage];
        let printed = build(folder.path(), &arguments).stdout;
        assert!(String::from_utf8_lossy(&printed).contains(part), "{stage}");
        assert_eq!(printed, emitted(&arguments), "{stage}");
    }
    assert_eq!(fs::read_dir(folder.path()).unwrap().count(), 0);
}

#[test]
fn an_object_file_is_named_after_the_program() {
    let folder = tempfile::tempdir().unwrap();
    fs::write(folder.path().join("scale.tg"), PROGRAM).unwrap();
    assert!(build(folder.path(), &["scale.tg", "--emit", "obj", "--target", X86_LINUX]).status.success());
    assert!(fs::read(folder.path().join("scale.o")).unwrap().starts_with(b"\x7fELF"));
}

#[test]
fn the_target_changes_the_assembly_and_not_the_ir() {
    assert_eq!(listing("ir", X86_LINUX), listing("ir", ARM_LINUX));
    let (x86, arm) = (listing("asm", X86_LINUX), listing("asm", ARM_LINUX));
    assert!(x86.contains(" mulsd ") && !x86.contains("fmul d"), "{x86}");
    assert!(arm.contains(" fmul d") && !arm.contains("mulsd"), "{arm}");
}

#[test]
fn an_object_file_has_its_targets_format_and_machine() {
    let (elf, mach_o) = (b"\x7fELF", b"\xcf\xfa\xed\xfe");
    // The machine is COFF's first field, ELF's `e_machine`, or Mach-O's `cputype`.
    let cases: [(&str, &[u8], usize, &[u8]); 5] = [
        (WINDOWS, b"", 0, &[0x64, 0x86]),
        (X86_LINUX, elf, 18, &[62, 0]),
        (ARM_LINUX, elf, 18, &[183, 0]),
        ("x86_64-apple-darwin", mach_o, 4, &[7, 0, 0, 1]),
        ("aarch64-apple-darwin", mach_o, 4, &[12, 0, 0, 1]),
    ];
    for (target, magic, offset, machine) in cases {
        let object = emitted(&["-e", PROGRAM, "--emit", "obj", "--target", target]);
        assert!(object.starts_with(magic) && object[offset..].starts_with(machine), "{target}");
    }
}

#[test]
fn every_example_compiles_for_every_machine_and_always_to_the_same_bytes() {
    let examples = fs::read_dir(concat!(env!("CARGO_MANIFEST_DIR"), "/examples")).unwrap();
    let mut programs: Vec<_> = examples.map(|entry| entry.unwrap().path()).collect();
    programs.retain(|path| tgn::Language::of_path(path).is_some());
    assert!(!programs.is_empty());
    for program in &programs {
        for target in [X86_LINUX, ARM_LINUX, WINDOWS] {
            let arguments = [program.to_str().unwrap(), "--emit", "obj", "--target", target];
            assert!(emitted(&arguments) == emitted(&arguments), "{arguments:?}");
        }
    }
}

#[test]
fn building_for_another_machine_names_all_that_is_missing() {
    let (folder, target) = (tempfile::tempdir().unwrap(), "aarch64-unknown-linux-musl");
    let mut command = Command::new(env!("CARGO_BIN_EXE_tgn"));
    let output = command
        .args(["build", "-e", "1", "-o", "out", "--target", target])
        .current_dir(&folder)
        .env("PATH", "")
        .output()
        .unwrap();
    let said = String::from_utf8_lossy(&output.stderr);
    for part in [
        "no `aarch64-linux-musl-gcc` on the PATH",
        &format!("rustup target add {target}"),
        &format!("TGN_TARGETS={target} cargo"),
    ] {
        assert!(said.contains(part), "{said}");
    }
    assert_eq!((output.status.code(), fs::read_dir(&folder).unwrap().count()), (Some(2), 0));
}
