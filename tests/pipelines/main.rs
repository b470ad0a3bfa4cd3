//! Runs random pipelines over random tables, and compares `tgn` with a plain model of the verbs.
//!
//! Each function in `rows`, `groups`, `selectors` and `joins` picks the arguments of one verb, and gives both its
//! source text and the table that it must make. A case depends on nothing but its seed.

mod formulas;
mod groups;
mod joins;
mod long_numbers;
mod rows;
mod selectors;
mod table;

use std::fs;
use std::io::Write;
use std::path::Path;
use std::process::{Command, Output, Stdio};

use fastrand::Rng;
use table::Table;

/// A verb as source text, and its result.
type Step = (String, Table);

/// Gives nothing if the table has no columns that suit the verb.
type Verb = fn(&mut Case, &Table) -> Option<Step>;

const ROW_VERBS: &[Verb] = &[rows::filter, rows::derive, rows::select, rows::drop, rows::rename, rows::end];
const ORDER_VERBS: &[Verb] = &[rows::sort, groups::distinct, groups::group];
const SHAPE_VERBS: &[Verb] = &[groups::pivot, groups::unpivot];
const TWO_TABLE_VERBS: &[Verb] = &[joins::join, joins::join, joins::lookup, joins::append];
const SELECTOR_VERBS: &[Verb] = &[
    selectors::select_or_drop,
    selectors::fill,
    selectors::derive_each,
    selectors::group_each,
    selectors::across,
    selectors::explode,
];

#[test]
fn row_verbs_agree_with_the_model() {
    (0..40).for_each(|seed| check(seed, ROW_VERBS));
}

#[test]
fn sorting_and_grouping_agree_with_the_model() {
    (100..140).for_each(|seed| check(seed, &[ORDER_VERBS, &[rows::filter, rows::derive]].concat()));
}

#[test]
fn joining_and_reshaping_agree_with_the_model() {
    (200..240).for_each(|seed| check(seed, &[TWO_TABLE_VERBS, SHAPE_VERBS].concat()));
}

#[test]
fn selectors_agree_with_the_model() {
    (400..440).for_each(|seed| check(seed, &[SELECTOR_VERBS, &[rows::derive, rows::select]].concat()));
}

#[test]
fn all_verbs_together_agree_with_the_model() {
    (300..340).for_each(|seed| {
        check(seed, &[ROW_VERBS, ORDER_VERBS, SHAPE_VERBS, TWO_TABLE_VERBS, SELECTOR_VERBS].concat())
    });
}

/// What the verbs of one pipeline draw on.
struct Case {
    random: Rng,
    /// The content of `other.csv`.
    other: Table,
    names_made: usize,
}

impl Case {
    fn fresh_name(&mut self) -> String {
        self.names_made += 1;
        format!("c{}", self.names_made)
    }

    /// Between one and `most` different columns, in any order.
    fn some_columns(&mut self, table: &Table, most: usize) -> Vec<usize> {
        let mut columns = table.columns_except(&[]);
        self.random.shuffle(&mut columns);
        columns.truncate(self.random.usize(1..=most));
        columns
    }
}

fn check(seed: u64, verbs: &[Verb]) {
    let mut random = Rng::with_seed(seed);
    let input = Table::random(&mut random, ["key", "note", "x", "y"], 60);
    let other = Table::random(&mut random, ["key", "remark", "x", "z"], 12);
    let mut case = Case { random, other, names_made: 0 };
    let (program, expected) = pipeline(&mut case, &input, verbs);

    let (input, other, expected) = (input.to_csv(), case.other.to_csv(), expected.to_csv());
    let folder = tempfile::tempdir().unwrap();
    fs::write(folder.path().join("input.csv"), &input).unwrap();
    fs::write(folder.path().join("other.csv"), &other).unwrap();
    for way in WAYS {
        let output = way.run(folder.path(), &program, &input);
        let (actual, errors) =
            (String::from_utf8_lossy(&output.stdout), String::from_utf8_lossy(&output.stderr));
        assert!(
            output.status.success() && actual == expected,
            "seed {seed}, {way:?}, {}\n{program}\n{errors}\n--- expected\n{expected}--- actual\n{actual}\
             --- input.csv\n{input}--- other.csv\n{other}",
            output.status
        );
    }
}

fn pipeline(case: &mut Case, input: &Table, verbs: &[Verb]) -> Step {
    let (mut program, mut table) = ("_input".to_owned(), input.clone());
    for _ in 0..case.random.usize(2..=5) {
        let verb = verbs[case.random.usize(..verbs.len())];
        // Joins and unpivots multiply rows, and the model is quadratic.
        if let Some((text, result)) = verb(case, &table).filter(|(_, result)| result.rows.len() <= 500) {
            program = format!("{program}.{text}");
            table = result;
        }
    }
    (program, table)
}

/// A way to run a program. None may change its result.
#[derive(Debug)]
struct Way {
    threads: u8,
    is_piped: bool,
    has_small_batches: bool,
    /// The budget is so small that whatever can go to disk does.
    spills: bool,
}

const WAYS: [Way; 6] = [
    Way { threads: 1, is_piped: false, has_small_batches: false, spills: false },
    Way { threads: 1, is_piped: true, has_small_batches: true, spills: false },
    Way { threads: 3, is_piped: false, has_small_batches: true, spills: false },
    Way { threads: 3, is_piped: true, has_small_batches: true, spills: false },
    Way { threads: 1, is_piped: false, has_small_batches: false, spills: true },
    Way { threads: 3, is_piped: false, has_small_batches: true, spills: true },
];

impl Way {
    fn run(&self, folder: &Path, program: &str, input: &str) -> Output {
        let mut command = Command::new(env!("CARGO_BIN_EXE_tgn"));
        command.args(["jit", "-e", program, "--format", "csv", "--threads", &self.threads.to_string()]);
        command.current_dir(folder).env("TGN_VERIFY", "1").env_remove("TGN_SMALL_BATCHES");
        if self.has_small_batches {
            command.env("TGN_SMALL_BATCHES", "1");
        }
        if self.spills {
            command.args(["--memory", "1"]);
        }
        if !self.is_piped {
            command.arg("input.csv");
        }
        let mut child =
            command.stdin(Stdio::piped()).stdout(Stdio::piped()).stderr(Stdio::piped()).spawn().unwrap();
        if self.is_piped {
            // The input fits in the pipe's buffer. The write fails only if the program has no use for it.
            let _ = child.stdin.take().unwrap().write_all(input.as_bytes());
        }
        child.wait_with_output().unwrap()
    }
}
