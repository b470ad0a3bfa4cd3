//! A temporary folder in which another program, such as the linker, makes a file.

use std::io::{self, ErrorKind};
use std::path::Path;
use std::process::Command;

use tempfile::TempDir;

use super::atomic_file::folder_of;

/// The folder is removed when this is dropped.
pub struct Workspace(TempDir);

impl Workspace {
    /// A workspace from which a file can be renamed to `target`, in one step.
    pub fn beside(target: &Path) -> io::Result<Self> {
        // The error itself would name the temporary folder.
        tempfile::Builder::new().prefix(".tgn").tempdir_in(folder_of(target)).map(Self).map_err(|error| {
            match error.kind() {
                ErrorKind::NotFound => io::Error::other("its folder does not exist"),
                kind => kind.into(),
            }
        })
    }

    pub fn write(&self, name: &str, bytes: &[u8]) -> io::Result<()> {
        std::fs::write(self.0.path().join(name), bytes)
    }

    /// Runs a program here. If it fails, the result is what it said on standard error.
    pub fn run(&self, program: &str, arguments: &[&str]) -> io::Result<Option<String>> {
        let result = Command::new(program).current_dir(self.0.path()).args(arguments).output()?;
        Ok((!result.status.success()).then(|| String::from_utf8_lossy(&result.stderr).into_owned()))
    }

    pub fn move_out(&self, name: &str, target: &Path) -> io::Result<()> {
        std::fs::rename(self.0.path().join(name), target)
    }
}
