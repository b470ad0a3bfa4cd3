//! The formats that stream. Any thread can encode a batch.

use super::data::{delimited, excel_csv, json};
use super::{Format, Layout};
use crate::column::{Batch, Column};
use crate::value::Datum;
use crate::value::number::Digits;

/// Turns rows into the bytes of a format that streams.
pub struct Encoder(Kind);

enum Kind {
    Delimited(delimited::Delimited),
    ExcelCsv(delimited::Delimited),
    Json(json::Objects),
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
        match &self.0 {
            Kind::Delimited(delimited) => delimited.encode(batch),
            Kind::ExcelCsv(delimited) => excel_csv::encode(delimited, batch),
            Kind::Json(objects) => Encoded {
                bytes: objects.encode(batch, &vec![false; batch.columns.len()]),
                ..Encoded::default()
            },
        }
    }

    pub(super) fn new(format: Format, layout: &Layout, digits: Digits) -> Option<Encoder> {
        let delimited = |separator| delimited::Delimited { separator, digits };
        Some(Encoder(match format {
            Format::Csv => Kind::Delimited(delimited(b',')),
            Format::Tsv => Kind::Delimited(delimited(b'\t')),
            Format::ExcelCsv => Kind::ExcelCsv(delimited(b',')),
            Format::Json | Format::JsonLines if layout.states_types => {
                Kind::Json(json::Objects::new(&layout.names, format == Format::Json, digits))
            }
            _ => return None,
        }))
    }

    /// What comes before the first row.
    pub(super) fn start(&self, names: Option<&[String]>) -> Encoded {
        if matches!(self.0, Kind::Json(_)) {
            return Encoded::default();
        }
        let column = |name: &String| Column::from_data([Datum::from_text(name.as_bytes())]);
        let mut start = self.encode(&Batch::of(names.unwrap_or_default().iter().map(column)));
        if matches!(self.0, Kind::ExcelCsv(_)) {
            start.bytes = [excel_csv::BYTE_ORDER_MARK, &start.bytes].concat();
        }
        start
    }
}
