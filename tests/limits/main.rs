//! Every limit gets a clear refusal, under a cap on memory and processor time; and a file is written
//! whole or not at all.
#![cfg(unix)]

mod growth;
mod writing;

use std::fs;
use std::io::Write;
use std::path::Path;
use std::process::{Command, Output, Stdio};

const TGN: &str = env!("CARGO_BIN_EXE_tgn");

/// Runs `tgn jit` in `folder`. `caps` are more arguments for the shell's `ulimit`.
fn capped(folder: &Path, caps: &str, arguments: &[&str]) -> Output {
    let script = format!("ulimit -t 60 && ulimit -v 1500000 && ulimit {caps} && exec \"$0\" jit \"$@\"");
    let mut command = Command::new("sh");
    command
        .current_dir(folder)
        .args(["-c", &script, TGN])
        .args(arguments)
        .stdin(Stdio::null())
        .output()
        .unwrap()
}

fn assert_refused(output: &Output, reason: &str) {
    let message = String::from_utf8_lossy(&output.stderr);
    assert_eq!(output.status.code(), Some(1), "{message:.500}");
    assert!(message.contains(reason), "{reason:?} is not in {message:.500}");
    assert!(message.len() < 5000, "the message has {} bytes", message.len());
}

fn refuses_program(name: &str, source: &str, reason: &str) {
    let folder = tempfile::tempdir().unwrap();
    fs::write(folder.path().join(name), source).unwrap();
    assert_refused(&capped(folder.path(), "-c 0", &[name]), reason);
}

fn refuses_input(name: &str, content: &str, reason: &str) {
    let folder = tempfile::tempdir().unwrap();
    fs::write(folder.path().join(name), content).unwrap();
    assert_refused(&capped(folder.path(), "-c 0", &["-e", "_input.group(n: _count())", name]), reason);
}

#[test]
fn source_that_nests_too_deeply() {
    let nested = |open: &str, close: &str| format!("{}1{}", open.repeat(100_000), close.repeat(100_000));
    refuses_program("p.tg", &format!("x = {}", nested("(", ")")), "200 levels");
    refuses_program("p.tgl", &format!("Int x := {};", nested("(", ")")), "200 levels");
    refuses_program("p.tpl", &nested("{", ";}"), "200 levels");
    refuses_program("p.tabpro", &format!("row: x = {};", nested("{", "}")), "200 levels");
    let stairs: String = (0..300).map(|depth| format!("{}if 1\n", " ".repeat(depth))).collect();
    refuses_program("p.tg", &stairs, "200 levels");
}

#[test]
fn source_with_endless_chains() {
    refuses_program("p.tg", &format!("x = 1{}", " + 1".repeat(500_000)), "10,000 operators");
    refuses_program("p.tg", &format!("x = {}1", "!".repeat(500_000)), "10,000 operators");
    refuses_program("p.tpl", &format!("{};", "if (1) ".repeat(200_000)), "10,000 operators");
    refuses_program("p.tpl", &format!("{};", "if (1) ; else ".repeat(200_000)), "10,000 operators");
}

#[test]
fn source_that_is_too_large() {
    refuses_program("p.tg", &" ".repeat((16 << 20) + 1), "16 MiB");
}

#[test]
fn values_that_are_too_large() {
    refuses_program("p.tg", "1 -> [300000000, 0]", "200 million");
    refuses_program("p.tg", "1 -> [0, 100000]", "100,000 columns");
    refuses_program("p.tg", "_print(_range(1, 200000001))", "200 million");
    refuses_program("p.tgl", "Int many[200000001];", "200 million");
    refuses_program(
        "p.tg",
        "_table(n: _range(1, 20000)).pivot(n, across: n + 0, value: _sum(n))",
        "200 million",
    );
}

#[test]
fn running_out_of_memory() {
    refuses_program("p.tg", "_print(_range(1, 199000000))", "out of memory");
}

#[test]
fn recursion_goes_deep_and_then_stops() {
    let folder = tempfile::tempdir().unwrap();
    let down = "func down(n)\n    if n == 0\n        return 0\n    return 1 + down(n - 1)\n";
    let deep = capped(folder.path(), "-s 1024", &["-e", &format!("{down}_print(down(100000))")]);
    assert_eq!(String::from_utf8_lossy(&deep.stdout), "100000\n");
    refuses_program("p.tg", &format!("{down}_table(n: -1).derive(depth: down(n))"), "nest too deeply");
}

#[test]
fn input_that_is_too_large() {
    refuses_input("wide.csv", &format!("{}\n", "a,".repeat(100_000) + "a"), "the limit is 100000");
    refuses_input("long.csv", &format!("a,b\n1,2\n3,{}\n", "x".repeat(66 << 20)), "64 MiB");
    refuses_input(
        "deep.json",
        &format!("[{{\"a\": {}{}}}]", "[".repeat(100_000), "]".repeat(100_000)),
        "200 levels",
    );
}

#[test]
fn a_table_too_large_for_a_workbook() {
    let folder = tempfile::tempdir().unwrap();
    assert_refused(
        &capped(folder.path(), "-c 0", &["-e", "_table(n: _range(1, 1048576))", "-o", "big.xlsx"]),
        "holds 1048576",
    );
    assert_eq!(fs::read_dir(folder.path()).unwrap().count(), 0);
}

fn assert_only_the_old_file(folder: &Path, name: &str) {
    assert_eq!(fs::read_to_string(folder.join(name)).unwrap(), "old");
    assert_eq!(fs::read_dir(folder).unwrap().count(), 1);
}

/// A cap on file size makes `write` fail part of the way, as a full disk does.
#[test]
fn a_failed_write_leaves_the_old_file() {
    for name in ["out.csv", "out.json", "out.html", "out.xlsx"] {
        let folder = tempfile::tempdir().unwrap();
        fs::write(folder.path().join(name), "old").unwrap();
        assert_refused(
            &capped(folder.path(), "-f 8", &["-e", "_table(n: _range(1, 5000))", "-o", name]),
            "cannot write",
        );
        assert_only_the_old_file(folder.path(), name);
    }
}

#[test]
fn a_killed_run_leaves_the_old_file() {
    let folder = tempfile::tempdir().unwrap();
    fs::write(folder.path().join("out.csv"), "old").unwrap();
    let mut command = Command::new(TGN);
    command.current_dir(&folder).args(["jit", "-e", "_input", "-o", "out.csv"]).stdin(Stdio::piped());
    let mut child = command.spawn().unwrap();
    // A pipe holds far less than this, so by the time it is all taken, rows have been written.
    child.stdin.as_mut().unwrap().write_all("a,b\n".repeat(1_000_000).as_bytes()).unwrap();
    child.kill().unwrap();
    child.wait().unwrap();
    assert_eq!(fs::read_to_string(folder.path().join("out.csv")).unwrap(), "old");
    if cfg!(target_os = "linux") {
        assert_only_the_old_file(folder.path(), "out.csv");
    }
}
