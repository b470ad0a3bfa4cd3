//! The compiler's input: a program's text, from a file or from memory.

use std::io::Read;
use std::path::{Path, PathBuf};

use tgn_runtime::base::fault::{Fault, Outcome};
use tgn_runtime::base::limits;
use tgn_runtime::base::os::files;
use tgn_runtime::base::report::Source;

use crate::front::{LANGUAGES, Language};

/// A program's text, with that of the files it uses, and its name and language.
pub struct SourceFile {
    source: Source,
    language: &'static Language,
    /// Why a file that it uses is missing. This points into the text, so it is reported as any compile error is.
    gap: Option<Fault>,
    /// The files that it uses, or has tried to.
    used: Vec<PathBuf>,
}

impl SourceFile {
    /// A program that is already in memory. `name` is what messages call it, and the files that it uses are found
    /// relative to that.
    pub fn new(name: &str, text: &str, language: &'static Language) -> Outcome<Self> {
        Self::at(Path::new(name), text.to_owned(), language)
    }

    /// Reads a program. Unless `language` is given, the file's extension decides it.
    pub fn read(path: &Path, language: Option<&'static Language>) -> Outcome<Self> {
        let (name, bytes) = (path.display().to_string(), read_bytes(path)?);
        let language = language.or_else(|| Language::of_path(path)).ok_or_else(|| unknown_language(&name))?;
        Self::at(path, decode(&name, bytes)?, language)
    }

    fn at(path: &Path, text: String, language: &'static Language) -> Outcome<Self> {
        let (name, library_prefix) = (path.display().to_string(), language.dialect.library_prefix.to_owned());
        SourceFile::check_size(&name, text.len())?;
        let mut file = Self {
            source: Source { name, text, library_prefix, parts: Vec::new() },
            language,
            gap: None,
            used: Vec::new(),
        };
        file.gap = file.add_used_files(0, &mut vec![path.to_owned()], &mut Vec::new()).err();
        Ok(file)
    }

    /// Appends the files that the text from `start` on uses. `chain` has the files that lead to that text.
    fn add_used_files(&mut self, start: usize, chain: &mut Vec<PathBuf>, done: &mut Vec<PathBuf>) -> Outcome {
        let folder = chain.last().and_then(|user| user.parent()).unwrap_or(Path::new("")).to_owned();
        for used in (self.language.used_files)(&self.source.text, start) {
            let path = files::joined(&folder, &files::path_from_text(used.text.as_bytes()));
            self.used.push(path.clone());
            let (name, is_same) =
                (path.display().to_string(), |other: &PathBuf| files::is_same_file(other, &path));
            if let Some(first) = chain.iter().position(is_same) {
                let circle = Vec::from_iter(chain[first..].iter().map(|link| link.display().to_string()))
                    .join(" uses ");
                let fault =
                    Fault::error(format!("these files use each other: {circle} uses {name}")).at(used.span);
                return Err(fault.hint("move the functions that they share into a file of their own"));
            } else if done.iter().any(is_same) {
                continue;
            } else if chain.len() > limits::NESTING {
                return Err(Fault::error(format!("files use each other more than {} deep", limits::NESTING))
                    .at(used.span));
            } else if !files::is_file(&path) {
                let fault = Fault::error(format!("there is no file {name}")).at(used.span);
                return Err(fault.hint("the path starts from the folder of the file that has this line"));
            }
            let text = read_bytes(&path)
                .and_then(|bytes| decode(&name, bytes))
                .map_err(|fault| fault.at(used.span))?;
            let start = self.source.text.len() + 1;
            SourceFile::check_size(&self.source.name, start + text.len())
                .map_err(|fault| fault.at(used.span))?;
            self.source.text.extend(["\n", &text]);
            self.source.parts.push((name, start));
            chain.push(path);
            self.add_used_files(start, chain, done)?;
            done.extend(chain.pop());
        }
        Ok(())
    }

    /// Refuses a text that is too long for its spans.
    pub fn check_size(name: &str, bytes: usize) -> Outcome {
        if bytes > limits::SOURCE_BYTES {
            return Err(Fault::error(format!("{name} is larger than the 16 MiB that a program may be")));
        }
        Ok(())
    }

    /// The name and the text, as a `Reporter` needs them. Every span is a range of bytes in this text.
    pub fn source(&self) -> &Source {
        &self.source
    }

    /// As `source`, unless a file that it uses could not be added.
    pub(crate) fn whole(&self) -> Outcome<&Source> {
        self.gap.clone().map_or(Ok(&self.source), Err)
    }

    /// The files that the program uses, among them any that could not be read.
    pub fn used_files(&self) -> &[PathBuf] {
        &self.used
    }

    pub fn language(&self) -> &'static Language {
        self.language
    }
}

fn read_bytes(path: &Path) -> Outcome<Vec<u8>> {
    let mut bytes = Vec::new();
    let read =
        files::open(path).and_then(|file| file.take(limits::SOURCE_BYTES as u64 + 1).read_to_end(&mut bytes));
    read.map(|_| bytes).map_err(|error| Fault::io(format!("read {}", path.display()), &error))
}

fn decode(name: &str, bytes: Vec<u8>) -> Outcome<String> {
    // This comes first, since the limit may have cut a character in two.
    SourceFile::check_size(name, bytes.len())?;
    let text = String::from_utf8(bytes).map_err(|error| {
        let line = error.as_bytes()[..error.utf8_error().valid_up_to()].split(|&byte| byte == b'\n').count();
        Fault::error(format!("{name}:{line} is not valid UTF-8")).hint("save the program as UTF-8")
    })?;
    Ok(text.trim_start_matches('\u{feff}').to_owned())
}

fn unknown_language(name: &str) -> Fault {
    let extensions: Vec<String> =
        LANGUAGES.iter().map(|language| format!(".{}", language.extension)).collect();
    Fault::usage(format!("the name {name} does not say which language the program is in")).hint(format!(
        "the program comes before its data, and ends in {}; or pass `--lang`",
        extensions.join(", ")
    ))
}
