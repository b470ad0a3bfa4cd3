//! Keeps the programs that people learn from, and those that are timed, free of warnings.
//!
//! An example's transcript records all that it says, so that is searched. A benchmark's program is checked, and
//! a table job is also run on a few rows of the benchmark's kind.

use std::path::Path;
use std::{fs, io};

use libtest_mimic::{Failed, Trial};

use crate::discover::{PROGRAM_EXTENSIONS, files_under, has_extension};
use crate::process::{self, Invocation, TGN};

const TRADES: &str = "id,day,desk,account,principal,rate,years,note
1,2024-03-15,desk-01,A000001,700000.25,0.0625,3,
2,2024-11-02,desk-02,A000002,1500.00,0.0100,10,renewed
";
const ACCOUNTS: &str = "account,region,fee\nA000001,region-01,0.0020\nA000002,region-02,0.0150\n";

pub fn trials(root: &Path) -> io::Result<Vec<Trial>> {
    let mut trials = Vec::new();
    for path in
        [files_under(&root.join("tests/examples"))?, files_under(&root.join("benches/programs"))?].concat()
    {
        let name = format!("{}:warnings", path.strip_prefix(root).unwrap_or(&path).display());
        if has_extension(&path, &["expected"]) {
            trials.push(Trial::test(name, move || refuse_warnings(&fs::read_to_string(path)?)));
        } else if has_extension(&path, &PROGRAM_EXTENSIONS) {
            trials.push(Trial::test(name, move || check_benchmark(&path)));
        }
    }
    Ok(trials)
}

pub fn refuse_warnings(printed: &str) -> Result<(), Failed> {
    if printed.contains("warning: ") { Err(printed.into()) } else { Ok(()) }
}

fn check_benchmark(program: &Path) -> Result<(), Failed> {
    let folder = tempfile::tempdir()?;
    let files = ["trades.csv", "accounts.csv"].map(|name| folder.path().join(name));
    fs::write(&files[0], TRADES)?;
    fs::write(&files[1], ACCOUNTS)?;
    let command = if fs::read_to_string(program)?.contains("_input") { "jit" } else { "check" };
    let invocation =
        Invocation::default().after(&[command, &program.to_string_lossy(), "trades.csv", "--strict"]);
    let run = process::observe(TGN, &invocation, &files)?;
    if run.status == 0 { Ok(()) } else { Err(String::from_utf8_lossy(&run.stderr).into()) }
}
