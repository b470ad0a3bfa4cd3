//! A file that is written out of sight and then takes its target's place in one step.
#![allow(unsafe_code)]

use std::fs::File;
use std::io;
use std::os::fd::{AsRawFd, IntoRawFd};
use std::path::{Path, PathBuf};

use rustix::fs::{AtFlags, CWD};
use tempfile::{Builder, TempPath};

const PREFIX: &str = ".tgn-";

/// Linux lists a process's open files here, which is the way to give a nameless one a name.
const OPEN_FILES: &str = "/proc/self/fd";

pub struct AtomicFile {
    target: PathBuf,
    /// Removes the file when dropped. A file with no name is better: not even a kill leaves it behind.
    name: Option<TempPath>,
}

impl AtomicFile {
    pub fn create(target: PathBuf) -> io::Result<(File, AtomicFile)> {
        if let Some(file) = create_nameless(folder_of(&target)) {
            return Ok((file, AtomicFile { target, name: None }));
        }
        // Opened by hand, so that an error does not mention the temporary name.
        let create = |name: &Path| File::options().write(true).create_new(true).open(name);
        let (file, name) = Builder::new().prefix(PREFIX).make_in(folder_of(&target), create)?.into_parts();
        Ok((file, AtomicFile { target, name: Some(name) }))
    }

    /// Makes sure that the finished file is on the disk, gives it a temporary name beside its target, and closes
    /// it. A full disk or a quota may show only now, on a network file system above all.
    pub fn stage(self, file: File) -> io::Result<StagedFile> {
        match file.sync_all() {
            // Some file systems cannot be asked.
            Err(error)
                if matches!(error.kind(), io::ErrorKind::Unsupported | io::ErrorKind::InvalidInput) => {}
            synced => synced?,
        }
        // A link cannot replace a file, so even a nameless file goes by way of a temporary name.
        let link = |name: &Path| {
            let open_file = format!("{OPEN_FILES}/{}", file.as_raw_fd());
            Ok(rustix::fs::linkat(CWD, open_file, CWD, name, AtFlags::SYMLINK_FOLLOW)?)
        };
        let name = match self.name {
            Some(name) => name,
            None => Builder::new().prefix(PREFIX).make_in(folder_of(&self.target), link)?.into_temp_path(),
        };
        // SAFETY: the descriptor was this file's alone. Dropping the file would ignore an error.
        if unsafe { libc::close(file.into_raw_fd()) } == -1 {
            return Err(io::Error::last_os_error());
        }
        Ok(StagedFile { target: self.target, name })
    }
}

/// A finished file that has not yet taken its target's place. Dropping it removes it.
pub struct StagedFile {
    pub target: PathBuf,
    name: TempPath,
}

impl StagedFile {
    /// Where it can be read meanwhile.
    pub fn path(&self) -> &Path {
        &self.name
    }

    /// Whether `path` will lead to this file once it is in place.
    pub fn is_for(&self, path: &Path) -> bool {
        let resolve = |path: &Path| {
            path.canonicalize()
                .ok()
                .or_else(|| Some(folder_of(path).canonicalize().ok()?.join(path.file_name()?)))
        };
        resolve(path).is_some_and(|path| Some(path) == resolve(&self.target))
    }

    pub fn put_in_place(self) -> io::Result<()> {
        self.name.persist(&self.target).map_err(|failure| failure.error)
    }
}

fn folder_of(path: &Path) -> &Path {
    path.parent().filter(|folder| !folder.as_os_str().is_empty()).unwrap_or(Path::new("."))
}

#[cfg(target_os = "linux")]
fn create_nameless(folder: &Path) -> Option<File> {
    use rustix::fs::{Mode, OFlags};
    let flags = OFlags::TMPFILE | OFlags::WRONLY | OFlags::CLOEXEC;
    // The umask narrows this mode, as it does for any new file.
    let file = rustix::fs::open(folder, flags, Mode::from_raw_mode(0o666)).ok()?;
    Path::new(OPEN_FILES).is_dir().then(|| file.into())
}

#[cfg(not(target_os = "linux"))]
fn create_nameless(_folder: &Path) -> Option<File> {
    None
}
