//! Runs the commands that a page shows, in order and in one folder, as a reader would.
//!
//! In a `console` block, each `$` line must print the lines after it, where `...` stands for any lines. In an
//! `sh` block each command must succeed, and together they must print the `output` block after it, if there
//! is one.

use std::path::Path;
use std::process::Command;
use std::{env, fs};

use libtest_mimic::Failed;

use crate::discover::{PROGRAM_EXTENSIONS, files_under, has_extension};
use crate::docs::Block;
use crate::process::{self, TGN};
use crate::transcript;

/// How the README starts tgn before it is installed.
const THROUGH_CARGO: &str = "cargo run --profile quick --";
/// The `sh` blocks that use these are left to the slow checks.
const OTHER_TOOLS: [&str; 2] = ["python3 ", "spark-submit "];
const ELLIPSIS: &str = "...";

/// One command of a page.
pub struct Step {
    line: usize,
    command: String,
    /// What it prints, errors included, if the page says.
    expected: Option<String>,
    /// The last program shown above it, which the reader has saved under the name that the command uses.
    program: Option<String>,
}

pub fn steps(blocks: &[Block]) -> Vec<Step> {
    let (mut steps, mut program) = (Vec::new(), None);
    for (index, block) in blocks.iter().enumerate() {
        let mut add = |command: &str, expected: Option<&str>| {
            let (command, expected) = (command.replace(THROUGH_CARGO, "tgn"), expected.map(str::to_owned));
            steps.push(Step { line: block.line, command, expected, program: program.clone() });
        };
        match block.language {
            "console" => {
                for exchange in format!("\n{}", block.text.trim_end()).split("\n$ ").skip(1) {
                    let (command, output) = exchange.split_once('\n').unwrap_or((exchange, ""));
                    add(command, Some(output));
                }
            }
            "sh" => {
                let output = blocks.get(index + 1).filter(|next| next.language == "output");
                let is_ours = |line: &&str| !OTHER_TOOLS.iter().any(|tool| line.starts_with(tool));
                let script = Vec::from_iter(block.text.lines().filter(is_ours)).join("\n");
                if !script.is_empty() {
                    add(&script, output.map(|output| output.text.as_str()));
                }
            }
            language if PROGRAM_EXTENSIONS.contains(&language) => program = Some(block.text.clone()),
            _ => {}
        }
    }
    steps
}

/// Drops the steps from the first that builds an executable, which needs the linker and the runtime archive.
pub fn stop_before_linking(steps: &mut Vec<Step>) {
    let links = |line: &str| line.starts_with("tgn build") && !line.contains("--emit");
    steps.truncate(steps.iter().take_while(|step| !step.command.lines().any(links)).count());
}

/// Runs the steps in a fresh folder that holds a copy of `examples/`.
pub fn check(steps: &[Step], root: &Path) -> Result<(), Failed> {
    let folder = tempfile::tempdir()?;
    for file in files_under(&root.join("examples"))? {
        let copy = folder.path().join(file.strip_prefix(root)?);
        fs::create_dir_all(copy.parent().ok_or("a file needs a folder")?)?;
        fs::copy(file, copy)?;
    }
    steps.iter().try_for_each(|step| {
        step.run(folder.path()).map_err(|failure| {
            format!("line {}: {}\n{}", step.line, step.command, failure.message().unwrap_or_default()).into()
        })
    })
}

impl Step {
    fn run(&self, folder: &Path) -> Result<(), Failed> {
        let is_readers_own =
            |word: &&str| !word.contains('/') && has_extension(Path::new(word), &PROGRAM_EXTENSIONS);
        if let (Some(name), Some(program)) =
            (self.command.split_whitespace().find(is_readers_own), &self.program)
        {
            fs::write(folder.join(name), program)?;
        }
        let others = env::var_os("PATH").unwrap_or_default();
        let path = Path::new(TGN).parent().map(Path::to_owned).into_iter().chain(env::split_paths(&others));
        let mut shell = Command::new("sh");
        shell.arg("-ec").arg(format!("exec 2>&1\n{}", self.command));
        shell.current_dir(folder).env("PATH", env::join_paths(path)?);
        let (status, output) = process::run(&mut shell, &[], None)?;

        let actual = String::from_utf8_lossy(&output.stdout);
        let shows_error = self.expected.as_ref().is_some_and(|expected| expected.contains("error: "));
        if status != 0 && !shows_error {
            return Err(format!("status {status}\n{actual}").into());
        }
        let Some(expected) = &self.expected else { return crate::warnings::refuse_warnings(&actual) };
        let (expected, actual) = (plain_lines(expected), plain_lines(&actual));
        if matches(&expected, &actual) {
            return Ok(());
        }
        transcript::compare(
            ("the page", &(expected.join("\n") + "\n")),
            ("actual", &(actual.join("\n") + "\n")),
        )
    }
}

/// A page cannot show spaces at a line's end, or blank lines at a block's.
fn plain_lines(text: &str) -> Vec<&str> {
    text.trim_end().lines().map(str::trim_end).collect()
}

fn matches(expected: &[&str], actual: &[&str]) -> bool {
    match expected {
        [] => actual.is_empty(),
        [first, rest @ ..] if first.trim() == ELLIPSIS => {
            (0..=actual.len()).any(|skipped| matches(rest, &actual[skipped..]))
        }
        [first, rest @ ..] => actual.first() == Some(first) && matches(rest, &actual[1..]),
    }
}
