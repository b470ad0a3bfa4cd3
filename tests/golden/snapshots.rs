//! Snapshots of the IR, so that a pass cannot stop working unseen.
//!
//! `tests/snapshots/PASS.tg` is a program that the pass must change, and `PASS.diff` is what it does to it.
//! More programs for one pass are named `PASS-SUBJECT`.

use std::path::{Path, PathBuf};
use std::{fs, io};

use libtest_mimic::{Failed, Trial};
use similar::TextDiff;
use tgn::SourceFile;

use crate::discover::{PROGRAM_EXTENSIONS, files_under, has_extension};
use crate::{Settings, run};

pub fn trials(root: &Path, settings: Settings) -> io::Result<Vec<Trial>> {
    let name = |path: &Path| path.strip_prefix(root).unwrap_or(path).display().to_string();
    let (programs, mut unclaimed): (Vec<PathBuf>, Vec<PathBuf>) = files_under(&root.join("tests/snapshots"))?
        .into_iter()
        .partition(|path| has_extension(path, &PROGRAM_EXTENSIONS));
    unclaimed.retain(|path| programs.iter().all(|program| program.with_extension("diff") != *path));

    let mut trials = Vec::new();
    for pass in tgn::PASSES.iter().filter(|pass| programs.iter().all(|path| pass_of(path) != pass.name)) {
        trials.push(Trial::test(format!("tests/snapshots/{}", pass.name), || {
            Err("this pass has no snapshot".into())
        }));
    }
    for orphan in unclaimed {
        trials.push(Trial::test(name(&orphan), || Err("no program has this snapshot's name".into())));
    }
    for program in programs {
        trials.push(Trial::test(name(&program), move || check(&program, settings)));
    }
    Ok(trials)
}

fn pass_of(program: &Path) -> &str {
    let stem = program.file_stem().and_then(|stem| stem.to_str()).unwrap_or_default();
    stem.split_once('-').map_or(stem, |(pass, _)| pass)
}

fn check(program: &Path, settings: Settings) -> Result<(), Failed> {
    let source = SourceFile::read(program, None).map_err(|fault| fault.0.message)?;
    let mut stages = Vec::new();
    let compilation = tgn::compile_observed(
        &source,
        tgn::Settings { optimise: true, verify: true, cancellable: pass_of(program) == "cancellation" },
        |stage, module| {
            stages.push((stage, module.to_string()));
        },
    );
    compilation.program.map_err(|failure| format!("{failure:?}: {:?}", compilation.diagnostics))?;

    let pass = pass_of(program);
    let run = stages.windows(2).find(|pair| pair[1].0 == pass).ok_or("no pass has this program's name")?;
    let (before, after) = (&run[0].1, &run[1].1);
    // This fails under `--update` too.
    if before == after {
        return Err(format!("`{pass}` no longer changes this program:\n{before}").into());
    }
    let whole = before.len() + after.len();
    let actual = TextDiff::from_lines(before, after).unified_diff().context_radius(whole).to_string();
    let actual: String = actual.lines().skip(1).flat_map(|line| [line.trim_end(), "\n"]).collect();

    let snapshot = program.with_extension("diff");
    run::settle(&snapshot, &fs::read_to_string(&snapshot).unwrap_or_default(), &actual, settings)
}
