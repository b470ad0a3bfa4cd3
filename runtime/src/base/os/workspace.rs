//! A temporary folder that only this user can enter: for the linker to work in, or for uploads.

use std::fs::File;
use std::io;
use std::path::PathBuf;
use std::process::Command;

use tempfile::TempDir;

/// The folder is removed when this is dropped.
pub struct Workspace(TempDir);

impl Workspace {
    pub fn new() -> io::Result<Self> {
        let made = super::system::files::private_folder(tempfile::Builder::new().prefix("tgn"));
        // The error itself would name a folder that never came to be.
        made.map(Self).map_err(|error| error.kind().into())
    }

    pub fn path(&self, name: &str) -> PathBuf {
        self.0.path().join(name)
    }

    pub fn create(&self, name: &str) -> io::Result<File> {
        File::create(self.path(name))
    }

    pub fn write(&self, name: &str, bytes: &[u8]) -> io::Result<()> {
        std::fs::write(self.path(name), bytes)
    }

    pub fn read(&self, name: &str) -> io::Result<Vec<u8>> {
        std::fs::read(self.path(name))
    }

    /// A file that cannot be removed now goes with the folder.
    pub fn remove(&self, name: &str) {
        let _ = std::fs::remove_file(self.path(name));
    }

    /// Runs a program here. If it fails, the result is what it said on standard error.
    pub fn run(&self, program: &str, arguments: &[&str]) -> io::Result<Option<String>> {
        let result = Command::new(program).current_dir(self.0.path()).args(arguments).output()?;
        Ok((!result.status.success()).then(|| String::from_utf8_lossy(&result.stderr).into_owned()))
    }
}
