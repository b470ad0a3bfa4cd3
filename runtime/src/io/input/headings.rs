//! Finds the header among the first rows of a file or sheet, and turns its cells into column names.

use std::collections::HashSet;

use super::{MOST_COLUMNS, ReadOptions};
use crate::base::fault::{Fault, Outcome, Severity, counted};
use crate::base::names::{loosely, unique_names};
use crate::value::DecimalMark;
use crate::value::number::{self, Reading};

/// How many records have a say in the separator and may be the header.
pub const SAMPLED_RECORDS: usize = 100;

/// The rows at the top of a file that are not blank.
pub trait Candidates {
    fn file(&self) -> &str;
    fn count(&self) -> usize;
    fn line(&self, row: usize) -> u64;
    fn texts(&self, row: usize) -> impl Iterator<Item = String>;
    /// The number of cells up to the last that holds something.
    fn filled_width(&self, row: usize) -> usize;
}

/// The header's place among `rows`, of which there must be at least one.
pub fn find_header(rows: &impl Candidates, options: &ReadOptions, wanted: &[String]) -> Outcome<usize> {
    if options.skip.is_some() {
        return Ok(0);
    }
    let candidates = || 0..rows.count().min(SAMPLED_RECORDS);
    let holds_wanted = |&row: &usize| {
        let cells: Vec<String> = rows.texts(row).take(MOST_COLUMNS).collect();
        let names: HashSet<String> = unique_names(&cells).iter().map(|name| loosely(name)).collect();
        wanted.iter().all(|name| names.contains(&loosely(name)))
    };
    let is_number = |cell: String| {
        [DecimalMark::Point, DecimalMark::Comma].into_iter().any(|mark| reads(cell.as_bytes(), mark))
    };
    // A row with a number, under a full one without that is as wide, is data that happens to hold the names.
    // Years, and numbers that the program names, are headings often enough.
    let is_figure = |cell: String| {
        let is_year = cell.parse().is_ok_and(|year: u16| (1900..=2100).contains(&year));
        !is_year && !wanted.contains(&cell) && is_number(cell)
    };
    let is_data = |row: usize| {
        let width = rows.filled_width(row);
        let is_header = |above| {
            rows.filled_width(above) >= width
                && rows.texts(above).take(width).all(|cell| !cell.is_empty() && !is_number(cell))
        };
        rows.texts(row).any(is_figure) && (0..row).any(is_header)
    };
    if !wanted.is_empty()
        && let Some(place) = candidates().find(holds_wanted).filter(|&place| !is_data(place))
    {
        return Ok(place);
    }
    let place = candidates().find(|&row| rows.filled_width(row) > 1).unwrap_or(0);
    if place > 0 && rows.texts(place).any(is_number) {
        let (first, line) = (rows.line(0), rows.line(place));
        let message = "cannot tell which line is the header: the first with several cells holds a number";
        let hint = format!(
            "use `--skip {}` if this line is the header; if line {first} is, use `--skip {}` and check `--separator`",
            line - 1,
            first - 1
        );
        return Err(Fault::error(message).hint(hint).on_line(rows.file(), line));
    }
    Ok(place)
}

/// The topic and the note for title lines above a header that is on `line`.
pub fn skip_note(file: &str, line: u64) -> (String, Fault) {
    let above = line - 1;
    let message = format!("skipped {} above the header of {file}", counted(above as usize, "line"));
    let hint = format!("`--skip {above}` does the same without this note");
    (format!("title of {file}"), Fault::new(Severity::Note, message).hint(hint))
}

pub fn reads(cell: &[u8], mark: DecimalMark) -> bool {
    matches!(number::read(cell, mark), Reading::Number(_))
}

pub fn empty_file(name: &str, options: &ReadOptions) -> Fault {
    match options.skip {
        Some(skip @ 1..) => {
            Fault::error(format!("{name} is empty after its first {}", counted(skip, "line")))
                .hint("give `--skip` the number of lines above the header")
        }
        _ => Fault::error(format!("{name} is empty")).hint("a table needs at least a line of column names"),
    }
}

pub fn not_text(name: &str) -> Fault {
    Fault::error(format!("{name} does not look like a text file"))
        .hint("save it as CSV, or name its encoding with `--encoding`")
}

pub fn too_many_cells(cells: usize, columns: usize) -> Fault {
    Fault::error(format!(
        "a row has {}, but the table has {}",
        counted(cells, "cell"),
        counted(columns, "column")
    ))
}
