//! Opening and reading files, and telling them apart.

use std::fs::{File, Metadata};
use std::io::{self, ErrorKind};
use std::os::windows::fs::{FileExt, OpenOptionsExt};
use std::os::windows::io::AsRawHandle;
use std::path::{Path, PathBuf};

use tempfile::{Builder, TempDir};
use windows_sys::Win32::Foundation::{
    ERROR_LOCK_VIOLATION, ERROR_SHARING_VIOLATION, ERROR_UNABLE_TO_REMOVE_REPLACED, ERROR_USER_MAPPED_FILE,
};
use windows_sys::Win32::Storage::FileSystem::{
    BY_HANDLE_FILE_INFORMATION, FILE_FLAG_BACKUP_SEMANTICS, FILE_READ_ATTRIBUTES, FILE_TYPE_DISK,
    GetFileInformationByHandle, GetFileType,
};

/// The environment variable that names the temporary folder.
pub const TEMPORARY_VARIABLE: &str = "TMP";
/// Whether another program may fail to save a file while this one has it open.
pub const OPEN_FILES_HINDER_SAVING: bool = true;
pub const NAMES_HAVE_CASE: bool = false;

/// Other programs may go on using the file, as Excel does with one that it has open. The flag lets a folder be opened
/// too, so that it can be refused as one.
pub fn open(path: &Path) -> io::Result<File> {
    File::options().read(true).custom_flags(FILE_FLAG_BACKUP_SEMANTICS).open(path)
}

/// False for a pipe or a device, which [`File::metadata`] may take for an empty file.
pub fn has_metadata(file: &File) -> bool {
    // SAFETY: the handle is open, and this only asks about it.
    unsafe { GetFileType(file.as_raw_handle()) == FILE_TYPE_DISK }
}

pub fn read_exact_at(file: &File, buffer: &mut [u8], offset: u64) -> io::Result<()> {
    let length = buffer.len();
    repeat(length, ErrorKind::UnexpectedEof, |done| file.seek_read(&mut buffer[done..], offset + done as u64))
}

pub fn write_all_at(file: &File, bytes: &[u8], offset: u64) -> io::Result<()> {
    repeat(bytes.len(), ErrorKind::WriteZero, |done| file.seek_write(&bytes[done..], offset + done as u64))
}

/// Has `step` move bytes until `length` of them have been moved. If it moves none, that is a failure of this `kind`.
fn repeat(
    length: usize,
    kind: ErrorKind,
    mut step: impl FnMut(usize) -> io::Result<usize>,
) -> io::Result<()> {
    let mut done = 0;
    while done < length {
        done += Some(step(done)?).filter(|&count| count > 0).ok_or(kind)?;
    }
    Ok(())
}

/// The file's volume and its number there, and what else is known of it. No other program is kept from the file.
pub fn identify(path: &Path) -> io::Result<((u64, u64), Metadata)> {
    let file = File::options()
        .access_mode(FILE_READ_ATTRIBUTES)
        .custom_flags(FILE_FLAG_BACKUP_SEMANTICS)
        .open(path)?;
    let mut found = BY_HANDLE_FILE_INFORMATION::default();
    // SAFETY: the handle is open, and `found` has room for the answer.
    if !has_metadata(&file)
        || unsafe { GetFileInformationByHandle(file.as_raw_handle(), &raw mut found) } == 0
    {
        return Err(ErrorKind::Unsupported.into());
    }
    let number = u64::from(found.nFileIndexHigh) << 32 | u64::from(found.nFileIndexLow);
    Ok(((found.dwVolumeSerialNumber.into(), number), file.metadata()?))
}

pub fn path_from_text(text: &[u8]) -> PathBuf {
    String::from_utf8_lossy(text).into_owned().into()
}

/// The path with `/` between its folders, unless `model` has a `\`.
pub fn spelled_like(path: PathBuf, model: &Path) -> PathBuf {
    match (path.to_str(), model.to_str()) {
        (Some(text), Some(model)) if !model.contains('\\') => text.replace('\\', "/").into(),
        _ => path,
    }
}

/// Each user has a temporary folder that no other can enter, and a new folder inherits that.
pub fn private_folder(builder: &mut Builder) -> io::Result<TempDir> {
    builder.tempdir()
}

/// A reason and a hint. Windows' own words are in the user's language, and differ from every other system's.
pub fn explain(error: &io::Error) -> Option<(&'static str, Option<&'static str>)> {
    let code = error.raw_os_error().map(|code| code as u32);
    if matches!(
        code,
        Some(
            ERROR_SHARING_VIOLATION
                | ERROR_LOCK_VIOLATION
                | ERROR_USER_MAPPED_FILE
                | ERROR_UNABLE_TO_REMOVE_REPLACED
        )
    ) {
        return Some((
            "it is open in another program",
            Some("close it in Excel, or whatever has it open, and try again"),
        ));
    }
    let reason = match error.kind() {
        ErrorKind::NotFound => "no such file or directory",
        ErrorKind::PermissionDenied => "permission denied",
        ErrorKind::StorageFull => "no space left on device",
        ErrorKind::InvalidFilename => {
            return Some((
                "Windows allows no such name",
                Some("a name cannot have any of < > : \" | ? *, or over 255 characters"),
            ));
        }
        _ => return None,
    };
    Some((reason, None))
}
