//! Files and their names.

use std::ffi::OsStr;
use std::fs;
pub use std::fs::File;
use std::io::{self, Seek};
use std::os::unix::ffi::OsStrExt;
use std::os::unix::fs::{FileExt, MetadataExt};
use std::path::{Path, PathBuf};
use std::time::SystemTime;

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

pub fn open(path: &Path) -> io::Result<File> {
    File::open(path)
}

pub fn access(file: &mut File) -> io::Result<Access> {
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
    file.read_exact_at(buffer, offset)
}

pub fn write_all_at(file: &File, bytes: &[u8], offset: u64) -> io::Result<()> {
    file.write_all_at(bytes, offset)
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
    let found = path.metadata().ok().filter(fs::Metadata::is_file)?;
    Some(Version {
        identity: (found.dev(), found.ino()),
        length: found.len(),
        modified: found.modified().ok(),
    })
}

/// Whether two names lead to one regular file.
pub fn is_same_file(first: &Path, second: &Path) -> bool {
    version(first).zip(version(second)).is_some_and(|(first, second)| first.identity == second.identity)
}

pub fn path_from_text(text: &[u8]) -> PathBuf {
    OsStr::from_bytes(text).into()
}
