//! The aggregates that must keep more than a few numbers for each group.

use std::cmp::{Ordering, Reverse};

use hashbrown::HashMap;
use smallvec::SmallVec;

use super::states::{FirstOrLast, push_number};
use super::{GroupedRows, State, Update, statistics};
use crate::base::fault::Outcome;
use crate::base::origin::Origin;
use crate::column::ColumnBuilder;
use crate::engine::sort_key::{EMPTY_KEY, order_keys};
use crate::value::{Datum, scalar};

/// A value as it prints, which is how keys compare.
type Key = SmallVec<[u8; 16]>;

fn key_of(datum: Datum) -> Key {
    match datum {
        Datum::Text(text) | Datum::Cell(text, _) => Key::from_slice(text),
        computed => Key::from_slice(scalar::to_string(computed).as_bytes()),
    }
}

/// All of a group's numbers, and the share of the way up at which the result lies.
#[derive(Clone)]
pub struct Quantile {
    share: f64,
    numbers: Vec<f64>,
}

impl Quantile {
    pub fn new(share: f64) -> Self {
        Self { share, numbers: Vec::new() }
    }
}

impl State for Quantile {
    const BYTES_FOR_EACH_ROW: usize = size_of::<f64>();

    fn update(states: &mut [Self], rows: GroupedRows) -> Update {
        rows.each_number(states, |state, number| state.numbers.push(number))
    }

    fn merge(&mut self, other: Self) -> Outcome {
        self.numbers.extend(other.numbers);
        Ok(())
    }

    fn finish(mut self, column: &mut ColumnBuilder) {
        push_number(column, statistics::quantile(&mut self.numbers, self.share));
    }
}

/// The factors of a product. Rounding depends on the order of the factors, so they are kept until they can be
/// sorted.
#[derive(Clone, Default)]
pub struct Product(Vec<f64>);

impl State for Product {
    const BYTES_FOR_EACH_ROW: usize = size_of::<f64>();

    fn update(states: &mut [Self], rows: GroupedRows) -> Update {
        rows.each_number(states, |state, number| state.0.push(number))
    }

    fn merge(&mut self, other: Self) -> Outcome {
        self.0.extend(other.0);
        Ok(())
    }

    fn finish(mut self, column: &mut ColumnBuilder) {
        push_number(column, statistics::product(&mut self.0));
    }
}

/// How often each value came, and the first cell that had it.
#[derive(Clone, Default)]
pub struct Mode(HashMap<Key, (u64, FirstOrLast)>);

impl Mode {
    fn tally(&mut self, key: Key) -> &mut (u64, FirstOrLast) {
        self.0.entry(key).or_insert_with(|| (0, FirstOrLast::new(Ordering::Less)))
    }
}

impl State for Mode {
    const BYTES_FOR_EACH_ROW: usize = size_of::<(Key, u64, FirstOrLast)>();

    fn update(states: &mut [Self], rows: GroupedRows) -> Update {
        let spelled = rows.column().with_floats_spelled();
        let rows = GroupedRows { column: Some(&spelled), ..rows };
        rows.each_cell(states, false, |state, row, datum| {
            let (count, first) = state.tally(key_of(datum));
            *count += 1;
            first.offer(&rows, row, datum);
        })
    }

    fn merge(&mut self, other: Self) -> Outcome {
        other.0.into_iter().try_for_each(|(key, (more, other_first))| {
            let (count, first) = self.tally(key);
            *count += more;
            first.merge(other_first)
        })
    }

    /// Chooses as `statistics::mode` does, from counts rather than from the cells themselves.
    fn finish(self, column: &mut ColumnBuilder) {
        let (mut values, mut tallies) = (ColumnBuilder::default(), Vec::new());
        for (count, first) in self.0.into_values() {
            tallies.push((count, first.position()));
            first.finish(&mut values);
        }
        let values = values.finish();
        let order = order_keys(&values);
        let filled = (0..order.len()).filter(|&row| order[row] != EMPTY_KEY);
        match filled.min_by_key(|&row| (Reverse(tallies[row].0), order[row], tallies[row].1)) {
            Some(row) => column.push(values.get(row), values.origin(row)),
            None => column.push(Datum::Empty, Origin::UNKNOWN),
        }
    }
}
