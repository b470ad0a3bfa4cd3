//! The sum and the mean of decimals.

use super::states::push_number;
use super::{GroupedRows, State, Update};
use crate::base::fault::Outcome;
use crate::column::ColumnBuilder;
use crate::value::decimal::DecimalSum;

impl State for DecimalSum {
    fn update(states: &mut [Self], rows: GroupedRows) -> Update {
        add_rows(states, rows, |sum, _| sum)
    }

    fn merge(&mut self, other: Self) -> Outcome {
        DecimalSum::merge(self, &other);
        Ok(())
    }

    fn finish(self, column: &mut ColumnBuilder) {
        push_number(column, self.total());
    }
}

#[derive(Clone, Default)]
pub struct DecimalMean {
    pub sum: DecimalSum,
    pub count: u64,
}

impl State for DecimalMean {
    fn update(states: &mut [Self], rows: GroupedRows) -> Update {
        add_rows(states, rows, |mean, added| {
            mean.count += added;
            &mut mean.sum
        })
    }

    fn merge(&mut self, other: Self) -> Outcome {
        self.sum.merge(&other.sum);
        self.count += other.count;
        Ok(())
    }

    fn finish(self, column: &mut ColumnBuilder) {
        push_number(column, self.sum.mean(self.count));
    }
}

/// `sum_of` gives a state's sum, to which so many numbers are about to be added.
#[inline(always)]
fn add_rows<S>(
    states: &mut [S],
    rows: GroupedRows,
    sum_of: impl Fn(&mut S, u64) -> &mut DecimalSum,
) -> Update {
    let numbers = rows.column().numbers();
    match rows.column().scale() {
        Some(scale)
            if rows.groups.is_none() && !numbers.iter().fold(false, |any, number| any | number.is_nan()) =>
        {
            sum_of(&mut states[0], numbers.len() as u64).add_all(numbers, scale);
            Ok(())
        }
        Some(scale) => rows.each_number(states, |state, number| sum_of(state, 1).add_scaled(number, scale)),
        None => rows.each_number(states, |state, number| sum_of(state, 1).add(number)),
    }
}
