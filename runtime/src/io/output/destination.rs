//! Where output goes: standard output, a device or pipe, a file that appears only when it is whole, or a
//! caller's buffer.

use std::io::{self, BufWriter, Write};
use std::path::Path;
use std::sync::{Arc, Mutex};

use crate::base::fault::{Fault, Outcome};
use crate::base::os::atomic_file::{AtomicFile, StagedFile};
use crate::base::os::files::{self, File};
use crate::base::os::streams;
use crate::base::report::lock;

const BUFFER_SIZE: usize = 64 << 10;

/// Takes the place of standard output, for a caller that wants a run's output as bytes.
pub type Buffer = Arc<Mutex<Vec<u8>>>;

pub struct Destination {
    target: Target,
    pub is_terminal: bool,
    /// What a message says could not be done.
    action: String,
}

enum Target {
    File(BufWriter<File>, Option<AtomicFile>),
    Buffer(Buffer),
}

impl Destination {
    /// Opens `path`, or else standard output.
    pub fn open(path: Option<&Path>) -> Outcome<Self> {
        let (opened, action) = match path {
            Some(path) => (files::create(path), format!("write `{}`", path.display())),
            None => {
                (streams::standard_output().map(|file| (file, None)), "write to standard output".to_owned())
            }
        };
        let (file, replacement) = opened.map_err(|error| Fault::io(&action, &error))?;
        let is_terminal = streams::is_terminal(&file);
        Ok(Self {
            target: Target::File(BufWriter::with_capacity(BUFFER_SIZE, file), replacement),
            is_terminal,
            action,
        })
    }

    pub fn buffer(buffer: Buffer) -> Self {
        Self { target: Target::Buffer(buffer), is_terminal: false, action: String::new() }
    }

    pub fn is_file(&self) -> bool {
        matches!(self.target, Target::File(_, Some(_)))
    }

    pub fn write(&mut self, bytes: &[u8]) -> Outcome {
        let written = match &mut self.target {
            Target::File(writer, _) => writer.write_all(bytes),
            Target::Buffer(buffer) => lock(buffer).write_all(bytes),
        };
        self.check(written)?;
        if self.is_terminal && bytes.ends_with(b"\n") { self.flush() } else { Ok(()) }
    }

    /// The width of the terminal, if this is one.
    pub fn window(&self) -> Option<usize> {
        match &self.target {
            Target::File(writer, _) if self.is_terminal => streams::terminal_width(writer.get_ref()),
            _ => None,
        }
    }

    pub fn flush(&mut self) -> Outcome {
        let Target::File(writer, _) = &mut self.target else { return Ok(()) };
        let flushed = writer.flush();
        self.check(flushed)
    }

    pub fn finish(mut self) -> Outcome {
        self.flush()?;
        let Target::File(writer, replacement) = &mut self.target else { return Ok(()) };
        let placed =
            replacement.take().map_or(Ok(()), |replacement| replacement.put_in_place(writer.get_ref()));
        self.check(placed)
    }

    /// As `finish`, but leaves it to the caller to put a file in place.
    pub fn stage(mut self) -> Outcome<Option<StagedFile>> {
        self.flush()?;
        let Target::File(writer, replacement) = &mut self.target else { return Ok(None) };
        let staged = replacement.take().map(|replacement| replacement.stage(writer.get_ref()));
        staged.transpose().map_err(|error| Fault::io(&self.action, &error))
    }

    fn check(&self, result: io::Result<()>) -> Outcome {
        result.map_err(|error| Fault::io(&self.action, &error))
    }
}
