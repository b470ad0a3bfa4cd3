//! A temporary folder in which another program, such as the linker, makes a file.

use std::io;
use std::process::Command;

use tempfile::TempDir;

/// The folder is removed when this is dropped.
pub struct Workspace(TempDir);

impl Workspace {
    pub fn new() -> io::Result<Self> {
        // The error itself would name a folder that never came to be.
        tempfile::Builder::new().prefix("tgn").tempdir().map(Self).map_err(|error| error.kind().into())
    }

    pub fn write(&self, name: &str, bytes: &[u8]) -> io::Result<()> {
        std::fs::write(self.0.path().join(name), bytes)
    }

    /// Runs a program here. If it fails, the result is what it said on standard error.
    pub fn run(&self, program: &str, arguments: &[&str]) -> io::Result<Option<String>> {
        let result = Command::new(program).current_dir(self.0.path()).args(arguments).output()?;
        Ok((!result.status.success()).then(|| String::from_utf8_lossy(&result.stderr).into_owned()))
    }

    pub fn read(&self, name: &str) -> io::Result<Vec<u8>> {
        std::fs::read(self.0.path().join(name))
    }
}
