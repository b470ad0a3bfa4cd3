//! A table that asks for no chart, as the two chart formats see it: a label for each row, and a series for each number column.

use super::model::text_of;
use crate::base::fault::{Fault, Outcome};
use crate::io::output::text::display::{self, ColumnFormatter};
use crate::io::output::text::fit;
use crate::io::output::whole_table::WholeTable;
use crate::value::scalar::{self, number_if_any};
use crate::value::{Datum, date, number};

pub struct Plot<'a> {
    /// The name of the column along the axis. Like every name here, it is blank without a header.
    pub title: String,
    pub labels: Vec<String>,
    pub series: Vec<Series<'a>>,
}

pub struct Series<'a> {
    pub name: String,
    pub values: Vec<Option<f64>>,
    pub formatter: ColumnFormatter<'a>,
}

impl<'a> Plot<'a> {
    pub fn new(table: &WholeTable<'a>) -> Outcome<Self> {
        let has_labels = table.width() > 1;
        let name = |index| if table.has_header { escaped(table.name(index)) } else { String::new() };
        let series = |index| {
            let formatter = table.formatter(index);
            let values =
                formatter.numeric.then(|| table.column(index).iter().map(number_if_any).collect())?;
            Some(Series { name: name(index), values, formatter })
        };
        let series: Vec<_> = (usize::from(has_labels)..table.width()).filter_map(series).collect();
        if series.is_empty() && table.height() > 0 {
            return Err(nothing_to_draw());
        }
        if !has_labels {
            let labels = (1..=table.height()).map(|row| row.to_string()).collect();
            return Ok(Self { title: String::new(), labels, series });
        }
        let first = table.formatter(0);
        let labels = (0..table.height()).map(|row| text_of(&first, row)).collect();
        Ok(Self { title: name(0), labels, series })
    }

    pub fn values(&self) -> impl Iterator<Item = f64> {
        self.series.iter().flat_map(|series| series.values.iter().flatten().copied())
    }
}

/// The least and the greatest, or two zeros if there are no numbers.
pub fn bounds(numbers: impl Iterator<Item = f64>) -> (f64, f64) {
    numbers.map(|number| (number, number)).reduce(|a, b| (a.0.min(b.0), a.1.max(b.1))).unwrap_or_default()
}

pub fn is_missing(datum: Datum) -> bool {
    match datum {
        Datum::Cell(text, _) => text.is_empty() || number::is_missing_marker(text),
        datum => matches!(datum, Datum::Empty),
    }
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

pub fn width(text: &str) -> usize {
    display::width(text.as_bytes())
}

/// The text, ending in an ellipsis if it would be wider than `most`.
pub fn clipped(text: &str, most: usize) -> String {
    let mut bytes = text.as_bytes().to_vec();
    if width(text) > most {
        fit::cut(&mut bytes, most);
    }
    String::from_utf8_lossy(&bytes).into_owned()
}

/// The text with its control characters spelled out.
pub fn escaped(name: &str) -> String {
    let mut text = Vec::new();
    display::escape(name.as_bytes(), &mut text);
    String::from_utf8_lossy(&text).into_owned()
}

fn nothing_to_draw() -> Fault {
    Fault::error("this table has no column of numbers to chart")
        .hint("put the labels first and numbers after them, as in `.select(name, total: _num(amount))`")
}
