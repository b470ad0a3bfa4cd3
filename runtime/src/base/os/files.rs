//! Files and their names.

pub use std::fs::File;
use std::io::{self, Seek};
use std::path::{Path, PathBuf};
use std::time::SystemTime;

use super::system::files as system;
pub use super::system::files::{
    OPEN_FILES_HINDER_SAVING, TEMPORARY_VARIABLE, explain, open, path_from_text, write_all_at,
};

/// How an open file can be read.
pub enum Access {
    /// It is a folder.
    None,
    /// From start to end, as a pipe is.
    Sequential,
    /// At any offset below this length.
    Random(u64),
}

/// Changes whenever a file's content does.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Version {
    identity: (u64, u64),
    length: u64,
    modified: Option<SystemTime>,
}

pub fn access(file: &mut File) -> io::Result<Access> {
    if !system::has_metadata(file) {
        return Ok(Access::Sequential);
    }
    let metadata = file.metadata()?;
    Ok(if metadata.is_dir() {
        Access::None
    } else if metadata.is_file() && file.stream_position().ok() == Some(0) {
        Access::Random(metadata.len())
    } else {
        Access::Sequential
    })
}

/// Any number of threads can read one file at once.
pub fn read_exact_at(file: &File, buffer: &mut [u8], offset: u64) -> io::Result<()> {
    system::read_exact_at(file, buffer, offset)
}

/// A private file in the temporary folder. It has no name, so not even a kill leaves it behind.
pub fn temporary_file() -> io::Result<File> {
    tempfile::tempfile()
}

pub fn exists(path: &Path) -> bool {
    path.exists()
}

pub fn is_file(path: &Path) -> bool {
    path.is_file()
}

/// Whether two paths lead to one existing file.
pub fn are_same(left: &Path, right: &Path) -> bool {
    left.canonicalize().is_ok_and(|left| right.canonicalize().is_ok_and(|right| left == right))
}

/// The version of a regular file; `None` for anything else.
pub fn version(path: &Path) -> Option<Version> {
    let (identity, found) = system::identify(path).ok().filter(|(_, found)| found.is_file())?;
    Some(Version { identity, length: found.len(), modified: found.modified().ok() })
}

/// Whether two names lead to one regular file.
pub fn is_same_file(first: &Path, second: &Path) -> bool {
    version(first).zip(version(second)).is_some_and(|(first, second)| first.identity == second.identity)
}

/// A path in a folder. It has the separator that the folder is written with, so that messages are the same on every system.
pub fn joined(folder: &Path, name: &Path) -> PathBuf {
    system::spelled_like(folder.join(name), folder)
}
