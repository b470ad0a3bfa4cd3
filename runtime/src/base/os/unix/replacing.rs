//! The steps by which a new file takes an old one's place.

use std::fs::{File, Permissions};
use std::io::{self, ErrorKind};
use std::os::fd::{AsRawFd, IntoRawFd};
use std::os::unix::fs::{MetadataExt, PermissionsExt, fchown};
use std::path::Path;

use rustix::fs::{AtFlags, CWD};
use tempfile::TempPath;

/// Linux lists a process's open files here, which is the way to give a nameless one a name.
const OPEN_FILES: &str = "/proc/self/fd";

/// Opens what a path names without changing it, to learn whether it may be replaced.
pub fn open_old(path: &Path) -> io::Result<File> {
    match File::options().write(true).open(path) {
        // A program that is running cannot be written to, but it can be replaced.
        Err(error) if error.kind() == ErrorKind::ExecutableFileBusy => File::open(path),
        opened => opened,
    }
}

#[cfg(target_os = "linux")]
pub fn create_nameless(folder: &Path) -> Option<File> {
    use rustix::fs::{Mode, OFlags};
    let flags = OFlags::TMPFILE | OFlags::WRONLY | OFlags::CLOEXEC;
    // The umask narrows this mode, as it does for any new file.
    let file = rustix::fs::open(folder, flags, Mode::from_raw_mode(0o666)).ok()?;
    Path::new(OPEN_FILES).is_dir().then(|| file.into())
}

#[cfg(not(target_os = "linux"))]
pub fn create_nameless(_folder: &Path) -> Option<File> {
    None
}

pub fn give_name(nameless: &File, name: &Path) -> io::Result<()> {
    let open_file = format!("{OPEN_FILES}/{}", nameless.as_raw_fd());
    Ok(rustix::fs::linkat(CWD, open_file, CWD, name, AtFlags::SYMLINK_FOLLOW)?)
}

/// Dropping the file would ignore an error.
pub fn close(file: File) -> io::Result<()> {
    // SAFETY: the descriptor was this file's alone.
    if unsafe { libc::close(file.into_raw_fd()) } == -1 { Err(io::Error::last_os_error()) } else { Ok(()) }
}

pub fn replace(new: TempPath, target: &Path) -> io::Result<()> {
    new.persist(target).map_err(|failure| failure.error)
}

/// Lets whoever may read a file run it too.
pub fn make_executable(file: &File) -> io::Result<()> {
    let mode = file.metadata()?.mode();
    file.set_permissions(Permissions::from_mode(mode | (mode & 0o444) >> 2))
}

/// Gives a new file the old one's owner, group, permissions and access list, as far as the system allows: only
/// the superuser may give a file away, and a file system such as FAT has none of these.
pub fn inherit(new: &File, old: &File) {
    let Ok(metadata) = old.metadata() else { return };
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
