//! A file that is written out of sight and then takes its target's place in one step.

use std::fs::File;
use std::io;
use std::path::{Path, PathBuf};

use tempfile::{Builder, TempPath};

use super::system::replacing;

const PREFIX: &str = ".tgn-";

pub struct AtomicFile {
    target: PathBuf,
    /// Removes the file when dropped. A file with no name is better: not even a kill leaves it behind.
    name: Option<TempPath>,
}

impl AtomicFile {
    pub fn create(target: PathBuf) -> io::Result<(File, AtomicFile)> {
        if let Some(file) = replacing::create_nameless(folder_of(&target)) {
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
        let link = |name: &Path| replacing::give_name(&file, name);
        let name = match self.name {
            Some(name) => name,
            None => Builder::new().prefix(PREFIX).make_in(folder_of(&self.target), link)?.into_temp_path(),
        };
        replacing::close(file)?;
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
        super::watchlist::note_own(&self.name);
        replacing::replace(self.name, &self.target)
    }
}

fn folder_of(path: &Path) -> &Path {
    path.parent().filter(|folder| !folder.as_os_str().is_empty()).unwrap_or(Path::new("."))
}
