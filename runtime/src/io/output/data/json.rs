//! JSON and JSON Lines: an object for each row, on a line of its own.
//!
//! In an array each row starts with the comma that parts it from the one before, so any thread can encode any
//! batch. The very first comma then gives way to the opening bracket.

use wide::u8x16;

use super::numeric_cells;
use crate::base::fault::Outcome;
use crate::base::names::unique_names;
use crate::base::os::stack;
use crate::column::{Batch, Cells, Column, Slot, kind};
use crate::io::output::whole_table::WholeTable;
use crate::value::json::{self, put_string};
use crate::value::number::Digits;
use crate::value::{Datum, Stated, print_datum};

pub const NO_ROWS: &[u8] = b"[]\n";
/// How many cells of a whole table a thread encodes at a time.
const CELLS_AT_ONCE: usize = 1 << 17;

/// Turns rows into objects.
pub struct Objects {
    /// What stands before each column's value.
    labels: Vec<Vec<u8>>,
    is_array: bool,
    digits: Digits,
}

impl Objects {
    pub fn new(names: &[String], is_array: bool, digits: Digits) -> Self {
        let label = |(index, key): (usize, String)| {
            let mut label = if index == 0 { Vec::new() } else { vec![b','] };
            put_string(key.as_bytes(), &mut label);
            label.push(b':');
            label
        };
        // A sheet's headings may be blank or repeated, and a reader would keep only one value for each key.
        Self { labels: unique_names(names).into_iter().enumerate().map(label).collect(), is_array, digits }
    }

    /// `are_numbers` says for each column whether its cells of no stated type are numbers.
    pub fn encode(&self, batch: &Batch, are_numbers: &[bool]) -> Vec<u8> {
        let (start, end): (&[u8], &[u8]) = if self.is_array { (b",\n  {", b"}") } else { (b"{", b"}\n") };
        let columns: Vec<Cells> = batch.columns.iter().flatten().map(Column::cells).collect();
        let mut out =
            Vec::with_capacity(batch.rows * self.labels.iter().map(|label| label.len() + 10).sum::<usize>());
        for row in 0..batch.rows {
            out.extend_from_slice(start);
            for ((label, &cells), &are_numbers) in self.labels.iter().zip(&columns).zip(are_numbers) {
                out.extend_from_slice(label);
                if let Cells::Slots(slots, _) = cells
                    && put_short(&slots[row], are_numbers, &mut out).is_some()
                {
                    continue;
                }
                match cells.get(row) {
                    Datum::Empty if was_empty_string(cells, row) => out.extend_from_slice(b"\"\""),
                    datum => put_value(datum, are_numbers, self.digits, &mut out),
                }
            }
            out.extend_from_slice(end);
        }
        out
    }
}

/// Puts the brackets around the encoded rows of an array.
#[derive(Default)]
pub struct Brackets {
    is_open: bool,
}

impl Brackets {
    /// Opens the array, if these are its first rows.
    pub fn open(&mut self, rows: &mut [u8]) {
        if let Some(comma) = rows.first_mut().filter(|_| !self.is_open) {
            (*comma, self.is_open) = (b'[', true);
        }
    }

    pub fn ending(&self) -> &'static [u8] {
        if self.is_open { b"\n]\n" } else { NO_ROWS }
    }
}

/// Writes a table that may have cells of no stated type, which only their whole column shows to be numbers.
pub fn write(table: &WholeTable, is_array: bool, to: &mut dyn FnMut(&[u8]) -> Outcome) -> Outcome {
    let names: Vec<String> = (0..table.width()).map(|index| table.name(index).to_owned()).collect();
    let (objects, mut brackets) = (Objects::new(&names, is_array, table.digits), Brackets::default());
    let (step, columns) =
        ((CELLS_AT_ONCE / table.width().max(1)).max(1), Vec::from_iter(table.rows.columns.iter().flatten()));
    let threads = if table.height() > step { table.threads } else { 1 };
    let judge = |column: &&Column| numeric_cells::cells_are_numbers(column);
    let are_numbers =
        Vec::from_iter(columns.chunks(threads).flat_map(|some| stack::side_by_side(some, judge)));
    let encode = |&start: &usize| {
        objects.encode(&table.rows.slice(start..table.height().min(start + step)), &are_numbers)
    };
    for starts in Vec::from_iter((0..table.height()).step_by(step)).chunks(threads) {
        for mut bytes in stack::side_by_side(starts, encode) {
            if is_array {
                brackets.open(&mut bytes);
            }
            to(&bytes)?;
        }
    }
    if is_array { to(brackets.ending()) } else { Ok(()) }
}

/// Whether an empty cell was `""` in its file, rather than `null`. Only its slot still knows.
fn was_empty_string(cells: Cells, row: usize) -> bool {
    matches!(cells, Cells::Slots(slots, _) if slots[row].kind() == kind::CELL && slots[row].style().stated == Stated::Text)
}

/// Writes a short string, or a short cell of no stated type, unless it needs some change.
#[inline(always)]
fn put_short(slot: &Slot, cells_are_numbers: bool, out: &mut Vec<u8>) -> Option<()> {
    let length = slot.inline_length().filter(|&length| length > 0)?;
    let is_quoted = match slot.kind() {
        kind::TEXT => true,
        kind::CELL if slot.style().stated == Stated::Nothing => !cells_are_numbers,
        _ => return None,
    };
    let bytes = u8x16::from_array(slot.0);
    let is = |byte: u8| bytes.simd_eq(u8x16::splat(byte));
    let unusual = is(b'"') | is(b'\\') | is(b',') | bytes.min(u8x16::splat(0x1F)).simd_eq(bytes);
    (unusual.to_bitmask() & ((1 << length) - 1) == 0).then_some(())?;
    // A fixed amount is written, and cut to its length afterwards.
    out.extend(is_quoted.then_some(b'"'));
    out.extend_from_slice(&slot.0);
    out.truncate(out.len() - slot.0.len() + length);
    out.extend(is_quoted.then_some(b'"'));
    Some(())
}

fn put_value(datum: Datum, cells_are_numbers: bool, digits: Digits, out: &mut Vec<u8>) {
    match datum {
        Datum::Empty | Datum::Failed(_) => out.extend_from_slice(b"null"),
        Datum::Number(_) | Datum::Boolean(_) => print_datum(datum, digits, out),
        Datum::Integer(integer) if integer.unsigned_abs() < 1 << 53 => print_datum(datum, digits, out),
        // Many readers of JSON would round a longer integer.
        Datum::Integer(_) | Datum::Date(_) | Datum::Time(_) => {
            out.push(b'"');
            print_datum(datum, digits, out);
            out.push(b'"');
        }
        Datum::Text(text) => put_string(text, out),
        Datum::Cell(text, style) => match style.stated {
            Stated::Json => out.extend_from_slice(text),
            Stated::Value if numeric_cells::is_not_available(datum) => out.extend_from_slice(b"null"),
            Stated::Value if is_literal(datum, text) => out.extend_from_slice(text),
            Stated::Nothing if cells_are_numbers => {
                out.extend(text.iter().map(|&byte| if byte == b',' { b'.' } else { byte }));
            }
            Stated::Value | Stated::Text | Stated::Nothing => put_string(text, out),
        },
    }
}

/// Whether a stated value is one that JSON has too, as a date is not.
fn is_literal(datum: Datum, text: &[u8]) -> bool {
    let is_of_json_kind = numeric_cells::is_number(datum)
        || numeric_cells::boolean(datum).is_some()
        || matches!(text, [b'[' | b'{', ..]);
    is_of_json_kind && json::measure(text).ok() == Some(text.len())
}
