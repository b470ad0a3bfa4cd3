//! Writes tables and printed text, in a format and to a destination.
//!
//! A format either streams or needs its whole table. For one that streams, an [`Encoder`] turns
//! batches into bytes on any thread, and [`Output::write`] takes them in row order.

mod chart;
mod data;
mod destination;
mod document;
mod encoder;
mod format;
mod layout;
pub mod live;
mod look;
mod marks;
mod options;
mod row_names;
mod staging;
#[cfg(test)]
mod tests;
mod text;
mod whole_table;

use std::sync::Arc;

pub use chart::labels::spelled as spelled_for_people;
pub use chart::spec::{CHANNELS, ChartKind, ChartSpec};
pub use data::numeric_cells::has_codes;
pub use data::parquet::{ParquetRows, ParquetTable};
pub use destination::{Buffer, Destination};
pub use encoder::{Encoded, Encoder};
pub use format::Format;
pub use layout::Layout;
pub use look::{Look, Prose, Scenarios, Summary, Total, TotalCell};
pub use options::{Redirection, WriteOptions};
pub use row_names::NamedRow;
pub use staging::StagedFiles;
pub use text::display::width as display_width;

use crate::base::fault::{Fault, Outcome};
use crate::base::os::atomic_file::StagedFile;
use crate::base::report::{Reporter, lock};
use crate::column::Batch;
use crate::value::number::Digits;
use data::json;
use document::Document;
use live::{RecordedTable, Recorder};
use text::colour::Screen;
use whole_table::WholeTable;

/// The topic of the warning that a spreadsheet would run a cell.
pub const FORMULA_TOPIC: &str = "formula";
/// How many rows of a whole table go to the Parquet writer at a time.
const PARQUET_BATCH_ROWS: usize = 8192;

/// One destination in one format, which takes a run's tables and text in order. Dropping it without
/// [`Output::finish`] leaves the file it was to replace as it was.
pub struct Output {
    destination: Destination,
    reporter: Arc<Reporter>,
    format: Format,
    no_header: bool,
    digits: Digits,
    tables_begun: usize,
    only_table: Option<usize>,
    recorder: Option<Recorder>,
    /// Waits for the first rows, so that a run that fails before them shows nothing.
    header: Option<Encoded>,
    /// Present in the formats for people.
    document: Option<Document>,
    /// Present while a JSON array streams.
    brackets: Option<json::Brackets>,
}

impl Output {
    pub fn new(options: &WriteOptions, reporter: &Arc<Reporter>) -> Outcome<Output> {
        Self::redirected(options, reporter, &Redirection::None)
    }

    /// As `new`, with something else in place of standard output.
    pub fn redirected(
        options: &WriteOptions,
        reporter: &Arc<Reporter>,
        redirection: &Redirection,
    ) -> Outcome<Output> {
        let format = Format::choose(options.format, options.path.as_deref())?;
        let destination = match (&options.path, redirection) {
            (_, Redirection::Recorder(_)) => Destination::buffer(Buffer::default()),
            (None, Redirection::Buffer(buffer)) => Destination::buffer(buffer.clone()),
            (path, _) => Destination::open(path.as_deref())?,
        };
        if format == Format::Xlsx && options.path.is_none() && destination.is_terminal {
            return Err(workbook_on_terminal());
        }
        if format == Format::Parquet && destination.is_terminal {
            return Err(parquet_on_terminal());
        }
        Ok(Output {
            destination,
            reporter: reporter.clone(),
            format,
            no_header: options.no_header,
            digits: options.digits,
            tables_begun: 0,
            only_table: options.only_table,
            recorder: if let Redirection::Recorder(recorder) = redirection {
                Some(recorder.clone())
            } else {
                None
            },
            header: None,
            brackets: None,
            document: format.is_for_people().then(|| Document::new(format, options.is_report)),
        })
    }

