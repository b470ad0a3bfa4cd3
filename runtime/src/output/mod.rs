//! Writes tables and printed text, in a format and to a destination.
//!
//! A format either streams or needs its whole table. For one that streams, an [`Encoder`] turns
//! batches into bytes on any thread, and [`Output::write`] takes them in row order.

mod delimited;
mod destination;
mod fit;
mod format;
mod shown;
mod staged;
mod table;
#[cfg(test)]
mod tests;

use std::io::Write;
use std::path::PathBuf;
use std::sync::Arc;

pub use format::Format;

use crate::column::{Batch, Datum};
use crate::date;
use crate::fault::{Fault, Outcome};
use crate::number::{self, Digits};
use crate::report::Reporter;
use destination::Destination;

#[derive(Clone, Debug, Default)]
pub struct WriteOptions {
    pub format: Option<Format>,
    /// Standard output, if there is none.
    pub path: Option<PathBuf>,
    pub no_header: bool,
    pub digits: Digits,
}

/// What is known of a table before its rows.
#[derive(Clone, Debug, Default)]
pub struct Layout {
    pub names: Vec<String>,
    /// False for a sheet without column headings.
    pub has_header: bool,
    /// The number pattern of each column that has one.
    pub patterns: Vec<Option<String>>,
}

/// Dropping an output without [`Output::finish`] leaves the file it was to replace as it was.
pub struct Output {
    destination: Destination,
    reporter: Arc<Reporter>,
    format: Format,
    no_header: bool,
    digits: Digits,
    tables_begun: usize,
    /// Waits for the first rows, so that a run that fails before them shows nothing.
    header: Option<Encoded>,
}

impl Output {
    pub fn new(options: &WriteOptions, reporter: &Arc<Reporter>) -> Outcome<Output> {
        let format = Format::choose(options.format, options.path.as_deref())?;
        Ok(Output {
            destination: Destination::open(options.path.as_deref())?,
            reporter: reporter.clone(),
            format,
            no_header: options.no_header,
            digits: options.digits,
            tables_begun: 0,
            header: None,
        })
    }

    /// Prints a line of text. It goes to standard error where it would spoil the format.
    pub fn print_line(&mut self, text: &[u8]) -> Outcome {
        if self.format == Format::Table {
            self.destination.write(text)?;
            return self.destination.write(b"\n");
        }
        // Losing standard error is no reason to cut the data short.
        let _ = std::io::stderr().write_all(&[text, b"\n"].concat());
        Ok(())
    }

    /// Starts a table. With an encoder, go on with `write` and `end_table`; else with `write_held`.
    pub fn begin_table(&mut self, layout: &Layout) -> Outcome<Option<Encoder>> {
        if self.tables_begun > 0 && !self.format.holds_several_tables() {
            return Err(second_table(self.format));
        }
        self.tables_begun += 1;
        let encoder = Encoder::new(self.format, self.digits);
        self.header = encoder.as_ref().zip(self.headings(layout)).map(|(to, names)| to.header(names));
        Ok(encoder)
    }

    /// Writes the next rows.
    pub fn write(&mut self, encoded: Encoded) -> Outcome {
        self.send_header()?;
        self.send(&encoded)
    }

    pub fn end_table(&mut self) -> Outcome {
        self.send_header()
    }

    /// Writes the whole of the table that was just begun.
    pub fn write_held(&mut self, layout: &Layout, rows: &Batch) -> Outcome {
        if let Some(encoder) = Encoder::new(self.format, self.digits) {
            return self.write(encoder.encode(rows));
        }
        if self.tables_begun > 1 {
            self.destination.write(b"\n")?;
        }
        self.write_aligned(layout, rows)
    }

    /// Makes what was written to standard output appear, as it should before an error message.
    pub fn flush(&mut self) -> Outcome {
        self.destination.flush()
    }

    /// Flushes, and puts a file in place.
    pub fn finish(self) -> Outcome {
        self.destination.finish()
    }

    fn headings<'a>(&self, layout: &'a Layout) -> Option<&'a [String]> {
        (layout.has_header && !self.no_header).then_some(&layout.names)
    }

    fn send_header(&mut self) -> Outcome {
        self.header.take().map_or(Ok(()), |header| self.send(&header))
    }

    fn send(&mut self, encoded: &Encoded) -> Outcome {
        if encoded.has_formula {
            self.reporter.show_once("formula", &formula_warning());
        }
        self.destination.write(&encoded.bytes)
    }
}

/// Turns rows into the bytes of a format that streams.
pub struct Encoder(delimited::Delimited);

/// Some rows, ready to be written.
#[derive(Debug, Default)]
pub struct Encoded {
    bytes: Vec<u8>,
    /// Whether some text starts with `=`.
    has_formula: bool,
}

impl Encoder {
    /// Every column must be filled, with no failed cell and only finite numbers.
    pub fn encode(&self, batch: &Batch) -> Encoded {
        self.0.encode(batch)
    }

    fn new(format: Format, digits: Digits) -> Option<Encoder> {
        match format {
            Format::Csv => Some(Encoder(delimited::Delimited { separator: b',', digits })),
            Format::Tsv => Some(Encoder(delimited::Delimited { separator: b'\t', digits })),
            Format::Table => None,
        }
    }

    fn header(&self, names: &[String]) -> Encoded {
        self.0.header(names)
    }
}

/// A table as it looks in the `table` format, less the last line end.
pub fn table_as_text(layout: &Layout, rows: &Batch, digits: Digits) -> Outcome<Vec<u8>> {
    let mut text = Vec::new();
    table::write(Some(&layout.names), &layout.patterns, rows, digits, None, &mut |bytes| {
        text.extend_from_slice(bytes);
        Ok(())
    })?;
    text.pop_if(|last| *last == b'\n');
    Ok(text)
}

/// Appends a value as plain text, with no quotes or escapes.
#[inline]
pub fn print_datum(datum: Datum, digits: Digits, out: &mut Vec<u8>) {
    match datum {
        Datum::Number(number) => number::print(number, digits, out),
        Datum::Date(days) => date::print(days, out),
        Datum::Text(text) | Datum::Cell(text, _) => out.extend_from_slice(text),
        Datum::Empty | Datum::Failed(_) => {}
    }
}

fn second_table(format: Format) -> Fault {
    Fault::error(format!("{} output holds one table, and this is a second", format.name()))
        .hint("give each table its own file with `_write(table, \"name.csv\")`, or use `--format table`")
}

fn formula_warning() -> Fault {
    Fault::warning("a text cell starts with `=`, so a spreadsheet would run it as a formula")
        .hint("`--format excel-csv` makes such cells safe to open")
}
