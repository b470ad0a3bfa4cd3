//! Nothing is lost on the way out: not to a closed pipe or descriptor, and not when a file is replaced.

use std::fs;
use std::os::unix::fs::{MetadataExt, PermissionsExt};
use std::process::Command;

use tempfile::TempDir;

/// Far more than a pipe holds.
const LONG: &str = "_table(n: _range(1, 200000))";

/// Runs a shell script in a new folder, with `$0` as tgn and `$1` as `argument`. Gives all that it printed.
fn shell(script: &str, argument: &str) -> (TempDir, String) {
    let folder = tempfile::tempdir().unwrap();
    let script = format!("ulimit -t 60; exec 2>&1; {script}");
    let output =
        Command::new("sh").current_dir(&folder).args(["-c", &script, super::TGN, argument]).output().unwrap();
    (folder, String::from_utf8_lossy(&output.stdout).into_owned())
}

/// What a program whose output nobody reads says and ends with, and the files that it leaves.
fn unread(program: &str, options: &str) -> String {
    shell(&format!("exec 3>&1; {{ \"$0\" jit -e \"$1\" {options} 2>&3; echo status $? >&3; }} | head -1 >/dev/null; ls"), program).1
}

fn links() -> bool {
    std::env::var_os("TGN_JIT_ONLY").is_none()
}

#[test]
fn a_closed_pipe_skips_nothing_that_could_follow() {
    assert_eq!(
        unread(&format!("{LONG}\n_write(_table(a: 1), \"late.csv\")"), "--format csv"),
        "status 0\nlate.csv\n"
    );
    assert_eq!(
        unread(&format!("func show()\n    {LONG}\nshow()\nexit(\"failed\")"), ""),
        "failed\nstatus 1\n"
    );
    assert_eq!(unread(&format!("{LONG}\n_print(\"done\")"), "--format csv"), "done\nstatus 0\n");
    assert_eq!(
        unread("int main() { for (int i = 0; i < 99999; i = i + 1) print(i); return 3; }", "--lang tpl"),
        "status 3\n"
    );
}

#[test]
fn a_closed_pipe_ends_a_run_that_only_prints() {
    assert_eq!(
        unread("_write(_table(a: 1), \"early.csv\")\nwhile 1\n    _print(\"again\")", ""),
        "status 0\nearly.csv\n"
    );
}

#[test]
fn a_closed_pipe_that_is_not_standard_output_is_an_error() {
    let (_, said) = shell(
        "mkfifo out.csv; head -1 out.csv >/dev/null & \"$0\" jit -e \"$1\" -o out.csv; echo status $?",
        LONG,
    );
    assert!(said.contains("cannot write `out.csv`: broken pipe") && said.ends_with("status 1\n"), "{said}");
}

#[test]
fn an_inherited_descriptor_keeps_its_position() {
    let script =
        "{ echo before; \"$0\" jit -e \"$1\" --format csv -o /dev/fd/3; echo after; } >log 3>&1; cat log";
    assert_eq!(shell(script, "_table(a: 1)").1, "before\na\n1\nafter\n");
}

#[test]
fn a_replaced_file_keeps_its_owner_and_permissions() {
    // Only the superuser can give the file away; for anyone else it stays their own.
    let script = "echo old >out.csv; chmod 640 out.csv; chown 12:34 out.csv 2>/dev/null; ln out.csv old; \"$0\" jit -e \"$1\" -o out.csv";
    let (folder, said) = shell(script, "_table(a: 1)");
    let [old, new] = ["old", "out.csv"].map(|name| fs::metadata(folder.path().join(name)).unwrap());
    assert_eq!((said.as_str(), new.uid(), new.gid(), new.mode() & 0o777), ("", old.uid(), old.gid(), 0o640));
    assert_ne!(old.ino(), new.ino());
}

#[test]
fn warnings_stay_out_of_the_output_when_standard_error_is_closed() {
    if links() {
        let script = "\"$0\" build -e \"$1\" -o prog; ./prog -o out.csv 2>&- <&-; cat out.csv";
        assert_eq!(shell(script, "_table(a: \"=1\")").1, "a\n=1\n");
    }
}

#[test]
fn a_build_goes_through_a_link_and_into_a_pipe() {
    if links() {
        let script = "ln -s real link; mkfifo pipe; \"$0\" build -e \"$1\" -o link; cat pipe >copy & \"$0\" build -e \"$1\" -o pipe; wait; \
                      test -L link && test -p pipe && cmp real copy && ./link";
        let (folder, said) = shell(script, "_print(7)");
        assert_eq!(
            (said.as_str(), fs::metadata(folder.path().join("real")).unwrap().permissions().mode() & 0o100),
            ("7\n", 0o100)
        );
    }
}

#[test]
fn a_build_says_when_it_links_dynamically() {
    let linker = "#!/bin/sh\ncase \"$*\" in *-static*) exit 1;; esac; echo linked >$4";
    let (_, said) = shell(
        "printf '%s' \"$1\" >cc; chmod +x cc; PATH=$PWD:$PATH \"$0\" build -e 'x = 1' -o prog; cat prog",
        linker,
    );
    assert!(
        said.starts_with("note: the executable could not be linked statically") && said.ends_with("linked\n"),
        "{said}"
    );
}
