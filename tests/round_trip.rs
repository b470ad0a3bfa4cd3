//! Any table that is written as CSV, TSV, JSON, JSON Lines, Parquet or xlsx reads back the same.

use std::path::Path;
use std::process::Command;

use fastrand::Rng;

const PIECES: &[&str] = &[
    "",
    "a",
    "word",
    "007",
    "-1.5",
    "12",
    "0.25",
    "1e6",
    "NA",
    "null",
    "true",
    " ",
    ",",
    ";",
    "|",
    "\t",
    "\"",
    "\n",
    "\r\n",
    "\\",
    "é",
    "東京",
    "🍎",
    "=1+1",
    "'",
    "<b>",
    "&amp;",
    "[",
    "{",
    "2024-03-04",
    "12345678901234567890",
    "a text of more than fourteen bytes",
    "_x000D_",
];

fn tgn(folder: &Path, arguments: &[&str]) -> String {
    let mut command = Command::new(env!("CARGO_BIN_EXE_tgn"));
    let output = command
        .current_dir(folder)
        .env("TGN_VERIFY", "1")
        .args(["jit", "-e", "_input"])
        .args(arguments)
        .output()
        .unwrap();
    assert!(output.status.success(), "{arguments:?}: {}", String::from_utf8_lossy(&output.stderr));
    String::from_utf8(output.stdout).unwrap()
}

/// The first column numbers the rows, since a row of only empty cells counts as blank.
fn random_table(rng: &mut Rng) -> Vec<Vec<String>> {
    let width = rng.usize(1..5);
    let header =
        std::iter::once("id".to_owned()).chain((0..width).map(|column| format!("c{column}"))).collect();
    let is_numeric: Vec<bool> = (0..width).map(|_| rng.u8(..4) == 0).collect();
    let height = rng.usize(1..12);
    let mut row = |number: usize| {
        let cell = |&is_numeric: &bool| match is_numeric {
            true => (f64::from(rng.i32(-100_000..100_000)) / 100.0).to_string(),
            false => (0..rng.usize(1..4)).map(|_| PIECES[rng.usize(..PIECES.len())]).collect(),
        };
        std::iter::once(number.to_string()).chain(is_numeric.iter().map(cell)).collect()
    };
    std::iter::once(header).chain((1..=height).map(&mut row)).collect()
}

fn as_csv(table: &[Vec<String>]) -> String {
    let cell = |text: &String| match text.contains([',', '"', '\n', '\r'])
        || text.starts_with(' ')
        || text.ends_with(' ')
    {
        true => format!("\"{}\"", text.replace('"', "\"\"")),
        false => text.clone(),
    };
    table.iter().map(|row| row.iter().map(cell).collect::<Vec<_>>().join(",") + "\n").collect()
}

#[test]
fn tables_read_back_the_same() {
    let folder = tempfile::tempdir().unwrap();
    for seed in 0..30 {
        let csv = as_csv(&random_table(&mut Rng::with_seed(seed)));
        std::fs::write(folder.path().join("first.csv"), &csv).unwrap();
        for saved in ["t.csv", "t.tsv", "t.json", "t.jsonl", "t.parquet", "t.xlsx"] {
            tgn(folder.path(), &["first.csv", "-o", saved]);
            assert_eq!(tgn(folder.path(), &[saved, "--format", "csv"]), csv, "seed {seed}, through {saved}");
        }
    }
}

#[test]
fn json_lines_are_read_alike_on_any_number_of_threads() {
    let folder = tempfile::tempdir().unwrap();
    let rows = [r#"{"a":1,"b":"x"}"#, r#"{"b":2,"a":3}"#, r#"{"c":4,"c":5}"#, "{\"d\":\n{\"e\":6}}", ""];
    let mut rng = Rng::with_seed(1);
    for case in 0..30 {
        let mut lines = Vec::from_iter((0..40).map(|row| rows[rng.usize(..rows.len().min(1 + row / 6))]));
        lines.insert(rng.usize(1..40), [r#"{"a":"word"}"#, "{oops}", ""][case % 3]);
        std::fs::write(folder.path().join("t.jsonl"), lines.join("\n")).unwrap();
        let [one, many] = ["1", "3"].map(|threads| {
            let mut command = Command::new(env!("CARGO_BIN_EXE_tgn"));
            command.current_dir(folder.path()).env("TGN_SMALL_BATCHES", "1");
            command
                .args(["jit", "-e", "_input.derive(n: a + 1)", "t.jsonl", "--threads", threads])
                .output()
                .unwrap()
        });
        assert_eq!(one.status.success(), case % 3 == 2, "case {case}");
        assert_eq!(one, many, "case {case}");
    }
}
