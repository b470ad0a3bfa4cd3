//! The rows of the wrong length that `--rejects` sets aside, and the files that list them.

use std::collections::BTreeMap;
use std::io::{self, BufWriter, Write};
use std::path::{Path, PathBuf};
use std::sync::{Arc, Mutex};

use crate::base::fault::{Fault, Outcome, Severity, counted};
use crate::base::os::output_file::{self, OutputFile};
use crate::base::report::lock;
use crate::io::input::Input;

/// A row that was set aside.
pub struct Reject {
    pub line: u64,
    pub reason: String,
    pub text: String,
}

/// The rows that were set aside, by the name of their input.
type Rejected = BTreeMap<String, Arc<[Reject]>>;

/// What a run has set aside, for each file that is to list it. Nothing is written unless the run succeeds.
#[derive(Default)]
pub struct RejectFiles(Mutex<BTreeMap<PathBuf, Rejected>>);

impl RejectFiles {
    pub fn add(&self, path: &Path, input: &Input) {
        lock(&self.0).entry(path.to_owned()).or_default().insert(input.name.clone(), input.rejects.clone());
    }

    pub fn is_empty(&self) -> bool {
        lock(&self.0).is_empty()
    }

    pub fn write(&self) -> Outcome {
        lock(&self.0).iter().try_for_each(|(path, rejected)| {
            write_list(path, rejected)
                .map_err(|error| Fault::io(format_args!("write `{}`", path.display()), &error))
        })
    }
}

fn write_list(path: &Path, rejected: &Rejected) -> io::Result<()> {
    let (file, replacement) = match output_file::create(path)? {
        OutputFile::StandardOutput(file) | OutputFile::Stream(file) => (file, None),
        OutputFile::Replacement(file, replacement) => (file, Some(replacement)),
    };
    let mut writer = BufWriter::new(&file);
    writeln!(writer, "file,line,reason,text")?;
    for (input, rejects) in rejected {
        for Reject { line, reason, text } in rejects.iter() {
            let [input, reason, text] = [input, reason, text].map(|cell| cell.replace('"', "\"\""));
            writeln!(writer, "\"{input}\",{line},\"{reason}\",\"{text}\"")?;
        }
    }
    writer.flush()?;
    drop(writer);
    replacement.map_or(Ok(()), |replacement| replacement.stage(file)?.put_in_place())
}

pub fn count_note(file: &str, count: usize, path: &Path) -> Fault {
    let message = format!("left out {} of {file} for having the wrong length", counted(count, "row"));
    Fault::new(Severity::Note, message)
        .hint(format!("`{}` lists them, once the run has succeeded", path.display()))
}
