//! Weighs the top rows of a file: where its table starts, and whether that row is a header.
//!
//! ```text
//! Account:,12345678      titles: each is sparser than the table, or reads as a remark
//! Period:,March
//!
//! Date,Payee,Amount      the start: words, above columns of numbers or dates
//! 2025-03-03,Rent,-1200
//! ```

use std::collections::HashSet;

use super::evidence::{Kind, Row, column_kinds, usual_width};
use crate::base::names::{loosely, unique_names};
use crate::io::input::ReadOptions;

/// Where a table starts, and how much of it is header.
pub struct Decision {
    /// The table's first row. Those above it are titles.
    pub start: usize,
    /// How many rows the header has.
    pub height: usize,
    pub doubt: Option<Doubt>,
}

/// The evidence against a decision.
#[derive(Clone, Copy, PartialEq)]
pub enum Doubt {
    /// The header resembles the rows below it.
    MayBeData,
    /// The header seems to have two rows, of which this is the upper.
    TwoRows(usize),
    /// A lone line above a row with numbers is a title, or else the header of a file split at the wrong mark.
    TitleMayBeHeader,
}

/// Finds the table among the sampled rows. `rows` must not be empty. `wanted` are the columns that the program
/// names.
pub fn decide(rows: &[Row], options: &ReadOptions, wanted: &[String]) -> Decision {
    let named = named_row(if options.skip.is_some() { &rows[..1] } else { rows }, wanted);
    let start = if options.skip.is_some() { 0 } else { named.unwrap_or_else(|| table_start(rows)) };
    if let Some(height) = options.header {
        return Decision { start: top_of_header(rows, start, height), height, doubt: None };
    }
    let (first, below) = (&rows[start], &rows[start + 1..]);
    let columns = column_kinds(below);
    let is_named = named.is_some() || first.cells.iter().any(|cell| wanted.contains(cell));
    let is_data = !is_named && first.is_values() && !are_values_headings(first, below, &columns);
    let doubt = if is_named {
        None
    } else if start == 1 && may_be_header(&rows[0], first) {
        Some(Doubt::TitleMayBeHeader)
    } else {
        (!is_data && resembles_data(first, below, &columns)).then_some(Doubt::MayBeData)
    };
    let doubt =
        doubt.or_else(|| upper_of_two(rows, start, named.is_some()).filter(|_| !is_data).map(Doubt::TwoRows));
    Decision { start, height: usize::from(!is_data), doubt }
}

/// The first row to hold every name that the program uses, unless it is data that happens to hold them.
fn named_row(rows: &[Row], wanted: &[String]) -> Option<usize> {
    // Any row with a blank cell would hold a name like `column_3`.
    let is_made_up = |name: &str| name.strip_prefix("column").is_some_and(|rest| rest.parse::<u32>().is_ok());
    let names: Vec<String> = wanted.iter().map(|name| loosely(name)).collect();
    let holds_names = |row: &Row| {
        let held: HashSet<String> = unique_names(&row.cells).iter().map(|name| loosely(name)).collect();
        let is_written =
            |name: &String| !is_made_up(name) || row.cells.iter().any(|cell| loosely(cell) == *name);
        names.iter().any(is_written) && names.iter().all(|name| held.contains(name) || is_made_up(name))
    };
    let place = rows.iter().position(holds_names)?;
    let row = &rows[place];
    let has_number =
        row.cells.iter().zip(&row.kinds).any(|(cell, &kind)| kind == Kind::Number && !wanted.contains(cell));
    let is_its_header = |above: &Row| {
        (0..row.width()).all(|column| !matches!(above.kind(column), Kind::Empty | Kind::Number | Kind::Year))
    };
    (!has_number || !rows[..place].iter().any(is_its_header)).then_some(place)
}

/// The first row that has only titles above it and clearly opens a table. Failing that, the first with
/// something beyond its first cell.
fn table_start(rows: &[Row]) -> usize {
    let first = rows.iter().position(|row| row.width() > 1).unwrap_or(0);
    if is_small_table(&rows[first..]) {
        return first;
    }
    (first + 1..rows.len()).find(|&place| opens_table(&rows[first..], place - first)).unwrap_or(first)
}

/// Whether rows start with full headings and two rows of figures, which no title does.
fn is_small_table(rows: &[Row]) -> bool {
    let block = rows.iter().skip(1).take_while(|row| row.width() == rows[0].width() && !row.is_remark());
    let block = &rows[1..][..block.count()];
    let is_full = rows[0].is_labels() && rows[0].filled == rows[0].width() && !rows[0].is_remark();
    is_full && block.len() > 1 && block.iter().all(|row| row.kinds.iter().any(|kind| kind.is_value()))
}

