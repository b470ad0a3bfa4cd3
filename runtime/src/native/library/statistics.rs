//! Statistics of lists. They skip empties. In a verb, the same names are aggregates.

use std::cmp::Ordering;

use super::math::finite;
use crate::base::fault::Outcome;
use crate::base::origin::Origin;
use crate::column::Column;
use crate::engine::statistics::{self, Extreme};
use crate::native::Frame;
use crate::native::abi::{ExtremeResult, ItemResult, ListArgument, NumbersArgument, functions};
use crate::native::heap::Value;
use crate::native::intrinsics::dates::{is_moment, is_time, with_cell_as_date, with_cell_as_time};
use crate::value::number::currency::{self, Signs};
use crate::value::number::{self, Moments, Sum};
use crate::value::{Datum, scalar};

functions! {
    /// How many values are not empty. In a verb, `_count()` is the number of rows.
    Pure fn count[frame](values: ListArgument) -> f64 {
        if values.0.items().iter().any(super::choice::is_marker) {
            scalar::warn_of_marker(frame.reporter());
        }
        filled(&values.0).count() as f64
    }

    /// How many different values there are, not counting empty. They compare as text, as keys do.
    Pure fn count_distinct[frame](values: ListArgument) -> f64 {
        if values.0.items().iter().any(super::choice::is_marker) {
            scalar::warn_of_marker(frame.reporter());
        }
        statistics::count_distinct(&as_column(&values.0)?) as f64
    }

    /// The exact sum, rounded once, of the decimals as they are written; 0 if there are no values.
    Pure fn sum[frame](values: NumbersArgument) -> f64 { finite(total(frame, &values)?.0.total())? }

    /// The mean.
    Pure fn avg[frame](values: NumbersArgument) -> f64 {
        let (all, counted) = total(frame, &values)?;
        if counted == 0 { number::EMPTY } else { finite(all.mean(counted))? }
    }

    /// The least value. Cells are read as numbers; strings, dates and times work too.
    Pure fn min(values: ListArgument) -> ExtremeResult { extreme(&values.0, Ordering::Less)? }

    /// The greatest value. Cells are read as numbers; strings, dates and times work too.
    Pure fn max(values: ListArgument) -> ExtremeResult { extreme(&values.0, Ordering::Greater)? }

    /// The sample variance; empty for fewer than two values.
    Pure fn var(values: NumbersArgument) -> f64 { variance(&values)? }

    /// The sample standard deviation; empty for fewer than two values.
    Pure fn stdev(values: NumbersArgument) -> f64 { variance(&values)?.sqrt() }

    /// The middle value, or the mean of the two in the middle.
    Pure fn median(values: NumbersArgument) -> f64 { statistics::quantile(&mut numbers(&values.0)?, 0.5) }

    /// The value a share `p` of the way from the least to the greatest, interpolated as by Excel's PERCENTILE.
    Pure fn quantile(values: NumbersArgument, p: f64) -> f64 {
        scalar::check_probability(p)?;
        statistics::quantile(&mut numbers(&values.0)?, p)
    }

    /// The most frequent value, of any kind; on a tie, the one that sorts first.
    Pure fn mode(values: ListArgument) -> ItemResult {
        ItemResult(statistics::mode(&as_column(&values.0)?).map_or(Value::EMPTY, |row| values.0.items()[row].clone()))
    }

    /// The first value that is not empty.
    Pure fn first(values: ListArgument) -> ItemResult { ItemResult(filled(&values.0).next().cloned().unwrap_or(Value::EMPTY)) }

    /// The last value that is not empty.
    Pure fn tail(values: ListArgument) -> ItemResult {
        ItemResult(filled(&values.0).next_back().cloned().unwrap_or(Value::EMPTY))
    }
}

fn filled(list: &Value) -> impl DoubleEndedIterator<Item = &Value> {
    list.items().iter().filter(|item| item.datum() != Some(Datum::Empty))
}

/// Calls `take` with each number of the list that is not empty.
pub fn each_number(list: &Value, mut take: impl FnMut(f64)) -> Outcome {
    for item in list.items() {
        let number = scalar::to_number(item.scalar()?).map_err(|fault| fault.in_cell(item.origin()))?;
        if !number::is_empty(number) {
            take(number);
        }
    }
    Ok(())
}

/// The numbers of the list that are not empty.
pub fn numbers(list: &Value) -> Outcome<Vec<f64>> {
    let mut numbers = Vec::with_capacity(list.items().len());
    each_number(list, |number| numbers.push(number))?;
    Ok(numbers)
}

/// The items as a column, so that a list follows the engine's rules for keys and order.
pub fn as_column(list: &Value) -> Outcome<Column> {
    Ok(Column::from_data(list.items().iter().map(Value::scalar).collect::<Outcome<Vec<_>>>()?))
}

/// Calls `add` with each number that is not empty, and counts them. It warns of a sum of several currencies.
pub fn add_up(frame: &Frame, values: &NumbersArgument, mut add: impl FnMut(f64)) -> Outcome<u64> {
    let mut counted = 0;
    each_number(&values.0, |number| {
        add(number);
        counted += 1;
    })?;
    if currency::may_have_signs() {
        let signs = values
            .0
            .items()
            .iter()
            .filter_map(Value::datum)
            .map(Signs::of)
            .fold(Signs::default(), Signs::with);
        if let Some((topic, warning)) = Signs::warning([signs]) {
            frame.reporter().show_once(topic, &warning);
        }
    }
    Ok(counted)
}

fn total(frame: &Frame, values: &NumbersArgument) -> Outcome<(Sum, u64)> {
    let mut all = Sum::default();
    let counted = add_up(frame, values, |number| all.add(number))?;
    Ok((all, counted))
}

fn variance(values: &NumbersArgument) -> Outcome<f64> {
    let mut moments = Moments::default();
    each_number(&values.0, |number| moments.add(number))?;
    finite(moments.variance())
}

fn extreme(list: &Value, wanted: Ordering) -> Outcome<ExtremeResult> {
    let mut best = Extreme::Nothing;
    let has_dates = list.items().iter().any(is_moment);
    let read =
        if has_dates && list.items().iter().any(is_time) { with_cell_as_time } else { with_cell_as_date };
    for item in list.items() {
        let item = if has_dates { &read(item)? } else { item };
        best.offer(item.scalar()?, wanted).map_err(|fault| fault.in_cell(item.origin()))?;
    }
    Ok(ExtremeResult(Value::from_datum(best.datum(), Origin::UNKNOWN)))
}
