//! Where output goes: standard output, a device or pipe, or a file that appears only when it is whole.

use std::fs::{self, File};
use std::io::{self, BufWriter, ErrorKind, IsTerminal, Write};
use std::os::fd::AsFd;
use std::path::Path;

use crate::base::fault::{Fault, Outcome};
use crate::base::os::atomic_file::Staged;

const BUFFER_SIZE: usize = 64 << 10;

/// As many links as Linux follows.
const MOST_LINKS: usize = 40;

pub struct Destination {
    writer: BufWriter<File>,
    staged: Option<Staged>,
    pub is_terminal: bool,
    /// What a message says could not be done.
    action: String,
}

impl Destination {
    /// Opens `path`, or else standard output.
    pub fn open(path: Option<&Path>) -> Outcome<Self> {
        let (opened, action) = match path {
            Some(path) => (open_path(path), format!("write `{}`", path.display())),
            None => (standard_output().map(|file| (file, None)), "write to standard output".to_owned()),
        };
        let (file, staged) = opened.map_err(|error| Fault::io(&action, &error))?;
        let is_terminal = file.is_terminal();
        Ok(Self { writer: BufWriter::with_capacity(BUFFER_SIZE, file), staged, is_terminal, action })
    }

    pub fn is_file(&self) -> bool {
        self.staged.is_some()
    }

    pub fn write(&mut self, bytes: &[u8]) -> Outcome {
        self.writer.write_all(bytes).map_err(|error| Fault::io(&self.action, &error))?;
        if self.is_terminal && bytes.ends_with(b"\n") { self.flush() } else { Ok(()) }
    }

    /// The width of the terminal, if this is one.
    pub fn window(&self) -> Option<usize> {
        let size = self.is_terminal.then(|| rustix::termios::tcgetwinsize(self.writer.get_ref()))?.ok()?;
        Some(size.ws_col.into()).filter(|&columns| columns > 0)
    }

    pub fn flush(&mut self) -> Outcome {
        self.writer.flush().map_err(|error| Fault::io(&self.action, &error))
    }

    pub fn finish(mut self) -> Outcome {
        self.flush()?;
        let placed = self.staged.map_or(Ok(()), |staged| staged.put_in_place(self.writer.get_ref()));
        placed.map_err(|error| Fault::io(&self.action, &error))
    }
}

/// The descriptor itself, since `Stdout` would search everything written for line ends.
fn standard_output() -> io::Result<File> {
    io::stdout().as_fd().try_clone_to_owned().map(File::from)
}

fn open_path(path: &Path) -> io::Result<(File, Option<Staged>)> {
    let mut target = path.to_owned();
    // Links are followed by hand because the file at their end need not exist yet.
    for _ in 0..MOST_LINKS {
        // These names stand for open descriptors. A file behind one is not ours to replace.
        if target == Path::new("/dev/stdout") {
            return Ok((standard_output()?, None));
        } else if target.starts_with("/dev/fd") || target.starts_with("/proc/self/fd") {
            return Ok((File::options().append(true).open(target)?, None));
        }
        let Ok(next) = fs::read_link(&target) else { break };
        target.pop();
        target.push(next);
    }
    // Opening the old file changes nothing in it, and refuses a folder or a read-only file early.
    let permissions = match File::options().write(true).open(&target) {
        Ok(old) => match old.metadata()? {
            metadata if metadata.is_file() => Some(metadata.permissions()),
            _ => return Ok((old, None)),
        },
        Err(error) if error.kind() == ErrorKind::NotFound => None,
        Err(error) => return Err(error),
    };
    let (file, staged) = Staged::create(target)?;
    if let Some(permissions) = permissions {
        // A file system that has no permissions, such as FAT, may refuse to set them.
        let _ = file.set_permissions(permissions);
    }
    Ok((file, Some(staged)))
}
