//! Finds the header among the first rows of a file or sheet, and turns its cells into column names.
//!
//! `evidence` describes the rows, `decision` weighs them, and this module words the result.

mod decision;
mod evidence;

use super::{MOST_COLUMNS, ReadOptions};
use crate::base::fault::{Fault, Outcome, Severity, counted};
use crate::value::DecimalMark;
use crate::value::number::{self, Reading};
use decision::{Decision, Doubt};
use evidence::Row;
pub use evidence::{Kind, usual_width};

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

/// Where a table lies among the candidates, and what its columns are called.
#[derive(Default)]
pub struct Header {
    /// The header's rows. There are none in a file that starts with data.
    pub rows: std::ops::Range<usize>,
    /// The end of the candidates that are data, which `--rows` may bring forward.
    pub end: usize,
    /// The headings, up to the last that is not blank.
    pub headings: Vec<String>,
    pub columns: ColumnKinds,
    /// Topics and messages about what was guessed.
    pub notes: Vec<(String, Fault)>,
}

/// Finds the header among `rows`, of which there must be at least one.
pub fn find_header(rows: &impl Candidates, options: &ReadOptions, wanted: &[String]) -> Outcome<Header> {
    let (file, sample) = (rows.file(), evidence::sample(rows));
    let Decision { start, height, doubt } = decision::decide(&sample, options, wanted);
    let (line, body) = (sample[start].line, start.saturating_add(height));
    if body > rows.count() {
        let message = format!("{file} has too few rows for a header of {}", counted(height, "row"));
        return Err(Fault::error(message).hint("give `--header` the number of rows that hold headings"));
    }
    let mut notes = Vec::from_iter((start > 0).then(|| skip_note(file, line)));
    let remark = match doubt {
        Some(Doubt::TitleMayBeHeader) => return Err(unclear_title(sample[0].line, line).on_line(file, line)),
        Some(Doubt::MayBeData) => Some(may_be_data().on_line(file, line)),
        Some(Doubt::TwoRows(upper)) => Some(two_rows(sample[upper].line).on_line(file, sample[upper].line)),
        None => (height == 0 && options.header.is_none()).then(|| no_header(file)),
    };
    notes.extend(remark.map(|remark| (format!("header of {file}"), remark)));

    let end = rows.count().min(body.saturating_add(options.rows.unwrap_or(usize::MAX)));
    let data = sample.get(body..end.min(sample.len())).unwrap_or_default();
    let block = data.chunk_by(decision::are_adjacent).next().unwrap_or_default();
    let columns = ColumnKinds(evidence::column_kinds(block));
    let headings = join_headings(&Vec::from_iter((start..body).map(|row| Row::read(rows, row))));
    let mut header = Header { rows: start..body, end, headings, columns, notes };
    let is_open = options.skip.is_none() && options.header.is_none();
    let later_header =
        || decision::later_header(sample.get(start).filter(|_| is_open && body > start)?, data);
    header.notes.extend(
        header.find_second_table(rows).or_else(|| Some(second_table(rows.file(), later_header()?.line))),
    );
    Ok(header)
}

impl Header {
    /// The warning for the first row of data that repeats the header, or looks like another after a gap.
    fn find_second_table(&self, rows: &impl Candidates) -> Option<(String, Fault)> {
        let mut is_after_gap = false;
        for row in self.rows.end + 1..self.end {
            let (line, width) = (rows.line(row), rows.filled_width(row));
            is_after_gap |= line > rows.line(row - 1) + 1;
            if width < 2 {
                continue;
            }
            if width == self.headings.len()
                && rows.texts(row).zip(&self.headings).all(|(cell, heading)| cell == *heading)
            {
                return Some(repeated_header(rows.file(), line));
            }
            if std::mem::take(&mut is_after_gap) && self.columns.are_headed_by(rows.texts(row).take(width)) {
                return Some(second_table(rows.file(), line));
            }
        }
        None
    }
}

/// What kind of cell each column of a table holds, where that is clear.
#[derive(Default)]
pub struct ColumnKinds(Vec<Option<Kind>>);

impl ColumnKinds {
    /// Whether these cells are all words, and some stand where the table has numbers or dates.
    pub fn are_headed_by(&self, cells: impl Iterator<Item = String>) -> bool {
        let row = Row::new(0, cells.collect());
        row.filled > 1 && row.is_labels() && row.words_above_values(&self.0) > 0
    }
}

/// Joins the rows of a header with spaces. A blank cell in an upper row takes the heading to its left, unless
/// a row above it starts a new heading there.
fn join_headings(rows: &[Row]) -> Vec<String> {
    let mut parts = vec![""; rows.len()];
    let heading = |column: usize| {
        let mut is_new = false;
        for (level, row) in rows.iter().enumerate() {
            let cell = row.cells.get(column).map_or("", String::as_str);
            is_new |= !cell.is_empty() || level + 1 == rows.len();
            if is_new {
                parts[level] = cell;
            }
        }
        Vec::from_iter(parts.iter().copied().filter(|part| !part.is_empty())).join(" ")
    };
    (0..rows.iter().map(Row::width).max().unwrap_or(0)).map(heading).collect()
}

/// The topic and the note for title lines above a table that starts on `line`.
pub fn skip_note(file: &str, line: u64) -> (String, Fault) {
    let above = line - 1;
    let message = format!("skipped {} above the header of {file}", counted(above as usize, "line"));
    let hint = format!("`--skip {above}` does the same without this note");
    (format!("title of {file}"), Fault::new(Severity::Note, message).hint(hint))
}

fn unclear_title(title: u64, line: u64) -> Fault {
    Fault::error("cannot tell which line is the header: the first with several cells holds a number").hint(format!(
        "use `--skip {}` if this line is the header; if line {title} is, use `--skip {}` and check `--separator`",
        line - 1,
        title - 1
    ))
}

fn no_header(file: &str) -> Fault {
    let message = format!("{file} seems to have no header, so its columns are `column_1` and so on");
    Fault::new(Severity::Note, message)
        .hint("`--header 0` or `--columns a,b,c` says so; `--header 1` takes the first row as the header")
}

fn may_be_data() -> Fault {
    Fault::warning("the header looks like a row of data")
        .hint("if it is data, use `--header 0` or `--columns a,b,c`; if it is the header, `--header 1`")
}

fn two_rows(line: u64) -> Fault {
    let skip = if line > 1 { format!("--skip {} ", line - 1) } else { String::new() };
    Fault::warning("the header seems to have two rows")
        .hint(format!("`{skip}--header 2` joins them; `--header 1` says that it has one"))
}

pub fn repeated_header(file: &str, line: u64) -> (String, Fault) {
    let warning = Fault::warning("the header is repeated, and is read as a row of data")
        .hint("leave it out with `where`, or read only the rows above it with `--rows N`");
    (format!("second table in {file}"), warning.on_line(file, line))
}

pub fn second_table(file: &str, line: u64) -> (String, Fault) {
    let warning = Fault::warning("a second table seems to start here, and is read as rows of the first")
        .hint(format!("`--rows N` reads only the first N rows, and `--skip {}` starts here", line - 1));
    (format!("second table in {file}"), warning.on_line(file, line))
}

/// Whether a cell is a number with this decimal mark.
pub fn reads_as_number(cell: &[u8], mark: DecimalMark) -> bool {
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
