//! Opening and reading files, and telling them apart.

use std::ffi::OsStr;
use std::fs::{File, Metadata, Permissions};
use std::io;
use std::os::unix::ffi::OsStrExt;
use std::os::unix::fs::{FileExt, MetadataExt, PermissionsExt};
use std::path::{Path, PathBuf};

use tempfile::{Builder, TempDir};

/// The environment variable that names the temporary folder.
pub const TEMPORARY_VARIABLE: &str = "TMPDIR";
/// Whether another program may fail to save a file while this one has it open.
pub const OPEN_FILES_HINDER_SAVING: bool = false;
pub const NAMES_HAVE_CASE: bool = true;

pub fn open(path: &Path) -> io::Result<File> {
    File::open(path)
}

/// False for what [`File::metadata`] cannot be trusted with.
pub fn has_metadata(_file: &File) -> bool {
    true
}

pub fn read_exact_at(file: &File, buffer: &mut [u8], offset: u64) -> io::Result<()> {
    file.read_exact_at(buffer, offset)
}

pub fn write_all_at(file: &File, bytes: &[u8], offset: u64) -> io::Result<()> {
    file.write_all_at(bytes, offset)
}

/// The file's device and its number there, and what else is known of it.
pub fn identify(path: &Path) -> io::Result<((u64, u64), Metadata)> {
    path.metadata().map(|found| ((found.dev(), found.ino()), found))
}

pub fn path_from_text(text: &[u8]) -> PathBuf {
    OsStr::from_bytes(text).into()
}

/// There is only one way to separate folders.
pub fn spelled_like(path: PathBuf, _model: &Path) -> PathBuf {
    path
}

pub fn private_folder(builder: &mut Builder) -> io::Result<TempDir> {
    builder.permissions(Permissions::from_mode(0o700)).tempdir()
}

/// The system's own words serve.
pub fn explain(_error: &io::Error) -> Option<(&'static str, Option<&'static str>)> {
    None
}
