//! Opens what a path names, for writing.

use std::fs::{self, File};
use std::io::{self, ErrorKind};
use std::path::Path;

use super::atomic_file::AtomicFile;
pub use super::system::replacing::make_executable;
use super::system::{files, replacing, streams};

/// As many links as Linux follows.
const MOST_LINKS: usize = 40;

pub enum OutputFile {
    StandardOutput(File),
    /// A device, a pipe or an inherited descriptor, which is written as it is.
    Stream(File),
    /// A regular file, which is written out of sight and then replaces the old one.
    Replacement(File, AtomicFile),
}

pub fn create(path: &Path) -> io::Result<OutputFile> {
    let mut target = path.to_owned();
    // Links are followed by hand because the file at their end need not exist yet.
    for _ in 0..MOST_LINKS {
        match descriptor_named(&target) {
            Some(1) => return streams::standard_output().map(OutputFile::StandardOutput),
            Some(descriptor) => return streams::duplicate(descriptor).map(OutputFile::Stream),
            None => {}
        }
        let Ok(next) = fs::read_link(&target) else { break };
        target.pop();
        target.push(next);
    }
    // Opening the old file changes nothing in it, and refuses a folder or a read-only file early.
    let old = match replacing::open_old(&target) {
        Ok(old) if !files::has_metadata(&old) || !old.metadata()?.is_file() => {
            return Ok(OutputFile::Stream(old));
        }
        Ok(old) => Some(old),
        Err(error) if error.kind() == ErrorKind::NotFound => None,
        Err(error) => return Err(error),
    };
    let (file, replacement) = AtomicFile::create(target)?;
    if let Some(old) = old {
        replacing::inherit(&file, &old);
    }
    Ok(OutputFile::Replacement(file, replacement))
}

/// The descriptor that a name such as `/dev/fd/3` stands for. A file behind one is not ours to replace.
fn descriptor_named(path: &Path) -> Option<i32> {
    let streams = ["/dev/stdin", "/dev/stdout", "/dev/stderr"];
    let numbered = || {
        ["/dev/fd", "/proc/self/fd"]
            .iter()
            .find_map(|folder| path.strip_prefix(folder).ok())?
            .to_str()?
            .parse()
            .ok()
    };
    (0..).zip(streams).find(|(_, name)| path == Path::new(name)).map(|(number, _)| number).or_else(numbered)
}
