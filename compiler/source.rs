//! The compiler's input: a program's text, from a file or from memory.

use std::io::Read;
use std::path::Path;

use tgn_runtime::base::fault::{Fault, Outcome};
use tgn_runtime::base::limits;
use tgn_runtime::base::os::files;
use tgn_runtime::base::report::Source;

use crate::front::{LANGUAGES, Language};

/// A program's text, with its name and its language.
pub struct SourceFile {
    source: Source,
    language: &'static Language,
}

impl SourceFile {
    /// A program that is already in memory. `name` is what messages call it.
    pub fn new(name: &str, text: &str, language: &'static Language) -> Outcome<Self> {
        check_size(name, text.len())?;
        let library_prefix = language.dialect.library_prefix.to_owned();
        Ok(Self { source: Source { name: name.to_owned(), text: text.to_owned(), library_prefix }, language })
    }

    /// Reads a program. Unless `language` is given, the file's extension decides it.
    pub fn read(path: &Path, language: Option<&'static Language>) -> Outcome<Self> {
        let name = path.display().to_string();
        let mut bytes = Vec::new();
        let read = files::open(path)
            .and_then(|file| file.take(limits::SOURCE_BYTES as u64 + 1).read_to_end(&mut bytes));
        read.map_err(|error| Fault::io(format!("read {name}"), &error))?;
        let language = language.or_else(|| Language::of_path(path)).ok_or_else(|| unknown_language(&name))?;
        // This comes first, since the limit may have cut a character in two.
        check_size(&name, bytes.len())?;
        let text = String::from_utf8(bytes).map_err(|error| {
            let line =
                error.as_bytes()[..error.utf8_error().valid_up_to()].split(|&byte| byte == b'\n').count();
            Fault::error(format!("{name}:{line} is not valid UTF-8")).hint("save the program as UTF-8")
        })?;
        Self::new(&name, text.trim_start_matches('\u{feff}'), language)
    }

    /// The name and the text, as a `Reporter` needs them. Every span is a range of bytes in this text.
    pub fn source(&self) -> &Source {
        &self.source
    }

    pub fn language(&self) -> &'static Language {
        self.language
    }
}

fn check_size(name: &str, bytes: usize) -> Outcome {
    if bytes > limits::SOURCE_BYTES {
        return Err(Fault::error(format!("{name} is larger than the 16 MiB that a program may be")));
    }
    Ok(())
}

fn unknown_language(name: &str) -> Fault {
    let extensions: Vec<String> =
        LANGUAGES.iter().map(|language| format!(".{}", language.extension)).collect();
    Fault::usage(format!("the name {name} does not say which language the program is in")).hint(format!(
        "the program comes before its data, and ends in {}; or pass `--lang`",
        extensions.join(", ")
    ))
}
