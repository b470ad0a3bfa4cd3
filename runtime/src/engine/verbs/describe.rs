//! `describe`: a row of facts about each column.

use crate::base::fault::Outcome;
use crate::column::{Batch, Cells, Column, DataType};
use crate::engine::keys::{KeyIndex, first_rows};
use crate::engine::sort_key::order_keys;
use crate::engine::{Context, Execute, statistics, writable};
use crate::plan::Node;
use crate::value::{Datum, date, scalar};
use crate::value::{decimal::DecimalSum, number};

/// What is said of one column. `values` may have each value just once.
struct Facts {
    kind: &'static str,
    values: Column,
    count: usize,
    distinct: usize,
    sum: DecimalSum,
}

pub fn collect(node: &Node, context: Context) -> Outcome<Batch> {
    let input = node.input();
    let Batch { rows, columns } = writable(input.collect_all(context)?)?;
    let named = input.schema.names().zip(columns.into_iter().flatten()).collect();
    let described = context.map(named, |_, (name, column): (&str, Column)| {
        of_plain_numbers(&column).unwrap_or_else(|| of_any(&column)).row(name, rows)
    })?;
    Ok(Batch::of((0..8).map(|fact| Column::from_data(described.iter().map(|row| row.get(fact))))))
}

impl Facts {
    /// The cells of the column's row in the result.
    fn row(&self, name: &str, rows: usize) -> Column {
        let order = order_keys(&self.values);
        let by_order = || order.iter().zip(0..);
        let [least, greatest] = [by_order().min(), by_order().max()]
            .map(|found| found.map_or(Datum::Empty, |(_, row)| self.values.get(row)));
        let mean = if self.kind == "number" {
            Datum::Number(self.sum.mean(self.count as u64))
        } else {
            Datum::Empty
        };
        let [count, empty, distinct] =
            [self.count, rows - self.count, self.distinct].map(|count| Datum::Number(count as f64));
        let [name, kind] = [name, self.kind].map(|text| Datum::from_text(text.as_bytes()));
        Column::from_data([name, kind, count, empty, distinct, least, greatest, mean])
    }
}

/// The quick way, for decimals that are short enough to differ as floats.
fn of_plain_numbers(column: &Column) -> Option<Facts> {
    let is_plain = match (column.data_type(), column.cells()) {
        (DataType::Text, Cells::Slots(slots, _)) => {
            column.iter().take(16).all(|datum| scalar::to_number(datum).is_ok())
                && slots.iter().all(|slot| slot.inline_length().is_some())
        }
        (data_type, _) => matches!(data_type, DataType::Float | DataType::Integer),
    };
    let scale = is_plain.then(|| column.scale())??;
    let mut numbers =
        Vec::from_iter(column.numbers().iter().copied().filter(|&found| !number::is_empty(found)));
    (!numbers.is_empty() && !numbers.iter().any(|found| found.is_nan())).then_some(())?;
    let (count, mut sum) = (numbers.len(), DecimalSum::default());
    sum.add_all(&numbers, scale);
    numbers.sort_unstable_by(f64::total_cmp);
    numbers.dedup();
    let values = Column::from_numbers(vec![numbers[0], numbers[numbers.len() - 1]]);
    Some(Facts { kind: "number", values, count, distinct: numbers.len(), sum })
}

/// Cells that are spelled alike are read once.
fn of_any(column: &Column) -> Facts {
    let keys = match column.common_tag(0).is_some() || matches!(column.cells(), Cells::Integers(..)) {
        true => KeyIndex::default().insert_all(&[column], column.rows()),
        false => (0..column.rows() as u32).collect(),
    };
    let cells = column.pick(&first_rows(&keys, 0).into());
    let (kind, values) = read(&cells);
    let is_present = Vec::from_iter(
        cells.iter().map(|datum| is_value(datum) || (kind == "text" && datum != Datum::Empty)),
    );
    let count = keys.iter().filter(|&&key| is_present[key as usize]).count();
    let mut sum = DecimalSum::default();
    if kind == "number" {
        column.iter().filter_map(scalar::number_if_any).for_each(|number| sum.add(number));
    }
    Facts { kind, count, distinct: statistics::count_distinct(&values), values, sum }
}

/// Whether a cell is neither empty nor a marker such as `NA`.
fn is_value(datum: Datum) -> bool {
    datum != Datum::Empty && !matches!(datum, Datum::Cell(text, _) if number::is_missing_marker(text))
}

/// What kind of values a column holds, and those that are not empty, read as that kind.
fn read(column: &Column) -> (&'static str, Column) {
    let filled = || column.iter().filter(|datum| *datum != Datum::Empty);
    let present = || column.iter().filter(|&datum| is_value(datum));
    if present().next().is_none() {
        ("empty", Column::empties(0))
    } else if present().all(|datum| scalar::number_if_any(datum).is_some()) {
        ("number", Column::from_data(present().map(as_number)))
    } else if present().all(|datum| as_time(datum).is_some()) && present().any(scalar::has_time) {
        ("time", Column::from_data(present().filter_map(as_time)))
    } else if present().all(|datum| as_date(datum).is_some()) {
        ("date", Column::from_data(present().filter_map(as_date)))
    } else if column.data_type() == DataType::Text {
        ("text", Column::from_data(filled().map(Datum::as_text)))
    } else {
        let texts: Vec<String> = filled().map(scalar::to_string).collect();
        ("text", Column::from_data(texts.iter().map(|text| Datum::Text(text.as_bytes()))))
    }
}

/// A cell with more digits than a number holds, such as a long id, stays as it is.
fn as_number(datum: Datum) -> Datum {
    match datum {
        Datum::Cell(text, _) if text.iter().filter(|byte| byte.is_ascii_digit()).count() > 15 => datum,
        Datum::Integer(_) => datum,
        _ => scalar::number_if_any(datum).map_or(datum, Datum::Number),
    }
}

fn as_time(datum: Datum) -> Option<Datum> {
    scalar::to_time(datum).ok()?.map(Datum::Time)
}

fn as_date(datum: Datum) -> Option<Datum> {
    match datum {
        Datum::Date(_) | Datum::Time(_) => Some(datum),
        Datum::Cell(text, style) => date::try_read(text, style.dates).map(Datum::Date),
        _ => None,
    }
}
