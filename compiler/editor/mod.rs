//! What an editor asks about a TableGen program: what could stand here, what this name means, and how to lay it out.
//!
//! A program that is being typed seldom parses. So `outline` makes do with statements and brackets, and `flow` follows
//! tables through those to the cursor. Nothing is run, and of a data file only the header is kept.

mod completion;
mod flow;
mod format;
mod headers;
mod meaning;
mod outline;
mod reference;
mod verbs;

use std::collections::HashSet;
use std::path::PathBuf;

pub use completion::{Completions, Suggestion, SuggestionKind};
pub use format::format;
pub use headers::Headers;
pub use meaning::Meaning;
use tgn_runtime::base::fault::{Fault, Outcome, Severity, Span};
use tgn_runtime::base::names::{Name, loosely};
use tgn_runtime::base::report::Source;
use tgn_runtime::column::Schema;
use tgn_runtime::host::Options;
use tgn_runtime::io::input::ReadOptions;
use tgn_runtime::plan::program::Wanted;

use self::headers::Header;
use crate::front::Language;
use crate::front::syntax::token::{Lexeme, Token};
use crate::front::syntax::{SAMPLE_DIRECTIVE, lexer};
use crate::front::tablegen::syntax::wording::LEXICON;
use crate::pipeline::analyse;
use crate::source::SourceFile;

/// A program as it stands in an editor.
pub struct Document<'a> {
    pub path: &'a str,
    pub text: &'a str,
    pub language: &'static Language,
    /// Where data files are looked for, in order.
    pub folders: &'a [PathBuf],
    /// The sample of the input, if the program names none.
    pub sample: Option<&'a str>,
    pub headers: &'a Headers,
}

/// The file that stands for `_input` while the program is edited.
struct Sample {
    path: String,
    options: ReadOptions,
    /// The comment that names it.
    span: Option<Span>,
}

