//! The steps by which a new file takes an old one's place.

use std::fs::{self, File};
use std::io::{self, ErrorKind};
use std::os::windows::ffi::OsStrExt;
use std::path::Path;
use std::ptr::null;
use std::time::Duration;

use tempfile::TempPath;
use windows_sys::Win32::Storage::FileSystem::{REPLACEFILE_IGNORE_MERGE_ERRORS, ReplaceFileW};

/// A virus scanner or an indexer may hold a new file for a moment.
const TRIES: u32 = 5;
const PAUSE: Duration = Duration::from_millis(100);

/// Opens what a path names without changing it, to learn whether it may be replaced. This fails if Excel has it open.
pub fn open_old(path: &Path) -> io::Result<File> {
    let path = if path == Path::new("/dev/null") { Path::new("NUL") } else { path };
    File::options()
        .write(true)
        .open(path)
        .map_err(|error| if path.is_dir() { ErrorKind::IsADirectory.into() } else { error })
}

/// Every file here has a name.
pub fn create_nameless(_folder: &Path) -> Option<File> {
    None
}

pub fn give_name(_nameless: &File, _name: &Path) -> io::Result<()> {
    Err(ErrorKind::Unsupported.into())
}

/// Closing a handle reports nothing that flushing it has not.
pub fn close(_file: File) -> io::Result<()> {
    Ok(())
}

/// `ReplaceFileW` hands on the old file's access list and attributes, so there is nothing to do beforehand.
pub fn inherit(_new: &File, _old: &File) {}

/// A file's extension decides that.
pub fn make_executable(_file: &File) -> io::Result<()> {
    Ok(())
}

pub fn replace(mut new: TempPath, target: &Path) -> io::Result<()> {
    let mut outcome = try_to_replace(&new, target);
    for _ in 1..TRIES {
        if outcome.is_err() {
            std::thread::sleep(PAUSE);
            outcome = try_to_replace(&new, target);
        }
    }
    new.disable_cleanup(outcome.is_ok());
    outcome
}

/// Unlike a plain move, this works while the run still has the old file open as its input. The old one is moved aside
/// first, and is put back if the new one does not arrive.
fn try_to_replace(new: &Path, target: &Path) -> io::Result<()> {
    // These forms of the paths may be of any length.
    let Ok(old) = target.canonicalize() else { return fs::rename(new, target) };
    let new = new.canonicalize()?;
    let aside = new.with_added_extension("old");
    let [wide_old, wide_new, wide_aside] =
        [&old, &new, &aside].map(|path| Vec::from_iter(path.as_os_str().encode_wide().chain([0])));
    // SAFETY: each name ends with a zero, and the last two arguments must be null.
    let has_replaced = unsafe {
        ReplaceFileW(
            wide_old.as_ptr(),
            wide_new.as_ptr(),
            wide_aside.as_ptr(),
            REPLACEFILE_IGNORE_MERGE_ERRORS,
            null(),
            null(),
        )
    } != 0;
    if has_replaced {
        let _ = fs::remove_file(&aside);
        return Ok(());
    }
    let error = io::Error::last_os_error();
    if !old.exists() && fs::rename(&aside, &old).is_err() {
        // The new file is the better one to have there anyway.
        return fs::rename(&new, &old);
    }
    // Some file systems, as of network drives, offer only a plain move.
    fs::rename(&new, &old).map_err(|_| error)
}
