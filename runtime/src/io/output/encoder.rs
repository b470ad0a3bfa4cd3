//! The formats that stream. Any thread can encode a batch.

use super::Format;
use super::data::{delimited, excel_csv};
use crate::column::{Batch, Column};
use crate::value::Datum;
use crate::value::number::Digits;

/// Turns rows into the bytes of a format that streams.
pub struct Encoder {
    delimited: delimited::Delimited,
    for_excel: bool,
}

/// Some rows, ready to be written.
#[derive(Debug, Default)]
pub struct Encoded {
    pub(super) bytes: Vec<u8>,
    /// Whether some text starts with `=`.
    pub(super) has_formula: bool,
    /// Whether some cell is a number with a decimal comma, in a file that commas separate.
    pub(super) has_decimal_comma: bool,
}

impl Encoder {
    /// Every column must be filled, with no failed cell and only finite numbers.
    pub fn encode(&self, batch: &Batch) -> Encoded {
        let batch = &batch.with_floats_spelled();
        if self.for_excel { excel_csv::encode(&self.delimited, batch) } else { self.delimited.encode(batch) }
    }

    pub(super) fn new(format: Format, digits: Digits) -> Option<Encoder> {
        let separator = match format {
            Format::Csv | Format::ExcelCsv => b',',
            Format::Tsv => b'\t',
            _ => return None,
        };
        Some(Encoder {
            delimited: delimited::Delimited { separator, digits },
            for_excel: format == Format::ExcelCsv,
        })
    }

    /// What comes before the first row.
    pub(super) fn start(&self, names: Option<&[String]>) -> Encoded {
        let column = |name: &String| Column::from_data([Datum::from_text(name.as_bytes())]);
        let mut start = self.encode(&Batch::of(names.unwrap_or_default().iter().map(column)));
        if self.for_excel {
            start.bytes = [excel_csv::BYTE_ORDER_MARK, &start.bytes].concat();
        }
        start
    }
}
