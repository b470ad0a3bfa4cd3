//! `describe`: a row of facts about each column.

use crate::base::fault::Outcome;
use crate::base::origin::Origin;
use crate::column::{Batch, Column, ColumnBuilder};
use crate::engine::sort_key::order_keys;
use crate::engine::{Context, Execute, statistics, writable};
use crate::plan::Node;
use crate::value::{Datum, date, scalar};
use crate::value::{decimal::DecimalSum, number};

pub fn collect(node: &Node, context: Context) -> Outcome<Batch> {
    let input = node.input();
    let all = writable(input.collect_all(context)?)?;
    let mut results: [ColumnBuilder; 8] = Default::default();
    for (index, name) in input.schema.names().enumerate() {
        let (kind, values) = read(all.column(index));
        let order = order_keys(&values);
        let by_order = || (0..values.rows()).map(|row| (order[row], row));
        let [least, greatest] = [by_order().min(), by_order().max()]
            .map(|found| found.map_or(Datum::Empty, |(_, row)| values.get(row)));
        let mut sum = DecimalSum::default();
        values.iter().filter_map(scalar::number_if_any).for_each(|number| sum.add(number));
        let mean =
            if kind == "number" { Datum::Number(sum.mean(values.rows() as u64)) } else { Datum::Empty };
        let [count, empty, distinct] =
            [values.rows(), all.rows - values.rows(), statistics::count_distinct(&values)]
                .map(|count| Datum::Number(count as f64));
        let row = [
            Datum::from_text(name.as_bytes()),
            Datum::Text(kind.as_bytes()),
            count,
            empty,
            distinct,
            least,
            greatest,
            mean,
        ];
        results.iter_mut().zip(row).for_each(|(result, datum)| result.push(datum, Origin::UNKNOWN));
    }
    Ok(Batch::of(results.map(ColumnBuilder::finish)))
}

/// What kind of values a column holds, and those that are not empty, read as that kind.
fn read(column: &Column) -> (&'static str, Column) {
    let filled = || column.iter().filter(|datum| *datum != Datum::Empty);
    let present =
        || filled().filter(|datum| !matches!(datum, Datum::Cell(text, _) if number::is_missing_marker(text)));
    if present().next().is_none() {
        ("empty", Column::empties(0))
    } else if present().all(|datum| scalar::number_if_any(datum).is_some()) {
        ("number", Column::from_data(present().map(as_number)))
    } else if present().all(|datum| as_time(datum).is_some()) && present().any(scalar::has_time) {
        ("time", Column::from_data(present().filter_map(as_time)))
    } else if present().all(|datum| as_date(datum).is_some()) {
        ("date", Column::from_data(present().filter_map(as_date)))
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
