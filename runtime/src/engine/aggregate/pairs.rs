//! The aggregates of two columns. A row in which either is empty is left out.

use std::cmp::Ordering;

use super::states::{FirstOrLast, push_number};
use super::statistics::Extreme;
use super::{GroupedRows, State, Update};
use crate::base::fault::Outcome;
use crate::column::{Column, ColumnBuilder};
use crate::plan::program::Statistic;
use crate::value::decimal::{self, DecimalSum};
use crate::value::number::{self, JointMoments};
use crate::value::{Datum, long, scalar};

/// Calls `add` with each pair of numbers, and its group's state.
#[inline(always)]
fn each_pair<S>(states: &mut [S], rows: GroupedRows, mut add: impl FnMut(&mut S, f64, f64)) -> Update {
    let columns = [rows.column(), rows.second()];
    for (row, (&first, &second)) in columns[0].numbers().iter().zip(columns[1].numbers()).enumerate() {
        if !(first.is_nan() || second.is_nan()) {
            rows.prefetch(states, row);
            add(&mut states[rows.group(row)], first, second);
        } else if let Some(bad) = [first, second].into_iter().position(number::is_unreadable) {
            return Err((row, columns[bad].why_no_number(row)));
        }
    }
    Ok(())
}

/// A correlation, a covariance, or the line that predicts the first column from the second.
#[derive(Clone)]
pub struct Relation(Statistic, JointMoments);

impl Relation {
    pub fn new(statistic: Statistic) -> Self {
        Self(statistic, JointMoments::default())
    }
}

impl State for Relation {
    fn update(states: &mut [Self], rows: GroupedRows) -> Update {
        each_pair(states, rows, |state, y, x| state.1.add(x, y))
    }

    fn merge(&mut self, other: Self) -> Outcome {
        self.1.merge(&other.1);
        Ok(())
    }

    fn finish(self, column: &mut ColumnBuilder) {
        let Relation(statistic, moments) = self;
        let result = match statistic {
            Statistic::Correlation => moments.correlation(),
            Statistic::Covariance => moments.covariance(),
            Statistic::Slope => moments.slope(),
            _ => moments.intercept(),
        };
        push_number(column, result);
    }
}

/// The sum of each value times its weight, and the sum of the weights.
#[derive(Clone, Default)]
pub struct WeightedMean {
    products: DecimalSum,
    weights: DecimalSum,
}

impl State for WeightedMean {
    fn update(states: &mut [Self], rows: GroupedRows) -> Update {
        let scales = rows.column().scale().zip(rows.second().scale());
        match scales.and_then(|(of_values, of_weights)| Some((of_values.times(of_weights)?, of_weights))) {
            Some((of_products, of_weights)) => each_pair(states, rows, |state, value, weight| {
                state.products.add_scaled(value * weight, of_products);
                state.weights.add_scaled(weight, of_weights);
            }),
            None => each_pair(states, rows, |state, value, weight| {
                state.products.add(decimal::multiply(value, weight));
                state.weights.add(weight);
            }),
        }
    }

    fn merge(&mut self, other: Self) -> Outcome {
        self.products.merge(&other.products);
        self.weights.merge(&other.weights);
        Ok(())
    }

    fn finish(self, column: &mut ColumnBuilder) {
        let weight = self.weights.total();
        push_number(column, if weight == 0.0 { number::EMPTY } else { self.products.total() / weight });
    }
}

/// The first column's cell, in the first row that has the least or the greatest key.
#[derive(Clone)]
pub struct AtBest {
    wanted: Ordering,
    key: Extreme,
    cell: FirstOrLast,
}

impl AtBest {
    pub fn new(wanted: Ordering) -> Self {
        Self { wanted, key: Extreme::Nothing, cell: FirstOrLast::new(Ordering::Less) }
    }

    /// Takes the key if it is better, and says whether it is at least as good.
    fn offer_key(&mut self, key: Datum) -> Outcome<bool> {
        if key == Datum::Empty {
            return Ok(false);
        }
        let order = if let Extreme::Nothing = self.key {
            Some(self.wanted)
        } else {
            scalar::order(key, self.key.datum())?
        };
        if order == Some(self.wanted) {
            self.key.offer(key, self.wanted)?;
            self.cell.reset();
        }
        Ok(order != Some(self.wanted.reverse()))
    }
}

/// A cell is a number if it can be, and otherwise a date or a time.
fn key_at(keys: &Column, row: usize) -> Outcome<Datum<'_>> {
    match (keys.get(row), keys.numbers()[row]) {
        (_, found) if long::is_short(found) || number::is_empty(found) => Ok(Datum::from_number(found)),
        (cell @ Datum::Cell(..), found)
            if found.is_nan()
                && let Ok(Some(time)) = scalar::to_time(cell) =>
        {
            Ok(Datum::Time(time))
        }
        (Datum::Cell(..) | Datum::Failed(_), found) if found.is_nan() => Err(keys.why_no_number(row)),
        (other, _) => Ok(other),
    }
}

impl State for AtBest {
    fn update(states: &mut [Self], rows: GroupedRows) -> Update {
        let keys = rows.second();
        for (row, &found) in keys.numbers().iter().enumerate() {
            let state = &mut states[rows.group(row)];
            if matches!(state.key, Extreme::Number(best) if best.partial_cmp(&found) == Some(state.wanted)) {
                continue;
            }
            let is_as_good = key_at(keys, row).and_then(|key| state.offer_key(key));
            if is_as_good.map_err(|fault| (row, fault.in_cell(keys.origin(row))))? {
                state.cell.offer(&rows, row, rows.column().get(row));
            }
        }
        Ok(())
    }

    fn merge(&mut self, other: Self) -> Outcome {
        if self.offer_key(other.key.datum())? { self.cell.merge(other.cell) } else { Ok(()) }
    }

    fn finish(self, column: &mut ColumnBuilder) {
        self.cell.finish(column);
    }
}
