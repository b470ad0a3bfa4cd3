//! Turns a column into numbers that order as its cells do, so that sorting never looks at text.

mod entry;
mod threads;

use std::cmp::Ordering;

use crate::base::fault::Outcome;
use crate::base::report::Reporter;
use crate::column::kind;
use crate::column::{Cells, Column, Slot};
use crate::engine::keys::{KeyIndex, first_rows};
use crate::value::number::{self, Reading};
use crate::value::{Datum, DecimalMark, date, scalar};

pub use entry::{Entry, float_key};
pub use threads::{SHARE, sort_keys_on_threads};

/// The key of an empty cell, which is last in both directions.
pub const EMPTY_KEY: u64 = u64::MAX;

/// A few cells are enough to tell a column of dates.
const SAMPLE: usize = 8;

/// Equal cells get equal keys. Numbers come first, then dates, then text in code point order.
pub fn order_keys(column: &Column) -> Vec<u64> {
    keys_of_plain_numbers(column).unwrap_or_else(|| ranks(column, false))
}

/// As `order_keys`, for an order that the user will see. It objects where that would mislead.
pub fn sort_keys(column: &Column, descending: bool, reporter: &Reporter) -> Outcome<Vec<u64>> {
    warn_of_moments(column, reporter);
    let mut keys = keys_of_plain_numbers(column)
        .map_or_else(|| check_marks(column, reporter).map(|()| ranks(column, false)), Ok)?;
    if descending {
        reverse(&mut keys);
    }
    Ok(keys)
}

fn warn_of_moments(column: &Column, reporter: &Reporter) {
    let filled = column.iter().filter(|datum| *datum != Datum::Empty);
    filled.take(SAMPLE).for_each(|datum| scalar::warn_if_text_date(datum, reporter));
    let layouts = time_layouts(column);
    if let Some((_, first)) = layouts.first()
        && (layouts.len() > 1 || first.has_meridiem)
    {
        first.warn(reporter);
    }
}

/// How the cells of a column order, for work on one part of it at a time.
#[derive(Clone, Copy)]
pub struct Collation {
    descending: bool,
    has_text: bool,
}

impl Collation {
    /// Judges a column by the [`representatives`] of its parts, and objects as [`sort_keys`] would to the whole.
    pub fn of(representatives: &Column, descending: bool, reporter: &Reporter) -> Outcome<Collation> {
        sort_keys(representatives, descending, reporter)?;
        Ok(Collation {
            descending,
            has_text: representatives.iter().any(|datum| Entry::new(datum).is_text()),
        })
    }

    /// As `sort_keys`. Keys compare only with others of the same part.
    pub fn keys(self, part: &Column) -> Vec<u64> {
        let mut keys = if self.has_text { ranks(part, true) } else { order_keys(part) };
        if self.descending {
            reverse(&mut keys);
        }
        keys
    }

