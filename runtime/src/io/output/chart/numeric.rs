//! Reads a table's columns as the numbers that a chart draws. A date is its days since 1970.

use super::model::Measure;
use crate::base::fault::{Fault, Outcome};
use crate::column::Column;
use crate::io::output::whole_table::WholeTable;
use crate::value::{Datum, date, number, scalar};

/// A column's numbers, with NaN for a missing one.
pub fn numbers_in(table: &WholeTable, index: usize) -> Outcome<Vec<f64>> {
    let column = table.column(index);
    match column.numbers().iter().position(|&found| number::is_unreadable(found)) {
        None => Ok(column.numbers().to_vec()),
        Some(row) => {
            let (name, found) = (table.name(index), scalar::describe(column.get(row)));
            let fault = Fault::error(format!("a chart needs numbers in `{name}`, but it has {found}"))
                .in_cell(column.origin(row));
            Err(fault.hint("to chart how often each value occurs, count first: `group(x, n: _count())`"))
        }
    }
}

/// Each row's place on a scale, with NaN for a missing one, if the column is all numbers or all dates and times.
pub fn places_in(column: &Column) -> Option<(Measure, Vec<f64>)> {
    let read_all = |read: fn(Datum) -> Option<f64>| {
        let places = column.iter().map(|datum| if is_missing(datum) { Some(f64::NAN) } else { read(datum) });
        places.collect::<Option<Vec<f64>>>().filter(|places| places.iter().any(|place| !place.is_nan()))
    };
    let numbers = read_all(scalar::number_if_any).map(|numbers| (Measure::Numbers, numbers));
    numbers.or_else(|| Some((Measure::Days, read_all(day_in)?)))
}

/// The days since 1970, with a fraction for a time.
pub fn day_in(datum: Datum) -> Option<f64> {
    match datum {
        Datum::Date(days) => Some(days.into()),
        _ if scalar::has_time(datum) => {
            scalar::to_time(datum).ok()?.map(|time| time as f64 / date::DAY as f64)
        }
        Datum::Cell(text, style) => date::try_read(text, style.dates).map(f64::from),
        _ => None,
    }
}

/// Whether a value is empty, or a cell with a marker such as `NA`.
pub fn is_missing(datum: Datum) -> bool {
    match datum {
        Datum::Cell(text, _) => text.is_empty() || number::is_missing_marker(text),
        datum => matches!(datum, Datum::Empty),
    }
}

/// The least and the greatest, or two zeros if there are no numbers.
pub fn bounds(numbers: impl Iterator<Item = f64>) -> (f64, f64) {
    numbers.map(|number| (number, number)).reduce(|a, b| (a.0.min(b.0), a.1.max(b.1))).unwrap_or_default()
}
