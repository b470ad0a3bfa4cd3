//! Finds the tests: programs with their transcripts, transcripts that stand alone, snapshots and the docs.

use std::path::{Path, PathBuf};
use std::{fs, io};

use libtest_mimic::Trial;

use crate::{Settings, docs, run, snapshots, warnings};

pub const PROGRAM_EXTENSIONS: [&str; 4] = ["tg", "tgl", "tpl", "tabpro"];

pub fn trials(root: &Path, settings: Settings) -> io::Result<Vec<Trial>> {
    let (programs, examples) = (root.join("tests/programs"), root.join("examples"));
    let name = |path: &Path| path.strip_prefix(root).unwrap_or(path).display().to_string();
    let mut trials = Vec::new();

    for (sources, transcripts) in [(&programs, &programs), (&examples, &root.join("tests/examples"))] {
        let mut unclaimed = files_under(transcripts)?;
        unclaimed.retain(|path| has_extension(path, &["expected"]));
        for path in files_under(sources)? {
            if has_extension(&path, &PROGRAM_EXTENSIONS) {
                let relative = path.strip_prefix(sources).unwrap_or(&path);
                let expected = transcripts.join(relative).with_extension("expected");
                unclaimed.retain(|other| *other != expected);
                trials.push(Trial::test(name(&path), move || run::program(&path, &expected, settings)));
            } else if has_extension(&path, &["cases"]) {
                trials.push(Trial::test(name(&path), move || run::cases(&path, settings)));
            }
        }
        for orphan in unclaimed {
            trials.push(Trial::test(name(&orphan), || Err("no program has this transcript's name".into())));
        }
    }

    trials.extend(snapshots::trials(root, settings)?);
    trials.extend(docs::trials(root, settings)?);
    trials.extend(warnings::trials(root)?);
    Ok(trials)
}

pub fn has_extension(path: &Path, extensions: &[&str]) -> bool {
    path.extension().is_some_and(|found| extensions.iter().any(|wanted| found == *wanted))
}

/// Every file in a folder and the folders below it, in order of name.
pub fn files_under(folder: &Path) -> io::Result<Vec<PathBuf>> {
    let mut files = Vec::new();
    for entry in fs::read_dir(folder)? {
        let path = entry?.path();
        if path.is_dir() {
            files.extend(files_under(&path)?);
        } else {
            files.push(path);
        }
    }
    files.sort();
    Ok(files)
}
