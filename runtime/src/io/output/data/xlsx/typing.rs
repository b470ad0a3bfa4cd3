//! Which of a column's values are numbers or dates to Excel, and the formats that show them.

use rust_xlsxwriter::Format;

use super::{EPOCH, FIRST_SOUND_DAY, pattern};
use crate::column::Column;
use crate::io::output::chart::numeric::is_missing;
use crate::io::output::data::numeric_cells;
use crate::io::output::whole_table::WholeTable;
use crate::value::number::{self, Digits, Reading};
use crate::value::{Datum, Stated, date};

/// From here on, Excel's general format shows a number with an exponent.
const LONG_NUMBER: f64 = 1e11;

/// How the values of one column are given to Excel.
pub struct Typing {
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
    /// `is_quantity` says that the report adds up or draws the column.
    pub fn new(table: &WholeTable, index: usize, is_quantity: bool) -> Self {
        let (column, own) = (table.column(index), table.pattern(index));
        let date_pattern = own.filter(|pattern| date::is_pattern(pattern));
        let number_pattern = own.filter(|_| date_pattern.is_none());
        let format = |code: &str| Format::new().set_num_format(code);
        let fixed = match table.digits {
            Digits::Fixed(0) => Some(format("0")),
            Digits::Fixed(decimals) => Some(format(&format!("0.{}", "0".repeat(decimals.into())))),
            _ => None,
        };
        let date_code = date_pattern.and_then(pattern::for_dates);
        let is_quantity = is_quantity && !numeric_cells::has_codes(column);
        let number_code = number_pattern
            .map(pattern::for_numbers)
            .or_else(|| is_quantity.then(|| code_with_unit(column))?);
        Self {
            // A pattern is the program's word on what the cells are.
            cells_are_numbers: number_pattern.is_some()
                || is_quantity
                || numeric_cells::cells_are_numbers(column)
                || column.iter().all(is_number_or_missing),
            cells_are_dates: date_pattern.is_some() || column.iter().all(loses_nothing_as_date),
            patterned: number_code.as_deref().map(format),
            fixed,
            general: Format::new(),
            whole: format("0"),
            long: format("0.0##"),
            time: format(date_code.as_deref().unwrap_or(match column.iter().any(has_fraction) {
                true => pattern::ISO_TIME_WITH_FRACTION,
                false => pattern::ISO_TIME,
            })),
            drops_times: date_pattern.is_some_and(|pattern| !date::shows_clock(pattern)),
            date: format(date_code.as_deref().unwrap_or(pattern::ISO_DATE)),
        }
    }

    /// To Excel a date is a number with a date's format. `None` means that the value is text.
    pub fn as_number(&self, datum: Datum) -> Option<(f64, &Format)> {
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

/// A format that keeps the sign of cells like `5%` or `$5`, if they all have the same one.
fn code_with_unit(column: &Column) -> Option<String> {
    let texts = || {
        column.iter().filter_map(|datum| match datum {
            Datum::Cell(text, _) if !is_missing(datum) => Some(String::from_utf8_lossy(text)),
            _ => None,
        })
    };
    let unit = texts().next()?.chars().find(|letter| "%$€£¥".contains(*letter))?;
    let code = if unit == '%' { "0.00%".to_owned() } else { format!("\"{unit}\"#,##0.00") };
    texts().all(|text| text.contains(unit)).then_some(code)
}

fn is_number_or_missing(datum: Datum) -> bool {
    !matches!(datum, Datum::Cell(..)) || numeric_cells::is_number(datum) || is_missing(datum)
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