    /// Prints a line of text. It goes to standard error where it would spoil the format.
    pub fn print_line(&mut self, text: &[u8]) -> Outcome {
        match &self.recorder {
            Some(recorder) => lock(recorder).add_line(text),
            None if self.takes_lines() => {
                return self.destination.write(text).and_then(|()| self.destination.write(b"\n"));
            }
            None => self.reporter.print_line(text),
        }
        Ok(())
    }

    /// Prints a report's text, which the formats for data leave out.
    pub fn print_prose(&mut self, kind: Prose, text: &str) -> Outcome {
        self.reporter.check_warnings()?;
        if let Some(recorder) = &self.recorder {
            lock(recorder).add_prose(kind, text);
            return Ok(());
        }
        self.document.as_mut().map_or(Ok(()), |document| document.prose(kind, text, &mut self.destination))
    }

    pub fn format(&self) -> Format {
        self.format
    }

    /// Starts a table. With an encoder, go on with `write` and `end_table`; else with `write_whole`.
    pub fn begin_table(&mut self, layout: &Layout) -> Outcome<Option<Encoder>> {
        self.reporter.check_warnings()?;
        self.tables_begun += 1;
        if self.is_passing_over() {
            return Ok(None);
        } else if self.tables_begun > 1 && !self.format.holds_several_tables() && self.only_table.is_none() {
            return Err(second_table(self.format));
        }
        let encoder = Encoder::new(self.format, layout, self.digits);
        self.header = encoder.as_ref().map(|encoder| encoder.start(self.headings(layout)));
        self.brackets = (encoder.is_some() && self.format == Format::Json).then(json::Brackets::default);
        Ok(encoder)
    }

    /// Writes the next rows.
    pub fn write(&mut self, mut encoded: Encoded) -> Outcome {
        self.brackets.iter_mut().for_each(|brackets| brackets.open(&mut encoded.bytes));
        self.send_header()?;
        self.send(&encoded)
    }

    pub fn end_table(&mut self) -> Outcome {
        self.send_header()?;
        self.brackets.take().map_or(Ok(()), |brackets| self.destination.write(brackets.ending()))
    }

    /// Writes the whole of the table that was just begun.
    pub fn write_whole(&mut self, layout: &Layout, rows: &Batch, threads: usize) -> Outcome {
        self.reporter.check_warnings()?;
        if self.is_passing_over() {
            return Ok(());
        } else if let Some(recorder) = &self.recorder {
            let (rows, has_header) = (rows.with_floats_spelled(), self.headings(layout).is_some());
            lock(recorder).add_table(RecordedTable {
                layout: layout.clone(),
                rows,
                has_header,
                digits: self.digits,
            });
            return Ok(());
        } else if let Some(encoder) = Encoder::new(self.format, layout, self.digits) {
            self.write(encoder.encode(rows))?;
            return self.end_table();
        }
        if self.is_parquet() {
            let mut table = ParquetTable::new(layout);
            for start in (0..rows.rows).step_by(PARQUET_BATCH_ROWS) {
                table.add(ParquetRows::new(
                    layout,
                    &rows.slice(start..rows.rows.min(start + PARQUET_BATCH_ROWS)),
                ))?;
            }
            return self.write_parquet(table, threads);
        }
        let rows = &rows.with_floats_spelled();
        let mut table = WholeTable::plain(layout, rows, self.digits);
        (table.has_header, table.threads) = (self.headings(layout).is_some(), threads);
        let Some(document) = &mut self.document else {
            return json::write(&table, self.format == Format::Json, &mut |bytes| {
                self.destination.write(bytes)
            });
        };
        let note = document.table(&table, &mut self.destination)?;
        note.iter().for_each(|note| self.reporter.show(note));
        Ok(())
    }

    /// Whether a table that was just begun can be streamed to a [`ParquetTable`].
    pub fn is_parquet(&self) -> bool {
        self.format == Format::Parquet
    }

    pub fn write_parquet(&mut self, table: ParquetTable, threads: usize) -> Outcome {
        table.finish(threads, &mut |bytes| self.destination.write(bytes))
    }

    /// Makes what was written to standard output appear, as it should before an error message.
    pub fn flush(&mut self) -> Outcome {
        self.destination.flush()
    }