/// Whether the row at `place` starts a table, with only titles above it.
fn opens_table(rows: &[Row], place: usize) -> bool {
    let (above, row, below) = (&rows[..place], &rows[place], &rows[place + 1..]);
    let is_sparse = |title: &Row| {
        let has_key = title.filled == 1 || !title.kind(0).is_value();
        has_key
            && title.filled < row.filled
            && (title.width() < row.width() || 2 * title.filled <= row.filled + 1)
    };
    if row.filled < 2 || !above.iter().all(|title| is_sparse(title) || title.is_remark()) {
        return false;
    }
    let is_wide_enough = row.width() >= usual_width(below.iter().map(Row::width));
    // Some files have a blank line after every row, and there a gap says nothing.
    let is_apart =
        !are_adjacent(&above[place - 1], row) && below.first().is_some_and(|next| are_adjacent(row, next));
    let are_plainly_titles = is_apart || above.iter().all(|title| title.is_remark() || title.filled == 1);
    if !is_wide_enough || below.is_empty() {
        false
    } else if row.is_labels() {
        let has_years = row.kinds.iter().filter(|&&kind| kind == Kind::Year).count() > 1;
        let is_header = has_years || row.words_above_values(&column_kinds(below)) > 0;
        is_header || are_plainly_titles && row.width() > 2 && above.iter().all(is_sparse)
    } else {
        let are_narrower = above.iter().all(|title| {
            title.width() != row.width() && title.width() + 1 != row.width() || title.is_remark()
        });
        are_plainly_titles
            && are_narrower
            && above[place - 1].width() != row.width()
            && (is_apart || row.is_values())
    }
}

/// Where a header of `height` rows starts, given that it includes row `place`.
fn top_of_header(rows: &[Row], place: usize, height: usize) -> usize {
    let mut top = place;
    while top > 0 && place - top + 1 < height && are_adjacent(&rows[top - 1], &rows[top]) {
        let reaches_data = rows.get(top + height - 1).is_none_or(Row::has_figure);
        let is_upper_row = rows[top - 1].width() > 1 && !rows[top - 1].is_remark();
        if !reaches_data && !is_upper_row {
            break;
        }
        top -= 1;
    }
    top
}

/// Whether a row of values names its columns: years, `0, 1, 2`, the top of a matrix, or dates above numbers.
fn are_values_headings(row: &Row, below: &[Row], columns: &[Option<Kind>]) -> bool {
    let filled = || row.cells.iter().zip(&row.kinds).filter(|(cell, _)| !cell.is_empty());
    let has_corner = row.kind(0) == Kind::Empty && columns.first() == Some(&Some(Kind::Text));
    let is_index = |(place, row): (usize, &Row)| row.cells.first() == Some(&place.to_string());
    let has_index = row.kind(0) == Kind::Empty && !below.is_empty() && below.iter().enumerate().all(is_index);
    filled().all(|(_, &kind)| kind == Kind::Year)
        || filled().enumerate().all(|(place, (cell, _))| *cell == place.to_string())
        || has_corner
        || has_index
        || row.kinds.iter().zip(columns).any(|pair| pair == (&Kind::Date, &Some(Kind::Number)))
}

fn resembles_data(row: &Row, below: &[Row], columns: &[Option<Kind>]) -> bool {
    if row.is_values() {
        // Years above years, or `0, 1` above more of the same.
        let is_alike = |other: &Row| {
            other.kinds == row.kinds
                && (!row.has_figure() || other.cells.iter().all(|cell| row.cells.contains(cell)))
        };
        return below.first().is_some_and(is_alike);
    }
    let fits = |(kind, below): (&Kind, &Option<Kind>)| {
        kind.broadly().zip(*below).is_none_or(|(kind, below)| kind == below)
    };
    !below.is_empty() && row.has_figure() && row.kinds.iter().zip(columns).all(fits)
}

fn may_be_header(title: &Row, row: &Row) -> bool {
    let may_be_data = row.kinds.contains(&Kind::Number) && (row.width() == 2 || !row.is_values());
    title.width() == 1 && !title.is_remark() && are_adjacent(title, row) && may_be_data
}

/// The upper row, if the header at `start` seems to go on in the row above or below it.
fn upper_of_two(rows: &[Row], start: usize, is_named: bool) -> Option<usize> {
    let header = &rows[start];
    if !is_named && start > 0 && rows[start - 1].spans_columns() && are_adjacent(&rows[start - 1], header) {
        return Some(start - 1);
    }
    let (next, below) = rows[start + 1..].split_first()?;
    // One word above numbers is more likely a note such as `unknown`, unless the header has gaps to fill.
    let needed = if header.spans_columns() { 1 } else { 2 };
    let is_alone = |column: usize| below.iter().all(|row| row.cells.get(column) != next.cells.get(column));
    let columns: Vec<_> = column_kinds(below)
        .into_iter()
        .enumerate()
        .map(|(column, kind)| kind.filter(|_| is_alone(column)))
        .collect();
    (next.is_labels() && next.cells != header.cells && next.words_above_values(&columns) >= needed)
        .then_some(start)
}

/// A row of `data` that looks like a header too, with no gap to set it off: of a second table, or of the only one, below
/// lines of `key,value` that are as wide as it is.
pub fn later_header<'a>(header: &Row, data: &'a [Row]) -> Option<&'a Row> {
    const ROWS_WEIGHED: usize = 20;
    let is_header = |&place: &usize| {
        let (row, below) = (&data[place], &data[place + 1..data.len().min(place + 1 + ROWS_WEIGHED)]);
        // One word above numbers may be a note such as `unknown`. Directly under a header, words are its second row.
        let needed = if place > 0 {
            2
        } else if header.has_figure() {
            1
        } else {
            return false;
        };
        row.is_labels()
            && row.filled == header.width()
            && !below.iter().any(Row::is_labels)
            && HashSet::<_>::from_iter(&row.cells).len() == row.filled
            && row.words_above_values(&column_kinds(below)) >= needed.max(row.filled.div_ceil(2))
    };
    (0..data.len()).find(is_header).map(|place| &data[place])
}

pub fn are_adjacent(upper: &Row, lower: &Row) -> bool {
    upper.line + 1 == lower.line
}
