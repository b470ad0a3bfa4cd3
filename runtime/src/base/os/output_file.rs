//! Opens what a path names, for writing.

use std::fs::{self, File, Metadata, Permissions};
use std::io::{self, ErrorKind};
use std::os::unix::fs::{MetadataExt, PermissionsExt, fchown};
use std::path::Path;

use super::atomic_file::AtomicFile;
use super::streams;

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
    let old = match File::options().write(true).open(&target) {
        Ok(old) if !old.metadata()?.is_file() => return Ok(OutputFile::Stream(old)),
        Ok(old) => Some(old),
        // A program that is running cannot be written to, but it can be replaced.
        Err(error) if error.kind() == ErrorKind::ExecutableFileBusy => Some(File::open(&target)?),
        Err(error) if error.kind() == ErrorKind::NotFound => None,
        Err(error) => return Err(error),
    };
    let (file, replacement) = AtomicFile::create(target)?;
    if let Some(old) = old {
        inherit(&file, &old, &old.metadata()?);
    }
    Ok(OutputFile::Replacement(file, replacement))
}

/// Lets whoever may read a file run it too.
pub fn make_executable(file: &File) -> io::Result<()> {
    let mode = file.metadata()?.mode();
    file.set_permissions(Permissions::from_mode(mode | (mode & 0o444) >> 2))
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

/// Gives a new file the old one's owner, group, permissions and access list, as far as the system allows: only
/// the superuser may give a file away, and a file system such as FAT has none of these.
fn inherit(new: &File, old: &File, metadata: &Metadata) {
    let _ = fchown(new, Some(metadata.uid()), Some(metadata.gid()))
        .or_else(|_| fchown(new, None, Some(metadata.gid())));
    let _ = new.set_permissions(metadata.permissions());
    copy_access_list(new, old);
}

#[cfg(target_os = "linux")]
fn copy_access_list(new: &File, old: &File) {
    use rustix::fs::{XattrFlags, fgetxattr, fremovexattr, fsetxattr};
    const NAME: &str = "system.posix_acl_access";
    let mut list = vec![0; 64 << 10];
    let _ = match fgetxattr(old, NAME, &mut list[..]) {
        Ok(length) => fsetxattr(new, NAME, &list[..length], XattrFlags::empty()),
        // The folder may have given the new file a list that the old one did not have.
        Err(_) => fremovexattr(new, NAME),
    };
}

#[cfg(not(target_os = "linux"))]
fn copy_access_list(_new: &File, _old: &File) {}
