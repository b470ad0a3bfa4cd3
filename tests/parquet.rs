//! Parquet files: programs treat them as CSV, columns keep their types, and damage is an error.

use std::path::{Path, PathBuf};
use std::process::Command;
use std::sync::Arc;

use fastrand::Rng;
use tgn_runtime::column::StoredType;
use tgn_runtime::io::input::{Input, ReadOptions};

const SAMPLES: [&str; 4] = ["types.parquet", "types_v2.parquet", "types_delta.parquet", "months.parquet"];

/// `T` stands for the table, and `other.csv` has the same rows.
const PROGRAMS: &[&str] = &[
    "T",
    r#"T.where(id == "3").select(id, ok)"#,
    r#"T.where(id == 3 || x > 0.5).derive(label: "no. " + id + day + x + ok, size: _chars(at))"#,
    r#"T.where(day >= "2024-01-10" && id < 5)"#,
    r#"T.where(day < _date("2024-01-10")).derive(due: _date(day) + 30, hour: _hour(at))"#,
    "T.where(ok).derive(a: _if(id > x, id, day), b: _default(x, 7), c: id * x, d: _upper(ok))",
    r#"T.group(id, n: _count(x), s: _sum(x), m: _max(id), f: _first(day)).derive(g: "on " + f)"#,
    "T.group(ok, day, kinds: _count_distinct(x), usual: _mode(id)).sort(-day, ok)",
    r#"T.sort(x, at).derive(before: _prev(day)).where(before != "2024-01-03")"#,
    r#"T.join(_read("other.csv"), id, x, day, at, ok)"#,
    r#"T.unpivot(id, x, day).derive(text: "=" + value)"#,
    "t = T\n_print(t.0.day == \"2024-01-02\", \"id \" + t.1.id, _sum(t.x), t.day)",
];

fn sample(name: &str) -> PathBuf {
    Path::new(env!("CARGO_MANIFEST_DIR")).join("tests/programs/parquet").join(name)
}

/// The output of a run that must succeed.
fn tgn(folder: &Path, arguments: &[&str]) -> String {
    let mut command = Command::new(env!("CARGO_BIN_EXE_tgn"));
    command.current_dir(folder).env("TGN_VERIFY", "1").env("TGN_SMALL_BATCHES", "1");
    let output = command.arg("jit").args(arguments).output().unwrap();
    assert!(output.status.success(), "{arguments:?}: {}", String::from_utf8_lossy(&output.stderr));
    String::from_utf8(output.stdout).unwrap()
}

fn stored_types(path: &Path) -> Vec<StoredType> {
    let input = Input::open(path, &ReadOptions::default(), &[], &Arc::default()).unwrap();
    input.schema().fields.iter().map(|field| field.stored_type.unwrap()).collect()
}

/// The rows are JSON Lines, which can state that a value is a boolean.
fn random_rows(rng: &mut Rng) -> String {
    let mut row = |number| {
        let (id, x, day, ok) = (rng.i32(-2..9), rng.i32(0..40), rng.u8(1..20), rng.bool());
        let x = if x < 8 && number > 0 { "null".to_owned() } else { (f64::from(x) / 7.0).to_string() };
        format!(
            r#"{{"id":{id},"x":{x},"day":"2024-01-{day:02}","at":"2024-03-04T{day:02}:30:00","ok":{ok}}}"#
        ) + "\n"
    };
    (0..25).map(&mut row).collect()
}

#[test]
fn a_program_gives_the_same_result_as_on_csv() {
    let folder = tempfile::tempdir().unwrap();
    let run = |arguments: &[&str]| tgn(folder.path(), arguments);
    for seed in 0..4 {
        std::fs::write(folder.path().join("t.jsonl"), random_rows(&mut Rng::with_seed(seed))).unwrap();
        run(&["-e", "_input.derive(day: _date(day), at: _time(at))", "t.jsonl", "-o", "t.parquet"]);
        run(&["-e", "_input", "t.jsonl", "-o", "other.csv"]);
        let time = StoredType::Timestamp { decimals: 6, is_utc: false };
        let types = [StoredType::INT64, StoredType::Float64, StoredType::Date, time, StoredType::Boolean];
        assert_eq!(stored_types(&folder.path().join("t.parquet")), types);
        for program in PROGRAMS {
            let program = program.replace('T', "_input");
            let format = if program.contains("_print") { "table" } else { "csv" };
            let [typed, text] =
                ["t.parquet", "other.csv"].map(|file| run(&["-e", &program, file, "--format", format]));
            assert_eq!(typed, text, "seed {seed}: {program}");
        }
    }
}

#[test]
fn columns_keep_their_types_and_values() {
    let folder = tempfile::tempdir().unwrap();
    for path in SAMPLES.map(sample) {
        let (run, first) = (|arguments: &[&str]| tgn(folder.path(), arguments), path.to_str().unwrap());
        run(&["-e", "_input", first, "-o", "again.parquet"]);
        assert_eq!(stored_types(&folder.path().join("again.parquet")), stored_types(&path));
        assert_eq!(run(&["-e", "_input", "again.parquet"]), run(&["-e", "_input", first]));
    }
}

#[test]
fn the_last_row_can_change_a_type() {
    let folder = tempfile::tempdir().unwrap();
    let csv = format!("a,b,c\n{}2,2.5,007\n", "1,1,1\n".repeat(100));
    std::fs::write(folder.path().join("t.csv"), &csv).unwrap();
    tgn(folder.path(), &["-e", "_input", "t.csv", "-o", "t.parquet"]);
    let types = [StoredType::INT64, StoredType::Float64, StoredType::Text];
    assert_eq!(stored_types(&folder.path().join("t.parquet")), types);
    assert_eq!(tgn(folder.path(), &["-e", "_input", "t.parquet", "--format", "csv"]), csv);
}

/// Whether the file reads to its end.
fn reads(path: &Path) -> bool {
    let Ok(input) = Input::open(path, &ReadOptions::default(), &[], &Arc::default()) else { return false };
    let pieces = input.scan(&vec![true; input.names().len()], false).unwrap();
    std::iter::from_fn(|| pieces.next()).all(|piece| {
        for column in piece.batch.columns.iter().flatten() {
            assert_eq!(column.spelled().rows(), piece.batch.rows);
        }
        piece.fault.is_none()
    })
}

#[test]
fn a_damaged_file_causes_no_panic_and_a_cut_one_is_refused() {
    let folder = tempfile::tempdir().unwrap();
    let (path, mut rng) = (folder.path().join("t.parquet"), Rng::with_seed(1));
    for whole in SAMPLES.map(|name| std::fs::read(sample(name)).unwrap()) {
        for _ in 0..2500 {
            let mut bytes = whole.clone();
            for _ in 0..rng.usize(1..4) {
                let (place, length, byte) = (rng.usize(..bytes.len() - 8), rng.usize(1..9), rng.u8(..));
                if rng.u8(..4) == 0 { bytes[place..place + length].fill(0xFF) } else { bytes[place] = byte }
            }
            std::fs::write(&path, bytes).unwrap();
            reads(&path);
        }
        for length in (0..whole.len()).step_by(37) {
            std::fs::write(&path, &whole[..length]).unwrap();
            assert!(!reads(&path), "{length} bytes");
        }
    }
}
