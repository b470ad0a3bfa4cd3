//! The golden tests: real programs go through the real `tgn`, and all they do is compared with a transcript.
//!
//! `tests/README.md` describes the transcripts and the switches.

mod discover;
mod docs;
mod process;
mod run;
mod shell;
mod snapshots;
mod transcript;
mod warnings;

use std::path::Path;
use std::process::ExitCode;

use libtest_mimic::Arguments;

/// How much is run, and what happens to a transcript that differs.
#[derive(Clone, Copy)]
struct Settings {
    update: bool,
    jit_only: bool,
}

fn main() -> ExitCode {
    let (update, rest): (Vec<_>, Vec<_>) = std::env::args_os().partition(|word| word == "--update");
    let settings = Settings {
        update: !update.is_empty(),
        jit_only: std::env::var_os("TGN_JIT_ONLY").is_some_and(|value| value == "1"),
    };
    let trials = discover::trials(Path::new(env!("CARGO_MANIFEST_DIR")), settings)
        .expect("the folders of tests, examples and docs should be readable");
    libtest_mimic::run(&Arguments::from_iter(rest), trials).exit_code()
}