    pub fn entry(self, datum: Datum<'_>) -> Entry<'_> {
        Entry::new(datum).settled(self.has_text)
    }

    pub fn compare(self, left: &Entry, right: &Entry) -> Ordering {
        let has_empty = matches!(left, Entry::Empty) || matches!(right, Entry::Empty);
        if self.descending && !has_empty { right.compare(left) } else { left.compare(right) }
    }

    /// A number for each cell, which compares across parts. A lower one is sure to come first.
    pub fn prefixes(self, part: &Column) -> Vec<u64> {
        let plain = (!self.has_text && !matches!(part.cells(), Cells::Integers(..)))
            .then(|| keys_of_plain_numbers(part))
            .flatten();
        let mut prefixes = plain.map_or_else(
            || part.iter().map(|datum| self.entry(datum).prefix()).collect(),
            |keys| Vec::from_iter(keys.into_iter().map(|key| if key == EMPTY_KEY { key } else { key >> 2 })),
        );
        if self.descending {
            reverse(&mut prefixes);
        }
        prefixes
    }
}

/// Turns the order round. Empty cells stay last.
pub fn reverse(keys: &mut [u64]) {
    keys.iter_mut().filter(|key| **key != EMPTY_KEY).for_each(|key| *key = EMPTY_KEY - 1 - *key);
}

/// Rows that stand for the whole column in [`sort_keys`]. Any part of the column that has them gets the same
/// warning or error as the whole, and has its markers, such as `NA`, in the same place.
pub fn representatives(column: &Column) -> Vec<u32> {
    let filled = || (0..).zip(column.iter()).filter(|(_, datum)| *datum != Datum::Empty);
    let mut rows: Vec<u32> = filled().take(SAMPLE).map(|(row, _)| row).collect();
    rows.extend(time_layouts(column).iter().map(|(row, _)| row));
    let Cells::Slots(slots, bytes) = column.cells() else { return rows };
    let mut seen = Vec::new();
    // A stretch at a time, since text shows itself at once and is slow to read as numbers.
    let numbers = slots.chunks(256).flat_map(|stretch| crate::column::read_slots(stretch, bytes).numbers);
    for (row, (slot, number)) in (0..).zip(slots.iter().zip(numbers)) {
        let class = match slot.kind() {
            _ if number::is_empty(number) => continue,
            _ if !number.is_nan() => Class::Number(slot.kind()),
            _ => Class::of_other(column.get(row as usize)),
        };
        if !seen.contains(&class) {
            seen.push(class);
            rows.push(row);
        }
        if class == (Class::Text { is_cell: true, is_date: false }) {
            break;
        }
    }
    rows
}

/// In a column of times as text, the first one's row and layout, and those of the first with another layout.
fn time_layouts(column: &Column) -> Vec<(u32, date::Layout)> {
    let layout = |(row, datum): (u32, Datum)| match datum {
        Datum::Text(text) | Datum::Cell(text, _) => Some((row, date::Layout::of(text)?)),
        _ => None,
    };
    let filled = || (0..).zip(column.iter()).filter(|(_, datum)| *datum != Datum::Empty);
    let Some(first) = filled().take(SAMPLE).find_map(layout) else { return Vec::new() };
    [first].into_iter().chain(filled().filter_map(layout).find(|other| other.1 != first.1)).collect()
}

/// What `check_marks` and `ranks` can tell of a cell.
#[derive(Clone, Copy, PartialEq)]
enum Class {
    /// With the kind of its slot.
    Number(u8),
    /// A number but for its decimal mark.
    Misspelt(DecimalMark, bool),
    Text {
        is_cell: bool,
        is_date: bool,
    },
    Other,
}

impl Class {
    fn of_other(datum: Datum) -> Class {
        match datum {
            Datum::Cell(text, style) if reads_with_some_mark(text) => {
                Class::Misspelt(style.decimal, date::looks_like_date(text))
            }
            Datum::Cell(text, _) => Class::Text { is_cell: true, is_date: date::looks_like_date(text) },
            Datum::Text(text) => Class::Text { is_cell: false, is_date: date::looks_like_date(text) },
            _ => Class::Other,
        }
    }
}

/// Whether it is a number with one decimal mark or the other.
pub fn reads_with_some_mark(text: &[u8]) -> bool {
    [DecimalMark::Point, DecimalMark::Comma]
        .into_iter()
        .any(|mark| matches!(number::read(text, mark), Reading::Number(_)))
}

/// In a column of numbers, one with the wrong decimal mark must not pass for text.
fn check_marks(column: &Column, reporter: &Reporter) -> Outcome {
    let (mut has_numbers, mut first_doubt) = (false, None);
    for (row, datum) in column.iter().enumerate() {
        let Datum::Cell(text, style) = datum else { continue };
        match number::read(text, style.decimal) {
            Reading::Number(_) => has_numbers = true,
            Reading::Missing => {}
            Reading::Invalid if reads_with_some_mark(text) => {
                has_numbers |= style.decimal == DecimalMark::Doubtful;
                first_doubt.get_or_insert(row);
            }
            Reading::Invalid => return Ok(()),
        }
    }
    if let Some(row) = first_doubt.filter(|_| !has_numbers) {
        scalar::warn_if_other_mark(&[column.get(row)], reporter);
    }
    first_doubt.filter(|_| has_numbers).map_or(Ok(()), |row| Err(column.why_no_number(row)))
}

/// Short text has too few digits for two different numbers to round to one float.
fn keys_of_plain_numbers(column: &Column) -> Option<Vec<u64>> {
    let (slots, bytes) = match column.cells() {
        Cells::Numbers(numbers) => return Some(numbers.iter().map(|&number| float_key(number)).collect()),
        // This wraps the null, which is the least integer, round to the key of an empty cell.
        Cells::Integers(_, integers) => {
            return Some(
                integers.iter().map(|&integer| (integer as u64).wrapping_add(u64::MAX >> 1)).collect(),
            );
        }
        Cells::Slots(slots, bytes) => (slots, bytes),
    };
    let is_plain = |(slot, &number): (&Slot, &f64)| {
        slot.inline_length().is_some() & (slot.kind() != kind::INTEGER) & !number::is_unreadable(number)
    };
    let mut keys = Vec::with_capacity(slots.len());
    // Reading a stretch at a time spares keeping all the numbers beside their keys.
    for stretch in slots.chunks(1024) {
        let numbers = crate::column::read_slots(stretch, bytes).numbers;
        stretch.iter().zip(&numbers).fold(true, |all, cell| all & is_plain(cell)).then_some(())?;
        keys.extend(numbers.into_iter().map(float_key));
    }
    Some(keys)
}

/// Sorts each distinct cell once, and gives every row its cell's rank. `has_text` says that the column is part
/// of one that has text.
fn ranks(column: &Column, has_text: bool) -> Vec<u64> {
    // Keys are compared as they print, which could confuse two computed numbers.
    let numbers = match column.may_have_numbers() {
        true => (0..column.rows() as u32).collect(),
        false => KeyIndex::default().insert_all(&[column], column.rows()),
    };
    let mut entries = entries_of(column, &first_rows(&numbers, 0), has_text);
    entries.sort_unstable_by(|a, b| a.0.compare(&b.0));
    let ranks = ranks_of_sorted(&entries);
    numbers.iter().map(|&number| ranks[number as usize]).collect()
}

/// The cells in these rows, each with its place in `rows`.
fn entries_of<'a>(column: &'a Column, rows: &[u32], has_text: bool) -> Vec<(Entry<'a>, u32)> {
    let mut entries = Vec::from_iter(rows.iter().map(|&row| Entry::new(column.get(row as usize))).zip(0..));
    let has_text = has_text || entries.iter().any(|(entry, _)| entry.is_text());
    for (entry, _) in &mut entries {
        *entry = entry.settled(has_text);
    }
    entries
}

/// The rank of each entry, by its place before the sort.
fn ranks_of_sorted(entries: &[(Entry, u32)]) -> Vec<u64> {
    let (mut ranks, mut rank) = (vec![EMPTY_KEY; entries.len()], 0);
    for (index, (entry, number)) in
        entries.iter().enumerate().filter(|(_, (entry, _))| !matches!(entry, Entry::Empty))
    {
        rank += u64::from(index > 0 && entries[index - 1].0.compare(entry).is_ne());
        ranks[*number as usize] = rank;
    }
    ranks
}