    /// Ends the document, flushes, and puts a file in place.
    pub fn finish(self) -> Outcome {
        self.end_document()?.finish()
    }

    /// As `finish`, but leaves it to the caller to put a file in place.
    pub fn stage(self) -> Outcome<Option<StagedFile>> {
        self.end_document()?.stage()
    }

    /// Says whether the run may end if the reader of standard output goes away during the next writes.
    pub fn stop_with_reader(&mut self, may_stop: bool) {
        self.destination.stops_with_reader = may_stop;
    }

    /// Whether printed lines go with the tables, rather than to standard error.
    pub fn takes_lines(&self) -> bool {
        self.format == Format::Table
    }

    fn end_document(mut self) -> Outcome<Destination> {
        self.stop_with_reader(false);
        let has_text = self.format.holds_several_tables()
            && self.document.as_ref().is_some_and(|document| !document.is_empty());
        if self.tables_begun == 0 && !has_text && self.format != Format::Table && self.destination.is_file() {
            self.reporter
                .show(&Fault::warning("the program printed no table, so the output file holds none"));
        }
        if let Some(document) = self.document.take() {
            document.finish(&mut self.destination)?;
        }
        if self.is_parquet() && self.tables_begun == 0 {
            self.write_parquet(ParquetTable::new(&Layout::default()), 1)?;
        }
        if self.format == Format::Json && self.tables_begun == 0 {
            self.destination.write(json::NO_ROWS)?;
        }
        Ok(self.destination)
    }

    pub fn is_terminal(&self) -> bool {
        self.destination.is_terminal
    }

    /// Whether the table that was just begun is left out, because `only_table` names another.
    fn is_passing_over(&self) -> bool {
        self.only_table.is_some_and(|only| only != self.tables_begun - 1)
    }

    fn headings<'a>(&self, layout: &'a Layout) -> Option<&'a [String]> {
        (layout.has_header && !self.no_header).then_some(&layout.names)
    }

    fn send_header(&mut self) -> Outcome {
        self.header.take().map_or(Ok(()), |header| self.send(&header))
    }

    fn send(&mut self, encoded: &Encoded) -> Outcome {
        if encoded.has_decimal_comma {
            self.reporter.show_once("decimal comma", &decimal_comma_warning());
        }
        if encoded.has_formula {
            self.reporter.show_once(FORMULA_TOPIC, &formula_warning());
        }
        self.destination.write(&encoded.bytes)
    }
}

/// A table as it looks in the `table` format, less the last line end.
pub fn table_as_text(layout: &Layout, rows: &Batch, digits: Digits) -> Outcome<Vec<u8>> {
    let (mut text, rows) = (Vec::new(), &rows.with_floats_spelled());
    let mut table = WholeTable::plain(layout, rows, digits);
    table.has_header = true;
    text::table::write(&table, Screen::default(), &mut |bytes| {
        text.extend_from_slice(bytes);
        Ok(())
    })?;
    text.pop_if(|last| *last == b'\n');
    Ok(text)
}

fn second_table(format: Format) -> Fault {
    Fault::error(format!("{} output holds one table, and this is a second", format.name()))
        .hint("give each table its own file with `_write(table, \"name.csv\")`, or use `--format table`")
}

fn workbook_on_terminal() -> Fault {
    Fault::usage("an xlsx workbook cannot be shown on a terminal")
        .hint("write it to a file with `-o name.xlsx`")
}

fn parquet_on_terminal() -> Fault {
    Fault::usage("a Parquet file cannot be shown on a terminal")
        .hint("write it to a file with `-o name.parquet`")
}

fn decimal_comma_warning() -> Fault {
    Fault::warning("cells with a decimal comma are written as they are, and a reader of this file may take `1,250` for 1250")
        .hint("`derive(x: _num(x))` writes a column with decimal points")
}

fn formula_warning() -> Fault {
    Fault::warning("a text cell starts with `=`, so a spreadsheet would run it as a formula")
        .hint("`--format excel-csv` makes such cells safe to open")
}
