//! What a program's help says first, and that `-h` fits one screen.

use std::process::Command;

fn help(program: &str, option: &str) -> String {
    let folder = tempfile::tempdir().unwrap();
    std::fs::write(folder.path().join("p.tg"), program).unwrap();
    let run = Command::new(env!("CARGO_BIN_EXE_tgn"))
        .args(["jit", "p.tg", option])
        .current_dir(&folder)
        .output()
        .unwrap();
    assert!(run.status.success(), "{run:?}");
    String::from_utf8(run.stdout).unwrap()
}

#[test]
fn the_description_the_columns_and_the_parameters_come_first() {
    let program = "// Sums sales.\n// @input s.csv\n$tax = 0 in 0..1 // Added.\n_input.derive(n: units * `Unit Price` * $tax).group(shop, t: _sum(n))";
    let opening = "Sums sales.\n\nUsage: tgn jit p.tg [FILE]... [OPTIONS]\n\nColumns that the input needs, in any order:\n  units, Unit Price, shop\n\n\
        Parameters, with their defaults (change one with --set NAME=VALUE):\n  tax=0 in 0..1  Added.\n\n";
    assert!(
        ["-h", "--help"].iter().all(|option| help(program, option).starts_with(opening)),
        "{}",
        help(program, "-h")
    );
    let whole = help(program, "--help");
    assert!(
        ["--serve", "--output", "--sweep", "--encoding", "--threads"]
            .map(|option| whole.find(option).unwrap())
            .is_sorted()
    );
}

#[test]
fn the_short_help_fits_a_screen_however_much_there_is_to_say() {
    let lines = |line: fn(usize) -> String| String::from_iter((0..60).map(line));
    let program = lines(|n| format!("// Line {n}.\n"))
        + &lines(|n| format!("$p{n} = 1 // {}\n", "Long. ".repeat(30)))
        + &lines(|n| format!("_input.select(a_rather_long_column_{n})\n"));
    let brief = help(&program, "-h");
    assert!(brief.lines().count() < 24 && brief.lines().all(|line| line.chars().count() <= 80), "{brief}");
    assert!(brief.contains("--serve") && !brief.contains("TGL") && !brief.contains("-args"));
    assert!(help(&program, "--help").contains("p59=1"));
}
