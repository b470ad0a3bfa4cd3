//! The options that say how to read a file.

use std::path::PathBuf;

use crate::base::fault::{Fault, Outcome, quoted};
use crate::base::names;
use crate::value::{DateOrder, DecimalMark};

/// How to read one file. Whatever is left out is worked out from the file.
#[derive(Clone, Debug, Default, PartialEq, Eq, Hash)]
pub struct ReadOptions {
    /// Where the bytes are, if the run has written this file and not yet put it in place.
    pub staged: Option<PathBuf>,
    /// The files that are stored under other names than their users know, each with the name that is known.
    pub labels: Vec<(PathBuf, PathBuf)>,
    /// Whether the file is to be open only while it is being read.
    pub is_let_go: bool,
    /// The most threads that opening the file may use.
    pub threads: Option<usize>,
    pub encoding: Option<String>,
    pub separator: Option<u8>,
    /// Runs of spaces separate the cells.
    pub is_spaced: bool,
    /// The quote, which may be given as none at all.
    pub quote: Option<Option<u8>>,
    /// Whether `\"` stands for a quote.
    pub has_escapes: Option<bool>,
    /// What a line to be left out starts with.
    pub comment: Option<u8>,
    pub no_trim: bool,
    /// The number of lines above the header.
    pub skip: Option<usize>,
    /// The number of rows in the header.
    pub header: Option<usize>,
    /// The most rows to read.
    pub rows: Option<usize>,
    /// The file that takes the rows of the wrong length.
    pub rejects: Option<PathBuf>,
    /// Names for the columns of a file that has no header.
    pub columns: Option<Vec<String>>,
    pub sheet: Option<String>,
    /// The keys that lead to the rows in JSON, with dots between.
    pub records: Option<String>,
    pub decimal: Option<DecimalMark>,
    /// The mark for a file that leaves it in doubt.
    pub decimal_if_doubtful: Option<DecimalMark>,
    pub dates: DateOrder,
    /// Texts that stand for an empty cell.
    pub na: Vec<String>,
}

impl ReadOptions {
    pub const NAMES: &[&str] = &[
        "encoding",
        "separator",
        "quote",
        "escape",
        "comment",
        "no-trim",
        "skip",
        "header",
        "rows",
        "rejects",
        "columns",
        "sheet",
        "records",
        "decimal",
        "dates",
        "na",
    ];

    /// What still holds for a file other than those that these options were given with.
    pub fn for_other_files(&self) -> Self {
        Self {
            decimal_if_doubtful: self.decimal,
            dates: self.dates,
            na: self.na.clone(),
            threads: self.threads,
            is_let_go: self.is_let_go,
            ..Self::default()
        }
    }

    /// Sets an option from its name on the command line. Each `na` adds to those before it.
    pub fn set(&mut self, name: &str, value: &str) -> Outcome {
        let refuse = |hint: &str| {
            Fault::error(format!("{} is not a value for `{name}`", quoted(value.as_bytes()))).hint(hint)
        };
        match (name, value.to_lowercase().as_str()) {
            ("encoding", _) => {
                super::encoding::named(value)?;
                self.encoding = Some(value.to_owned());
            }
            ("separator", "spaces") => (self.separator, self.is_spaced) = (None, true),
            ("separator", _) => {
                self.is_spaced = false;
                let hint = "give one ASCII character other than a quote, such as `;`, or the word `tab`";
                self.separator = Some(separator(value).ok_or_else(|| refuse(hint))?);
            }
            ("quote", "none") => self.quote = Some(None),
            ("quote", _) => {
                let hint = "give one punctuation mark, such as `'`, or the word `none`";
                self.quote = Some(Some(punctuation(value).ok_or_else(|| refuse(hint))?));
            }
            ("escape", "backslash" | "\\") => self.has_escapes = Some(true),
            ("escape", "none") => self.has_escapes = Some(false),
            ("escape", _) => return Err(refuse("use `backslash` or `none`")),
            ("comment", _) => {
                let hint = "give the one character that comments start with, such as `#`";
                self.comment = Some(
                    value
                        .bytes()
                        .next()
                        .filter(|byte| value.len() == 1 && byte.is_ascii_graphic())
                        .ok_or_else(|| refuse(hint))?,
                );
            }
            ("header", "false") => self.header = Some(0),
            ("header", "true") => self.header = Some(1),
            ("header", _) => {
                let hint = "give the number of rows in the header, or `0` if there is none";
                self.header = Some(value.parse().map_err(|_| refuse(hint))?);
            }
            ("rows", _) => {
                self.rows = Some(value.parse().map_err(|_| refuse("give a number of rows, such as `50`"))?)
            }
            ("rejects", "") => return Err(refuse("give the name of a file, such as `bad.csv`")),
            ("rejects", _) => self.rejects = Some(value.into()),
            ("no-trim" | "no_trim", "" | "1" | "true" | "yes") => self.no_trim = true,
            ("no-trim" | "no_trim", "0" | "false" | "no") => self.no_trim = false,
            ("no-trim" | "no_trim", _) => return Err(refuse("use `true` or `false`")),
            ("skip", _) => {
                self.skip = Some(value.parse().map_err(|_| refuse("give a number of lines, such as `2`"))?);
            }
            ("columns", "") => return Err(refuse("give names with commas between, such as `id,price`")),
            ("columns", _) => self.columns = Some(value.split(',').map(|name| name.trim().into()).collect()),
            ("sheet", _) => self.sheet = Some(value.to_owned()),
            ("records", _) => self.records = Some(value.to_owned()),
            ("decimal", "point" | ".") => self.decimal = Some(DecimalMark::Point),
            ("decimal", "comma" | ",") => self.decimal = Some(DecimalMark::Comma),
            ("decimal", _) => return Err(refuse("use `point` or `comma`")),
            ("dates", "dmy") => self.dates = DateOrder::DayFirst,
            ("dates", "mdy") => self.dates = DateOrder::MonthFirst,
            ("dates", _) => {
                return Err(refuse("use `dmy` if the day comes first, or `mdy` if the month does"));
            }
            ("na", _) => self.na.push(value.to_owned()),
            _ => {
                let hint = names::suggestion(name, Self::NAMES.iter().copied(), "input options");
                return Err(Fault::error(format!("there is no input option `{name}`")).hint(hint));
            }
        }
        Ok(())
    }
}

fn punctuation(value: &str) -> Option<u8> {
    value.bytes().next().filter(|byte| value.len() == 1 && byte.is_ascii_punctuation())
}

fn separator(value: &str) -> Option<u8> {
    match value.as_bytes() {
        b"tab" | b"\\t" => Some(b'\t'),
        b"comma" => Some(b','),
        b"semicolon" => Some(b';'),
        b"bar" | b"pipe" => Some(b'|'),
        b"space" => Some(b' '),
        &[byte] if super::delimited::can_separate(byte) => Some(byte),
        _ => None,
    }
}
