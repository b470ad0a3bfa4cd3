//! Replays a transcript's commands, under `tgn jit` and as an executable, and judges the result.

use std::env::consts::EXE_EXTENSION;
use std::fs;
use std::path::{Path, PathBuf};

use libtest_mimic::Failed;

use crate::Settings;
use crate::discover::{PROGRAM_EXTENSIONS, has_extension};
use crate::process::{self, Invocation, Observed, building_tgn, tested_tgn, windows_tgn};
use crate::transcript::{compare, replay};

/// The transcript that a new program starts with: one run with no arguments.
const PLAIN_RUN: &str = "$\n";

/// Tests one program. The commands in its transcript are the arguments it is given.
pub fn program(source: &Path, transcript: &Path, settings: Settings) -> Result<(), Failed> {
    let expected = if transcript.exists() {
        fs::read_to_string(transcript)?
    } else if settings.update {
        PLAIN_RUN.to_owned()
    } else {
        return Err("this program has no transcript: `cargo test --test golden -- --update` makes one".into());
    };
    let name = source.file_name().ok_or("a program needs a name")?.to_string_lossy();
    let data = data_files(source.parent().ok_or("a program needs a folder")?)?;
    let data_and_source = [data.as_slice(), &[source.to_owned()]].concat();

    let in_memory = replay(&expected, |invocation| {
        process::observe(tested_tgn(), &invocation.after(&["jit", &name]), &data_and_source)
    })?;
    if !settings.jit_only {
        let built = replay_built(&expected, source, &name, &data)?;
        compare(("tgn jit", &in_memory), ("the executable", &built))?;
    }
    settle(transcript, &expected, &in_memory, settings)
}

/// Tests a transcript that stands alone. Its commands are whole `tgn` command lines.
pub fn cases(transcript: &Path, settings: Settings) -> Result<(), Failed> {
    let expected = fs::read_to_string(transcript)?;
    let files = inputs(transcript.parent().ok_or("a transcript needs a folder")?)?;
    let actual = replay(&expected, |mut invocation| {
        if invocation.arguments.first().is_none_or(|word| word != "tgn") {
            return Err("a command in a .cases file starts with `tgn`".into());
        }
        invocation.arguments.remove(0);
        // Wine has no linker.
        let links = invocation.arguments.first().is_some_and(|word| word == "build")
            && !invocation.arguments.contains(&"--emit".to_owned());
        process::observe(if links { building_tgn() } else { tested_tgn() }, &invocation, &files)
    })?;
    settle(transcript, &expected, &actual, settings)
}

/// Builds the program once, then runs the executable in folders that do not hold its source.
fn replay_built(expected: &str, source: &Path, name: &str, data: &[PathBuf]) -> Result<String, Failed> {
    let folder = tempfile::tempdir()?;
    let executable =
        folder.path().join(name).with_extension(if windows_tgn().is_some() { "exe" } else { EXE_EXTENSION });
    let target: &[&str] = if windows_tgn().is_some() { &["--target", "x86_64-pc-windows-gnu"] } else { &[] };
    let command =
        Invocation::default().after(target).after(&["build", name, "-o", &executable.to_string_lossy()]);
    let build = process::observe(building_tgn(), &command, &[source.to_owned()])?;
    replay(expected, |invocation| {
        if build.status != 0 {
            return Ok(build.clone());
        }
        // Under `jit` the compiler's warnings come just before what the run itself says.
        let run = process::observe(&executable, &invocation, data)?;
        let (built, mut said) = (String::from_utf8_lossy(&build.stderr), run.stderr.as_slice());
        // An executable begins by repeating some of them.
        for warning in built.split("warning: ").skip(1) {
            said = said.strip_prefix(format!("warning: {warning}").as_bytes()).unwrap_or(said);
        }
        Ok(Observed { stderr: [build.stderr.as_slice(), said].concat(), ..run })
    })
}

/// Compares a result with its file, or under `--update` rewrites the file.
pub fn settle(transcript: &Path, expected: &str, actual: &str, settings: Settings) -> Result<(), Failed> {
    if !settings.update {
        return compare(("expected", expected), ("actual", actual));
    }
    if expected != actual || !transcript.exists() {
        fs::create_dir_all(transcript.parent().ok_or("a transcript needs a folder")?)?;
        fs::write(transcript, actual)?;
    }
    Ok(())
}

/// The files directly in a folder that are neither programs nor transcripts.
pub fn data_files(folder: &Path) -> Result<Vec<PathBuf>, Failed> {
    let mut files = inputs(folder)?;
    files.retain(|path| !has_extension(path, &PROGRAM_EXTENSIONS));
    Ok(files)
}

fn inputs(folder: &Path) -> Result<Vec<PathBuf>, Failed> {
    let mut files =
        fs::read_dir(folder)?.map(|entry| Ok(entry?.path())).collect::<Result<Vec<_>, Failed>>()?;
    files.retain(|path| path.is_file() && !has_extension(path, &["expected", "cases"]));
    Ok(files)
}
