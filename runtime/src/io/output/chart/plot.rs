//! A table that asks for no chart, as the two chart formats see it: a label for each row, and a series for each number column.

use super::labels::{escaped, text_of};
use crate::base::fault::{Fault, Outcome};
use crate::io::output::text::display::ColumnFormatter;
use crate::io::output::whole_table::WholeTable;
use crate::value::scalar::number_if_any;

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

fn nothing_to_draw() -> Fault {
    Fault::error("this table has no column of numbers to chart")
        .hint("put the labels first and numbers after them, as in `.select(name, total: _num(amount))`")
}
