//! The output formats, and how one is chosen.

use std::path::Path;

use crate::base::fault::{Fault, Outcome};
use crate::base::names;

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Format {
    Table,
    Csv,
    Tsv,
    ExcelCsv,
    Json,
    JsonLines,
    Xlsx,
    Parquet,
    Markdown,
    Html,
    Latex,
    Chart,
    Svg,
}

/// Each format with its name and its file extensions, in the order of the variants.
const FORMATS: [(Format, &str, &[&str]); 13] = [
    (Format::Table, "table", &["txt"]),
    (Format::Csv, "csv", &["csv"]),
    (Format::Tsv, "tsv", &["tsv", "tab"]),
    (Format::ExcelCsv, "excel-csv", &[]),
    (Format::Json, "json", &["json"]),
    (Format::JsonLines, "jsonl", &["jsonl", "ndjson"]),
    (Format::Xlsx, "xlsx", &["xlsx"]),
    (Format::Parquet, "parquet", &["parquet"]),
    (Format::Markdown, "markdown", &["md", "markdown"]),
    (Format::Html, "html", &["html", "htm"]),
    (Format::Latex, "latex", &["tex"]),
    (Format::Chart, "chart", &[]),
    (Format::Svg, "svg", &["svg"]),
];

impl Format {
    /// What `--format` accepts.
    pub const NAMES: &[&str] = &{
        let mut names = [""; FORMATS.len()];
        let mut index = 0;
        while index < names.len() {
            assert!(FORMATS[index].0 as usize == index);
            names[index] = FORMATS[index].1;
            index += 1;
        }
        names
    };

    pub fn from_name(name: &str) -> Option<Format> {
        FORMATS.iter().find(|(_, known, _)| *known == name).map(|&(format, ..)| format)
    }

    /// The format that a file's extension stands for, in any case.
    fn from_path(path: &Path) -> Option<Format> {
        let extension = path.extension()?.to_str()?.to_lowercase();
        FORMATS.iter().find(|(.., known)| known.contains(&extension.as_str())).map(|&(format, ..)| format)
    }

    pub fn name(self) -> &'static str {
        Self::NAMES[self as usize]
    }

    pub(super) fn choose(asked: Option<Format>, path: Option<&Path>) -> Outcome<Format> {
        match (asked, path.filter(|path| path.extension().is_some())) {
            (Some(format), _) => Ok(format),
            (None, Some(path)) => Self::from_path(path).ok_or_else(|| unknown_extension(path)),
            (None, None) => Ok(Format::Table),
        }
    }

    /// Whether it shows a report's text, totals and charts, where the formats for data have only the rows.
    pub fn is_for_people(self) -> bool {
        self.holds_several_tables() || self == Format::Svg
    }

    pub(super) fn holds_several_tables(self) -> bool {
        matches!(
            self,
            Format::Table | Format::Xlsx | Format::Markdown | Format::Html | Format::Latex | Format::Chart
        )
    }
}

fn unknown_extension(path: &Path) -> Fault {
    let formats = names::listed(Format::NAMES.iter().copied());
    Fault::error(format!("cannot tell from its extension which format `{}` should have", path.display()))
        .hint(format!("use an extension such as `.csv`, or give `--format` one of {formats}"))
}
