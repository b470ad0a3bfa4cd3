//! An Excel workbook, with a sheet for each table.

use rust_xlsxwriter::{
    DocProperties, ExcelDateTime, Format, FormatAlign, FormatBorder, Workbook, Worksheet, XlsxError,
};

use super::{numeric_cells, xlsx_pattern};
use crate::base::fault::{Fault, Outcome, quoted};
use crate::base::limits;
use crate::io::output::text::display;
use crate::io::output::whole_table::WholeTable;
use crate::value::number::{self, Digits, Reading};
use crate::value::{Datum, Stated, date, print_datum};

const MOST_ROWS: usize = 1 << 20;
/// Counted in UTF-16 units, as Excel does.
const MOST_CHARACTERS: usize = 32_767;

/// Excel's number for 1970-01-01.
const EPOCH: i32 = 25_569;
/// 1900-03-01. Excel has no dates before 1900, and it counts a 29 February in that year.
const FIRST_SOUND_DAY: i32 = 61 - EPOCH;

/// From here on, Excel's general format shows a number with an exponent.
const LONG_NUMBER: f64 = 1e11;
const WIDEST_COLUMN: usize = 80;

#[derive(Default)]
pub struct Book(Workbook);

impl Book {
    pub fn add(&mut self, table: &WholeTable) -> Outcome {
        check_size(table.height() + usize::from(table.has_header), MOST_ROWS, "rows")?;
        check_size(table.width(), limits::EXCEL_COLUMNS, "columns")?;
        let sheet = self.0.add_worksheet();
        if table.has_header {
            sheet.set_freeze_panes(1, 0).map_err(failure)?;
        }
        (0..table.width()).try_for_each(|index| write_column(sheet, table, index))
    }

    pub fn into_bytes(mut self) -> Outcome<Vec<u8>> {
        // With the real time in it, no two runs would give the same bytes.
        let created = ExcelDateTime::from_ymd(2000, 1, 1).map_err(failure)?;
        self.0.set_properties(&DocProperties::new().set_creation_datetime(&created));
        self.0.save_to_buffer().map_err(failure)
    }
}

fn write_column(sheet: &mut Worksheet, table: &WholeTable, index: usize) -> Outcome {
    let (column, formatter) = (index as u16, table.formatter(index));
    let extent = formatter.extent(table.height());
    let mut width = extent.before + extent.after;
    if table.has_header {
        let name = table.name(index);
        check_length(name, name, 0)?;
        let side = if formatter.numeric { FormatAlign::Right } else { FormatAlign::Left };
        let format = Format::new().set_bold().set_border_bottom(FormatBorder::Thin).set_align(side);
        sheet.write_string_with_format(0, column, name, &format).map_err(failure)?;
        width = width.max(display::width(name.as_bytes()));
    }
    let typing = Typing::new(table, index);
    for (row, datum) in (u32::from(table.has_header)..).zip(table.column(index).iter()) {
        let written = match typing.as_number(datum) {
            Some((number, format)) => sheet.write_number_with_format(row, column, number, format),
            None if let Some(truth) = numeric_cells::boolean(datum) => {
                sheet.write_boolean(row, column, truth)
            }
            None => {
                let mut text = Vec::new();
                print_datum(datum, table.digits, &mut text);
                let text = String::from_utf8_lossy(&text);
                check_length(&text, table.name(index), row)?;
                sheet.write_string(row, column, text)
            }
        };
        written.map_err(failure)?;
    }
    // The margin allows for bold and wide letters.
    let width = (width + width / 8 + 2).min(WIDEST_COLUMN);
    sheet.set_column_width(column, width as f64).map(drop).map_err(failure)
}

/// Which of a column's values become numbers or dates, and how they are shown.
struct Typing {
    cells_are_numbers: bool,
    cells_are_dates: bool,
    /// For every number, if the column has a pattern.
    patterned: Option<Format>,
    /// For computed numbers, under `--decimals`.
    fixed: Option<Format>,
    general: Format,
    whole: Format,
    long: Format,
    date: Format,
    time: Format,
    /// Whether cells are dates even if they have a time, because the pattern shows none.
    drops_times: bool,
}