impl Document<'_> {
    /// The compiler's errors and warnings, and a warning for each column that its files lack. Their spans are
    /// in the source that comes with them.
    pub fn diagnostics(&self) -> (Source, Vec<Fault>) {
        let source = match SourceFile::new(self.path, self.text, self.language) {
            Ok(source) => source,
            Err(fault) => return (Source::default(), vec![fault]),
        };
        let mut analysis = analyse(&source);
        let doubts = self.doubts_about_files(&analysis.wanted).into_iter().map(|(path, mut doubt)| {
            doubt.0.severity = Severity::Warning;
            doubt.0.message.insert_str(0, &format!("{path}: "));
            doubt
        });
        analysis.diagnostics.extend(doubts);
        (source.source().clone(), analysis.diagnostics)
    }

    /// Each with the file that it is about. A file that a program reads may not exist yet, so only the sample must.
    fn doubts_about_files(&self, wanted: &[Wanted]) -> Vec<(String, Fault)> {
        let (mut doubts, mut headers) = (Vec::new(), Vec::new());
        match self.sample() {
            Ok(None) => {}
            Ok(Some(Sample { path, options, span })) => match self.header(&path, &options) {
                Ok(names) => {
                    headers.extend(wanted.first().zip(names).map(|(wanted, names)| (wanted, path, names)))
                }
                Err(fault) => doubts.extend(span.map(|span| {
                    (
                        "the sample".to_owned(),
                        fault.at(span).hint("give one path or pattern, and then any input options"),
                    )
                })),
            },
            Err(fault) => doubts.push(("the sample".to_owned(), fault)),
        }
        if wanted.len() > 1 && self.language.is_tablegen() {
            let source = self.with_used_files();
            let reads = flow::follow(self, &source.text, &outline::outline(&source, None)).reads;
            for wanted in &wanted[1..] {
                let read = reads.iter().find(|read| read.start == wanted.span.start);
                headers.extend(read.map(|read| (wanted, read.path.clone(), read.names.clone())));
            }
        }
        for (wanted, path, names) in headers {
            doubts.extend(
                wanted.faults_in(&Schema::of_file(&names)).into_iter().map(|fault| (path.clone(), fault)),
            );
        }
        doubts
    }

    /// From a comment such as `// @input sales.xlsx --sheet May`.
    fn sample(&self) -> Outcome<Option<Sample>> {
        let lexed =
            self.text.contains(SAMPLE_DIRECTIVE).then(|| lexer::lex_leniently(self.text, 0, &LEXICON));
        let mut comments = lexed.iter().flat_map(|lexed| &lexed.comments);
        let Some((span, line)) =
            comments.find_map(|(span, text)| Some((*span, text.trim().strip_prefix(SAMPLE_DIRECTIVE)?)))
        else {
            return Ok(self.sample.map(|path| Sample {
                path: path.to_owned(),
                options: ReadOptions::default(),
                span: None,
            }));
        };
        // A path may have spaces and backslashes, so it is all that comes before the first option.
        let (path, options) = line.split_at(line.find(" --").unwrap_or(line.len()));
        let words = shlex::split(options).ok_or_else(|| Fault::error("a quote is never closed").at(span))?;
        let options = Options::parse(words.iter().map(String::as_str)).map_err(|fault| fault.at(span))?.read;
        Ok(Some(Sample { path: path.trim().trim_matches('"').to_owned(), options, span: Some(span) }))
    }

    /// A file's columns, or nothing while it is being read. As in a run, the names in the program can pick a header
    /// from below some title lines.
    fn header(&self, path: &str, options: &ReadOptions) -> Outcome<Option<Vec<String>>> {
        let candidates = match self.headers.get(path, self.folders, options) {
            Header::Names(candidates) => candidates,
            Header::Failed(fault) => return Err(fault),
            Header::Pending => return Ok(None),
        };
        let lexemes = if candidates.len() > 1 {
            lexer::lex_leniently(self.text, 0, &LEXICON).lexemes
        } else {
            Vec::new()
        };
        let name = |lexeme: &Lexeme| {
            if let Token::Name(name) | Token::Backticked(name) = lexeme.token {
                Some(loosely(name))
            } else {
                None
            }
        };
        let written = HashSet::<String>::from_iter(lexemes.iter().filter_map(name));
        let is_named = |names: &&Vec<String>| names.iter().any(|name| written.contains(&loosely(name)));
        Ok(candidates.iter().find(is_named).or(candidates.first()).cloned())
    }

    /// The text with that of the files that it uses, even if it has errors.
    fn with_used_files(&self) -> Source {
        let lexemes = lexer::lex_leniently(self.text, 0, &LEXICON).lexemes;
        let is_use = |pair: &&[_]| {
            matches!(pair, [Lexeme { token: Token::Name("use"), .. }, Lexeme { token: Token::Text(_), .. }])
        };
        let uses = String::from_iter(
            lexemes
                .windows(2)
                .filter(is_use)
                .flat_map(|pair| [&self.text[pair[0].span.to(pair[1].span).range()], "\n"]),
        );
        let mut source = SourceFile::new(self.path, &uses, self.language)
            .map(|file| file.source().clone())
            .unwrap_or_default();
        source.text.replace_range(..uses.len().min(source.text.len()), self.text);
        source.parts.iter_mut().for_each(|(_, start)| *start = *start + self.text.len() - uses.len());
        source
    }
}

/// A name as a program must write a column's.
fn spelled_column(name: &str) -> Option<String> {
    let is_plain = name.starts_with(char::is_alphabetic)
        && name.chars().all(|letter| letter.is_alphanumeric() || letter == '_')
        && !LEXICON.keywords.contains(&name);
    if is_plain { Some(name.to_owned()) } else { in_backticks(name) }
}

/// Nothing can stand for a backtick or a line end there.
fn in_backticks(name: &str) -> Option<String> {
    (!name.contains(['`', '\n', '\r'])).then(|| format!("`{name}`"))
}

fn name_at(text: &str, span: Span) -> Name {
    Name { text: text.to_owned(), span }
}
