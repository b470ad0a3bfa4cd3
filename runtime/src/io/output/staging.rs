//! Keeps a strict run's files out of place until it is known that the run gave no warning.

use std::path::{Path, PathBuf};
use std::sync::Mutex;

use super::Output;
use crate::base::fault::{Fault, Outcome};
use crate::base::os::atomic_file::StagedFile;
use crate::base::os::wildcards;
use crate::base::report::lock;

/// The files that a run has written, oldest first. Dropping them leaves their targets as they were.
#[derive(Default)]
pub struct StagedFiles(Mutex<Vec<StagedFile>>);

impl StagedFiles {
    /// Finishes an output. Its file takes its place at once, unless the run is strict.
    pub fn finish(&self, output: Output) -> Outcome {
        if !output.reporter.is_strict() {
            return output.finish();
        }
        output.stage().map(|staged| lock(&self.0).extend(staged))
    }

    /// Where to read what the run last wrote to `path`, if that is still waiting.
    pub fn find(&self, path: &Path) -> Option<PathBuf> {
        lock(&self.0).iter().rfind(|file| file.is_for(path)).map(|file| file.path().to_owned())
    }

    /// Refuses a pattern that may be meant to find a file that is still waiting.
    pub fn check_pattern(&self, path: &Path) -> Outcome {
        match lock(&self.0)
            .iter()
            .find(|file| wildcards::is_pattern(path) && wildcards::name_fits(path, &file.target))
        {
            Some(file) => Err(Fault::error(format!(
                "with `--strict`, a pattern cannot find {}, which this run wrote",
                file.target.display()
            ))
            .hint("read that file by its own name")),
            None => Ok(()),
        }
    }

    pub fn put_in_place(&self) -> Outcome {
        lock(&self.0).drain(..).try_for_each(|file| {
            let action = format!("write `{}`", file.target.display());
            file.put_in_place().map_err(|error| Fault::io(action, &error))
        })
    }
}