impl Typing {
    fn new(table: &WholeTable, index: usize) -> Self {
        let (column, pattern) = (table.column(index), table.pattern(index));
        let date_pattern = pattern.filter(|pattern| date::is_pattern(pattern));
        let number_pattern = pattern.filter(|_| date_pattern.is_none());
        let format = |code: &str| Format::new().set_num_format(code);
        let fixed = match table.digits {
            Digits::Fixed(0) => Some(format("0")),
            Digits::Fixed(decimals) => Some(format(&format!("0.{}", "0".repeat(decimals.into())))),
            _ => None,
        };
        let date_code = date_pattern.and_then(xlsx_pattern::for_dates);
        Self {
            // A pattern is the program's word on what the cells are.
            cells_are_numbers: number_pattern.is_some() || numeric_cells::cells_are_numbers(column),
            cells_are_dates: date_pattern.is_some() || column.iter().all(loses_nothing_as_date),
            patterned: number_pattern.map(|pattern| format(&xlsx_pattern::for_numbers(pattern))),
            fixed,
            general: Format::new(),
            whole: format("0"),
            long: format("0.0##"),
            time: format(date_code.as_deref().unwrap_or(match column.iter().any(has_fraction) {
                true => xlsx_pattern::ISO_TIME_WITH_FRACTION,
                false => xlsx_pattern::ISO_TIME,
            })),
            drops_times: date_pattern.is_some_and(|pattern| !date::shows_clock(pattern)),
            date: format(date_code.as_deref().unwrap_or(xlsx_pattern::ISO_DATE)),
        }
    }

    /// To Excel a date is a number with a date's format. `None` means that the value is text.
    fn as_number(&self, datum: Datum) -> Option<(f64, &Format)> {
        match datum {
            Datum::Number(number) => Some(self.number(number, self.fixed.as_ref())),
            Datum::Integer(integer) => {
                (integer.unsigned_abs() < 10u64.pow(15)).then(|| self.number(integer as f64, None))
            }
            Datum::Date(days) => self.day(days),
            Datum::Time(time) => self.time(time),
            Datum::Cell(text, style) if self.cells_are_dates && !self.drops_times && date::has_time(text) => {
                self.time(date::try_read_time(text, style.dates)?)
            }
            Datum::Cell(text, style) if self.cells_are_dates => self.day(date::try_read(text, style.dates)?),
            Datum::Cell(text, style) if self.cells_are_numbers => match number::read(text, style.decimal) {
                // Excel would change the last digits of a longer one.
                Reading::Number(number) if number.abs() < 1e15 => Some(self.number(number, None)),
                _ => None,
            },
            Datum::Empty | Datum::Boolean(_) | Datum::Text(_) | Datum::Cell(..) | Datum::Failed(_) => None,
        }
    }

    fn number<'a>(&'a self, number: f64, fixed: Option<&'a Format>) -> (f64, &'a Format) {
        let usual = match (LONG_NUMBER..1e15).contains(&number.abs()) {
            true if number.fract() == 0.0 => &self.whole,
            true => &self.long,
            false => &self.general,
        };
        (number, self.patterned.as_ref().or(fixed).unwrap_or(usual))
    }

    fn day(&self, days: i32) -> Option<(f64, &Format)> {
        (days >= FIRST_SOUND_DAY).then(|| (f64::from(days + EPOCH), &self.date))
    }

    fn time(&self, time: i64) -> Option<(f64, &Format)> {
        let (day, _) = self.day(date::day_of(time))?;
        Some((day + time.rem_euclid(date::DAY) as f64 / date::DAY as f64, &self.time))
    }
}

fn has_fraction(datum: Datum) -> bool {
    match datum {
        Datum::Time(time) => time % date::SECOND != 0,
        Datum::Cell(text, _) => text.get("yyyy-mm-dd hh:mm:ss".len()) == Some(&b'.'),
        _ => false,
    }
}

/// Only a bare ISO date is sure to be one, or a time that a workbook gave: other cells may have a zone, or be a
/// version number.
fn loses_nothing_as_date(datum: Datum) -> bool {
    let Datum::Cell(text, style) = datum else { return true };
    let is_bare = matches!(text, [_, _, _, _, b'-', _, _, b'-', _, _]);
    numeric_cells::is_not_available(datum)
        || (is_bare || style.stated == Stated::Value) && date::try_read(text, style.dates).is_some()
}

fn check_size(count: usize, most: usize, what: &str) -> Outcome {
    if count <= most {
        return Ok(());
    }
    Err(Fault::error(format!("this table needs {count} {what}, and an xlsx sheet holds {most}"))
        .hint("write it as `csv`, which has no limit"))
}

fn check_length(text: &str, column: &str, row: u32) -> Outcome {
    if text.len() <= MOST_CHARACTERS || text.encode_utf16().count() <= MOST_CHARACTERS {
        return Ok(());
    }
    let place = format!("row {} of column {}", row + 1, quoted(column.as_bytes()));
    Err(Fault::error(format!("{place} is longer than the {MOST_CHARACTERS} characters of an xlsx cell"))
        .hint(format!("shorten it with `_slice(text, 0, {MOST_CHARACTERS})`, or write the table as `csv`")))
}

fn failure(error: XlsxError) -> Fault {
    Fault::error(format!("cannot make the workbook: {error}"))
}
