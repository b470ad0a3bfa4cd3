//! Where output goes: standard output, a device or pipe, a file that appears only when it is whole, or a
//! caller's buffer.

use std::io::{self, BufWriter, Write};
use std::path::Path;
use std::sync::{Arc, Mutex};

use super::text::colour::Screen;
use crate::base::fault::{Fault, Outcome, Severity};
use crate::base::os::atomic_file::{AtomicFile, StagedFile};
use crate::base::os::output_file::{self, OutputFile};
use crate::base::os::streams::{self, Writer};
use crate::base::report::lock;

const BUFFER_SIZE: usize = 64 << 10;

/// Takes the place of standard output, for a caller that wants a run's output as bytes.
pub type Buffer = Arc<Mutex<Vec<u8>>>;

/// An open place to write bytes to.
pub struct Destination {
    target: Target,
    pub is_terminal: bool,
    is_standard_output: bool,
    /// What happens when the reader of standard output has gone, as `head` does: either the run ends, or what
    /// is written is lost and the run goes on.
    pub stops_with_reader: bool,
    /// What a message says could not be done.
    action: String,
}

enum Target {
    File(BufWriter<Writer>, Option<AtomicFile>),
    Buffer(Buffer),
    /// Standard output, after its reader has gone.
    Unread,
}

impl Destination {
    /// Opens `path`, or else standard output.
    pub fn open(path: Option<&Path>) -> Outcome<Self> {
        let (opened, action) = match path {
            Some(path) => (output_file::create(path), format!("write `{}`", path.display())),
            None => (
                streams::standard_output().map(OutputFile::StandardOutput),
                "write to standard output".to_owned(),
            ),
        };
        let opened = opened.map_err(|error| Fault::io(&action, &error))?;
        let is_standard_output = matches!(opened, OutputFile::StandardOutput(_));
        let (file, replacement) = match opened {
            OutputFile::StandardOutput(file) | OutputFile::Stream(file) => (file, None),
            OutputFile::Replacement(file, replacement) => (file, Some(replacement)),
        };
        let file = Writer::new(file);
        let is_terminal = file.is_terminal;
        Ok(Self {
            target: Target::File(BufWriter::with_capacity(BUFFER_SIZE, file), replacement),
            is_terminal,
            is_standard_output,
            stops_with_reader: false,
            action,
        })
    }

    pub fn buffer(buffer: Buffer) -> Self {
        Self {
            target: Target::Buffer(buffer),
            is_terminal: false,
            is_standard_output: false,
            stops_with_reader: false,
            action: String::new(),
        }
    }

    /// Whether this is a regular file, which appears only once it is finished.
    pub fn is_file(&self) -> bool {
        matches!(self.target, Target::File(_, Some(_)))
    }

    pub fn write(&mut self, bytes: &[u8]) -> Outcome {
        let written = match &mut self.target {
            Target::File(writer, _) => writer.write_all(bytes),
            Target::Buffer(buffer) => lock(buffer).write_all(bytes),
            Target::Unread => Err(io::ErrorKind::BrokenPipe.into()),
        };
        self.check(written)?;
        if self.is_terminal && bytes.ends_with(b"\n") { self.flush() } else { Ok(()) }
    }

    /// What the terminal can show, if this is one.
    pub(super) fn screen(&self) -> Screen {
        match &self.target {
            Target::File(writer, _) if self.is_terminal => Screen {
                window: streams::terminal_width(&writer.get_ref().file),
                has_colour: streams::terminal_wants_colour(),
            },
            _ => Screen::default(),
        }
    }

    pub fn flush(&mut self) -> Outcome {
        let Target::File(writer, _) = &mut self.target else { return Ok(()) };
        let flushed = writer.flush();
        self.check(flushed)
    }

    /// Lets a file be run, as a program.
    pub fn make_executable(&mut self) {
        if let Target::File(writer, Some(_)) = &self.target {
            // A file system without permissions lets every file run, or none.
            let _ = output_file::make_executable(&writer.get_ref().file);
        }
    }

    pub fn finish(self) -> Outcome {
        let action = self.action.clone();
        self.stage()?.map_or(Ok(()), StagedFile::put_in_place).map_err(|error| Fault::io(action, &error))
    }

    /// As `finish`, but leaves it to the caller to put a file in place.
    pub fn stage(mut self) -> Outcome<Option<StagedFile>> {
        self.flush()?;
        let Target::File(writer, Some(replacement)) = self.target else { return Ok(None) };
        replacement
            .stage(writer.into_parts().0.file)
            .map(Some)
            .map_err(|error| Fault::io(&self.action, &error))
    }

    fn check(&mut self, result: io::Result<()>) -> Outcome {
        match result {
            Err(error) if self.is_standard_output && error.kind() == io::ErrorKind::BrokenPipe => {
                self.target = Target::Unread;
                if self.stops_with_reader { Err(Fault::new(Severity::ClosedPipe, "")) } else { Ok(()) }
            }
            result => result.map_err(|error| Fault::io(&self.action, &error)),
        }
    }
}
