//! CSV that a spreadsheet opens safely and in the right encoding.

use super::delimited::Delimited;
use crate::column::{Batch, Column};
use crate::io::output::Encoded;
use crate::value::Datum;
use crate::value::number::{self, Reading};

/// Without this, Excel reads the file in the machine's legacy code page.
pub const BYTE_ORDER_MARK: &[u8] = "\u{FEFF}".as_bytes();

pub fn encode(csv: &Delimited, batch: &Batch) -> Encoded {
    let columns = batch.columns.iter().map(|column| column.as_ref().map(disarmed)).collect();
    let encoded = csv.encode(&Batch { rows: batch.rows, columns });
    Encoded { bytes: with_carriage_returns(&encoded.bytes), has_formula: false, ..encoded }
}

/// The column with an apostrophe before each cell that a spreadsheet might run.
fn disarmed(column: &Column) -> Column {
    let mark = |datum| formula_text(datum).map(|text| [b"'", text].concat());
    if column.iter().all(|datum| formula_text(datum).is_none()) {
        return column.clone();
    }
    let marked: Vec<Option<Vec<u8>>> = column.iter().map(mark).collect();
    Column::from_data(
        column.iter().zip(&marked).map(|(datum, text)| text.as_deref().map_or(datum, Datum::Text)),
    )
}

/// The text of a value that a spreadsheet might run. A negative number from a file stays a number.
fn formula_text(datum: Datum<'_>) -> Option<&[u8]> {
    match datum {
        Datum::Cell(text @ [b'-', ..], style)
            if matches!(number::read(text, style.decimal), Reading::Number(_)) =>
        {
            None
        }
        Datum::Text(text) | Datum::Cell(text, _) => {
            matches!(text, [b'=' | b'+' | b'-' | b'@' | b'\t' | b'\r', ..]).then_some(text)
        }
        _ => None,
    }
}

/// Ends each row with CRLF. A line end inside quotes belongs to its cell, and is left alone.
fn with_carriage_returns(csv: &[u8]) -> Vec<u8> {
    let mut out = Vec::with_capacity(csv.len() + csv.len() / 16);
    let (mut copied, mut is_quoted) = (0, false);
    for at in memchr::memchr2_iter(b'"', b'\n', csv) {
        if csv[at] == b'"' {
            is_quoted = !is_quoted;
        } else if !is_quoted {
            out.extend_from_slice(&csv[copied..at]);
            out.push(b'\r');
            copied = at;
        }
    }
    out.extend_from_slice(&csv[copied..]);
    out
}
